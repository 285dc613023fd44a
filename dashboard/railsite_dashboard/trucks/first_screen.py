"""The figures beside the map, and the switches that decide what the map shows."""

import streamlit as st

from railsite.trucks import TruckResult
from railsite.trucks.suggestions import illustrative_notes
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.layout import show_figures, show_split
from railsite_dashboard.kit.maps import NetworkMap
from railsite_dashboard.trucks.map import distance, tours_map
from railsite_dashboard.trucks.view import cost_parts, headline_figures


def show_result(run_id: str, result: TruckResult) -> NetworkMap:
    show_figures(headline_figures(result))
    labels = _depot_labels(result)
    down = st.pills(
        "Switch a depot off",
        result.depots,
        selection_mode="multi",
        format_func=labels.__getitem__,
        key=f"down-{run_id}",
        wrap=True,
        help="Its tours keep their order of yards, and run from their next depot that is up.",
    )
    tours = {
        number: f"Tour {number}: " + result.names(tour.depots, ", then ")
        for number, tour in enumerate(result.tours, 1)
    }
    focus = st.selectbox(
        "Tour on the map",
        tours,
        index=None,
        format_func=tours.__getitem__,
        key=f"tour-{run_id}",
        placeholder="Show one tour with its backups",
        label_visibility="collapsed",
    )
    if down:
        st.markdown(text.markdown_text(describe_outage(result, down)))
    else:
        show_split(cost_parts(result.costs), result.money)
    prices = "At illustrative prices." * bool(illustrative_notes(result.case, result.options))
    if words := f"{prices} {result.describe_todays_depots()}".strip():
        st.caption(text.markdown_text(words))
    return tours_map(result, down, focus=focus, tiles=controls.tiles_wanted())


def _depot_labels(result: TruckResult) -> dict[str, str]:
    names = list(map(result.name, result.depots))
    return {
        depot: text.markdown_text(name if names.count(name) == 1 else f"{name} ({depot})")
        for depot, name in zip(result.depots, names, strict=True)
    }


def describe_outage(result: TruckResult, down: list[str]) -> str:
    levels = [(tour, tour.level_in_use(down)) for tour in result.tours]
    detours = [tour.km[level] - tour.km[0] for tour, level in levels if level]
    stopped = [tour for tour, level in levels if level is None]
    sentences = []
    if detours:
        extra = distance(result.case, sum(detours))
        sentences.append(
            f"{text.count(len(detours), 'tour falls', 'tours fall')} back, adding {extra} a round."
        )
    if stopped:
        yards = text.count(sum(len(tour.yards) for tour in stopped), "yard")
        sentences.append(
            f"{text.count(len(stopped), 'tour has', 'tours have')} no depot left: {yards} unserved."
        )
    if not sentences:
        return "No tour starts there, so nothing changes."
    costs, normal = result.outage(*down), result.outage()
    penalty = f" and a penalty of {result.money(costs.penalty)}" if costs.penalty else ""
    sentences.append(
        f"If it stayed so, the cost would be {result.money(costs.cost)}{penalty}, against "
        f"{result.money(normal.cost)} with every depot up."
    )
    return " ".join(sentences)
