"""Sliders and boxes that change a case's settings."""

from contextlib import suppress
from typing import Any

import streamlit as st

from railsite.case import Case
from railsite.case.railway.assumed import Assumption, assumed
from railsite.case.typical import TYPICAL
from railsite.errors import InputError
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.run_panel import RunPanel

Span = tuple[float, float, float]


def _left_blank(case: Case) -> dict[str, Assumption]:
    """The figures that a setting decides, because some of the case's cells do not."""
    given = [name for name in TYPICAL if case.settings.applies(name) and not case.settings.is_typical(name)]
    with suppress(InputError):  # the typical values may not fit the rest of the case
        case = case.with_settings(**dict.fromkeys(given)) if given else case
    return {each.setting: each for each in assumed(case, roadmap=case.plans.has_years)}


class SettingControls:
    """Controls for a case's settings. Only those the user moved become changes, so the rest stay exact."""

    def __init__(self, panel: RunPanel, case: Case) -> None:
        self.panel, self.start = panel, case.settings
        self.sampled = case.scenarios is None
        self.changes: dict[str, Any] = {}
        self.problems: list[str] = []
        self.symbol = text.markdown_text(text.currency(case).strip())
        self._blank = _left_blank(case)

    def _keep(self, name: str, value: float | None, scale: float) -> None:
        start = getattr(self.start, name)
        if value != (None if start is None else start * scale):
            self.changes[name] = None if value is None else float(f"{value / scale:.12g}")

    def slider(self, name: str, label: str, span: Span, help: str, scale: float = 1, **more: Any) -> None:
        start = getattr(self.start, name) * scale
        self._keep(
            name, controls.slider(label, start, span, key=self.panel.key(name), help=help, **more), scale
        )

    def number(self, name: str, label: str, span: Span, help: str, scale: float = 1, **more: Any) -> None:
        start = None if (value := getattr(self.start, name)) is None else value * scale
        self._keep(
            name, controls.number(label, start, span, key=self.panel.key(name), help=help, **more), scale
        )

    def figure(self, name: str, label: str, span: Span, help: str, scale: float = 1, **more: Any) -> None:
        """A box for a figure that has a typical value, unless the case's cells leave it nothing to decide."""
        blank, is_given = self._blank.get(name), not self.start.is_typical(name)
        if blank is None and not is_given:
            return
        start = None if (value := getattr(self.start, name)) is None else value * scale
        if not is_given and st.session_state.get(self.panel.key(name), start) == start:
            label += " :orange-badge[assumed]"
        if blank is not None and not blank.everywhere:
            help += f" It holds for the {len(blank.rows):,} of the {blank.typical.table} that give none."
        typical = text.markdown_text(f"Typical: {TYPICAL[name].text}. {TYPICAL[name].basis}")
        is_sign = len(self.symbol.removeprefix("\\")) == 1 and not self.symbol.isalpha()
        label = label.replace("¤M", f"{self.symbol}M" if is_sign else f"{self.symbol} millions".strip())
        self.number(name, label, span, f"{help}\n\n{typical}", scale, **more)

    def factor(self, name: str, label: str, help: str, *, unless_blank: tuple[str, ...] = ()) -> None:
        """A multiplier. It is left out where the boxes for the figures `unless_blank` do the same."""
        has_boxes = all(each in self._blank and self._blank[each].everywhere for each in unless_blank)
        if not (unless_blank and has_boxes) or getattr(self.start, name) != 1:
            self.slider(name, label, (0.25, 4, 0.05), help, format="%g×")

    def range(
        self, name: str, label: str, span: Span, help: str, *, unit: str, disabled: bool = False
    ) -> None:
        """The range that a factor is sampled from, shown as a multiple (×) or a percentage (%)."""
        names, scale = (f"{name}_min", f"{name}_max"), 100 if unit == "%" else 1
        values = controls.slider(
            label,
            tuple(getattr(self.start, end) * scale for end in names),
            span,
            key=self.panel.key(name + "_range"),
            help=help,
            format="%g%%" if unit == "%" else "%g×",
            disabled=disabled or not self.sampled,
        )
        for end, value in zip(names, values, strict=True):
            self._keep(end, value, scale)
