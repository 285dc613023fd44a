"""Which guess to check first: a drivers study of a run's assumed figures, at their plausible low and high."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from railsite import roadmap, runs
from railsite.case import Case
from railsite.case.railway.assumed import assumed
from railsite.case.typical import TYPICAL
from railsite.depots import DepotOptions, DepotResult
from railsite.errors import InputError
from railsite.studies.answer.points import Point
from railsite.studies.answer.result import StudyResult
from railsite.studies.answer.rows import Row
from railsite.studies.answer.tornado import UNDECIDED, Effect
from railsite.studies.answer.wording import Money
from railsite.studies.kinds import drivers
from railsite.studies.kinds.catalogue import DRIVERS
from railsite.studies.options import SECONDS_A_POINT, StudyOptions, depot_fields
from railsite.wording import listing

_STUDY = "study"


@dataclass(frozen=True)
class Trial:
    """One assumed figure at one end of its range. `changes` is None until that is known."""

    value: str
    changes: bool | None
    instead: tuple[str, ...] | None = ()  # what to decide now at this value; None if no plan exists
    capital: float = 0.0


@dataclass(frozen=True)
class Guess:
    setting: str
    trials: tuple[Trial, ...]
    swing: float  # the most by which it moves the capital to be decided now; infinite if it leaves no plan

    @property
    def label(self) -> str:
        return TYPICAL[self.setting].label

    @property
    def changes(self) -> bool | None:
        verdicts = {trial.changes for trial in self.trials}
        return True if True in verdicts else None if None in verdicts else False


@dataclass(frozen=True)
class Guesses:
    """Those that change what to decide now come first, by how far they move its capital."""

    ranked: tuple[Guess, ...]
    money: Money

    def findings(self, money: Money | None = None) -> list[str]:
        def names(changes: bool | None) -> list[str]:
            return [_lower(guess.label) for guess in self.ranked if guess.changes is changes]

        changing, holding, unsettled = names(True), names(False), names(None)
        if not changing:
            sentences = [] if unsettled else ["No assumed figure changes what to decide now."]
        else:
            first = self.ranked[0]
            ends = "; ".join(_outcome(trial, money or self.money) for trial in first.trials if trial.changes)
            sentences = [f"Check first: {changing[0]}, assumed to be {TYPICAL[first.setting].text}. {ends}."]
        if changing[1:]:
            sentences.append(f"These also change what to decide now: {listing(changing[1:], 20)}.")
        if holding and (changing or unsettled):
            sentences.append(f"These do not: {listing(holding, 20)}.")
        if unsettled:
            sentences.append(f"Not settled: {listing(unsettled, 20)}.")
        return [*sentences, "Each was tried alone, at a plausible low and high value."]

    def text_table(self, money: Money | None = None) -> dict[str, list[str]]:
        def cell(trial: Trial) -> str:
            if not trial.changes:
                return f"{trial.value}: {'not settled' if trial.changes is None else 'the same'}"
            return f"{trial.value}: {_decision(trial, money or self.money)}"

        return {
            "Assumed figure": [guess.label for guess in self.ranked],
            "Assumed": [TYPICAL[guess.setting].text for guess in self.ranked],
            "What to decide now, if low": [cell(guess.trials[0]) for guess in self.ranked],
            "If high": [cell(guess.trials[-1]) for guess in self.ranked],
        }


def _lower(words: str) -> str:
    return words[0].lower() + words[1:]


def _decision(trial: Trial, money: Money) -> str:
    if trial.instead is None:
        return "no plan has room for the work"
    if not trial.instead:
        return "change nothing now"
    return f"{listing([_lower(step) for step in trial.instead], 4)}, for {money(trial.capital)}"


def _outcome(trial: Trial, money: Money) -> str:
    return f"At {trial.value}: {_decision(trial, money)}"


def applies(result: DepotResult) -> bool:
    return result.options.plan is None and bool(result.assumed)


def study_options(case: Case, options: DepotOptions) -> StudyOptions:
    figures = assumed(case, roadmap=roadmap.applies(case))
    values = tuple(f"{each.setting}={each.typical.low},{each.typical.high}" for each in figures)
    options = replace(options, time_limit=options.time_limit or SECONDS_A_POINT, plan=None, plan_fleets=None)
    return StudyOptions(**depot_fields(options), kind=DRIVERS, values=values)


def rank(study: StudyResult) -> Guesses:
    given = study.rows[0].points[0]
    capital = given.capital if given.decide_now is None else given.capital_now
    trials: dict[str, list[Trial]] = {}
    for row, effect in zip(study.rows[1:], study.effects[1:], strict=True):
        setting, number = drivers.parts(row.value)
        trials.setdefault(setting, []).append(_trial(study, TYPICAL[setting].shown(number), row, effect))

    def swing(ends: list[Trial]) -> float:
        moves = (
            float("inf") if end.instead is None else abs(end.capital - capital) for end in ends if end.changes
        )
        return max(moves, default=0.0)

    guesses = [Guess(setting, tuple(ends), swing(ends)) for setting, ends in trials.items()]
    guesses.sort(key=lambda guess: ((True, None, False).index(guess.changes), -guess.swing))
    return Guesses(tuple(guesses), study.terms.money)


def _trial(study: StudyResult, value: str, row: Row, effect: Effect | None) -> Trial:
    point = row.points[0]
    if effect is None:
        return Trial(value, True, None) if row.state == "infeasible" else Trial(value, None)
    if roadmap.applies(study.case):
        return Trial(value, effect.changes_roadmap, point.decide_now or (), point.capital_now)
    changes = False if effect.plan == UNDECIDED and point.state != "time_limit" else effect.changes_plan
    return Trial(value, changes, tuple(_changes(study, point)), point.capital)


def _changes(study: StudyResult, point: Point) -> Iterator[str]:
    """What a plan does to today's depots."""
    case, planned = study.case, {depot.station: depot for depot in point.depots}
    for at, today in zip(case.sites.station, case.figures.sites.roads, strict=True):
        name, depot = case.stations.names[at], planned.get(case.stations.ids[at])
        if depot is None and today:
            yield f"Close {name}"
        elif depot and depot.roads > today:
            size = study.terms.size(depot.roads)
            yield f"Enlarge {name} to {size}" if today else f"Build {size} at {name}"
        elif depot and depot.equipment_cost:
            yield f"Equip {name}"


def submit(run: str, *, client: str = "") -> str:
    """Start the study for this run's plan, and return the job's id."""
    result = runs.load_result(run)
    if not (isinstance(result, DepotResult) and applies(result)):
        raise InputError("Only a plan that the optimiser chose, on assumed figures, has guesses to rank.")
    options = replace(study_options(result.case, result.options), **result.as_start())
    return runs.submit(_STUDY, result.case, options, client=client)


def job(run: str) -> runs.Run | None:
    """The newest study of this run's assumed figures."""
    case, options = runs.load_input(run)
    if not isinstance(options, DepotOptions) or options.plan is not None or not assumed(case):
        return None
    request = runs.request_key(_STUDY, case, study_options(case, options))
    return next((each for each in runs.list_runs(_STUDY) if each.request == request), None)


def saved(run: str) -> Guesses | None:
    found = job(run)
    return rank(runs.load_result(found.id)) if found and found.has_result else None
