"""Least squares on moving windows, shared by the models and the bootstraps that refit them."""
