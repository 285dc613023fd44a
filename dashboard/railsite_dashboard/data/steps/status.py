"""What a step has been given and what it still assumes, and its small tables."""

from collections.abc import Iterable, Mapping, Sequence

import streamlit as st

from railsite.case import Case
from railsite.case.railway.assumed import assumed
from railsite.wording import listing
from railsite_dashboard.kit.text import html_text


def show_status(given: Iterable[str], assumptions: Iterable[str]) -> None:
    rows = ""
    for kind, phrases in (("given", given), ("assumed", assumptions)):
        text = "; ".join(filter(None, phrases)) or "nothing"
        rows += (
            f'<b class="{kind}">{kind.capitalize()}</b><span>{html_text(text[0].upper() + text[1:])}</span>'
        )
    st.html(f'<div class="step-status">{rows}</div>')


def assumed_phrases(case: Case, phrases: Mapping[str, str]) -> list[str]:
    """For those of these settings that take their typical value, which goes where a phrase has {}."""
    found = []
    for figure in assumed(case, roadmap=True):
        if figure.setting in phrases:
            is_partial = figure.typical.table == "fleets" and not figure.everywhere
            whose = f" ({listing(figure.names, 3)})" if is_partial else ""
            found.append(phrases[figure.setting].format(figure.typical.text) + whose)
    return found


def show_rows(headings: Sequence[str], rows: Iterable[Sequence[str]], colours: Sequence[str] = ()) -> None:
    """`colours` puts a dot before each row."""
    dots = iter(f'<i style="background:{colour}"></i>' for colour in colours)
    head = "".join(f"<th>{html_text(heading)}</th>" for heading in headings)
    body = "".join(
        f"<tr><td>{next(dots, '')}{'</td><td>'.join(map(html_text, row))}</td></tr>" for row in rows
    )
    st.html(f'<table class="step-table"><tr>{head}</tr>{body}</table>')
