"""Prediction from arrays: neighbourhoods, trends, kriging, least squares and validation."""
