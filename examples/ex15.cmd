# A regression on the distance to the river, within each cell's neighbourhood: a trend
# without a variogram.

data(ln_zinc): 'zincmap.eas', x=1, y=2, v=3, X=4, log, min=20, max=40, radius=1000;
mask: '../maps/sqrtdist';
predictions(ln_zinc): 'lzn_trpr';
variances(ln_zinc): 'lzn_trvr';
