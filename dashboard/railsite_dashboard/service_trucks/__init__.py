"""The parts of the Service trucks page."""
