"""Which sites of which plan are to be explained."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from railsite.depots import DepotOptions, DepotResult
from railsite.errors import InputError
from railsite.options import option
from railsite.studies.options import SECONDS_A_POINT, depot_fields


@dataclass(frozen=True, kw_only=True)
class ExplainOptions(DepotOptions):
    """The depot options hold for each solve. No `sites` means the plan's depots and closures."""

    run: str = option("", "The saved run whose plan is explained")
    sites: tuple[str, ...] = option((), "The sites asked for, if not the depots")
    all_sites: bool = option(False, "Whether unused sites are priced too")
    quick: bool = option(False, "Whether a clear verdict may stop short of the gap")

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.sites, str) or not isinstance(self.sites, Iterable):
            raise InputError(f"The sites cannot be {self.sites!r}. Give a list of station codes.")
        object.__setattr__(self, "sites", tuple(sorted(set(map(str, self.sites)))))

    @classmethod
    def of(cls, result: DepotResult, **changes: Any) -> Self:
        """The options that gave `result`, but for those `changes` that are not None."""
        own: dict[str, Any] = (
            depot_fields(result.options) | result.as_start() | {"plan": None, "plan_fleets": None}
        )
        own["time_limit"] = own["time_limit"] or SECONDS_A_POINT
        own["quick"] = changes.get("gap") is None
        return cls(**own | {name: value for name, value in changes.items() if value is not None})
