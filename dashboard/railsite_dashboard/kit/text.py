"""Numbers with their units, and users' text made safe wherever text is interpreted."""

import html
import re
from collections.abc import Mapping

import pandas as pd

from railsite.case import Case
from railsite.case.currency import currency_symbol
from railsite.money import count as count
from railsite.money import money as money
from railsite.money import number as number
from railsite.money import per_year as per_year
from railsite.progress import OPTIMAL_GAP
from railsite.results import percent_rounded_up


def currency(case: Case) -> str:
    """What goes before an amount: `€`, `CHF ` or nothing. It is users' text, and often `$`."""
    return currency_symbol(case)


def with_currency(label: str, symbol: str) -> str:
    """Fill in the `¤` of `Cost (¤ a year)` or `Fee (¤)`."""
    return label.replace("¤", symbol.strip()) if symbol else label.replace(" (¤)", "").replace("¤ ", "")


def column_heading(name: str, labels: Mapping[str, str], symbol: str = "") -> str:
    return with_currency(labels.get(name, name.replace("_", " ").capitalize()), symbol)


def needs_decimals(column: pd.Series) -> bool:
    return bool(column.abs().max() < 100 and (column.dropna() % 1).any())


def percent(share: float, digits: int = 0) -> str:
    return f"{share:.{digits}%}"


def gap_percent(gap: float | None) -> str:
    if gap is None or not gap < 1:
        return "not yet known"
    return "0%" if gap <= OPTIMAL_GAP else percent_rounded_up(gap)


def gap_note(gap: float, status: str) -> str:
    """What a proven gap means, for the card that shows it."""
    if gap <= OPTIMAL_GAP:
        return "no plan costs less"
    if gap >= 1:
        return "give the solve more time"
    return "the most left to save" + "; time ran out" * (status == "time_limit")


def markdown_text(text: object) -> str:
    """For st.markdown, captions, alerts and widget labels."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split()))
    # Links, emoji codes and arrows are found after the backslashes are gone: a word joiner splits them.
    return re.sub(r"(\\[:@](?=\S)|www(?=\\\.)|\\[-<>](?=\\[-<>=]))", "\\1\u2060", escaped)


def html_text(text: object) -> str:
    """For st.html."""
    return html.escape(str(text))


def chart_text(text: object) -> str:
    """For plotly's names, labels and hover text, which read tags, `%{...}` and `$...$`."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")
