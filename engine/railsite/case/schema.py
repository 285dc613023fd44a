"""The tables of a case: their columns, ranges and meanings."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Literal

STATUSES = ("candidate", "required", "forbidden")
EQUIPMENT_STATUSES = ("available", "installed", "impossible")
EVENTS = ("site_down", "track_down", "no_demand")
DEFAULT_PLAN = "current"
MOST_ROADS = 200


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["id", "text", "number"]
    meaning: str
    required: bool = True  # the header must have it
    blank: float | None = None  # what a blank number means; None where it is refused
    lowest: float = 0.0
    highest: float = 1e12
    whole: bool = False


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


def _figure(name: str, meaning: str, lowest: float = 0, highest: float = 1e12, whole: bool = False) -> Column:
    return Column(name, "number", meaning, False, float("nan"), lowest, highest, whole)


def _shared(table: str, *names: str, required: bool | None = None) -> list[Column]:
    columns = [TABLES[table].columns[name] for name in names]
    return columns if required is None else [replace(column, required=required) for column in columns]


RAILWAY_TABLES = {
    "stations": TABLES["stations"],
    "tracks": TABLES["tracks"],
    "lines": _table(
        "The lines of today. For a plan that is based on another, only the lines that change.",
        *_shared("lines", "plan", "line"),
        *_shared("lines", "from", "to", "via", "stock", required=False),
        _figure("trains_per_day", "Runs a day, both directions together, averaged over the year", 0, 10_000),
        *_shared("lines", "stock_class"),
        _figure("planned_visits", "Planned depot visits a year, instead of those computed", 0, 1e9),
        _figure("unplanned_visits", "Visits after a failure a year, instead of those computed", 0, 1e9),
    ),
    "fleets": _table(
        "Each type of rolling stock. A blank figure takes the setting of its name, or a typical value.",
        *_shared("fleets", "stock"),
        _figure("units", "How many units there are; blank follows the timetable", 0.1, 100_000),
        _figure("km_per_unit", "Distance that a unit runs, in km a year", 100, 5e6),
        _figure("visit_km", "Distance between planned visits, in km", 10, 1e8),
        _figure("visit_days", "Days between planned visits, if that comes before the distance", 0.1, 36_500),
        _figure("visit_hours", "Hours on a road for a planned visit, longer exams averaged in", 0.01, 8784),
        _figure("failure_km", "Distance between failures that need a depot, in km", 10),
        _figure("repair_hours", "Hours on a road after a failure", 0, 8784),
        _figure("equipment_capital", "One-off cost of equipping a depot for the fleet; blank is none"),
        *_shared("fleets", "power", "gauge"),
    ),
    "sites": _table(
        "Today's depots, and where one could be built. A blank figure takes the setting of its name, "
        "or a typical value.",
        Column("station", "id", "The station; for a site elsewhere, give name, lat and lon", required=False),
        Column(
            "roads",
            "number",
            "Maintenance roads today; blank is no depot",
            True,
            float("nan"),
            0,
            MOST_ROADS,
            True,
        ),
        _figure(
            "max_roads", "The most roads that the land allows, today's included", 0, MOST_ROADS, whole=True
        ),
        _figure("road_hours", "Usable hours of a road a year", 1, 100_000),
        _figure("site_capital", "One-off cost of a new depot, without its roads"),
        _figure("road_capital", "One-off cost of each new road"),
        _figure("site_upkeep", "Cost a year of an open depot, without its roads"),
        _figure("road_upkeep", "Cost a year of each road"),
        _figure("closing_cost", "One-off cost of closing the depot"),
        *_shared("sites", "status"),
        _figure(
            "required_roads", "The plan must have at least this many roads here", 0, MOST_ROADS, whole=True
        ),
        Column("name", "text", "The name of a site that is not in the stations table", required=False),
        _figure("lat", "Its latitude; it is joined to the nearest track", -90, 90),
        _figure("lon", "Its longitude", -180, 180),
        *_shared("sites", "relief_cost"),
        required=True,
    ),
    "equipment": _table(
        TABLES["equipment"].meaning,
        *_shared("equipment", "station", "stock", "status"),
        _figure("capital", "One-off cost at this site; blank is the fleet's equipment_capital"),
    ),
    "plans": _table(
        "Today, in the first row, and the futures, each written as what changes.",
        Column("plan", "id", "The line plan's name"),
        _figure("year", "The year in which it starts", 1900, 2300, whole=True),
        Column("based_on", "id", "The earlier plan whose lines it takes over", required=False),
        _figure("probability", "As 0.3 or 30%; plans that nothing follows share what is left", 0, 1),
        _figure("growth", "Change in trains against the plan that it is based on, as 0.1 or 10%", -100, 999),
        Column("replace", "text", "Fleets replaced, as DMU>Battery, ICM>ICNG", required=False),
    ),
    "scenarios": _table(
        TABLES["scenarios"].meaning,
        *_shared("scenarios", "scenario", "plan", "upgrade_factor", "open_factor"),
        _optional("close_factor", "Not used: closing saves the upkeep, and costs closing_cost", 0.0, 1000),
        *_shared("scenarios", "interchange_budget", "probability"),
    ),
    "deadhead": TABLES["deadhead"],
    "disruptions": TABLES["disruptions"],
    "settings": _table(
        "Figures for the whole case. A blank takes its typical value or default.",
        *TABLES["settings"].columns.values(),
    ),
}

# Files are read before it is known which terms they are in.
ANY_TABLES = {
    name: replace(
        table,
        columns=table.columns
        | {
            key: column
            for key, column in RAILWAY_TABLES.get(name, table).columns.items()
            if key not in table.columns
        },
    )
    for name, table in (TABLES | {"plans": RAILWAY_TABLES["plans"]}).items()
}


def tables_in(railway_terms: bool) -> dict[str, Table]:
    return RAILWAY_TABLES if railway_terms else TABLES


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
    return next((name for name in ANY_TABLES[table].columns if name.replace("_", "") == squeezed), None)
