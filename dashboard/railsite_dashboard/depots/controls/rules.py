"""The sites that the planner requires or forbids, and the one site being looked at."""

from typing import Any

import streamlit as st

from railsite.case import Case
from railsite.depots import DepotOptions
from railsite_dashboard.kit import text
from railsite_dashboard.kit.run_panel import RunPanel

_BUTTONS = {
    "required": ("Require", ":material/push_pin:", "The plan must have a depot here."),
    "forbidden": ("Forbid", ":material/block:", "No depot here, now or later."),
}
_IN_FORCE = {"required": "A depot at {}", "forbidden": "No depot at {}"}


class SiteRules:
    """Like any control, the rules start from the run's own, and change nothing until Solve."""

    def __init__(self, panel: RunPanel, case: Case, start: DepotOptions) -> None:
        self._panel, self.site_key = panel, panel.key("site")
        ids, names = case.stations.ids, case.stations.names
        self.names = {ids[station]: names[station] for station in case.sites.station}
        self._own = dict(zip(self.names, case.sites.status, strict=True))
        asked = start.site_rules
        self._rules: dict[str, str] = st.session_state.setdefault(panel.key("rules"), asked)

    @property
    def in_force(self) -> dict[str, str]:
        return {station: rule for station, rule in self._rules.items() if station in self.names}

    @property
    def chosen(self) -> str | None:
        station = st.session_state.get(self.site_key)
        return station if station in self.names else None

    def choose_none(self) -> None:
        st.session_state[self.site_key] = None

    def as_options(self) -> dict[str, Any]:
        return {
            option: tuple(station for station, rule in self.in_force.items() if rule == kind)
            for option, kind in (("require", "required"), ("forbid", "forbidden"))
        }

    def show_in_force(self) -> None:
        """The container is always there, or the first rule would move the groups under it and shut them."""
        with st.container(key="site-rules", gap="xxsmall"):
            if self.in_force:
                st.caption("Your rules. Press one to take it back.")
            for station, rule in self.in_force.items():
                st.button(
                    _IN_FORCE[rule].format(text.markdown_text(self.names[station])),
                    key=self._panel.key(f"take-back-{station}"),
                    icon=":material/close:",
                    type="tertiary",
                    on_click=self._switch,
                    args=(station, rule),
                )

    def show_list(self) -> None:
        """What a click on the map does, for the keyboard."""
        names = list(self.names.values())
        titles = {
            station: name if names.count(name) == 1 else f"{name} ({station})"
            for station, name in self.names.items()
        }
        st.session_state[self.site_key] = self.chosen
        st.selectbox(
            "Site",
            sorted(titles, key=lambda station: titles[station].casefold()),
            index=None,
            format_func=titles.__getitem__,
            key=self.site_key,
            placeholder="Choose a site",
            help="Choose a site to require or forbid a depot there.",
        )
        if self.chosen is not None:
            self.show_buttons(self.chosen, narrow=True)

    def show_buttons(self, station: str, *, narrow: bool = False) -> None:
        with st.container(horizontal=True, gap="xsmall", wrap=False):
            for rule, (label, icon, purpose) in _BUTTONS.items():
                is_on = self._rules.get(station) == rule
                is_own = self._own[station] == rule and not is_on
                st.button(
                    "Take back" if is_on else label,
                    key=self._panel.key(f"{rule}-{narrow}"),
                    icon=None if narrow else ":material/undo:" if is_on else icon,
                    help="The network's sites table says so already."
                    if is_own
                    else None
                    if is_on
                    else purpose,
                    disabled=is_own,
                    width="stretch",
                    on_click=self._switch,
                    args=(station, rule),
                )

    def _switch(self, station: str, rule: str) -> None:
        if self._rules.pop(station, None) != rule:
            self._rules[station] = rule
