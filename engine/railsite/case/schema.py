"""The tables of a case: their columns, ranges and meanings."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

STATUSES = ("candidate", "required", "forbidden")
EQUIPMENT_STATUSES = ("available", "installed", "impossible")
EVENTS = ("site_down", "track_down", "no_demand")
DEFAULT_PLAN = "current"


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["id", "text", "number"]
    meaning: str
    required: bool = True  # the header must have it
    blank: float | None = None  # what a blank number means; None where it is refused
    lowest: float = 0.0
    highest: float = 1e12


@dataclass(frozen=True)
class Table:
    meaning: str
    required: bool
    columns: dict[str, Column]


def _table(meaning: str, *columns: Column, required: bool = False) -> Table:
    return Table(meaning, required, {column.name: column for column in columns})


def _optional(name: str, meaning: str, blank: float = float("nan"), highest: float = 1e12) -> Column:
    return Column(name, "number", meaning, required=False, blank=blank, highest=highest)


TABLES = {
    "stations": _table(
        "Line ends, junctions, stops and possible depot locations.",
        Column("station", "id", "A short code, by which the other tables refer to the station"),
        Column("name", "text", "The name shown on maps and in tables; blank is the code", required=False),
        Column("lat", "number", "Latitude in degrees, north positive", lowest=-90, highest=90),
        Column("lon", "number", "Longitude in degrees, east positive", lowest=-180, highest=180),
        _optional("interchange_capacity", "Interchanges possible per year; blank is unlimited", float("inf")),
        _optional("demand", "Service calls per year, for service trucks and outages; blank is none", 0.0),
        required=True,
    ),
    "tracks": _table(
        "The track between two neighbouring stations, usable both ways.",
        Column("from", "id", "The station at one end"),
        Column("to", "id", "The station at the other end"),
        Column("km", "number", "Length in km", highest=20_000),
        _optional("minutes", "Running time in minutes, for relief trains", highest=100_000),
        _optional("passengers", "Passenger traffic, for relief trains"),
        _optional("freight", "Freight traffic, for relief trains"),
        _optional("transit", "Transit traffic, for relief trains"),
        _optional("industry", "Industry along the track, for relief trains"),
        _optional("road_access", "Access by road, for relief trains"),
        _optional("exposure", "The track's weight for relief trains, replacing the computed one"),
        Column(
            "power", "text", "Power systems, such as 25kV 1500V, or none; blank suits all", required=False
        ),
        Column("gauge", "text", "Gauges in mm, such as 1435 1668; blank suits all", required=False),
        Column("geometry", "text", "Its course, as a WKT line in longitude and latitude", required=False),
        required=True,
    ),
    "lines": _table(
        "The lines of each line plan. The first plan is today's.",
        Column("plan", "id", "The line plan; blank is today's", required=False),
        Column("line", "id", "The line's name, once per plan"),
        Column("from", "id", "One end station"),
        Column("to", "id", "The other end station"),
        Column("via", "id", "Stations on the way, in order, separated by >", required=False),
        Column("stock", "id", "The type of rolling stock; only lines of one type can interchange"),
        Column("stock_class", "id", "The family of that type, such as intercity or regional", required=False),
        Column("planned_visits", "number", "Planned depot visits per year", highest=1e9),
        _optional("unplanned_visits", "Visits after a failure, per year; blank is as planned", highest=1e9),
    ),
    "sites": _table(
        "The stations where a depot stands today, or could be built.",
        Column("station", "id", "The station"),
        Column("annual_cost", "number", "Cost per year of a new depot for a third of today's workload"),
        Column("status", "text", "candidate (also blank), required or forbidden", required=False),
        _optional("min_capacity", "The plan must have a depot of at least this capacity here", 0.0),
        _optional("relief_cost", "Cost of basing a relief train here; blank is 1", 1.0),
        _optional("existing_capacity", "A depot stands here today: its capacity in visits per year", 0.0),
        _optional("existing_cost", "Cost per year of keeping that depot; blank is the usual price"),
        _optional("max_capacity", "The largest capacity that the land allows; blank is any", float("inf")),
        required=True,
    ),
    "sizes": _table(
        "Depot sizes with their own prices. Replaces the usual sizes at the sites it names.",
        Column("station", "id", "The site"),
        Column("capacity", "number", "Visits per year"),
        Column("annual_cost", "number", "Cost per year"),
    ),
    "scenarios": _table(
        "The futures to plan for. Without rows here, they are sampled from the line plans.",
        Column("scenario", "id", "The scenario's name"),
        Column("plan", "id", "The line plan that comes true"),
        Column("upgrade_factor", "number", "Price of enlarging a depot later, against now", highest=1000),
        Column("open_factor", "number", "Price of opening a depot later, against now", highest=1000),
        Column("close_factor", "number", "Share of its cost that closing a depot saves", highest=1000),
        Column(
            "interchange_budget", "number", "Interchanges per year; blank is unlimited", blank=float("inf")
        ),
        _optional("probability", "The scenario's probability; blanks share what is left equally"),
    ),
    "deadhead": _table(
        "Costs per visit that replace the ones computed from distance.",
        Column("line", "id", "The line, in every plan that has it"),
        Column("station", "id", "The site"),
        Column("planned_cost", "number", "Per planned visit; blank is as computed", blank=float("nan")),
        Column("unplanned_cost", "number", "Per unplanned visit; blank is as computed", blank=float("nan")),
    ),
    "disruptions": _table(
        "Outages, one event a row. Without rows here, they are sampled.",
        Column("scenario", "id", "The outage scenario that the event belongs to"),
        Column("event", "text", "site_down, track_down or no_demand"),
        Column("station", "id", "The site, the customer, or one end of the track"),
        Column("to", "id", "The track's other end, for track_down", required=False),
    ),
    "fleets": _table(
        "What each type of rolling stock needs. A type without a row runs anywhere and needs no equipment.",
        Column("stock", "id", "The type, as in the lines table"),
        Column("power", "text", "The power systems that it can use; blank needs no wires", required=False),
        Column("gauge", "text", "The gauges that it can run on; blank is any", required=False),
        _optional("equipment_cost", "Cost per year of equipping one depot for it; blank is none", 0.0),
    ),
    "equipment": _table(
        "Where a fleet's equipment is already installed, is impossible, or has a price of its own.",
        Column("station", "id", "The site"),
        Column("stock", "id", "The type of rolling stock"),
        Column("status", "text", "installed, impossible, or available to buy (also blank)", required=False),
        _optional("annual_cost", "Cost per year at this site; blank is the fleet's equipment_cost"),
    ),
    "settings": _table(
        "Cost factors and sampling ranges. A setting that is left out keeps its default.",
        Column("setting", "text", "The setting's name"),
        Column("value", "text", "Its value"),
    ),
}

_SYNONYMS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon"}


def keyword(text: object) -> str:
    """A header, table name or choice as the schema spells it: 'Planned Visits ' is planned_visits."""
    plain = unicodedata.normalize("NFKC", str(text)).casefold()
    return re.sub(r"[\W_]+", "_", plain).strip("_")


def column_named(table: str, header: object) -> str | None:
    """The column that a header cell means, if any."""
    if not isinstance(header, str) or len(header) > 100:
        return None
    squeezed = keyword(header).replace("_", "")
    squeezed = _SYNONYMS.get(squeezed, squeezed)
    return next((name for name in TABLES[table].columns if name.replace("_", "") == squeezed), None)
