"""How the models whose depots have no size, service trucks and outages, read the sites table."""

from collections.abc import Collection

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.case.caveats import case_caveats
from railsite.case.model import Case
from railsite.case.railway.assumed import assumed

_IN_A_SITES_COST = (
    "site_capital",
    "road_capital",
    "site_upkeep",
    "road_upkeep",
    "discount_rate",
    "life_years",
)


def site_costs(case: Case) -> Floats:
    """Per site and year. A depot that stands today costs what it takes to keep, where that is given.

    In railway terms all are priced at their fewest roads, as any of them may do all of the work.
    """
    sites = case.sites
    if case.in_railway_terms:
        site = case.figures.sites
        return np.where(
            site.roads > 0, site.site_upkeep + site.min_roads * site.road_upkeep, sites.annual_cost
        )
    is_given = (sites.existing_capacity > 0) & ~np.isnan(sites.existing_cost)
    return np.where(is_given, sites.existing_cost, sites.annual_cost)


def must_open(case: Case) -> Bools:
    return np.asarray((np.array(case.sites.status) == "required") | (case.sites.min_capacity > 0))


def todays_depots(case: Case) -> list[str]:
    return [case.stations.ids[station] for station in case.sites.station[case.sites.existing_capacity > 0]]


def describe_todays_depots(case: Case, depots: Collection[str], verbs: tuple[str, str]) -> str:
    """What a plan does with them: `verbs` are for those in it and for the others. Empty if there are none."""
    stations, today = case.stations, todays_depots(case)
    parts = [
        f"{verb} {', '.join(names)}"
        for verb, is_in_plan in zip(verbs, (True, False), strict=True)
        if (names := [stations.names[stations.position[at]] for at in today if (at in depots) == is_in_plan])
    ]
    return f"Of today's depots, the plan {' and '.join(parts)}." if parts else ""


def price_notes(case: Case, *also: str) -> tuple[str, ...]:
    """What `site_costs` rest on, for a model that uses them, and the settings that it reads `also`."""
    if not case.in_railway_terms:
        return (case.settings.caveat,) if case.settings.caveat else ()
    note = (
        "A depot has no size here, so each is priced at the fewest roads of a new one: one that stands "
        "costs their upkeep, and a new one their annuity too. Closing is free."
    )
    if guessed := [str(figure) for figure in assumed(case) if figure.setting in (*_IN_A_SITES_COST, *also)]:
        note += f" Assumed: {'; '.join(guessed)}."
    return (*case_caveats(case), note)


def limit_notes(case: Case) -> tuple[str, ...]:
    """So that nobody takes a plan to keep to a limit that it never saw."""
    if (most := case.settings.max_depots) is None:
        return ()
    return (f"The setting max_depots ({most:g}) limits depot planning only, and does not apply here.",)
