"""What an evaluation leaves: its tables and records, and ways to read them."""
