"""A file to a table: its cells, the block of data, the layout, then dates and numbers."""
