# Universal kriging, with the root of the distance to the river as external drift. It is
# column 4 at the samples, and the mask's value at the cells.

data(ln_zinc): 'zincmap.eas', x=1, y=2, v=3, log, X=4, min=20, max=40, radius=1000;
variogram(ln_zinc): 0.0674 Nug(0) + 0.149 Sph(700);
mask: '../maps/sqrtdist';
predictions(ln_zinc): 'lzn_ukpr';
variances(ln_zinc): 'lzn_ukvr';
