"""Running and loading whole studies from Python."""
