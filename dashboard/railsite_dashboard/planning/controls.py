"""The planning page's sidebar: a case with the user's settings, and the options to solve it with."""

from dataclasses import replace
from typing import Any

import streamlit as st

from railsite.case import Case
from railsite.case.settings import DEFAULT_SIZES, format_share
from railsite.depots import DepotOptions
from railsite.depots.options import DEFAULT_SCENARIOS
from railsite_dashboard import controls, text
from railsite_dashboard.run_panel import RunPanel

OBJECTIVE_NAMES = {"worst": "Worst case", "expected": "Expected cost"}
_METHOD_NAMES = {"isa": "Fast (ISA)", "sa": "Scenario addition (SA)", "mip": "All at once (full MIP)"}
_SCENARIO_COUNTS = tuple(2**power for power in range(16))

Span = tuple[float, float, float]


class _Settings:
    """Controls for a case's settings. Only those the user moved become changes, so the rest stay exact."""

    def __init__(self, panel: RunPanel, case: Case) -> None:
        self.panel, self.start = panel, case.settings
        self.sampled = case.scenarios is None
        self.changes: dict[str, Any] = {}

    def _keep(self, name: str, value: float | None, scale: float) -> None:
        start = getattr(self.start, name)
        if value != (None if start is None else start * scale):
            self.changes[name] = None if value is None else round(value / scale, 10)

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


def _scenario_ranges(settings: _Settings) -> None:
    share: dict[str, Any] = {"scale": 100, "format": "%g%%", "disabled": not settings.sampled}
    settings.slider(
        "visits_decrease",
        "Largest fall in a line's visits",
        (0, 100, 2.5),
        "In a scenario, each line's maintenance visits can fall by up to this much.",
        **share,
    )
    settings.slider(
        "visits_increase",
        "Largest rise in a line's visits",
        (0, 200, 5.0),
        "In a scenario, each line's maintenance visits can rise by up to this much.",
        **share,
    )
    settings.slider(
        "stock_swap_share",
        "Lines that swap stock, at most",
        (0, 100, 5.0),
        "In a scenario, up to this share of the lines run with another type of train.",
        **share,
    )


def _depots(settings: _Settings, case: Case) -> None:
    start = settings.start.sizes
    sizes = st.pills(
        "Allowed sizes",
        sorted({*DEFAULT_SIZES, *start}),
        selection_mode="multi",
        default=start,
        format_func=format_share,
        key=settings.panel.key("sizes"),
        help="The sizes a depot can have, as shares of the whole network's workload today.",
    )
    if tuple(sorted(sizes)) != start:
        settings.changes["sizes"] = sizes
    settings.slider(
        "scale_economy",
        "Economies of scale (C)",
        (0, 3, 0.01),
        "At 0 every depot costs the same per visit; the higher, the more a large one saves.",
    )
    settings.slider(
        "depot_cost_factor",
        "Depot costs",
        (0.25, 4, 0.05),
        "Multiplies the annual cost of every depot.",
        format="%g×",
    )
    if case.sizes is not None:
        st.caption("Sites in this network's sizes table keep their own sizes; only the multiplier applies.")


def _empty_running(settings: _Settings, case: Case) -> None:
    unit = f"{text.currency(case) or 'cost'} per km"
    settings.number(
        "planned_cost_per_km",
        f"To a planned visit ({unit})",
        (0, 1e9, 5.0),
        "Deadheading: the cost of running a train empty from the end of its line to a depot.",
    )
    settings.number(
        "unplanned_cost_per_km",
        f"After a failure ({unit})",
        (0, 1e9, 5.0),
        "The cost of running or towing a train from where it failed to a depot.",
    )
    if case.deadhead is not None:
        st.caption("The costs in this network's deadhead table stay as they are.")


def _unplanned(settings: _Settings) -> None:
    settings.slider(
        "unplanned_frequency",
        "How often trains fail",
        (0, 4, 0.05),
        "Multiplies every line's unplanned visits; at 0 nothing fails.",
        format="%g×",
    )
    settings.slider(
        "unplanned_workload",
        "Work in an unplanned visit",
        (0, 200, 5.0),
        "The depot capacity that an unplanned visit takes, against a planned one.",
        scale=100,
        format="%g%%",
    )


def _interchanges(settings: _Settings, case: Case) -> None:
    settings.number(
        "interchange_cost",
        f"Cost of an interchange ({text.currency(case)})".removesuffix(" ()"),
        (0, 1e9, 25.0),
        "Two lines swap trains at a shared end station, to bring one nearer to a depot.",
    )
    fixed = st.session_state.get(settings.panel.key("interchange_budget"), settings.start.interchange_budget)
    settings.range(
        "interchange_budget",
        "Interchange budget",
        (0, 200, 5.0),
        "Each scenario allows a number of interchanges from this range, as a share of today's workload.",
        unit="%",
        disabled=fixed is not None,
    )
    settings.number(
        "interchange_budget",
        "Or one budget for all scenarios (%)",
        (0, 100_000, 5.0),
        "Replaces every scenario's own budget; 0 forbids interchanges.",
        scale=100,
        placeholder="Each its own",
        optional=True,
    )
    settings.number(
        "stock_types",
        "Stock types per class, at most",
        (1, 1000, 1),
        "Only lines with the same type of train can interchange, so fewer types allow more.",
        placeholder="As in the network",
        optional=True,
    )


def _later_changes(settings: _Settings, recovery: bool) -> bool:
    recovery = st.toggle(
        "Allow later changes",
        recovery,
        key=settings.panel.key("recovery"),
        help="Recovery: once a scenario is known, depots may be opened, upgraded or closed, at a price.",
    )
    for name, label, span, unit, help in (
        (
            "upgrade_factor",
            "Price of upgrading later",
            (0.5, 4, 0.05),
            "×",
            "What extra capacity costs later, against building it now.",
        ),
        (
            "open_markup",
            "Price of opening later",
            (0.5, 4, 0.05),
            "×",
            "What a new depot costs later, against an upgrade of the same value.",
        ),
        (
            "close_factor",
            "Saving from closing",
            (0, 100, 5.0),
            "%",
            "The share of its annual cost that closing a depot saves.",
        ),
    ):
        settings.range(name, label, span, help, unit=unit, disabled=not recovery)
    return recovery


def _scenario_count(panel: RunPanel, case: Case, start: int | None) -> int | None:
    if case.scenarios is not None:
        listed = text.count(len(case.scenarios.ids), "scenario")
        st.caption(f"This network lists its own {listed}, so the count, seed and ranges do not apply.")
        return start
    shown = start or DEFAULT_SCENARIOS
    count = st.select_slider(
        "Scenarios",
        sorted({*_SCENARIO_COUNTS, shown}),
        shown,
        format_func="{:,}".format,
        key=panel.key("scenarios"),
        help="How many possible futures are drawn from the network's line plans.",
    )
    return start if count == shown else count


def _advanced(panel: RunPanel, options: DepotOptions) -> DepotOptions:
    options = controls.solver_controls(panel, options)
    method = st.selectbox(
        "Method",
        list(_METHOD_NAMES),
        list(_METHOD_NAMES).index(options.method),
        format_func=_METHOD_NAMES.__getitem__,
        key=panel.key("method"),
        help="All three answer the same question; the last two are only quick on small networks.",
    )
    return replace(options, method=method)


def planning_controls(panel: RunPanel) -> tuple[Case, DepotOptions | None]:
    """The options are None, with the reason on screen, while the controls cannot be solved."""
    case = panel.pick_network()
    start = panel.options(DepotOptions(time_limit=controls.DEFAULT_TIME_LIMIT))
    settings = _Settings(panel, case)
    objective = st.segmented_control(
        "Plan for",
        list(OBJECTIVE_NAMES),
        default=start.objective,
        required=True,
        format_func=OBJECTIVE_NAMES.__getitem__,
        key=panel.key("objective"),
        help="Make the dearest scenario as cheap as can be, or the average over all scenarios.",
        width="stretch",
    )
    scenarios = _scenario_count(panel, case, start.scenarios)
    keep_plan = start.plan is not None and st.toggle(
        "Keep this run's depots",
        True,
        key=panel.key("plan"),
        help="Only cost the depots that this run was given, instead of looking for the best.",
    )
    with st.container(gap="xxsmall"):
        with st.expander("Scenario ranges"):
            _scenario_ranges(settings)
            seed = controls.seed(panel, start.seed, disabled=not settings.sampled)
        with st.expander("Depot sizes and costs"):
            _depots(settings, case)
        with st.expander("Empty running and failures"):
            _empty_running(settings, case)
            _unplanned(settings)
        with st.expander("Interchanges"):
            _interchanges(settings, case)
        with st.expander("Later changes"):
            recovery = _later_changes(settings, start.recovery)
        with st.expander("Advanced"):
            options = replace(start, objective=objective, scenarios=scenarios, seed=seed, recovery=recovery)
            options = _advanced(panel, replace(options, plan=start.plan if keep_plan else None))
            controls.tiles_switch()
    if settings.changes.get("sizes") == []:
        st.error("Allow at least one depot size.")
        return case, None
    return case.with_settings(**settings.changes), options
