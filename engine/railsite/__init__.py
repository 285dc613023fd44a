"""railsite: where to build railway maintenance depots, and how large."""

__version__ = "0.1.0"
