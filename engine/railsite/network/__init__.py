"""Distances and routes over the tracks."""

from railsite.network.paths import Network

__all__ = ["Network"]
