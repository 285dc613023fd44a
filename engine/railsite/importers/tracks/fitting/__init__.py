"""Fits the rest of a case to its new tracks."""
