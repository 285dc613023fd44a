"""The controls of the steps. Each hands an edit of the tables to the draft, as one step of its history."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from railsite.case import Case
from railsite.case.checking.cells import clean_id
from railsite.case.schema import RAILWAY_TABLES
from railsite.case.typical import TYPICAL
from railsite.editing.figures import figure_text, read_figure
from railsite.editing.names import with_names
from railsite.editing.rows import Row, Tables
from railsite.errors import InputError, InputProblem
from railsite_dashboard.data.draft import Draft
from railsite_dashboard.kit.text import markdown_text

Edit = Callable[[Any], Tables]  # from a control's value to the tables with it
_REFUSED = "data-refused-edit"


@dataclass(frozen=True)
class Form:
    draft: Draft
    name: str  # of the network and the step

    @property
    def tables(self) -> Tables:
        return self.draft.tidy

    @property
    def case(self) -> Case:
        return self.draft.case

    def key(self, control: str) -> str:
        """For a control that starts afresh after a button's edit, a refusal or Undo."""
        return f"{self.lasting_key(control)}-{self.draft.generation}"

    def lasting_key(self, control: str) -> str:
        return f"data-{self.name}-{control}"

    def recall(self, what: str) -> Any:
        """What the step is looking at, such as a fleet. Unlike a control's value, it outlasts other steps."""
        return st.session_state.get(self.lasting_key(f"shown-{what}"))

    def remember(self, what: str, value: Any) -> None:
        st.session_state[self.lasting_key(f"shown-{what}")] = value

    def attempt(self, edit: Callable[[], Tables], *, redraw: bool = True) -> bool:
        """For a callback. What was typed stays in its box after a refusal, so that it can be corrected."""
        tables = self.tables
        try:
            tables = edit()
            self.draft.attempt(tables, redraw=redraw)
        except InputError as error:
            st.session_state[_REFUSED] = with_names(tables, error.problems)
            return False
        return True

    def cell(self, control: str, edit: Edit) -> dict[str, Any]:
        """The arguments that make a control edit the tables as soon as it changes.

        The other controls stay, and so does whatever is being typed into the next one.
        """
        key = self.key(control)

        def apply() -> None:
            if not self.attempt(lambda: edit(st.session_state[key]), redraw=False):
                self.draft.generation += 1  # so that no box shows what the tables do not hold

        return {"key": key, "on_change": apply}

    def figure(
        self, label: str, control: str, value: float | None, edit: Edit, *, percent: bool = False, **more: Any
    ) -> None:
        """A box for a number, which can be left blank. `control` ends with its column's name."""
        cell = self.cell(control, lambda text: edit(read_figure(text, control, percent=percent)))
        st.text_input(label, figure_text(value, percent=percent), autocomplete="off", **cell, **more)

    def row_figures(self, table: str, row: Row, labels: Mapping[str, str], edit: Edit) -> None:
        """Boxes for columns of a fleet or a site. `edit` takes the cells. A blank shows what stands in."""
        key = row.get("stock") or row.get("station")
        for place, (column, label) in enumerate(labels.items()):
            if place % 2 == 0:
                columns = st.columns(2, vertical_alignment="bottom")
            with columns[place % 2]:
                self.figure(
                    label,
                    f"{key}-{column}",
                    row.get(column),
                    partial(_as_cell, edit, column),
                    placeholder=self.stand_in(column),
                    help=markdown_text(_explanation(table, column)),
                )

    def stand_in(self, column: str) -> str:
        settings = self.case.settings
        if column in TYPICAL and settings.is_typical(column):
            return f"Typical: {TYPICAL[column].text}"
        general = getattr(settings, column, None)
        return f"{figure_text(general)}, as for all" if general else ""

    def switch(self, what: str, options: Sequence[str]) -> str:
        """Between ways to edit."""
        return self.choice(what, options, options[0], st.segmented_control)

    def choice(self, what: str, options: Sequence[str], default: str, control: Any = st.pills) -> str:
        """Of what the step is looking at."""
        chosen = self.recall(what) if self.recall(what) in options else default
        key = self.lasting_key(f"{what}-{chosen}-{hash(tuple(options))}")
        control(
            what.capitalize(),
            options,
            default=chosen,
            required=True,
            format_func=markdown_text,
            key=key,
            on_change=lambda: self.remember(what, st.session_state[key]),
            label_visibility="collapsed",
        )
        return str(chosen)

    def button(
        self, label: str, edit: Callable[[], Tables], then: Callable[[], object] = lambda: None, **more: Any
    ) -> None:
        """`then` follows an edit that was taken."""

        def press() -> None:
            if self.attempt(edit):
                then()

        st.button(label, key=self.lasting_key(label), on_click=press, **more)

    def rename_or_remove(
        self, what: str, name: str, rename: Edit, remove: Callable[[], Tables] | None, warning: str = ""
    ) -> None:
        def renamed() -> None:
            if self.attempt(lambda: rename(st.session_state[box])):
                self.remember(what, clean_id(st.session_state[box]))

        box = self.key(f"{name}-name")
        with st.popover("Rename or remove" if remove else "Rename", type="tertiary", key=f"{box}-menu"):
            st.text_input("New name", name, max_chars=60, key=box, on_change=renamed)
            if remove:
                self.button(f"Remove this {what}", remove, icon=":material/delete:", help=warning or None)

    def value(self, control: str) -> Any:
        """Within a callback: what a control holds now, though it may have been typed only just before."""
        return st.session_state.get(self.key(control))


def _as_cell(edit: Edit, column: str, value: float | None) -> Tables:
    return edit({column: value})


def _explanation(table: str, column: str) -> str:
    basis = f" The typical value: {TYPICAL[column].basis}" if column in TYPICAL else ""
    return f"{RAILWAY_TABLES[table].columns[column].meaning}.{basis}"


def take_refusal() -> Sequence[InputProblem]:
    """Why the last edit was not made, once."""
    problems: Sequence[InputProblem] = st.session_state.pop(_REFUSED, ())
    return problems
