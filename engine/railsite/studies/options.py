"""What a study asks: what to vary, over which values, and how to solve each point."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from railsite.case import Case
from railsite.depots import DepotOptions
from railsite.errors import InputError
from railsite.options import option, require_number
from railsite.studies.kinds.catalogue import FLEXIBILITY, Kind, find_kind
from railsite.studies.kinds.values import UsualValues, Value

MOST_VALUES = 100
MOST_REPLICATIONS = 100
SECONDS_A_POINT = 120.0  # so that one hard point cannot hold up the rest for ever


@dataclass(frozen=True, kw_only=True)
class StudyOptions(DepotOptions):
    """The depot options hold at every point. No `values` means the kind's defaults."""

    kind: str = option("scale-economy", "The question that the study answers")
    setting: str | None = option(None, "The setting that a sweep varies")
    values: tuple[Value, ...] = option((), "The values tried; each replaces the setting that is studied")
    replications: int = option(1, "How often each value is solved, with seeds counting up from the seed")
    value_of_recovery: bool = option(False, "Whether each point is solved with and without later changes")
    value_of_information: bool = option(False, "Whether each point is also solved with the future known")
    time_limit: float | None = option(SECONDS_A_POINT, "Each solve stops after this long, with its best plan")

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("number of replications", self.replications, 1, MOST_REPLICATIONS, whole=True)
        require_number("last seed", self.seed + self.replications - 1, 0, 2**63 - 1, whole=True)
        if self.plan is not None:
            raise InputError("A study looks for the best plan at each point, so it takes no given plan.")
        kind, given = self.definition, self.values
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError(f"The values cannot be {given!r}. Give a list.")
        asked = () if isinstance(given, UsualValues) else tuple(dict.fromkeys(map(kind.value_of, given)))
        values = asked or UsualValues(kind.defaults)
        if len(values) > MOST_VALUES:
            raise InputError(f"{len(values):,} values are too many for one study. Use at most {MOST_VALUES}.")
        object.__setattr__(self, "values", values)
        if self.kind == FLEXIBILITY and not (self.value_of_recovery or self.value_of_information):
            object.__setattr__(self, "value_of_recovery", True)
            object.__setattr__(self, "value_of_information", True)

    @property
    def definition(self) -> Kind:
        """In the paper's terms; `definition_for` knows the case's."""
        return find_kind(self.kind, self.setting)

    def definition_for(self, case: Case) -> Kind:
        return find_kind(self.kind, self.setting, case)

    def for_case(self, case: Case) -> Self:
        """With the values too that are usual for this case, unless some were asked for."""
        kind, options = self.definition_for(case), super().for_case(case)
        return replace(options, values=kind.defaults) if isinstance(self.values, UsualValues) else options


def depot_fields(options: DepotOptions) -> dict[str, Any]:
    """The options that a study and a depot solve have in common."""
    return {option.name: getattr(options, option.name) for option in fields(DepotOptions)}
