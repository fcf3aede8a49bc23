"""Tables of forecasts as libraries write them: the role of each column, horizons and blocks."""
