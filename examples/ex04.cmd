# Ordinary kriging of 40 x 40 m blocks around six locations, from the 20 to 40 nearest
# samples within 1 km. The results go to a table.

data(zinc): 'zinc.eas', x=1, y=2, v=3, min=20, max=40, radius=1000;
variogram(zinc): 2.42e+04 Nug(0) + 1.34e+05 Sph(800);
data(): 'locs.eas', x=1, y=2;
blocksize: dx=40, dy=40;
set output = 'zincok.out';
