# Universal kriging from all samples, with one slope for the distance and a level for each
# part of the area. The levels replace the intercept, which X=-1 drops.

data(ln_zinc): 'zincmap.eas', x=1, y=2, v=3, log, X=-1&4&5&6;
variogram(ln_zinc): 0.0698 Nug(0) + 0.147 Sph(709);
mask: '../maps/sqrtdist.tif', '../maps/part_a.tif', '../maps/part_b.tif';
predictions(ln_zinc): 'lzn_vkpr';
variances(ln_zinc): 'lzn_vkvr';
