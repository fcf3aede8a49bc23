"""From forecasts to findings, for a study and for `compare` alike. A finding holds no sentence."""
