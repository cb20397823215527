# Simple kriging of log zinc: the mean is known. The two results are GeoTIFF maps, like the mask.
# To see them:  gstat-py --plot zinc.png examples/ex05.cmd

data(ln_zinc): 'zinc.eas', x=1, y=2, v=3, log, min=20, max=40, radius=1000, sk_mean=5.9;
variogram(ln_zinc): 0.0554 Nug(0) + 0.581 Sph(900);
mask: '../maps/mask_map.tif';
predictions(ln_zinc): 'lnz_skpr';
variances(ln_zinc): 'lnz_skvr';
