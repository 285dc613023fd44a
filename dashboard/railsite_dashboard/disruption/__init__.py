"""The Outages page."""
