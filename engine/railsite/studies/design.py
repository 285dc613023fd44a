"""A study laid out for one case: its values and seeds, and the depot solve behind each point."""

from dataclasses import dataclass, replace

from railsite.case import Case
from railsite.case.settings import SETTING_MEANINGS
from railsite.depots import DepotOptions
from railsite.errors import InputError, InputProblem
from railsite.studies.kinds.defaults import fills_no_cell, prices_equipment
from railsite.studies.kinds.values import Value, most_stock_types
from railsite.studies.options import StudyOptions, depot_fields


@dataclass(frozen=True)
class Design:
    """A replication has one seed for all values, and so the same scenarios."""

    values: tuple[Value, ...]
    seeds: tuple[int, ...]
    inputs: tuple[tuple[Case, DepotOptions], ...]  # by value
    notes: tuple[str, ...]
    anchor: int  # the row that the others start from: the one nearest to the case as given

    @property
    def unaided(self) -> tuple[int, int]:
        """The anchor, and the row with the least to learn from it, which keeps a second core busy."""
        last = len(self.values) - 1
        return self.anchor, 0 if 2 * self.anchor >= last else last

    def input_of(self, row: int, seed: int) -> tuple[Case, DepotOptions]:
        case, options = self.inputs[row]
        return case, replace(options, seed=seed)


def design_study(case: Case, options: StudyOptions) -> Design:
    """Raises `InputError` for every value that this case cannot take."""
    options = options.for_case(case)
    kind, base = options.definition_for(case), DepotOptions(**depot_fields(options))
    if kind.setting:
        case.settings.require(kind.setting)
    values = kind.for_case(case, base, options.values) if kind.for_case else options.values
    inputs, problems = [], []
    for value in values:
        try:
            inputs.append(kind.apply(case, base, value))
        except InputError as error:
            problems += [InputProblem(f"At {kind.label(value)}: {each.message}") for each in error.problems]
    if problems:
        raise InputError(problems)
    seeds = range(options.seed, options.seed + (1 if case.scenarios else options.replications))
    notes = tuple(_notes(case, options, values))
    return Design(values, tuple(seeds), tuple(inputs), notes, _anchor(case, options, values))


def _anchor(case: Case, options: StudyOptions, values: tuple[Value, ...]) -> int:
    own = getattr(case.settings, options.definition_for(case).setting, None)
    if not isinstance(own, float) or any(isinstance(value, str) for value in values):
        return 0
    return min(range(len(values)), key=lambda row: abs(float(values[row]) - own))


def _notes(case: Case, options: StudyOptions, values: tuple[Value, ...]) -> list[str]:
    """Where the case or a value makes the study differ from what was asked."""
    setting, notes = options.definition_for(case).setting, []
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
    if setting == "equipment_cost_factor" and not prices_equipment(case):
        notes.append(
            "The case has no equipment prices, so multiplying them changes nothing. "
            "Give them in the fleets table."
        )
    if fills_no_cell(case, setting):
        notes.append(f"{setting} fills only blank cells, and this case uses none: it has no effect.")
    if options.kind == "stock-types":
        notes += [
            f"Every class has the same limit, so {value} means at most {most_stock_types(value)} in each."
            for value in values
            if len(set(str(value).split("-"))) > 1
        ]
        if case.equipment and "installed" in case.equipment.status:
            notes.append(
                "A merged fleet has the equipment of its commonest type; other workshops must buy it."
            )
    return [*notes, *filter(None, [options.definition_for(case).note])]
