"""A timetable that the user has uploaded."""

from dataclasses import dataclass, field

import pandas as pd

from railsite.importers.gtfs import GtfsOptions


@dataclass(frozen=True, eq=False)
class Timetable:
    """An uploaded GTFS feed, kept so that it can be imported again with other choices."""

    title: str
    files: dict[str, bytes]
    routes: pd.DataFrame
    options: GtfsOptions = field(default_factory=lambda: GtfsOptions(roads=True))
    is_guessed: bool = False  # the files are not Unicode, so their encoding is a choice
