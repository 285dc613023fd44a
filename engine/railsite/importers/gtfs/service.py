"""Which trips run on the chosen day, and how often."""

from __future__ import annotations

import datetime

import numpy as np
import pandas as pd

from railsite.arrays import Bools, Floats, Ints
from railsite.case.describe import counted
from railsite.errors import InputError, InputProblem
from railsite.importers.gtfs.feed import Feed, numbers, per_value, refuse, seconds
from railsite.importers.gtfs.notes import Notes

_WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
_FIRST_DAY = datetime.date(1990, 1, 1)  # a Monday, so that a day's number modulo 7 is its weekday
_DAYS = 111 * 365
_A_DATE = "a date as YYYYMMDD"


def trips_of_the_day(
    feed: Feed, trips: pd.DataFrame, date: datetime.date | None, notes: Notes
) -> pd.DataFrame:
    """The trips that run, with the number of `trains` that each stands for."""
    trips = trips.assign(trains=_trains(feed, trips, notes))
    if not feed.has("calendar") and not feed.has("calendar_dates"):
        notes.append("Day: the feed has no calendar, so every trip counts as running on one day.")
        return trips
    weight = trips.groupby("service_id")["trains"].sum()
    calendar = _Calendar(feed, weight.index, notes)
    per_day = calendar.trains_per_day(weight.to_numpy())
    running = np.flatnonzero(per_day > 0)
    if not running.size:
        message = "The calendar has no day on which the chosen routes run."
        raise InputError(InputProblem(message, "Check service_id in trips.txt and the calendar files."))
    day = _typical_day(per_day, running) if date is None else (date - _FIRST_DAY).days
    period = f"{_written(running[0])} to {_written(running[-1])}"
    if not (0 <= day < _DAYS and per_day[day] > 0):
        remedy = f"The timetable covers {period}; {_date(_typical_day(per_day, running))} is a typical day."
        raise InputError(InputProblem(f"No chosen train runs on {date}.", remedy))
    today = trips[trips["service_id"].isin(weight.index[calendar.runs_on(day)])]
    others = len(trips) - len(today)
    notes.insert(
        0,
        f"Day: {_WEEKDAYS[day % 7].title()} {_written(day)}, {'as chosen' if date else 'a typical day'}, "
        f"with {counted(per_day[day], 'train')}. The timetable covers {period}."
        + (f" Left out: {counted(others, 'trip')} of other days." if others else ""),
    )
    return today


def _trains(feed: Feed, trips: pd.DataFrame, notes: Notes) -> pd.Series:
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
        notes.append(
            f"Frequencies: {counted(len(trains), 'trip')} with a headway gave {trains.sum():,.0f} trains."
        )
    return trains.reindex(trips.index, fill_value=1.0)


def _typical_day(per_day: Floats, running: Ints) -> int:
    """The median midweek day, leaving aside the thin days at the fringes of a timetable."""
    busy = np.sort(per_day[running])[::-1][min(6, len(running) // 2)]  # not the peak, which may be an event
    full = running[per_day[running] >= busy / 2]
    days = next(days for days in (full[np.isin(full % 7, (1, 2, 3))], full[full % 7 < 5], full) if days.size)
    median = np.sort(per_day[days])[len(days) // 2]
    equals = days[per_day[days] == median]
    return int(equals[len(equals) // 2])


class _Calendar:
    """Days are numbered from `_FIRST_DAY`, services by their place in `services`."""

    def __init__(self, feed: Feed, services: pd.Index, notes: Notes) -> None:
        weekly = feed.table("calendar", "service_id", services).drop_duplicates()
        if clashes := int(weekly["service_id"].duplicated().sum()):
            notes.append(
                f"Left out: {counted(clashes, 'row')} of calendar.txt with an earlier row's service_id."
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
        self.service, self.day, self.added = (
            services.get_indexer(dated["service_id"]),
            days.astype(int),
            kind == 1,
        )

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
        runs[self.service[self.day == day]] = self.added[self.day == day]
        return runs


def _days(column: pd.Series) -> Floats:
    def number(text: str) -> float:
        try:
            return min(max((datetime.date.fromisoformat(text) - _FIRST_DAY).days, 0), _DAYS - 1)
        except ValueError:
            return np.nan

    return per_value(column, lambda texts: texts.map(number)).astype(float)


def _date(day: int) -> datetime.date:
    return _FIRST_DAY + datetime.timedelta(days=int(day))


def _written(day: int) -> str:
    return f"{_date(day).day} {_date(day):%B %Y}"
