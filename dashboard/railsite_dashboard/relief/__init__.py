"""The Relief trains page."""
