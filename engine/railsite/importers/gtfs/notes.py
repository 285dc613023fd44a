"""The import's report: the few things that need a look, and the list of assumptions."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum, auto

from railsite.case.from_tables import Doubt


class Topic(IntEnum):
    """What a doubt is about, in the order of the harm that it can do to a plan."""

    POSITION = auto()
    LOST = auto()
    SEPARATE = auto()
    BUSES = auto()
    DUPLICATES = auto()
    SHAPES = auto()
    LINES = auto()
    ENCODING = auto()


@dataclass
class Report:
    notes: list[str] = field(default_factory=list)
    _doubts: list[tuple[Topic, Doubt]] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.notes.append(text)

    def doubt(
        self,
        topic: Topic,
        text: str,
        stations: Iterable[str] = (),
        points: Iterable[tuple[float, float]] = (),
    ) -> None:
        self._doubts.append((topic, Doubt(text, tuple(dict.fromkeys(stations)), tuple(points))))

    def doubts(self, stations: Collection[str]) -> tuple[Doubt, ...]:
        """The most important first, and marking only `stations`, the ids that reached the case."""
        return tuple(
            replace(doubt, stations=tuple(station for station in doubt.stations if station in stations))
            for _, doubt in sorted(self._doubts, key=lambda entry: entry[0])
        )
