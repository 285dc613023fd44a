"""The same thing has the same symbol on every map: `drawn.marker(station, **ACTIONS["keep"])`.

Signs that can meet on one map differ in more than colour.
"""

from typing import TypedDict

from railsite_dashboard.kit import palette
from railsite_dashboard.kit.maps.network_map import Badge, Shape


class Sign(TypedDict):
    colour: str
    shape: Shape
    badge: Badge


# What a plan does now. Today's depots are square, and new ones round.
ACTIONS = {
    "keep": Sign(colour=palette.DEPOT, shape="square", badge=""),
    "enlarge": Sign(colour=palette.DEPOT, shape="square", badge="up"),
    "close": Sign(colour=palette.CLOSED, shape="frame", badge="cross"),
    "build": Sign(colour=palette.DEPOT, shape="circle", badge=""),
}
RULES = {
    "required": Sign(colour=palette.BLUE, shape="circle", badge="tick"),
    "forbidden": Sign(colour=palette.VERMILION, shape="barred", badge=""),
}
VERDICTS = {
    "needed": Sign(colour=palette.VERMILION, shape="circle", badge="exclamation"),
    "replaceable": Sign(colour=palette.GREEN, shape="circle", badge="equals"),
    "undecided": Sign(colour=palette.MUTED, shape="circle", badge="question"),
}
