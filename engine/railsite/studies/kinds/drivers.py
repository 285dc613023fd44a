"""The values of the drivers study: the case as given, then each assumption low and high."""

from railsite.case import Case
from railsite.case.typical import TYPICAL
from railsite.depots import DepotOptions
from railsite.errors import InputError
from railsite.studies.kinds.defaults import Values, allowed_values, prices_equipment
from railsite.studies.kinds.values import (
    AS_GIVEN,
    SWEEP_SETTINGS,
    Value,
    label_setting,
    read_number,
    read_setting,
    suggest,
)

USUAL_PERCENT = 50
_MAIN_ASSUMPTIONS = {
    "unplanned_frequency": "Failures (× today's)",
    "unplanned_cost_per_km": "Cost per km after a failure",
    "planned_cost_per_km": "Cost per km to a planned visit",
    "depot_cost_factor": "Depot costs (× today's)",
    "equipment_cost_factor": "Equipment prices (× today's)",
    "scale_economy": "Economies of scale",
    "planned_frequency": "Planned visits (× today's)",
    "road_hours_factor": "Hours of a road (×)",
    "capital_factor": "Capital (×)",
    "upkeep_factor": "Upkeep (×)",
    "discount_rate": "Discount rate",
    "interchange_cost": "Cost of an interchange",
    "visits_increase": "Largest rise in visits",
}


def title(setting: str) -> str:
    plain = TYPICAL[setting].label if setting in TYPICAL else setting.replace("_", " ").capitalize()
    return _MAIN_ASSUMPTIONS.get(setting, plain)


def main_assumptions(case: Case) -> tuple[str, ...]:
    """Those that play a part in this case."""
    is_idle = {"equipment_cost_factor": not prices_equipment(case), "visits_increase": bool(case.scenarios)}
    applying = filter(case.settings.applies, _MAIN_ASSUMPTIONS)
    return tuple(name for name in applying if getattr(case.settings, name) and not is_idle.get(name))


def read_driver(given: object) -> str:
    """A setting alone, with how far it moves either way (NAME=25%), or with its values (NAME=30,90)."""
    name, _, rest = (part.strip() for part in str(given).partition("="))
    if name == AS_GIVEN:
        return name
    if (name := name.replace("-", "_")) not in SWEEP_SETTINGS:
        raise InputError(
            f"The drivers study takes settings as its values, as NAME, NAME=25% or NAME=LOW,HIGH, "
            f"and {name!r} is not one. {suggest(name, SWEEP_SETTINGS)}"
        )
    if not rest or (rest.endswith("%") and "," not in rest):
        return f"{name}={read_number(rest[:-1] or USUAL_PERCENT, 1, 100)}%"
    numbers = sorted({read_setting(name, number) for number in rest.replace(",", " ").split() or [rest]})
    return f"{name}={','.join(map(str, numbers))}"


def low_and_high(case: Case, _: DepotOptions, given: Values) -> Values:
    """The rows: the case as given, then one NAME=NUMBER each."""
    rows = [AS_GIVEN]
    for driver in given or map(read_driver, main_assumptions(case)):
        name, _equals, rest = str(driver).partition("=")
        numbers = rest.split(",") if rest else []
        if rest.endswith("%"):
            case.settings.require(name)
            own, share = getattr(case.settings, name) or 0, float(rest[:-1]) / 100
            numbers = list(map(str, allowed_values(name, case, (own * (1 - share), own * (1 + share)))))
            if not own or not numbers:
                raise InputError(
                    f"{name} is {own or 'zero or not set'}, and cannot move by {rest}. "
                    f"Give its values, as {name}=LOW,HIGH."
                )
        rows += [f"{name}={number}" for number in numbers]
    return tuple(dict.fromkeys(rows))


def parts(value: Value) -> tuple[str, float]:
    """A row's setting and its number."""
    name, _, number = str(value).partition("=")
    return name, float(number)


def label(value: Value, symbol: str = "") -> str:
    if value == AS_GIVEN:
        return AS_GIVEN.capitalize()
    name, number = parts(value)
    return f"{title(name)}: {label_setting(name, number, symbol)}"


def change(case: Case, options: DepotOptions, value: Value) -> tuple[Case, DepotOptions]:
    return (case if value == AS_GIVEN else case.with_settings(**dict([parts(value)]))), options
