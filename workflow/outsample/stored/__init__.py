"""Results on disk, as this release and earlier ones store them."""
