# Trend surfaces of degree 0 to 3. The small block makes the variances those of the surface
# itself, without the scatter of single samples around it.

data(zinc.0): 'zinc.eas', x=1, y=2, v=3, d=0, log;
data(zinc.1): 'zinc.eas', x=1, y=2, v=3, d=1, log;
data(zinc.2): 'zinc.eas', x=1, y=2, v=3, d=2, log;
data(zinc.3): 'zinc.eas', x=1, y=2, v=3, d=3, log;
mask: '../maps/mask_map.tif';
blocksize: dx=1, dy=1;
predictions(zinc.0): 'lzn_tr0';
variances (zinc.0): 'lzn_vr0';
predictions(zinc.1): 'lzn_tr1';
variances (zinc.1): 'lzn_vr1';
predictions(zinc.2): 'lzn_tr2';
variances (zinc.2): 'lzn_vr2';
predictions(zinc.3): 'lzn_tr3';
variances (zinc.3): 'lzn_vr3';
