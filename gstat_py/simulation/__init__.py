"""Sequential Gaussian and indicator simulation, with the random stream of gstat."""
