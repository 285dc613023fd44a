"""The kinds of study. To add one, add an entry to `KINDS`."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from railsite.case import Case
from railsite.case.settings import NUMERIC_SETTINGS, SETTING_MEANINGS
from railsite.depots import DepotOptions
from railsite.errors import InputError
from railsite.studies import values
from railsite.studies.values import Value

SWEEP, FLEXIBILITY = "sweep", "flexibility"
_AS_GIVEN = "as given"

# The numeric settings that the depot model reads.
SWEEP_SETTINGS = tuple(
    name
    for name, meaning in SETTING_MEANINGS.items()
    if name in NUMERIC_SETTINGS and not meaning.startswith("Outages")
)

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
    if given != _AS_GIVEN:
        raise InputError("The flexibility study takes no values. Change the case with --set.")
    return _AS_GIVEN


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
        (1, 4, 32, 128, 512, 2048, 8192),
        read=values.read_scenario_count,
        change=_first_scenarios,
    ),
    FLEXIBILITY: Kind(
        "Value of flexibility",
        "What is it worth to change depots later, or to know the future?",
        "Network",
        (_AS_GIVEN,),
        read=_no_value,
        label=lambda value: str(value).capitalize(),
        change=lambda case, options, _: (case, options),
        ordered=False,
    ),
}


def find_kind(name: str, setting: str | None = None) -> Kind:
    if name == SWEEP:
        if setting not in SWEEP_SETTINGS:
            problem = f"There is no numeric setting {setting!r}." if setting else "A sweep needs a --setting."
            raise InputError(f"{problem} {_suggest(setting or '', SWEEP_SETTINGS)}")
        words = setting.replace("_", " ").capitalize()
        return Kind(f"Sweep of {words.lower()}", f"{SETTING_MEANINGS[setting]}.", words, (), setting)
    if name not in KINDS:
        raise InputError(f"There is no study {name!r}. {_suggest(str(name), (*KINDS, SWEEP))}")
    if setting is not None:
        raise InputError(f"Only a sweep takes a setting to vary. Leave it out of the {name} study.")
    return KINDS[name]


def _suggest(name: str, choices: tuple[str, ...]) -> str:
    close = difflib.get_close_matches(name, choices, n=1)
    return f"Did you mean {close[0]}?" if close else f"Choose one of: {', '.join(choices)}."
