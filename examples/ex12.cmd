# Stratified kriging: the mask's value, 0 or 1, says which variable serves a cell.
# The mask is a PCRaster map, and so are the results.

data(zinc.at.0): 'zincat0.eas', x=1, y=2, v=3, log, min=20, max=40, radius=1000;
data(zinc.at.1): 'zincat1.eas', x=1, y=2, v=3, log, min=20, max=40, radius=1000;
variogram(zinc.at.0): 0.0654 Nug(0) + 0.548 Sph(900);
variogram(zinc.at.1): 0.716 Sph(900);
mask: '../maps/part_a';
predictions: 'lzn_stpr';
variances: 'lzn_stvr';
