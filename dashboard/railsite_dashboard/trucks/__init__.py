"""The Service trucks page."""
