# Inverse distance weighting: what a mask gets when there is no variogram.

data(zinc): 'zinc.eas', x=1, y=2, v=3;
mask: '../maps/mask_map.tif';
predictions(zinc): 'id_pr';
