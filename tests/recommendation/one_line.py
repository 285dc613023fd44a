"""A railway whose recommendation can be worked out on paper."""

from railsite.case import case_from_tables

ANNUITY = 0.04 / (1 - 1.04**-30)


def one_line(growth_in=None, *, west="West", east=None, **settings):
    """West has two roads of 4,000 hours. The work grows from 7,000 hours to 10,000, so a third is needed.

    A road costs 8 million now, and half as much again if it was not planned. `east` is East's row as a site.
    """
    line = {"line": "1", "from": "W", "to": "E", "stock": "EMU", "unplanned_visits": 0}
    factors = {"upgrade_factor": 1.5, "open_factor": 2, "interchange_budget": 0}
    tables = {
        "stations": [
            {"station": "W", "name": west, "lat": 52, "lon": 5},
            {"station": "E", "name": "East", "lat": 52, "lon": 6},
        ],
        "tracks": [{"from": "W", "to": "E", "km": 70}],
        "lines": [
            line | {"plan": "today", "planned_visits": 700},
            line | {"plan": "more", "planned_visits": 1000},
        ],
        "sites": [{"station": "W", "roads": 2}, {"station": "E", "roads": None} | (east or {})],
        "scenarios": [{"scenario": "s", "plan": "more", **factors}],
    }
    if growth_in:
        tables["plans"] = [
            {"plan": "today", "year": 2027},
            {"plan": "more", "year": growth_in, "based_on": "today"},
        ]
    return case_from_tables(tables, "one line").with_settings(**settings)
