"""What a case in railway terms takes for a figure that it leaves blank, and why."""

from dataclasses import dataclass
from typing import Literal

from railsite.money import money

ROOM_TO_GROW = 12  # roads beyond today's, where nothing says what the land allows


@dataclass(frozen=True)
class Typical:
    """`low` and `high` span what real railways plausibly have. Prices are in euros."""

    table: Literal["fleets", "sites", "settings"]
    label: str
    unit: str
    value: float | None
    low: float
    high: float
    basis: str
    is_estimate: bool = False  # no published figure stands behind it

    @property
    def is_price(self) -> bool:
        return self.unit.startswith("€")

    @property
    def text(self) -> str:
        return f"{ROOM_TO_GROW} more than today" if self.value is None else self.shown(self.value)

    def shown(self, value: float) -> str:
        if self.unit == "%":
            return f"{100 * value:g}%"
        if not self.is_price:
            return f"{value:,.10g} {self.unit}"
        return f"{money(value, '€')}{self.unit.removeprefix('€')}"


def is_in_euros(currency: str) -> bool:
    """A case that names no currency is taken to be."""
    return currency.casefold() in ("", "€", "eur", "euro", "euros")


_NO_SOURCE = "No published figure was found."
_FOURTEEN_UNITS = "Set so that a road keeps 14 units, the median of seven real depots."
_REGIONAL = "Fitted to regional depots built since 2016. Large main depots cost two to five times as much."

TYPICAL = {
    "km_per_unit": Typical(
        "fleets", "Distance a unit runs", "km a year", 250_000, 120_000, 600_000,
        "The low end of published fleets, which reach 600,000 km on high-speed lines.",
    ),
    "visit_km": Typical(
        "fleets", "Distance between planned visits", "km", 10_000, 3_600, 75_000,
        "Inspections come every 3,600 to 10,000 km. Some railways count only exams, up to 75,000 km apart.",
    ),
    "visit_hours": Typical(
        "fleets", "Time on a road for a planned visit", "hours", 10, 4, 48, _FOURTEEN_UNITS, True
    ),
    "failure_km": Typical(
        "fleets", "Distance between failures", "km", 100_000, 25_000, 400_000,
        "From the rarer, serious failures in British and American statistics.", True,
    ),
    "repair_hours": Typical(
        "fleets", "Time on a road for a repair", "hours", 12, 4, 48, _FOURTEEN_UNITS, True
    ),
    "max_roads": Typical(
        "sites", "Most roads that the land allows", "roads", None, 4, 20,
        "Generous, so that land seldom decides.", True,
    ),
    "road_hours": Typical(
        "sites", "Usable time of a road", "hours a year", 4_000, 2_000, 7_000, _FOURTEEN_UNITS, True
    ),
    "site_capital": Typical("sites", "Capital of a new depot", "€", 10e6, 3e6, 50e6, _REGIONAL, True),
    "road_capital": Typical("sites", "Capital of a road", "€", 8e6, 3e6, 40e6, _REGIONAL, True),
    "site_upkeep": Typical("sites", "Upkeep of a depot", "€ a year", 1e6, 300e3, 3e6, _NO_SOURCE, True),
    "road_upkeep": Typical("sites", "Upkeep of a road", "€ a year", 160e3, 50e3, 500e3, _NO_SOURCE, True),
    "closing_cost": Typical("sites", "Cost of closing a depot", "€", 5e6, 1e6, 20e6, _NO_SOURCE, True),
    "discount_rate": Typical(
        "settings", "Discount rate", "%", 0.04, 0.02, 0.07,
        "The European Union's rate for financial appraisal. National rates are mostly lower.",
    ),
    "life_years": Typical(
        "settings", "Life of a depot", "years", 30, 20, 60, "The low end of the 30 to 50 years reported."
    ),
    "planned_cost_per_km": Typical(
        "settings", "Cost of empty running", "€ a km", 10, 5, 25,
        f"Added up from track access, energy, driver and wear. {_NO_SOURCE}", True,
    ),
    "unplanned_cost_per_km": Typical(
        "settings", "Cost of running or towing after a failure", "€ a km", 20, 10, 60,
        f"Twice the cost of a planned run. {_NO_SOURCE}", True,
    ),
    "build_years": Typical(
        "settings", "Time from a decision to the opening", "years", 4, 1, 14,
        "Building takes one to four years. With planning consent, one depot took fourteen.",
    ),
}  # fmt: skip
