"""The parts of the depot planning page."""
