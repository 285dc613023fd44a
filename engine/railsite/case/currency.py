"""The currency that a case's amounts are shown in."""

from railsite.case.model import Case
from railsite.case.railway.assumed import assumed
from railsite_data import NETWORKS


def currency_symbol(case: Case) -> str:
    """What goes before an amount: `€`, `CHF ` or nothing. It is users' text, and often `$`."""
    named = case.settings.currency
    if not named and (case.name in NETWORKS or any(figure.typical.is_price for figure in assumed(case))):
        return "€"
    return named + "\N{NO-BREAK SPACE}" * (named[-1:].isalnum() or named.endswith("."))
