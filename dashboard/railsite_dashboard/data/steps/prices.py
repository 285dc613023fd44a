"""Step 5: the few prices that matter, each with its typical value and where that comes from."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from railsite.case.typical import TYPICAL
from railsite.editing.rows import set_setting
from railsite_dashboard.data.steps.form import Form
from railsite_dashboard.data.steps.maps import StepMap, site_map
from railsite_dashboard.data.steps.remarks import show_warnings
from railsite_dashboard.data.steps.status import show_status
from railsite_dashboard.kit.text import count, html_text

_MAIN = ("site_capital", "road_capital", "site_upkeep", "road_upkeep", "planned_cost_per_km", "discount_rate")
_MORE = ("unplanned_cost_per_km", "closing_cost", "road_hours", "life_years", "build_years")


def show(form: Form) -> StepMap:
    settings, names = form.case.settings, (*_MAIN, *_MORE)
    typical = [name for name in names if settings.is_typical(name)]
    own = sum(any(row.get(name) is not None for name in names) for row in form.tables["sites"])
    given = [TYPICAL[name].label.lower() for name in names if name not in typical]
    show_status(
        [*given, f"their own figures at {count(own, 'site')}" * bool(own)],
        [f"{count(len(typical), 'typical value')}, in the boxes that are left blank" * bool(typical)],
    )
    with st.container(gap="xsmall"):
        for name in _MAIN:
            _price(form, name)
    with st.expander("More figures, and the currency"):
        for name in _MORE:
            _price(form, name)
        with _beside("Currency", "The typical prices are euros, and are not converted."):
            st.text_input(
                "Currency",
                settings.currency,
                placeholder="€",
                label_visibility="collapsed",
                **form.cell("currency", lambda text: set_setting(form.tables, "currency", text)),
            )
    show_warnings(form.draft, "settings")
    return StepMap(site_map(form.case))


def _beside(label: str, note: str) -> DeltaGenerator:
    words, box = st.columns((3, 1), vertical_alignment="center")
    words.html(f'<div class="price"><b>{html_text(label)}</b><small>{html_text(note)}</small></div>')
    return box


def _price(form: Form, name: str) -> None:
    typical, settings = TYPICAL[name], form.case.settings
    kind = "an estimate" if typical.is_estimate else "published"
    with _beside(typical.label, f"Typically {typical.text} ({kind}). {typical.basis}"):
        form.figure(
            typical.label,
            name,
            None if settings.is_typical(name) else getattr(settings, name),
            lambda value: set_setting(form.tables, name, value),
            percent=typical.unit == "%",
            placeholder=typical.text,
            label_visibility="collapsed",
        )
