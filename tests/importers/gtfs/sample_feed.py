"""Writes small GTFS feeds."""

from case.sample_case import as_csv
from railsite.case import case_to_tables
from railsite.importers.gtfs.importer import GtfsOptions, import_feed

# A to E lie on the equator, 0.1 degrees (11.12 km) apart. N is north of C; X and Y are far away.
STOPS = {name: (0, 1 + place / 10) for place, name in enumerate("ABCDE")}
STOPS |= {"N": (0.2, 1.2), "X": (3, 3), "Y": (3, 3.1)}
STEP_KM = 11.12
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"


def timetable(*services, **changes):
    """Each service is (stops, trains) or (stops, trains, route, service id). Hours run past 24."""
    trips, calls = [["route_id", "service_id", "trip_id"]], []
    for number, (stops, trains, route, days) in enumerate((*s, "r", "daily")[:4] for s in services):
        for train in range(trains):
            trips.append([route, days, trip := f"t{number}-{train}"])
            for place, stop in enumerate(stops):
                minutes = 23 * 60 + len(trips) + place * 15  # each train has its own times
                time = f"{minutes // 60}:{minutes % 60:02}:00"
                calls.append([trip, time, time, stop, place * 5])
    tables = {
        "agency": "agency_id,agency_name\n1,National\n2,Private\n",
        "routes": "route_id,agency_id,route_short_name,route_type\n"
        "r,1,,2\nback,1,,2\nfast,2,IC 7,102\nbus,1,9,3\n",
        "stops": as_csv(
            [["stop_id", "stop_name", "stop_lat", "stop_lon"], *([s, s, *at] for s, at in STOPS.items())]
        ),
        "trips": as_csv(trips),
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" + as_csv(calls[::-1]),
        "calendar": WEEK + "daily,1,1,1,1,1,1,1,20300107,20300203\n"
        "work,1,1,1,1,1,0,0,20300107,20300203\nrest,0,0,0,0,0,1,1,20300107,20300203\n",
    }
    return {f"{name}.txt": text.encode() for name, text in (tables | changes).items() if text is not None}


def imported(source, **options):
    """The tables, and the report as one text. One visit a year stands for one train-km a day."""
    reading = import_feed(source, GtfsOptions(**{"detour": 1, "km_per_visit": 365} | options), "feed")
    return case_to_tables(reading.case), "\n".join([*map(str, reading.doubts), *reading.notes])


def steps(tables):
    return {row["line"]: round(row["planned_visits"] / STEP_KM) for row in tables["lines"]}


def tracks(tables):
    return sorted("".join(sorted(row["from"] + row["to"])) for row in tables["tracks"])


# Alder to Gorse lie 10 km apart on the 50th parallel, so a track is 11 km unless the feed says otherwise.
TOWNS = {
    name: (50, 10 + 0.14 * place)
    for place, name in enumerate(["Alder", "Birch", "Cedar", "Damson", "Elm", "Fir", "Gorse"])
}
YEAR = WEEK + "all,1,1,1,1,1,1,1,20250101,20251231\n"


def train(stops, leaves=6.0, minutes=8, km=None, **columns):
    """`stops` are towns' initials. `minutes` is for each hop, or a list; None is a stop without a time."""
    hops = minutes if isinstance(minutes, list) else [minutes] * (len(stops) - 1)
    clock, calls = round(leaves * 60), []
    for place, (stop, hop) in enumerate(zip(stops, [0, *hops], strict=True)):
        clock += hop or 0
        time = "" if hop is None else f"{clock // 60}:{clock % 60:02}:00"
        calls.append([time, time, stop, place, "" if km is None else km * place])
    return {"route_id": "r", "service_id": "all"} | columns, calls


def trains(stops, number, **details):
    return [train(stops, 6 + place / 4, **details) for place in range(number)]


def railway(*runs, towns=(), routes=(("r", "", "Main"),), **files):
    """A feed of `train`s. `towns` adds or moves stations; a route is its id, short name and long name."""
    columns = list(dict.fromkeys(column for trip, _ in runs for column in trip))
    tables = {
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
        + as_csv([[name[0], name, *at] for name, at in (TOWNS | dict(towns)).items()]),
        "routes": "route_id,route_short_name,route_long_name,route_type\n"
        + as_csv([[*r, 2] for r in routes]),
        "trips": as_csv(
            [["trip_id", *columns], *([n, *(t.get(c, "") for c in columns)] for n, (t, _) in enumerate(runs))]
        ),
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled\n"
        + as_csv([[number, *call] for number, (_, calls) in enumerate(runs) for call in calls]),
        "calendar": YEAR,
    }
    return {f"{name}.txt": text.encode() for name, text in (tables | files).items() if text is not None}


class Imported:
    """An import in the figures that the tests ask about."""

    def __init__(self, source, **options):
        reading = import_feed(source, GtfsOptions(km_per_visit=365, **options), "feed")
        self.case, self.doubts, self.notes = reading.case, reading.doubts, "\n".join(reading.notes)
        self.doubted = "\n".join(map(str, reading.doubts))
        stations, lines = self.case.stations, self.case.lines
        self.stations = "".join(sorted(stations.ids))
        self.at = dict(zip(stations.ids, zip(stations.lat, stations.lon, strict=True), strict=True))
        self.km = self.case.tracks.km.sum()
        self.train_km = dict(zip(lines.ids, lines.planned_visits, strict=True))
        self.fleets = set(lines.stock)
        self.sites = "".join(sorted(stations.ids[station] for station in self.case.sites.station))
