# The values of three maps at the sample sites. The dummy variables only make room for them in
# the table, which examples 10, 11 and 13 to 15 read; they also find a copy beside them.

data(a): dummy;
data(b): dummy;
data(): 'zinc.eas', x=1, y=2, v=3;
method: map;
masks: '../maps/sqrtdist', '../maps/part_a', '../maps/part_b';
set output = 'zincmap.eas';
