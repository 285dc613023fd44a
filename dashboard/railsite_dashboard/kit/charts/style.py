"""The look that all charts share."""

import plotly.graph_objects as go

from railsite_dashboard.kit import palette

_AXIS = {
    "gridcolor": palette.GRID,
    "linecolor": palette.TRACK,
    "zeroline": False,
    "automargin": True,
    "title": {"font": {"size": 14, "color": palette.MUTED}, "standoff": 10},
    "exponentformat": "B",
    "separatethousands": True,
}


def new_chart(x_title: str = "", y_title: str = "", *, height: int = 320) -> go.Figure:
    """An empty figure. Axis titles carry the unit; the chart's own title is a heading on the page."""
    layout = {
        "template": "none",
        "height": height,
        "font": {"family": palette.FONT, "size": 14, "color": palette.INK},
        "colorway": palette.SERIES,
        "paper_bgcolor": palette.WHITE,
        "plot_bgcolor": palette.WHITE,
        "margin": {"l": 10, "r": 16, "t": 34, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"bgcolor": palette.WHITE, "font": {"color": palette.INK}, "namelength": -1},
        "xaxis": {
            **_AXIS,
            "showgrid": False,
            "showline": True,
            "ticks": "outside",
            "tickcolor": palette.TRACK,
        },
        "yaxis": _AXIS,
    }
    return go.Figure(layout=layout).update_layout(xaxis_title_text=x_title, yaxis_title_text=y_title)


def money_axis(symbol: str, what: str = "Cost") -> str:
    """The title of an axis that shows money."""
    return f"{what} ({symbol.strip()} a year)" if symbol else f"{what} a year"
