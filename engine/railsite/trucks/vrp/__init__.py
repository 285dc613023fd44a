"""VRPLIB benchmark files, as cases."""

from railsite.trucks.vrp.reading import SUFFIX, VrpInstance, is_plane, parse_vrp, read_vrp

__all__ = ["SUFFIX", "VrpInstance", "is_plane", "parse_vrp", "read_vrp"]
