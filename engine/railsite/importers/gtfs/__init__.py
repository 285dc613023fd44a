"""Makes a case from a GTFS timetable."""

from railsite.importers.gtfs.importer import import_gtfs
from railsite.importers.gtfs.options import GtfsOptions

__all__ = ["GtfsOptions", "import_gtfs"]
