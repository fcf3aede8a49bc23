"""Sources, file readers, vintages and transforms."""
