"""What to tell someone who gives a figure in the paper's terms to a case in a railway's, or the reverse."""

_IS_RAILWAY = (
    "is in the paper's terms, but this case is in railway terms: its sites table has a roads column."
)
_IS_PAPER = "is in railway terms, but this case is in the paper's: its sites table has no roads column."
_OR_CONVERT = "or give the sites a roads column and state the whole case in railway terms."

# What replaces each in railway terms.
PAPER_SETTINGS = {
    "unplanned_workload": "repair_hours and visit_hours",
    "scale_economy": "site_cost_factor",
    "sizes": "min_roads and max_roads",
    "depot_cost_factor": "capital_factor and upkeep_factor",
    "reference_workload": "road_hours",
    "close_factor_min": "closing_cost",
    "close_factor_max": "closing_cost",
}
PAPER_FIGURES = PAPER_SETTINGS | {
    "annual_cost": "site_capital, road_capital, site_upkeep and road_upkeep",
    "existing_capacity": "roads",
    "existing_cost": "site_upkeep and road_upkeep",
    "min_capacity": "required_roads",
    "max_capacity": "max_roads",
    "equipment_cost": "equipment_capital",
    "close_factor": "closing_cost",
}
# What comes nearest in the paper's terms.
_RAILWAY_NAMES = {
    name: instead
    for instead, names in {
        "the lines' planned_visits": "trains_per_day units km_per_unit visit_km visit_days planned_frequency",
        "the lines' unplanned_visits": "failure_km",
        "the setting unplanned_workload": "visit_hours repair_hours",
        "the fleets' equipment_cost": "equipment_capital",
        "the sites' max_capacity": "max_roads",
        "the sites' min_capacity": "required_roads",
        "the sites' existing_capacity": "road_hours road_hours_factor",
        "the sites' existing_cost": "site_upkeep road_upkeep",
        "annual_cost": "site_capital road_capital capital discount_rate life_years",
        "the scenarios' close_factor": "closing_cost",
        "the setting sizes": "min_roads",
        "the setting scale_economy": "site_cost_factor",
        "the setting depot_cost_factor": "capital_factor upkeep_factor",
        "a row in the stations table": "name lat lon",
        "the lines' plan column": "build_years",
    }.items()
    for name in names.split()
}


def wrong_setting(name: str) -> tuple[str, str]:
    """The message and the remedy."""
    if name in PAPER_FIGURES:
        return f"{name} {_IS_RAILWAY}", f"Use {PAPER_FIGURES[name]} instead."
    return f"{name} {_IS_PAPER}", f"Use {_RAILWAY_NAMES[name]} instead, {_OR_CONVERT}"


def wrong_column(table: str, name: str) -> tuple[str, str]:
    if (table, name) == ("equipment", "annual_cost"):
        return f"{name} {_IS_RAILWAY}", "Use capital instead."
    return wrong_setting(name)


def wrong_table(name: str) -> tuple[str, str]:
    if name == "sizes":
        instead = "the sites' max_roads, site_capital and road_capital, and the setting min_roads"
        return f"The sizes table {_IS_RAILWAY}", f"Use {instead} instead."
    return f"The plans table {_IS_PAPER}", f"Write each plan out in the lines table, {_OR_CONVERT}"
