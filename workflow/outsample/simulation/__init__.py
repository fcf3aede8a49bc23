"""Data-generating processes, size and power."""
