"""Depots of whole maintenance roads, with their capital as an annuity."""

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.case import Case
from railsite.depots.problem.sites import SiteSizes
from railsite.errors import InputError, InputProblem

_SPARE_ROADS = 24  # on offer beyond today's, where the land allows, even if no scenario could fill them
_MOST_MOVES = 10_000_000


def sizes_in_roads(case: Case) -> SiteSizes:
    """Level 1 is today's depot or the smallest new one, and each further level has one more road."""
    site, yearly = case.figures.sites, case.figures.annuity
    forbidden = ~case.sites.allowed
    fewest = np.where(site.roads > 0, site.roads, site.min_roads)
    most = np.where(forbidden, site.roads, np.minimum(site.max_roads, _worth_offering(case, fewest)))
    rows = np.flatnonzero(most >= fewest)
    today, fewest, most = site.roads[rows, None], fewest[rows, None], most[rows, None]
    level = np.arange(2 + (most - fewest).max(initial=-1))
    if len(rows) * len(level) ** 2 > _MOST_MOVES:
        message = f"{len(rows):,} sites with up to {most.max():,} roads are too many choices."
        raise InputError(InputProblem(message, "Lower max_roads.", "sites", None, "max_roads"))
    roads = np.minimum(fewest + level - 1, most) * (level > 0)

    def column(figure: Floats) -> Floats:
        return figure[rows, None]

    upkeep = column(site.site_upkeep) * (level > 0) + column(site.road_upkeep) * roads
    of_roads, closing = yearly * column(site.road_capital) * roads, yearly * column(site.closing_cost)
    outlay = np.zeros((*roads.shape, len(level), 3))
    outlay[:, 0, 1:, 1] = yearly * column(site.site_capital) + of_roads[:, 1:]
    outlay[:, 1:, 1:, 0] = of_roads[:, None, 1:] - of_roads[:, 1:, None]
    outlay[:, 1:, 0, 0] = closing
    # What stands today is sunk, so a level costs now what the move to it would without a surcharge.
    existing = (today[:, 0] > 0).astype(np.int64)
    return SiteSizes(
        rows,
        case.sites.station[rows],
        roads * column(site.road_hours),
        upkeep + outlay[np.arange(len(rows)), existing].sum(axis=2),
        upkeep,
        outlay,
        fewest + level - 1 <= most,
        existing,
        1 + np.maximum(site.min_roads[rows] - fewest[:, 0], 0),
        forbidden[rows],
        roads,
        1 / yearly,
    )


def _worth_offering(case: Case, fewest: Ints) -> Ints:
    """By site: so many roads that more could never be of use, which keeps a huge `max_roads` harmless."""
    lines, figures, settings = case.lines, case.figures, case.settings
    longest = figures.fleets.visit_hours.max(), figures.fleets.repair_hours.max()
    hours = (
        lines.planned_visits * longest[0] + lines.unplanned_visits * settings.unplanned_frequency * longest[1]
    )
    busiest = np.bincount(lines.plan, hours).max() * (1 + settings.visits_increase)
    needed = np.ceil(np.maximum(busiest, case.sites.min_capacity) / figures.sites.road_hours)
    return np.asarray(np.maximum(np.minimum(needed, 1e9), fewest + _SPARE_ROADS), dtype=np.int64)
