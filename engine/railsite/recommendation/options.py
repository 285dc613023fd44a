"""The recommendation beside waiting, and beside other saved runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

from railsite import runs
from railsite.compare.differences import input_changes
from railsite.depots import DepotResult
from railsite.depots.options import COST_NAMES
from railsite.errors import InputError
from railsite.money import count, money
from railsite.recommendation.assembly import recommend, roadmap_of
from railsite.recommendation.paper_terms import gap_figure
from railsite.recommendation.railway_terms import CAPITAL, PRESENT_VALUE, WHOLE_CAPITAL
from railsite.roadmap import Roadmap
from railsite.wording import listing

_NOW, _DEPOTS, _ALL_CAPITAL = (
    "Decided now",
    "Depots, with all of the plan built",
    "Capital in all, on average",
)
_AGAINST, _GAP, _INPUT = "Against the first", "Proven gap", "Input that differs"
_COSTS = {objective: f"{name} a year" for objective, name in COST_NAMES.items()}
_MONEY_ROWS = (WHOLE_CAPITAL, _ALL_CAPITAL, PRESENT_VALUE, *_COSTS.values())
_ROWS = (_NOW, CAPITAL, _DEPOTS, *_MONEY_ROWS, _AGAINST, _GAP, _INPUT)
_CHARACTERS_IN_A_ROW = 900  # more would crowd a printed page


@dataclass(frozen=True)
class _Option:
    """`cost` and `lower_bound` can be set against those of another option with the same `measure`."""

    name: str
    cells: dict[str, str]
    measure: tuple[object, ...]
    cost: float
    lower_bound: float


def _measure(result: DepotResult, roadmap: Roadmap | None) -> tuple[object, ...]:
    if roadmap is None:
        return result.terms.symbol, result.options.objective
    return result.terms.symbol, roadmap.today, roadmap.life_years, roadmap.discount_rate


def _decisions(decisions: Sequence[str], room: int) -> str:
    fitting = sum(length <= room for length in accumulate(map(len, decisions))) or 1
    return "; ".join([*decisions[:fitting], *["and more"] * (fitting < len(decisions))])


def _depots(result: DepotResult, sizes: dict[str, float], room: int) -> str:
    named = listing([f"{name} ({result.terms.short_size(size)})" for name, size in sizes.items()] or ["None"])
    in_all = f"{count(len(sizes), 'depot')}, with {result.terms.size(sum(sizes.values()))}"
    return named if len(named) <= room else in_all


def _plan(name: str, result: DepotResult, roadmap: Roadmap | None, room: int) -> _Option:
    story, short = recommend(result, roadmap), partial(money, symbol=result.terms.symbol, short=True)
    cells = {
        _NOW: _decisions(story.decisions, room),
        _DEPOTS: _depots(result, {depot.name: depot.size for depot in result.depots}, room),
        _COSTS[result.options.objective]: short(result.cost),
        _GAP: gap_figure(result).value,
    }
    cells |= {each.label: each.value for each in story.figures if each.label in (CAPITAL, *_MONEY_ROWS)}
    if roadmap is None:
        return _Option(name, cells, _measure(result, None), result.cost, result.lower_bound)
    cells[_ALL_CAPITAL] = short(
        sum(f.probability * year.capital for f in roadmap.futures for year in f.years)
    )
    return _Option(name, cells, _measure(result, roadmap), roadmap.present_value, roadmap.lower_bound)


def _waiting(result: DepotResult, roadmap: Roadmap | None, room: int) -> _Option | None:
    short, baseline = partial(money, symbol=result.terms.symbol, short=True), result.baseline
    today = {each.name: each.size_today for each in result.actions if each.size_today}
    may_change = result.options.recovery or roadmap is not None
    later = ": changes are made when they are needed, at a surcharge" * may_change
    cells = {_NOW: f"No plan{later}", _DEPOTS: _depots(result, today, room)}
    if baseline is not None:
        cells[_COSTS[result.options.objective]] = short(baseline.cost)
    if roadmap is None:
        if baseline is None:
            return None
        return _Option("Waiting", cells, _measure(result, None), baseline.cost, baseline.lower_bound)
    if (value := roadmap.baseline_present_value) is None:
        return None
    capital = sum(f.probability * year.capital for f in roadmap.futures for year in f.baseline_years)
    cells |= {_ALL_CAPITAL: short(capital), PRESENT_VALUE: short(value)}
    return _Option("Waiting", cells, _measure(result, roadmap), value, roadmap.baseline_lower_bound or 0)


def _against(first: _Option, other: _Option, symbol: str) -> str:
    if other.measure != first.measure:
        return "Measured otherwise"
    extra = other.cost - first.cost
    if abs(extra) <= 1e-6 * abs(first.cost):
        return "The same"
    unit = "in present value" if PRESENT_VALUE in first.cells else "a year"
    overlap = other.lower_bound <= first.cost and first.lower_bound <= other.cost
    words = f"{money(abs(extra), symbol, short=True)} {'more' if extra > 0 else 'less'} {unit}"
    return words + ", which is within the gaps" * overlap


def _saved(name: str, run_id: str, first: DepotResult, room: int) -> _Option:
    run = runs.get(run_id)
    if run.model != "depots" or not run.has_result:
        raise InputError(f"Only a depot plan can be shown as an option, and run {run.id} has none.")
    result = runs.load_result(run.id)
    unnamed = f"{'Own plan' if result.options.plan is not None else 'Run'} {run.id}"
    option = _plan(name.strip() or run.name or unnamed, result, roadmap_of(result, run.id)[0], room)
    if changes := input_changes(first.case, first.options, result.case, result.options):
        option.cells[_INPUT] = listing([f"{change.what} ({change.second})" for change in changes], 4)
    return option


def side_by_side(
    result: DepotResult, roadmap: Roadmap | None, beside: Sequence[tuple[str, str]] = (), name: str = ""
) -> list[list[str]]:
    """A table with a column for each option, under a row of their names. Empty if there is only one.

    `beside` has the name and the id of each saved run to show.
    """
    room = _CHARACTERS_IN_A_ROW // (len(beside) + 2)
    name = name or ("Recommendation" if result.options.plan is None else "This plan")
    first = _plan(name, result, roadmap, room)
    waiting = _waiting(result, roadmap, room) if result.has_existing_depots else None
    others = [*filter(None, [waiting]), *(_saved(title, run_id, result, room) for title, run_id in beside)]
    for other in others:
        other.cells[_AGAINST] = _against(first, other, result.terms.symbol)
    options = [first, *others]
    labels = [label for label in _ROWS if any(label in option.cells for option in options)]
    rows = [[label, *(option.cells.get(label, "–") for option in options)] for label in labels]
    return [["", *(option.name for option in options)], *rows] if others else []
