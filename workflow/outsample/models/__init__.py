"""Forecasting models and the window engine."""
