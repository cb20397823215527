data(zinc): 'samples.csv', x='east', y='north', v='zinc', boxcox=auto, drift='distance.tif';
variogram(zinc): reml;
mask: 'distance.tif';
means(zinc): 'zinc.tif';
deviations(zinc): 'zinc_deviation.tif';
exceedances(zinc, 500): 'zinc_above_500.tif';
