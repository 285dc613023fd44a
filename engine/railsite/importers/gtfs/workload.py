"""How much of a timetable one maintenance road can keep, at the typical values."""

from railsite.case.railway.figures import DAYS_A_YEAR
from railsite.case.typical import TYPICAL


def daily_km_per_road() -> float:
    value = {name: typical.value or 0 for name, typical in TYPICAL.items()}
    hours_per_km = value["visit_hours"] / value["visit_km"] + value["repair_hours"] / value["failure_km"]
    return value["road_hours"] / hours_per_km / DAYS_A_YEAR
