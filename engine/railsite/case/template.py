"""A small made-up railway that shows how each table is filled in. Its workbook is the template."""

from typing import Any

from railsite.case.from_tables import case_from_tables
from railsite.case.model import Case

_TABLES: dict[str, list[tuple[Any, ...]]] = {
    "stations": [
        ("station", "name", "lat", "lon"),
        ("CEN", "Central", 52.0, 5.0),
        ("NOR", "Northport", 52.7, 5.1),
        ("EAS", "Eastfield", 52.1, 6.2),
        ("SOU", "Southbridge", 51.4, 5.3),
        ("HIL", "Hilltop", 52.6, 6.7),
    ],
    "tracks": [
        ("from", "to", "km", "power"),
        ("CEN", "NOR", 85, "25kV"),
        ("CEN", "EAS", 90, "25kV"),
        ("CEN", "SOU", 75, "25kV"),
        ("EAS", "HIL", 70, "none"),
    ],
    "lines": [
        ("plan", "line", "from", "to", "stock", "trains_per_day"),
        ("today", "IC 1", "NOR", "SOU", "Intercity", 72),
        ("today", "IC 2", "CEN", "EAS", "Intercity", 64),
        ("today", "R 3", "CEN", "HIL", "Diesel", 36),
        ("growth", "IC 4", "SOU", "EAS", "Intercity", 32),
    ],
    "fleets": [
        ("stock", "units", "km_per_unit", "visit_km", "visit_days", "equipment_capital", "power"),
        ("Intercity", 32, 300_000, 15_000, None, None, "25kV"),
        ("Diesel", 10, None, None, 14, None, None),
        ("Battery", 12, None, None, None, 2_000_000, None),
    ],
    "sites": [
        ("station", "roads", "max_roads", "name", "lat", "lon"),
        ("CEN", 3, 3, None, None, None),
        ("EAS", None, 4, None, None, None),
        (None, None, None, "South yard", 51.5, 5.26),
    ],
    "plans": [
        ("plan", "year", "based_on", "probability", "growth", "replace"),
        ("today", 2027, None, None, None, None),
        ("new fleet", 2033, "today", 0.4, None, "Diesel>Battery"),
        ("growth", 2038, "new fleet", 0.6, 0.2, None),
    ],
    "settings": [("setting", "value"), ("currency", "€")],
}


def template_case() -> Case:
    rows = {
        name: [dict(zip(header, row, strict=True)) for row in rows]
        for name, (header, *rows) in _TABLES.items()
    }
    return case_from_tables(rows, "template")
