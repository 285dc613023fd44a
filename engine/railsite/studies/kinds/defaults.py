"""The values that a study takes when they depend on the case."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from railsite.case import Case
from railsite.case.railway.assumed import assumed
from railsite.case.typical import TYPICAL
from railsite.depots import DepotOptions
from railsite.errors import InputError
from railsite.studies.kinds.values import Value, read_setting

Values = tuple[Value, ...]

SCENARIO_COUNTS = (1, 4, 32, 128, 512, 2048, 8192)
_EQUIPMENT_FACTORS = (0, 0.25, 0.5, 1, 2, 4, 8)
_SWEEP_MULTIPLES = (0.5, 0.75, 1, 1.5, 2)
_SWEEP_FROM_NOTHING = (0, 0.25, 0.5, 1, 2)
# For settings that are seldom set, and mean nothing near 1.
_SWEEP_OF_ITS_OWN = {
    "min_roads": (1, 2, 3, 4, 6),
    "max_roads": (4, 6, 8, 12, 20),
    "visit_days": (7, 14, 30, 60, 90),
    "equipment_capital": (0, 1e6, 3e6, 10e6, 25e6),
}
_ROUNDED = ("min_roads", "max_roads", "life_years", "build_years")
_COUNTS_IN_A_ROW = 7


def scenario_counts(case: Case, _: DepotOptions, given: Values) -> Values:
    if case.scenarios and given == SCENARIO_COUNTS:
        return tuple(dict.fromkeys(min(count, len(case.scenarios.ids)) for count in SCENARIO_COUNTS))
    return given


def depot_counts(case: Case, options: DepotOptions, given: Values) -> Values:
    """One by one from the fewest that make sense, then two longer steps, as far as there are sites."""
    if given:
        return given
    sites, rules = case.sites, options.site_rules
    status = [
        rules.get(case.stations.ids[at], own) for at, own in zip(sites.station, sites.status, strict=True)
    ]
    allowed = np.array(status) != "forbidden"
    required = allowed & ((np.array(status) == "required") | (sites.min_capacity > 0))
    existing = allowed & (sites.existing_capacity > 0)
    largest = max(max(case.settings.sizes) * case.reference_workload, *sites.existing_capacity, 1e-9)
    if case.sizes:
        largest = max(largest, case.sizes.capacity.max())
    if np.isfinite(sites.max_capacity).all():
        largest = max(sites.max_capacity.max(), *sites.existing_capacity, 1e-9)
    # In a large case a single depot is no serious choice, and seldom has room for the busiest future.
    fewest = max(
        1 + (allowed.sum() > _COUNTS_IN_A_ROW),
        required.sum(),
        existing.sum() - 1,
        math.ceil(case.workload_today / largest - 1e-9),
    )
    last = int(fewest) + _COUNTS_IN_A_ROW - 1
    counts = (*range(int(fewest), last + 1), last + 4, last + 8)
    return tuple(dict.fromkeys(min(count, max(int(allowed.sum()), 1)) for count in counts))


def prices_equipment(case: Case) -> bool:
    return bool(
        (case.fleets and case.fleets.equipment_cost.any())
        or (case.equipment and (case.equipment.annual_cost > 0).any())
    )


def fills_no_cell(case: Case, setting: str) -> bool:
    """Whether the setting only stands in for blank cells, and none of those bears on the answer."""
    if setting not in TYPICAL or TYPICAL[setting].table == "settings":
        return False
    return all(figure.setting != setting for figure in assumed(case.with_settings(**{setting: None})))


def equipment_factors(case: Case, _: DepotOptions, given: Values) -> Values:
    return given or (_EQUIPMENT_FACTORS if prices_equipment(case) else (1,))


def around_own(setting: str, case: Case, options: DepotOptions, given: Values) -> Values:
    """A sweep's default: half to twice the case's own value, as far as the setting allows."""
    if given or setting == "max_depots":
        return depot_counts(case, options, given)
    own = getattr(case.settings, setting)
    numbers: Sequence[float] = (
        [own * multiple for multiple in _SWEEP_MULTIPLES] if own else _SWEEP_FROM_NOTHING
    )
    if setting in _SWEEP_OF_ITS_OWN and (own or 0) <= 1:
        numbers = _SWEEP_OF_ITS_OWN[setting]
    return allowed_values(setting, case, numbers)


def allowed_values(setting: str, case: Case, numbers: Sequence[float]) -> tuple[float, ...]:
    """Those of `numbers` that the setting can take in this case."""
    values = []
    for number in numbers:
        with suppress(InputError):
            value = read_setting(setting, f"{round(number) if setting in _ROUNDED else number:.12g}")
            case.with_settings(**{setting: value})
            values.append(value)
    return tuple(dict.fromkeys(values))
