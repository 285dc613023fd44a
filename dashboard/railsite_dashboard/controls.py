"""Controls that start from a run's or a network's own values, even outside the usual range."""

from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from railsite.options import SOLVERS, SolveOptions
from railsite_dashboard.run_panel import RunPanel

DEFAULT_TIME_LIMIT = 60.0
_SOLVER_NAMES = {"auto": "Automatic", "gurobi": "Gurobi", "highs": "HiGHS"}

Options = TypeVar("Options", bound=SolveOptions)


def slider(
    label: str, value: Any, span: tuple[float, float, float], *, key: str, help: str, **more: Any
) -> Any:
    """A slider over `span` (low, high, step). `value` is a number, or a pair for a range."""
    low, high, step = span
    kind = type(step)
    values = [kind(each) for each in (value if isinstance(value, tuple) else (value,))]
    start = tuple(values) if isinstance(value, tuple) else values[0]
    low, high = kind(min(low, *values)), kind(max(high, *values))
    return st.slider(label, low, high, start, step, key=key, help=help, **more)


def number(
    label: str, value: float | None, span: tuple[float, float, float], *, key: str, help: str, **more: Any
) -> Any:
    """A number box over `span` (low, high, step). It takes whole numbers if the step is an int."""
    low, high, step = span
    kind = type(step)
    if value is not None:
        value, low, high = kind(value), min(low, value), max(high, value)
    more = {"format": "%d" if kind is int else "%g"} | more
    return st.number_input(label, kind(low), kind(high), value, step, key=key, help=help, **more)


def solver_controls(panel: RunPanel, options: Options) -> Options:
    """`options` with the gap, time limit and solver that the user chose. They belong under Advanced."""
    gap = number(
        "Accepted gap (%)",
        100 * options.gap,
        (0, 50, 0.5),
        key=panel.key("gap"),
        help="Stop once no plan can save more than this. 0 asks for the very best plan, and is slow.",
    )
    time_limit = number(
        "Time limit (seconds)",
        options.time_limit,
        (1, 86_400, 10.0),
        key=panel.key("time_limit"),
        help="Stop after this long, and show the best plan found with its gap.",
        placeholder="No limit",
    )
    solver = st.selectbox(
        "Solver",
        SOLVERS,
        SOLVERS.index(options.solver),
        format_func=_SOLVER_NAMES.__getitem__,
        key=panel.key("solver"),
        help="Automatic uses Gurobi when its licence takes the model, and HiGHS otherwise.",
    )
    gap = options.gap if gap == 100 * options.gap else round(gap / 100, 10)
    return replace(options, gap=gap, time_limit=time_limit, solver=solver)
