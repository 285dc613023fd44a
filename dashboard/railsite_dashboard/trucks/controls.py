"""The sidebar of the Service trucks page."""

from dataclasses import replace
from typing import Any

import streamlit as st

from railsite import runs
from railsite.case import Case
from railsite.errors import RailsiteError
from railsite.trucks import TruckOptions
from railsite.trucks.suggestions import suggest_options
from railsite.trucks.vrp import parse_vrp
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.layout import show_error
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.run_status import client_token


def truck_controls(panel: RunPanel) -> tuple[Case, TruckOptions]:
    case = panel.pick_network()
    start: TruckOptions = panel.options(suggest_options(case))
    symbol = text.currency(case)
    chosen: dict[str, Any] = {}

    def slider(name: str, label: str, span: tuple[int, int, int], help: str) -> None:
        chosen[name] = controls.slider(label, getattr(start, name), span, key=panel.key(name), help=help)

    def number(name: str, label: str, span: tuple[float, float, float], help: str, empty: str = "") -> None:
        chosen[name] = controls.number(
            text.with_currency(label, symbol),
            getattr(start, name),
            span,
            key=panel.key(name),
            help=help,
            optional=bool(empty),
            placeholder=empty,
        )

    percent = controls.slider(
        "Chance that a depot is down",
        100 * start.failure,
        (0, 50, 1.0),
        key=panel.key("failure"),
        help="Each depot fails on its own, with this same chance.",
        format="%g%%",
    )
    chosen["failure"] = start.failure if percent == 100 * start.failure else round(percent / 100, 10)
    slider("levels", "Depots per tour", (1, 5, 1), "A tour's first depot and its backups, in order.")
    slider("vehicles", "Trucks", (1, 30, 1), "The most trucks to use. Each drives one fixed tour.")
    number(
        "capacity",
        "Truck capacity",
        (0.001, 1e15, 10.0),
        "The demand that one tour can take. Empty the box to let it follow the number of trucks.",
        "An even share, plus a fifth",
    )
    number(
        "depot_cost",
        "Depot cost a year (¤)",
        (0, 1e12, 1000.0),
        "The same at every site. Empty the box to use each site's own cost a year.",
        "Each site's own",
    )
    with st.expander("Trips and prices"):
        number("trips", "Trips a year", (0, 1e6, 1.0), "How often each tour is driven.")
        number("cost_per_km", "Cost per km (¤)", (0, 1e12, 0.5), "Of driving a truck along the network.")
        number(
            "inbound_fee", "Inbound fee per trip (¤)", (0, 1e12, 10.0), "For bringing a truck to its depot."
        )
        number(
            "penalty",
            "Penalty per lost call (¤)",
            (0, 1e12, 100.0),
            "For each unit of demand that is lost when all of a tour's depots are down. It is shown apart.",
        )
    with st.expander("Advanced"):
        chosen["compare"] = st.toggle(
            "Compare with other designs",
            start.compare,
            key=panel.key("compare"),
            help="Also plans direct visits, a design that ignores failures, and other failure chances.",
        )
        options = controls.solver_controls(panel, replace(start, **chosen))
        controls.tiles_switch()
    with st.expander("Open a VRPLIB file"):
        _open_file(options)
    return case, options


def _open_file(options: TruckOptions) -> None:
    file = st.file_uploader(
        "Benchmark file",
        type="vrp",
        key="trucks-file",
        help="Its depot node is dropped, and every other node is both a yard and a possible depot.",
    )
    st.caption("It is solved with the paper's prices: 20 a depot, and 1 per unit of distance.")
    if file is None or not st.button("Solve this file", width="stretch"):
        return
    try:
        instance = parse_vrp(file.getvalue(), file.name)
        fewest = instance.case.stations.demand.sum() / instance.capacity if instance.capacity else 0
        asked = replace(
            options,
            vehicles=int(1.1 * fewest) + 2 if fewest else options.vehicles,
            levels=min(options.levels, int(instance.case.sites.allowed.sum())),
            capacity=instance.capacity,
            depot_cost=20,
            cost_per_km=1,
            trips=1,
            inbound_fee=0,
            penalty=0,
        )
        st.query_params["run"] = runs.submit("trucks", instance.case, asked, client=client_token())
    except RailsiteError as error:
        show_error(error)
    else:
        st.rerun()
