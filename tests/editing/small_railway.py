"""A coast line from Alder to Évora, with a shorter hill line beside it and a branch to Port Elm.

Alder - Birch - Cedar - Évora
         \\ Hill /   \\ Port Elm
"""

from railsite.case import case_from_tables, case_to_tables

STATIONS = {
    "A": ("Alder", 52.0, 5.0),
    "B": ("Birch", 52.0, 5.3),
    "C": ("Cedar", 52.0, 5.9),
    "E": ("Évora", 52.0, 6.2),
    "H": ("Hill", 51.97, 5.6),
    "P": ("Port Elm", 51.8, 6.0),
}
TRACKS = (("A", "B", 21), ("B", "C", 50), ("C", "E", 21), ("B", "H", 22), ("H", "C", 22), ("C", "P", 25))
LINES = (
    ("IC Coast", "A", "E", "Rail", 100),
    ("IC Short", "A", "B", "Rail", 80),
    ("Port", "C", "P", "Bus", 60),
)


def small_case():
    tables = {
        "stations": [
            {"station": key, "name": name, "lat": lat, "lon": lon}
            for key, (name, lat, lon) in STATIONS.items()
        ],
        "tracks": [{"from": a, "to": b, "km": km} for a, b, km in TRACKS],
        "lines": [
            {"plan": "now", "line": line, "from": a, "to": b, "stock": stock, "trains_per_day": trains}
            for line, a, b, stock, trains in LINES
        ],
        "fleets": [{"stock": "Rail"}, {"stock": "Bus"}],
        "sites": [{"station": key, "roads": None} for key in "AC"],
    }
    return case_from_tables(tables, "small")


def small_tables():
    return case_to_tables(small_case())
