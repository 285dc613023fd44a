"""The parts of the relief-train page."""
