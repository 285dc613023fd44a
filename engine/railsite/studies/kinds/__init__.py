"""What a study can vary, and over which values."""
