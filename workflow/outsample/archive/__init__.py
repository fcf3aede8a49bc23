"""Replication packages: reading and verifying them. The pipeline writes them."""
