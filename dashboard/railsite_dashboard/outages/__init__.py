"""The parts of the Outages page."""
