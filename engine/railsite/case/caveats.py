"""What anyone who reads a result of this case must be told about its figures."""

import numpy as np

from railsite.case.model import Case
from railsite.case.railway.assumed import assumed

_EUROS = ("", "€", "eur", "euro", "euros")


def case_caveats(case: Case) -> tuple[str, ...]:
    return tuple(filter(None, (case.settings.caveat, _unpriced_depots(case), _other_currency(case))))


def _unpriced_depots(case: Case) -> str:
    sites = case.sites
    unpriced = sites.station[(sites.existing_capacity > 0) & np.isnan(sites.existing_cost)].tolist()
    if not unpriced:
        return ""
    names = ", ".join(case.stations.names[station] for station in unpriced[:6])
    more = f" and {len(unpriced) - 6} more" if len(unpriced) > 6 else ""
    return (
        f"There is no existing_cost for {names}{more}. Closing such a depot then counts as saving the "
        "price of building it, which favours closures. Give what it costs a year to keep, in the sites table."
    )


def _other_currency(case: Case) -> str:
    currency = case.settings.currency
    prices = [figure.setting for figure in assumed(case) if figure.typical.is_price]
    if currency.casefold() in _EUROS or not prices:
        return ""
    return (
        f"The currency is {currency}, but the typical prices are euros and were not converted. "
        f"Give your own {', '.join(prices)}."
    )
