# Variogram modelling. With data and nothing to predict at, the variogram screen opens;
# without a terminal, the sample variogram is printed.

data(zinc): 'zinc.eas', x=1, y=2, v=3;
