"""The GTFS importer's public address. It lives in `railsite.importers.gtfs`."""

from railsite.importers.gtfs import GtfsOptions, import_gtfs

__all__ = ["GtfsOptions", "import_gtfs"]
