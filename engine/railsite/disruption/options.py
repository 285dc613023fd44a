"""The options of an outage solve. The four markups are settings of the case."""

from dataclasses import dataclass
from typing import Any

from railsite.errors import InputError
from railsite.options import SolveOptions, option, require_choice, require_number

METHODS = ("decomposition", "mip")
EVENTS = ("site_down", "track_down", "no_demand")
DEFAULT_SCENARIOS = 12
MOST_SCENARIOS = 1000

# A row of the disruptions table: scenario, event, station, and a track's other end or empty text.
Event = tuple[str, str, str, str]


@dataclass(frozen=True, kw_only=True)
class DisruptionOptions(SolveOptions):
    """The scenarios are `outages`, or else the case's disruptions table, or else sampled."""

    recovery: bool = option(True, "Whether depots may open late and customers be allocated in advance")
    method: str = "decomposition"
    unserved_penalty: float | None = option(None, "Cost per unit of demand that is left unserved")
    outages: tuple[Event, ...] | None = option(None, "Outages listed for this run")
    scenarios: int = option(DEFAULT_SCENARIOS, "How many outage scenarios there are")
    flood_km: float = option(15.0, "Sampling: the radius of each scenario's flood; 0 is no flood")
    site_risk: float = option(0.05, "Sampling: the chance that a site outside the flood is down")
    track_risk: float = option(0.02, "Sampling: the chance that a track outside the flood is down")
    demand_risk: float = option(0.1, "Sampling: the chance that a customer outside the flood has no demand")
    gain_of_recovery: bool = option(False, "Whether the plans with and without recovery are compared")
    price_of_robustness: bool = option(False, "Whether plans for fewer scenarios are compared")

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("method", self.method, METHODS)
        require_number("number of scenarios", self.scenarios, 1, MOST_SCENARIOS, whole=True)
        require_number("flood radius in km", self.flood_km, 0, 1000)
        for name in ("site", "track", "demand"):
            require_number(f"{name} risk (0.1 is 10%)", getattr(self, f"{name}_risk"), 0, 1)
        if self.unserved_penalty is not None:
            require_number("penalty for unserved demand", self.unserved_penalty, 0, 10**12)
        if self.outages is not None:
            object.__setattr__(self, "outages", _as_events(self.outages))


def _as_events(rows: Any) -> tuple[Event, ...]:
    try:
        padded = [(*row, "") if len(row) == 3 else row for row in rows]
        events = tuple(
            (str(name), str(kind), str(station), "" if to is None else str(to))
            for name, kind, station, to in padded
        )
    except (TypeError, ValueError):
        raise InputError(
            "Each outage must be a row of scenario, event, station and, for a track, to."
        ) from None
    if not events:
        raise InputError("The list of outages is empty. List at least one, or let them be sampled.")
    for event in events:
        require_choice("event", event[1], EVENTS)
    return events
