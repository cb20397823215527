# Ordinary kriging of the mean of each cell. Cells with fewer than 20 samples within 1 km
# stay missing.

data(ln_zinc): 'zinc.eas', x=1, y=2, v=3, log, min=20, max=40, radius=1000;
variogram(ln_zinc): 0.0554 Nug(0) + 0.581 Sph(900);
mask: '../maps/mask_map.tif';
predictions(ln_zinc): 'lzn_okbp';
variances(ln_zinc): 'lzn_okbv';
blocksize: dx=40, dy=40;
