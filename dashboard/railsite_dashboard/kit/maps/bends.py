"""The points between stations that make lines follow the tracks, each held once however many lines use it."""

from collections.abc import Sequence
from itertools import pairwise

from railsite.case import Case
from railsite.network.courses import Courses


class Bends:
    """`points` holds lists of (lat, lon), each running from the earlier of two stations to the later."""

    def __init__(self, case: Case) -> None:
        self.points: list[list[list[float]]] = []
        self._tracks, self._courses = case.tracks, Courses(case)
        self._all_straight = not any(case.tracks.geometry)
        self._by_leg: dict[tuple[int, int, int | None], int] = {}
        self._by_shape: dict[bytes, int] = {}

    def legs(self, path: Sequence[int], track: int | None = None) -> list[int]:
        """For each step of `path`, its place in `points`. Empty if all of the case's tracks are straight."""
        if self._all_straight:
            return []
        return [self._leg(min(ends), max(ends), track) for ends in pairwise(path)]

    def _leg(self, first: int, last: int, track: int | None) -> int:
        if (first, last, track) not in self._by_leg:
            if track is None:
                course = self._courses.along((first, last))
            else:
                course = self._courses.of_track(track)[:: 1 if self._tracks.start[track] == first else -1]
            between = course[1:-1, ::-1].round(5)
            place = self._by_shape.setdefault(between.tobytes(), len(self.points))
            if place == len(self.points):
                self.points.append(between.tolist())
            self._by_leg[first, last, track] = place
        return self._by_leg[first, last, track]
