"""Forecasts as institutions keep them: by round, with the outcomes in another file."""
