"""What a planner can choose in the service-truck model."""

from dataclasses import dataclass

from railsite.options import SolveOptions, option, require_choice, require_number

_MOST_MONEY = 10**12


@dataclass(frozen=True, kw_only=True)
class TruckOptions(SolveOptions):
    gap: float = 0.05
    time_limit: float | None = 120.0
    depot_cost: float | None = option(None, "Cost of one depot; if not set, each site's own annual cost")
    vehicles: int = option(8, "The most trucks, each with one tour")
    failure: float = option(0.1, "The chance that a depot is down, independent of the others")
    levels: int = option(3, "Ranked depots per tour: its first depot and its backups")
    capacity: float | None = option(
        None, "The demand that one truck can serve; if not set, an even share plus a fifth"
    )
    cost_per_km: float = option(1.0, "Cost of driving one km")
    trips: float = option(1.0, "How often each tour is driven in the period that a depot's cost covers")
    inbound_fee: float = option(0.0, "Paid for each trip, to bring the truck to its depot")
    penalty: float = option(0.0, "Cost per unit of demand that is not served; shown apart")
    compare: bool = option(True, "Also plan for direct visits, for no failures and for other failure chances")

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("number of trucks", self.vehicles, 1, 10**6, whole=True)
        require_number("failure probability (0.05 is 5%)", self.failure, 0, 0.99)
        require_number("number of ranked depots per tour", self.levels, 1, whole=True)
        if self.depot_cost is not None:
            require_number("depot cost", self.depot_cost, 0, _MOST_MONEY)
        if self.capacity is not None:
            require_number("truck capacity", self.capacity, 1e-9)
        require_number("cost per km", self.cost_per_km, 0, _MOST_MONEY)
        require_number("number of trips", self.trips, 0, 10**6)
        require_number("inbound fee", self.inbound_fee, 0, _MOST_MONEY)
        require_number("penalty", self.penalty, 0, _MOST_MONEY)
        require_choice("choice to compare", str(self.compare), ("True", "False"))
