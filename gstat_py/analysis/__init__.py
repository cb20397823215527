"""The one way from data to results. Both front ends pose a `Study`, and call this layer."""
