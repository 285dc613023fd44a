"""What anyone who reads a result of this case must be told about its figures."""

from collections.abc import Iterator

import numpy as np

from railsite.case.model import Case
from railsite.case.railway.assumed import assumed
from railsite.case.railway.review import review
from railsite.case.typical import TYPICAL, is_in_euros
from railsite.errors import InputProblem
from railsite.money import count, number
from railsite.wording import listing

_MOST_DETOURS = 8
_FACTOR_FOR = {
    "visit_km": "planned_frequency",
    "failure_km": "unplanned_frequency",
    "road_hours": "road_hours_factor",
    "site_capital": "capital_factor",
    "road_capital": "capital_factor",
    "site_upkeep": "upkeep_factor",
    "road_upkeep": "upkeep_factor",
}


def case_caveats(case: Case) -> tuple[str, ...]:
    found = case.settings.caveat, _unpriced_depots(case), _other_currency(case), *_idle_settings(case)
    return tuple(filter(None, found))


def case_doubts(case: Case) -> tuple[InputProblem, ...]:
    """For whoever enters the data: what may well be true, but is more often a mistake."""
    return (*(review(case).doubts if case.in_railway_terms else ()), *_detours(case))


def _detours(case: Case) -> Iterator[InputProblem]:
    if not case.has_fleets:
        return
    from railsite.network import detours  # spares other cases scipy's import

    found = detours(case)
    for detour in found[:_MOST_DETOURS]:
        yield InputProblem(detour.message, detour.remedy, "tracks", column=detour.column)
    if rest := found[_MOST_DETOURS:]:
        more, longest = count(len(rest), "more detour"), number(rest[0].extra_km)
        message = f"Power or gauge causes {more}, of up to {longest} km."
        yield InputProblem(message, table="tracks")


def _unpriced_depots(case: Case) -> str:
    sites = case.sites
    unpriced = sites.station[(sites.existing_capacity > 0) & np.isnan(sites.existing_cost)].tolist()
    if not unpriced:
        return ""
    names = listing([case.stations.names[station] for station in unpriced])
    return (
        f"There is no existing_cost for {names}. Closing such a depot then counts as saving the "
        "price of building it, which favours closures. Give what it costs a year to keep, in the sites table."
    )


def _other_currency(case: Case) -> str:
    currency = case.settings.currency
    prices = [figure.setting for figure in assumed(case) if figure.typical.is_price]
    if is_in_euros(currency) or not prices:
        return ""
    return (
        f"The currency is {currency}, but the typical prices are euros and were not converted. "
        f"Give your own {listing(prices)}."
    )


def _idle_settings(case: Case) -> Iterator[str]:
    """So that a what-if which changed nothing is not taken to show that the figure does not matter."""
    for name in sorted(case.settings.given):
        if (table := TYPICAL[name].table) == "settings":
            continue
        cells = getattr(getattr(case.written, table), name)
        if len(cells) and not np.isnan(cells).any():
            scale = f" To change them all, set {_FACTOR_FOR[name]}." if name in _FACTOR_FOR else ""
            yield f"The setting {name} is not used, as all {table} have their own.{scale}"
