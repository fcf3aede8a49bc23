"""What each column of a table of forecasts is: as stated, or as its name and numbers show."""
