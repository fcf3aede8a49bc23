"""The tests on anyone's own forecasts: Python functions, and tables for `outsample compare`."""
