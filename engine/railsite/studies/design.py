"""A study laid out for one case: its values and seeds, and the depot solve behind each point."""

from contextlib import suppress
from dataclasses import dataclass, replace

from railsite.case import Case
from railsite.case.settings import SETTING_MEANINGS
from railsite.depots import DepotOptions
from railsite.errors import InputError, InputProblem
from railsite.studies.options import StudyOptions, depot_fields
from railsite.studies.values import Value, most_stock_types

_SWEEP_MULTIPLES = (0.5, 0.75, 1, 1.5, 2)
_SWEEP_FROM_NOTHING = (0, 0.25, 0.5, 1, 2)


@dataclass(frozen=True)
class Design:
    """A replication has one seed for all values, and so the same scenarios."""

    values: tuple[Value, ...]
    seeds: tuple[int, ...]
    inputs: tuple[tuple[Case, DepotOptions], ...]  # by value
    notes: tuple[str, ...]

    def input_of(self, row: int, seed: int) -> tuple[Case, DepotOptions]:
        case, options = self.inputs[row]
        return case, replace(options, seed=seed)


def design_study(case: Case, options: StudyOptions) -> Design:
    """Raises `InputError` for every value that this case cannot take."""
    kind, base = options.definition, DepotOptions(**depot_fields(options))
    values = _values(case, options)
    inputs, problems = [], []
    for value in values:
        try:
            inputs.append(kind.apply(case, base, value))
        except InputError as error:
            problems += [InputProblem(f"At {kind.label(value)}: {each.message}") for each in error.problems]
    if problems:
        raise InputError(problems)
    seeds = range(options.seed, options.seed + (1 if case.scenarios else options.replications))
    return Design(values, tuple(seeds), tuple(inputs), tuple(_notes(case, options, values)))


def _values(case: Case, options: StudyOptions) -> tuple[Value, ...]:
    if options.kind == "scenarios" and case.scenarios and options.values == options.definition.defaults:
        return tuple(dict.fromkeys(min(int(count), len(case.scenarios.ids)) for count in options.values))
    return options.values or _values_around(case, options)


def _values_around(case: Case, options: StudyOptions) -> tuple[Value, ...]:
    """A sweep's default: half to twice the case's own value, as far as the setting allows."""
    kind, values = options.definition, []
    own = getattr(case.settings, kind.setting)
    for number in [own * multiple for multiple in _SWEEP_MULTIPLES] if own else _SWEEP_FROM_NOTHING:
        with suppress(InputError):
            value = kind.value_of(f"{number:.12g}")
            case.with_settings(**{kind.setting: value})
            values.append(value)
    return tuple(values)


def _notes(case: Case, options: StudyOptions, values: tuple[Value, ...]) -> list[str]:
    """Where the case or a value makes the study differ from what was asked."""
    setting, notes = options.definition.setting, []
    if case.scenarios:
        listed = len(case.scenarios.ids)
        if options.replications > 1:
            notes.append(
                "The case lists its own scenarios, so seeds make no difference: one replication ran."
            )
        if options.kind == "scenarios":
            notes.append(f"Each point takes the first rows of the case's own {listed:,} scenarios.")
            if any(int(value) > listed for value in values):
                notes.append(f"Values above {listed:,} use all {listed:,}.")
        if SETTING_MEANINGS.get(setting, "").startswith("Sampling"):
            notes.append(f"The case lists its own scenarios, so {setting} has no effect.")
    if setting.startswith("interchange_budget_") and case.settings.interchange_budget is not None:
        notes.append(f"The case sets one interchange_budget for all scenarios, so {setting} has no effect.")
    if case.sizes and setting in ("sizes", "scale_economy"):
        notes.append("The sites in the case's sizes table keep their own sizes and costs at every point.")
    if case.deadhead and setting.endswith("_cost_per_km"):
        notes.append("The costs in the case's deadhead table stay as they are at every point.")
    if options.kind == "stock-types":
        notes += [
            f"Every class has the same limit, so {value} means at most {most_stock_types(value)} in each."
            for value in values
            if len(set(str(value).split("-"))) > 1
        ]
    return notes
