"""Controls that start from a run's or a network's own values, even outside the usual range."""

from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from railsite.options import SOLVERS, SolveOptions
from railsite_dashboard.kit.run_panel import RunPanel

DEFAULT_TIME_LIMIT = 60.0
_TILES = "map-tiles"
_LARGEST_IN_BROWSER = 2**53 - 1
_SOLVER_NAMES = {"auto": "Automatic", "gurobi": "Gurobi", "highs": "HiGHS"}

Options = TypeVar("Options", bound=SolveOptions)


def slider(
    label: str, value: Any, span: tuple[float, float, float], *, key: str, help: str, **more: Any
) -> Any:
    """A slider over `span` (low, high, step). `value` is a number, or a pair for a range."""
    low, high, step = span
    kind = type(step)
    values = [kind(each) for each in (value if isinstance(value, tuple) else (value,))]
    start: Any = tuple(values) if isinstance(value, tuple) else values[0]
    low, high = kind(min(low, *values)), kind(max(high, *values))
    return st.slider(label, low, high, start, step, key=key, help=help, **more)


def number(
    label: str,
    value: float | None,
    span: tuple[float, float, float],
    *,
    key: str,
    help: str,
    optional: bool = False,
    **more: Any,
) -> Any:
    """A number box over `span` (low, high, step), for whole numbers if the step is an int.

    An `optional` one can be emptied, which gives None.
    """
    low, high, step = span
    kind = type(step)
    if value is not None:
        value, low, high = kind(value), min(low, value), max(high, value)
    if optional:
        # Only a box without a default can be emptied. Its value is sent on every run, as a browser
        # that draws the box late would otherwise start it empty.
        st.session_state[key] = st.session_state.get(key, value)
        value = None
    more = {"format": "%d" if kind is int else "%g"} | more
    return st.number_input(label, kind(low), kind(high), value, step, key=key, help=help, **more)


def solver_controls(panel: RunPanel, options: Options) -> Options:
    """`options` with the gap, time limit and solver that the user chose. They belong under Advanced."""
    gap = number(
        "Accepted gap (%)",
        100 * options.gap,
        (0, 50, 0.25),
        key=panel.key(f"gap-{options.gap:g}"),
        help="Stop once no plan can save more than this. 0 asks for the very best plan, and is slow.",
    )
    time_limit = number(
        "Time limit (seconds)",
        options.time_limit,
        (1, 86_400, 10.0),
        key=panel.key("time_limit"),
        help="Stop after this long, and show the best plan found with its gap.",
        placeholder="No limit",
        optional=True,
    )
    solver = st.selectbox(
        "Solver",
        SOLVERS,
        SOLVERS.index(options.solver),
        format_func=_SOLVER_NAMES.__getitem__,
        key=panel.key("solver"),
        help="Automatic uses Gurobi if you have a full licence, and HiGHS otherwise. Gurobi's evaluation "
        "licence is not for production use, so Automatic keeps it to the bundled demonstration networks.",
    )
    gap = options.gap if gap == 100 * options.gap else round(gap / 100, 10)
    return replace(options, gap=gap, time_limit=time_limit, solver=solver)


def seed(panel: RunPanel, start: int, *, disabled: bool = False) -> int:
    if start > _LARGEST_IN_BROWSER:
        st.caption(f"Seed: {start}")
        return start
    help = "The same seed draws the same scenarios; another seed draws others."
    return int(number("Seed", start, (0, 10**9, 1), key=panel.key("seed"), help=help, disabled=disabled))


def tiles_switch() -> None:
    st.toggle(
        "Street map background",
        key=_TILES,
        persist_state="session",
        help="Your browser fetches OpenStreetMap's tiles, which needs the internet.",
    )


def tiles_wanted() -> bool:
    return bool(st.session_state.get(_TILES))
