"""Ours beside the peers: `make bench`, or `make bench ONLY="mcs arima"`."""
