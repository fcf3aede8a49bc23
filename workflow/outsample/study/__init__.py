"""A study in memory: what each origin sees, forecasting, scoring and testing. It writes no file."""
