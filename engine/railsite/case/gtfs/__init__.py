"""Makes a case from a GTFS timetable."""

from railsite.case.gtfs.importer import import_gtfs
from railsite.case.gtfs.options import GtfsOptions

__all__ = ["GtfsOptions", "import_gtfs"]
