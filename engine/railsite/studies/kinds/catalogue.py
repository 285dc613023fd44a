"""The kinds of study. To add one, add an entry to `KINDS`, which `RAILWAY_KINDS` takes over."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from railsite.case import Case
from railsite.case.currency import currency_symbol
from railsite.case.settings import SETTING_MEANINGS
from railsite.depots import DepotOptions
from railsite.errors import InputError
from railsite.studies.kinds import defaults, drivers, values
from railsite.studies.kinds.defaults import Values
from railsite.studies.kinds.values import AS_GIVEN, SWEEP_SETTINGS, Value, suggest

SWEEP, FLEXIBILITY, DRIVERS = "sweep", "flexibility", "drivers"

Change = Callable[[Case, DepotOptions, Value], tuple[Case, DepotOptions]]


@dataclass(frozen=True)
class Kind:
    """`heading` names what varies. Unless `change` says otherwise, a value goes into `setting`."""

    title: str
    question: str
    heading: str
    defaults: tuple[Value, ...]
    setting: str = ""
    read: Callable[[object], Value] | None = None
    label: Callable[[Value], str] = values.label_number
    change: Change | None = None
    ordered: bool = True  # whether the values lie on a scale, so that a trend means something
    nested: bool = False  # whether a larger value allows every plan that a smaller one does
    for_case: Callable[[Case, DepotOptions, Values], Values] | None = None  # the rows, from the values given
    note: str = ""  # that goes with every such study

    def value_of(self, given: object) -> Value:
        return (self.read or partial(values.read_setting, self.setting))(given)

    def apply(self, case: Case, options: DepotOptions, value: Value) -> tuple[Case, DepotOptions]:
        if self.change:
            return self.change(case, options, value)
        return case.with_settings(**{self.setting: value}), options


def _merge_stock(case: Case, options: DepotOptions, value: Value) -> tuple[Case, DepotOptions]:
    return case.with_settings(stock_types=values.most_stock_types(value)), options


def _first_scenarios(case: Case, options: DepotOptions, value: Value) -> tuple[Case, DepotOptions]:
    if case.scenarios is None:
        return case, replace(options, scenarios=int(value))
    if int(value) < len(case.scenarios.ids):
        columns = {name: column[: int(value)] for name, column in vars(case.scenarios).items()}
        weights = columns["probability"] if columns["probability"].any() else np.ones(int(value))
        columns["probability"] = weights / weights.sum()
        case = replace(case, scenarios=replace(case.scenarios, **columns))
    return case, replace(options, scenarios=None)


def _no_value(given: object) -> Value:
    if given != AS_GIVEN:
        raise InputError("The flexibility study takes no values. Change the case with --set.")
    return AS_GIVEN


KINDS = {
    "scale-economy": Kind(
        "Economies of scale",
        "Do stronger economies of scale favour fewer, larger depots?",
        "Economies of scale (C)",
        (0.21, 0.45, 0.75, 1.5, 3),
        "scale_economy",
    ),
    "unplanned": Kind(
        "Unplanned maintenance",
        "What if trains fail more often, or less?",
        "Unplanned visits (× today's)",
        (0, 0.25, 0.5, 0.75, 1, 2, 4),
        "unplanned_frequency",
    ),
    "sizes": Kind(
        "Depot sizes",
        "What does it cost to allow only some sizes of depot?",
        "Sizes (× workload)",
        (
            *(values.NINE_SIZES, "1/12 1/6 1/3 2/3 4/3", "1/12 1/3 4/3", "1/12", "1/6 1/3 2/3"),
            *("1/6", "1/3", "2/3", "4/3"),
        ),
        "sizes",
        read=values.read_size_set,
        label=values.label_size_set,
        ordered=False,
    ),
    "stock-types": Kind(
        "Stock types",
        "What would a fleet with fewer types of train save?",
        "Most stock types per class",
        (6, 3, 1),
        "stock_types",
        read=values.read_stock_types,
        label=lambda value: str(values.most_stock_types(value)),
        change=_merge_stock,
    ),
    "interchange-budget": Kind(
        "Interchange budget",
        "What is it worth to let lines swap trains more often?",
        "Interchange budget (× workload)",
        (0, 0.25, 0.5, 0.75, 1, 2),
        "interchange_budget",
        read=values.read_budget,
    ),
    "scenarios": Kind(
        "Number of scenarios",
        "How does the plan change as more futures are considered?",
        "Scenarios",
        defaults.SCENARIO_COUNTS,
        read=values.read_scenario_count,
        change=_first_scenarios,
        for_case=defaults.scenario_counts,
    ),
    "depot-count": Kind(
        "Number of depots",
        "What is each further depot worth?",
        "Most depots",
        (),
        "max_depots",
        nested=True,
        for_case=defaults.depot_counts,
    ),
    "equipment-cost": Kind(
        "Equipment prices",
        "At what price do many general depots give way to a few specialised ones?",
        "Equipment prices (× today's)",
        (),
        "equipment_cost_factor",
        for_case=defaults.equipment_factors,
    ),
    DRIVERS: Kind(
        "What drives the answer",
        "Which assumptions move the cost most, and which change the plan?",
        "Assumption",
        (),
        read=drivers.read_driver,
        label=drivers.label,
        change=drivers.change,
        ordered=False,
        for_case=drivers.low_and_high,
    ),
    FLEXIBILITY: Kind(
        "Value of flexibility",
        "What is it worth to change depots later, or to know the future?",
        "Network",
        (AS_GIVEN,),
        read=_no_value,
        label=lambda value: str(value).capitalize(),
        change=lambda case, options, _: (case, options),
        ordered=False,
    ),
}


RAILWAY_KINDS = {name: kind for name, kind in KINDS.items() if name != "sizes"} | {
    "scale-economy": Kind(
        "Economies of scale",
        "Does a dearer site, at the same price for a road, favour fewer and larger depots?",
        "Capital and upkeep of a site (×)",
        (0.25, 0.5, 1, 2, 4),
        "site_cost_factor",
    ),
    "unplanned": replace(
        KINDS["unplanned"], title="Failures", heading="Failures (× today's)", defaults=(0, 0.5, 1, 2, 4)
    ),
    "stock-types": replace(
        KINDS["stock-types"], note="Its lines keep their own visits, which take the hours of that type."
    ),
    "interchange-budget": replace(KINDS["interchange-budget"], heading="Interchanges (× planned visits)"),
}


def kinds_for(case: Case | None) -> dict[str, Kind]:
    """Those that mean something in the case's terms."""
    return RAILWAY_KINDS if case and case.in_railway_terms else KINDS


def find_kind(name: str, setting: str | None = None, case: Case | None = None) -> Kind:
    kinds, symbol = kinds_for(case), currency_symbol(case) if case else ""
    if name == SWEEP:
        if setting not in SWEEP_SETTINGS:
            problem = f"There is no numeric setting {setting!r}." if setting else "A sweep needs a --setting."
            raise InputError(f"{problem} {suggest(setting or '', SWEEP_SETTINGS)}")
        words = setting.replace("_", " ").capitalize()
        meaning = (case.settings.meanings if case else {}).get(setting, SETTING_MEANINGS[setting])
        title, around = f"Sweep of {words.lower()}", partial(defaults.around_own, setting)
        label = partial(values.label_setting, setting, symbol=symbol)
        return Kind(title, f"{meaning}.", words, (), setting, label=label, for_case=around)
    if name not in KINDS:
        raise InputError(f"There is no study {name!r}. {suggest(str(name), (*kinds, SWEEP))}")
    if name not in kinds:
        raise InputError(
            f"The {name} study has no meaning where depots have whole roads. Study min_roads or max_roads."
        )
    if setting is not None:
        raise InputError(f"Only a sweep takes a setting to vary. Leave it out of the {name} study.")
    return (
        replace(kinds[name], label=partial(drivers.label, symbol=symbol)) if name == DRIVERS else kinds[name]
    )
