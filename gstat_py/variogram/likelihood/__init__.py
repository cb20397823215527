"""A model, and a transform, from the restricted likelihood of the data themselves."""
