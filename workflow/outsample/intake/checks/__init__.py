"""A reading of a table, checked against its numbers."""
