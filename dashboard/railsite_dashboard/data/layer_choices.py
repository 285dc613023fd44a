"""The choices of a track layer's import."""

from __future__ import annotations

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from railsite.importers.tracks.options import RANGES, Filter, TrackOptions
from railsite.importers.tracks.reading.attributes import column_values
from railsite.importers.tracks.reading.layer import Layer

_MOST_VALUES = 500
_NUMBERS = {
    "gap": ("Close gaps up to (m)", 10.0, "A line that ends this close to another is joined to it."),
    "station_reach": (
        "Tie stations within (m)",
        100.0,
        "A station further from every line is off the layer.",
    ),
    "longest_detour": (
        "Longest detour (times)",
        0.1,
        "A track is kept where the layer's way is this many times as long, plus 2 km.",
    ),
}


def layer_choices(layer: Layer | None, names: list[str], now: TrackOptions, key: str) -> TrackOptions | None:
    """The new choices, once they are applied. `layer` is None if it could not be read."""
    table = layer.table if layer else pd.DataFrame()
    columns = list(table.columns)
    key = f"{key}-{now.layers}"  # another layer has other columns
    layers = now.layers
    if len(names) > 1:
        layers = tuple(st.multiselect("Layers with tracks", names, now.layers, key=f"{key}-layers"))
    where: list[Filter] = []
    power = gauge = None
    if columns:
        first, second, third, fourth = st.columns(4)
        # A status and a kind of railway may both need one, so each filter brings the next.
        while one := _filter(table, first, second, len(where), key):
            where.append(one)
        automatic = "OpenStreetMap's tags, or a column of this name, are found by themselves."
        power, gauge = (
            place.selectbox(
                label, columns, None, placeholder="Automatic", help=automatic, key=f"{key}-{label}"
            )
            for place, label in ((third, "Power column"), (fourth, "Gauge column"))
        )
    *places, last = st.columns(4)
    numbers = {}
    for place, (name, (label, step, meaning)) in zip(places, _NUMBERS.items(), strict=True):
        low, high, start = map(float, (*RANGES[name], getattr(now, name)))
        numbers[name] = place.number_input(label, low, high, start, step, "%g", f"{key}-{name}", meaning)
    crs = last.text_input(
        "Coordinate system",
        now.crs,
        placeholder="As the layer states",
        help="A code such as EPSG:28992, if the layer states none or a wrong one.",
        key=f"{key}-crs",
    )
    if not st.button("Apply these choices"):
        return None
    if layers != now.layers:
        where, power, gauge = [], None, None
    return TrackOptions(
        layers=layers, crs=crs.strip(), where=tuple(where), power_column=power, gauge_column=gauge, **numbers
    )


def _filter(
    table: pd.DataFrame, left: DeltaGenerator, right: DeltaGenerator, place: int, key: str
) -> Filter | None:
    label, columns = "And by" if place else "Filter by", list(table.columns)
    column = left.selectbox(label, columns, None, placeholder="No filter", key=f"{key}-column-{place}")
    values = right.multiselect(
        "Take only",
        column_values(table, column)[:_MOST_VALUES] if column else [],
        format_func=lambda value: value or "(blank)",
        placeholder="All lines",
        disabled=not column,
        key=f"{key}-values-{place}-{column}",
    )
    return Filter(column, tuple(values)) if column and values else None
