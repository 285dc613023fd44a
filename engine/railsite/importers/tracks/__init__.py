"""Replaces a case's tracks with those of a GIS line layer."""

from railsite.importers.tracks.importer import TrackImport, import_tracks
from railsite.importers.tracks.options import TrackOptions

__all__ = ["TrackImport", "TrackOptions", "import_tracks"]
