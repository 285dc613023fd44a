"""What anyone who reads a result of this case must be told about its figures."""

import numpy as np

from railsite.case.model import Case
from railsite.case.railway.assumed import assumed
from railsite.case.railway.review import review
from railsite.case.typical import is_in_euros
from railsite.errors import InputProblem
from railsite.wording import listing


def case_caveats(case: Case) -> tuple[str, ...]:
    return tuple(filter(None, (case.settings.caveat, _unpriced_depots(case), _other_currency(case))))


def case_doubts(case: Case) -> tuple[InputProblem, ...]:
    """For whoever enters the data: what may well be true, but is more often a mistake."""
    return review(case).doubts if case.in_railway_terms else ()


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
