"""On which days each service runs, and how often a trip runs on such a day."""

from __future__ import annotations

import datetime

import numpy as np
import pandas as pd

from railsite.arrays import Bools, Floats, Ints
from railsite.importers.gtfs.feed import Feed, numbers, per_value, refuse, seconds
from railsite.importers.gtfs.notes import Report
from railsite.money import count

_WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
_FIRST_DAY = datetime.date(1990, 1, 1)  # a Monday, so that a day's number modulo 7 is its weekday
_DAYS = 111 * 365
_A_DATE = "a date as YYYYMMDD"


def with_frequencies(feed: Feed, trips: pd.DataFrame, report: Report) -> pd.DataFrame:
    """The trips with the `trains` that each stands for on a day, and their `headways` as one text."""
    rows = feed.table("frequencies", "trip_id", trips.index).drop_duplicates(["trip_id", "start_time"])
    start, end, headway = (
        seconds(rows["start_time"]),
        seconds(rows["end_time"]),
        numbers(rows["headway_secs"]),
    )
    checks = [
        ("start_time", np.isnan(start), "a time as HH:MM:SS"),
        ("end_time", np.isnan(end), "a time as HH:MM:SS"),
        ("headway_secs", ~(headway >= 1), "a positive number of seconds"),
    ]
    refuse("frequencies", rows, checks)
    span = np.where(end < start, end + 86_400, end) - start  # some feeds wrap round at midnight
    # A train leaves at start_time and then every headway, but not at end_time itself.
    trains = rows.assign(trains=np.ceil(span / headway).clip(1)).groupby("trip_id")["trains"].sum()
    if len(trains):
        report.note(
            f"Frequencies: {count(len(trains), 'trip')} with a headway gave {trains.sum():,.0f} trains."
        )
    spans = pd.Series([f"{row} " for row in zip(start, end, headway, strict=True)], rows["trip_id"], str)
    return trips.assign(
        trains=trains.reindex(trips.index, fill_value=1.0),
        headways=spans.sort_values().groupby(level=0).sum().reindex(trips.index, fill_value=""),
    )


class Calendar:
    """Days are numbered from `_FIRST_DAY`, services by their place in `services`."""

    def __init__(self, feed: Feed, services: pd.Index, report: Report) -> None:
        weekly = feed.table("calendar", "service_id", services).drop_duplicates()
        if clashes := int(weekly["service_id"].duplicated().sum()):
            report.note(
                f"Left out: {count(clashes, 'row')} of calendar.txt with an earlier row's service_id."
            )
            weekly = weekly.drop_duplicates("service_id")
        start, end = _days(weekly["start_date"]), _days(weekly["end_date"])
        flags = np.column_stack([numbers(weekly[day]) for day in _WEEKDAYS])
        checks = [("start_date", np.isnan(start), _A_DATE), ("end_date", np.isnan(end), _A_DATE)]
        for place, day in enumerate(_WEEKDAYS):
            checks.append((day, ~np.isin(flags[:, place], (0, 1)) & (weekly[day] != "").to_numpy(), "0 or 1"))
        refuse("calendar", weekly, checks)
        # One row per service, and an empty period for those that calendar.txt does not have.
        rows = services.get_indexer(weekly["service_id"])
        self.start, self.end = np.zeros(len(services), int), np.full(len(services), -1)
        self.weekdays = np.zeros((len(services), 7), bool)
        self.start[rows], self.end[rows], self.weekdays[rows] = start, end, flags == 1

        dated = feed.table("calendar_dates", "service_id", services)
        dated = dated.drop_duplicates(["service_id", "date"], keep="last")
        days, kind = _days(dated["date"]), numbers(dated["exception_type"])
        checks = [("date", np.isnan(days), _A_DATE), ("exception_type", ~np.isin(kind, (1, 2)), "1 or 2")]
        refuse("calendar_dates", dated, checks)
        order = np.argsort(days, kind="stable")
        self.service = services.get_indexer(dated["service_id"])[order]
        self.day, self.added = days.astype(int)[order], kind[order] == 1

        self.known = np.isin(np.arange(len(services)), np.r_[rows, self.service])

    def _weekly(self, service: Ints, day: Ints | int) -> Bools:
        return (self.start[service] <= day) & (day <= self.end[service]) & self.weekdays[service, day % 7]

    def trains_per_day(self, weight: Floats) -> Floats:
        steps = np.zeros((_DAYS + 1, 7))
        weekly = self.weekdays * (weight * (self.start <= self.end))[:, None]
        np.add.at(steps, self.start, weekly)
        np.add.at(steps, self.end + 1, -weekly)
        days = np.arange(_DAYS)
        change = self.added.astype(int) - self._weekly(self.service, self.day)
        return steps.cumsum(axis=0)[days, days % 7] + np.bincount(
            self.day, change * weight[self.service], _DAYS
        )

    def runs_on(self, day: int) -> Bools:
        runs = self._weekly(np.arange(len(self.start)), day)
        changes = slice(*np.searchsorted(self.day, (day, day + 1)))
        runs[self.service[changes]] = self.added[changes]
        return runs

    def span(self) -> range:
        """The days that the calendar speaks of, with or without trains."""
        stated = self.start <= self.end
        days = np.concatenate([self.start[stated], self.end[stated], self.day[self.added]])
        return range(days.min(), days.max() + 1)


def _days(column: pd.Series) -> Floats:
    def number(text: str) -> float:
        try:
            return min(max(day_number(datetime.date.fromisoformat(text)), 0), _DAYS - 1)
        except ValueError:
            return np.nan

    return per_value(column, lambda texts: texts.map(number)).astype(float)


def day_number(date: datetime.date) -> int:
    return (date - _FIRST_DAY).days


def date_of(day: int) -> datetime.date:
    return _FIRST_DAY + datetime.timedelta(days=int(day))


def written(day: int) -> str:
    return f"{date_of(day).day} {date_of(day):%B %Y}"
