"""Writes small GTFS feeds."""

from case.sample_case import as_csv

# A to E lie on the equator, 0.1 degrees (11.12 km) apart. N is north of C; X and Y are far away.
STOPS = {name: (0, 1 + place / 10) for place, name in enumerate("ABCDE")}
STOPS |= {"N": (0.2, 1.2), "X": (3, 3), "Y": (3, 3.1)}
STEP_KM = 11.12
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"


def timetable(*services, **changes):
    """Each service is (stops, trains) or (stops, trains, route, service id). Hours run past 24."""
    trips, calls = [["route_id", "service_id", "trip_id"]], []
    for number, (stops, trains, route, days) in enumerate((*s, "r", "work")[:4] for s in services):
        for train in range(trains):
            trips.append([route, days, trip := f"t{number}-{train}"])
            for place, stop in enumerate(stops):
                time = f"{23 + place // 4}:{place % 4 * 15:02}:00"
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
        "calendar": WEEK + "work,1,1,1,1,1,0,0,20300107,20300203\nrest,0,0,0,0,0,1,1,20300107,20300203\n",
    }
    return {f"{name}.txt": text.encode() for name, text in (tables | changes).items() if text is not None}
