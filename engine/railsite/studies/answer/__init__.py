"""What a study found: its points and rows, as tables and as sentences."""
