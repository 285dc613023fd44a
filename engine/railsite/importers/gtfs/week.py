"""Chooses the week that stands for the year, and says what does not run in it."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import csr_array

from railsite.arrays import Bools, Floats, Ints
from railsite.errors import InputError, InputProblem
from railsite.importers.gtfs.calendars import Calendar, date_of, day_number, written
from railsite.importers.gtfs.feed import Feed
from railsite.importers.gtfs.notes import Report, Topic
from railsite.importers.gtfs.options import GtfsOptions
from railsite.importers.gtfs.routes import every, titles
from railsite.importers.gtfs.stations import within_a_station
from railsite.importers.gtfs.survey import Survey
from railsite.money import count
from railsite.wording import listed

_MOST_REPEATS = 8  # of one kind of week, lest a service that runs "until 2099" outvote the real timetable
_MOST_KINDS = 300
# Completeness runs from 0 to 2: the share of their usual calls that stations get, plus that of routes.
_FULL = 0.1  # a week this far below the most complete one is still a full week
_AS_FULL = 0.02
_NAMED = 6
_LARGE_ROUTE = 0.02  # of the calls


def trips_of_the_week(
    feed: Feed, trips: pd.DataFrame, survey: Survey, options: GtfsOptions, report: Report
) -> tuple[pd.DataFrame, int]:
    """The trips with the `days` on which each runs (a bit a day, so 0 if none), and the number of days."""
    if not feed.has("calendar") and not feed.has("calendar_dates"):
        text = "The feed has no calendar, so every trip counts as running daily. That may overstate the work."
        report.doubt(Topic.LOST, text)
        return trips.assign(days=1), 1
    service, services = pd.factorize(trips["service_id"])
    calendar = Calendar(feed, services, report)
    per_day = calendar.trains_per_day(np.bincount(service, trips["trains"]).astype(float))
    running = np.flatnonzero(per_day > 0)
    if not running.size:
        message = "The calendar has no day on which the chosen routes run."
        raise InputError(InputProblem(message, "Check service_id in trips.txt and the calendar files."))
    if unknown := (~calendar.known[service]).sum():
        text = f"Left out, as no calendar has their service_id ({listed(services[~calendar.known], 4)})"
        report.doubt(Topic.LOST, f"{text}: {count(unknown, 'trip')}.")
    covered = f"The timetable covers {written(running[0])} to {written(running[-1])}"
    span = calendar.span()
    if chosen := options.date or options.week:
        first = day_number(chosen)
        days = range(max(first, span.start), min(first + (1 if options.date else 7), span.stop))
        if not np.isin(running, days).any():
            when = f"on {chosen}" if options.date else f"in the week from {chosen}"
            remedy = f"{covered}; {date_of(int(per_day.argmax()))} is its busiest day."
            raise InputError(InputProblem(f"No chosen train runs {when}.", remedy))
    elif len(span) <= 7:
        days = span
    else:
        first = _fullest_week(calendar, per_day, trips, service, survey)
        days = range(first, first + 7)

    period = f"Week: {written(days[0])} to {written(days[-1])}"
    if len(days) == 1:
        period = f"Day: {date_of(days[0]):%A} {written(days[0])}"
    why = "as chosen" if chosen else "in which the railway runs most completely"
    report.notes.insert(0, f"{period}, {why}. {covered}.")
    if len(days) < 7 and not options.date:
        text = f"The timetable has only {count(len(days), 'day')} of that week, which stand for the year."
        report.doubt(Topic.LOST, text)
    bits = sum(calendar.runs_on(day).astype(int) << place for place, day in enumerate(days))
    return trips.assign(days=np.asarray(bits)[service]), len(days)


def _fullest_week(
    calendar: Calendar, per_day: Floats, trips: pd.DataFrame, service: Ints, survey: Survey
) -> int:
    """Of the full weeks, those that lose least by unserved stations; of the fullest of these, the median."""
    starts, repeats = _kinds_of_week(calendar, per_day)
    runs = np.array([sum(calendar.runs_on(day).astype("f4") for day in range(s, s + 7)) for s in starts]).T
    by_service = _totals(service, trips["trains"].to_numpy())
    station = pd.factorize(survey.stops["name"].str.casefold())[0]  # by name, as platforms come and go
    station_calls = _totals(station) @ (by_service @ survey.calls).T @ runs
    route = _totals(pd.factorize(trips["route_id"])[0], survey.calls.sum(axis=1))
    route_calls = route @ by_service.T @ runs
    station_calls, usual, regular = _usual(station_calls, repeats)
    complete = _share(np.minimum(station_calls / usual[:, None], 1), regular * np.sqrt(usual))
    missed = (regular * (station_calls @ repeats)) @ (station_calls == 0)  # their calls in other weeks
    route_calls, usual, regular = _usual(route_calls, repeats)
    by_route = _share(np.minimum(route_calls / usual[:, None], 1), regular * usual)
    # Routes get new ids now and then, so a missing one counts only as far as calls are missing too.
    calls = route_calls.sum(axis=0)
    by_calls = np.minimum(calls / max(calls[by_route.argmax()], 1), 1) * by_route.max()
    complete += np.maximum(by_route, by_calls)
    good = complete >= complete.max() - _FULL
    good &= missed <= 1.5 * missed[good].min() + 1  # not exactly, or a holiday week with extras would win
    good &= complete >= complete[good].max() - _AS_FULL
    best = np.repeat(starts, repeats * good)
    return int(sorted(best, key=lambda start: per_day[start : start + 7].sum())[len(best) // 2])


def _kinds_of_week(calendar: Calendar, per_day: Floats) -> tuple[Ints, Ints]:
    """One first day for each different week with trains, and how many such weeks there are."""
    span = calendar.span()
    starts = np.arange(span.start, span.stop - 6)
    trains = sliding_window_view(per_day, 7)[starts].sum(axis=1)
    starts, trains = starts[trains > 0], trains[trains > 0]
    if (mondays := starts % 7 == 0).sum() >= 3:
        starts, trains = starts[mondays], trains[mondays]
    # Whole random weights tell days with different services apart, and add up without rounding.
    weights = np.random.default_rng(0).integers(1, 2**30, len(calendar.start)).astype(float)
    weeks = sliding_window_view(calendar.trains_per_day(weights), 7)[starts]
    _, first, repeats = np.unique(weeks, axis=0, return_index=True, return_counts=True)
    busiest = np.lexsort((first, -trains[first]))[:_MOST_KINDS]
    return starts[first[busiest]], repeats[busiest].clip(max=_MOST_REPEATS)


def _totals(group: Ints, weight: Floats | None = None) -> csr_array:
    """The matrix that adds up rows by their group."""
    values = np.ones(len(group)) if weight is None else weight
    return csr_array((values, (group, np.arange(len(group)))), (group.max(initial=0) + 1, len(group)))


def _share(parts: Floats, weight: Floats) -> Floats:
    return weight @ parts / max(weight.sum(), 1e-9)


def _usual(calls: Floats, repeats: Ints) -> tuple[Floats, Floats, Floats]:
    """The rows with calls in some week (a column), each one's usual calls, and how regular it is, up to 1."""
    calls = calls[calls.any(axis=1)]
    weeks = np.sort(np.repeat(calls, repeats, axis=1), axis=1)
    served = (weeks > 0).sum(axis=1)
    # The upper quartile of the weeks with any service: a full week, but not that of a fair.
    usual = weeks[np.arange(len(weeks)), repeats.sum() - served + (served - 1) * 3 // 4]
    regular = np.clip((served - 0.99) / min(3, repeats.sum()), 0, 1)  # next to nothing for a one-off
    return calls, usual, regular


def report_lost(
    trips: pd.DataFrame, routes: pd.DataFrame, survey: Survey, period: str, report: Report
) -> None:
    """Name the routes and stations that have trains only outside the `period`, "week" or "day"."""
    runs = trips["days"].to_numpy() > 0
    if runs.all():
        return
    report.note(f"Left out: {count((~runs).sum(), 'trip')} of other {period}s.")
    calls = pd.Series(survey.calls.sum(axis=1) * trips["trains"].to_numpy())
    size = calls.groupby(trips["route_id"].to_numpy()).sum().sort_values(ascending=False, kind="stable")
    lost = size[~size.index.isin(trips["route_id"][runs])]
    if len(lost):
        names = every(routes, lost.index)
        report.note(f"Left out: {count(len(lost), 'route')} with no train that {period}: {names}.")

    gone = _lost_stops(survey, runs)
    stops = survey.stops[gone].assign(calls=survey.calls.sum(axis=0)[gone])
    stops = stops.sort_values("calls", ascending=False, kind="stable").drop_duplicates("name")
    cut = set(trips["route_id"][survey.calls @ gone.astype(int) > 0])
    remedy = "Choose another week if that matters." if period == "week" else "A whole week may have them."
    if len(stops):
        # The named ones, and of the rest one for each half degree, so that the map stays readable.
        crowded = (stops[["lat", "lon"]] * 2).round().duplicated().to_numpy()
        marked = stops[~crowded | (np.arange(len(stops)) < _NAMED)]
        on = listed(routes["name"][size.index[size.index.isin(cut)]], 3)
        report.doubt(
            Topic.LOST,
            f"Left out, as no train calls that {period}: {count(len(stops), 'station')} "
            f"({listed(stops['name'], _NAMED)}), on {on.rstrip('.')}. {remedy}",
            points=zip(marked["lat"].tolist(), marked["lon"].tolist(), strict=True),
        )
        if len(stops) > _NAMED:
            report.note(f"Stations with no train that {period}: {listed(stops['name'], 200)}.")
    if large := [route for route in lost.index[lost >= _LARGE_ROUTE * size.sum()] if route not in cut]:
        text = f"Left out, as they have no train that {period}: routes {listed(titles(routes, large), 6)}."
        report.doubt(Topic.LOST, f"{text} {remedy}")


def _lost_stops(survey: Survey, runs: Bools) -> Bools:
    """Stops with calls only at other times, unless they are platforms of a station that is served."""
    stops = survey.stops
    placed = stops["lat"].notna().to_numpy()
    served = placed & (runs.astype(int) @ survey.calls > 0)
    gone = (
        placed & (survey.calls.sum(axis=0) > 0) & ~stops["station"].isin(stops["station"][served]).to_numpy()
    )
    gone[gone] = ~within_a_station(stops[gone], stops[served])
    return gone
