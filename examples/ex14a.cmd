# Stratified universal kriging. The first mask holds the strata; after it comes a map of the
# drift for each variable.

data(zinc.at.0): 'zincat0.eas', x=1, y=2, v=3, X=4, log, min=20, max=40, radius=1000;
data(zinc.at.1): 'zincat1.eas', x=1, y=2, v=3, X=4, log, min=20, max=40, radius=1000;
variogram(zinc.at.0): 0.096572 Nug(0) + 0.226367 Sph(1069.33);
variogram(zinc.at.1): 0.115766 Sph(237.257);
mask: '../maps/part_a', '../maps/sqrtdist', '../maps/sqrtdist';
predictions: 'lzn_stup';
variances: 'lzn_stuv';
