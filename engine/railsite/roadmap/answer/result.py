"""The roadmap of a plan: its figures, and its stored form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Self

from railsite.case import Case
from railsite.case.railway.assumed import assumed
from railsite.depots import ScenarioDetail
from railsite.depots.answer.detail import table_of
from railsite.depots.vocabulary import vocabulary
from railsite.errors import InputError
from railsite.money import count, money
from railsite.progress import OPTIMAL_GAP, relative_gap
from railsite.results import Feature, Result, RunInfo, percent_rounded_up
from railsite.roadmap.answer.decision import Decision
from railsite.roadmap.answer.future import Future, State
from railsite.roadmap.options import RoadmapOptions
from railsite.wording import aligned, listing

if TYPE_CHECKING:
    import pandas as pd

RECORD_VERSION = 1
_ACTIONS = ("build", "enlarge", "equip", "close")
_ROAD_COLUMNS = ("roads_needed", "roads_available", "roads_today", "roads_short")
_MONEY_COLUMNS = ("capital", "upkeep", "empty_running", "interchanges", "annuities", "cost")


@dataclass(frozen=True, eq=False)
class Roadmap(Result):
    """`present_value` is the mean over the futures. `lower_bound` holds for every choice from the menu."""

    options: RoadmapOptions = field(repr=False)
    present_value: float
    lower_bound: float
    first_year: int  # in which the first changes open
    futures: tuple[Future, ...]
    reserve: tuple[Decision, ...] = field(repr=False)
    road_hours: float = field(repr=False)  # of the roads in which a `Year` counts
    no_baseline_reason: str = field(repr=False)
    _details: tuple[ScenarioDetail, ...] = field(repr=False)
    _detail_at: Mapping[str, list[int]] = field(repr=False)  # by future, then by year

    @property
    def today(self) -> int:
        return self.futures[0].years[0].year

    @property
    def build_years(self) -> int:
        return int(self.case.settings.build_years)

    @property
    def life_years(self) -> int:
        return int(self.case.settings.life_years)

    @property
    def discount_rate(self) -> float:
        return self.case.settings.discount_rate

    @property
    def gap(self) -> float:
        return min(relative_gap(self.present_value, self.lower_bound), 1.0)

    @property
    def baseline_present_value(self) -> float | None:
        if self.futures[0].baseline_present_value is None:
            return None
        return sum(future.probability * (future.baseline_present_value or 0) for future in self.futures)

    @property
    def saving(self) -> float | None:
        baseline = self.baseline_present_value
        return None if baseline is None else round(baseline - self.present_value, 2) + 0.0

    @property
    def short_from(self) -> int | None:
        return min(
            (future.short_from for future in self.futures if future.short_from is not None), default=None
        )

    @property
    def decisions(self) -> tuple[Decision, ...]:
        """The changes of all futures, each once, the most pressing first."""
        changes = dict.fromkeys(change for future in self.futures for change in future.changes)
        return tuple(
            sorted(changes, key=lambda each: (each.year, _ACTIONS.index(each.action), -each.capital))
        )

    @property
    def decide_now(self) -> tuple[Decision, ...]:
        return tuple(each for each in self.decisions if each.decide_by == self.today or each.is_first)

    @property
    def can_wait(self) -> tuple[Decision, ...]:
        return tuple(each for each in self.decisions if each not in self.decide_now)

    @property
    def too_late(self) -> tuple[Decision, ...]:
        """What has to open sooner than it can be built."""
        earliest = self.today + self.build_years
        return tuple(
            each for each in self.decisions if each.action != "close" and (each.year or 0) < earliest
        )

    @property
    def capital_now(self) -> float:
        """Of what to decide now in every future."""
        return float(sum(each.capital for each in self.decide_now if each.in_every_future))

    @property
    def first_decisions(self) -> frozenset[tuple[str, int, tuple[str, ...]]]:
        return frozenset((each.station, each.roads, each.fleets) for each in self.decisions if each.is_first)

    @property
    def assumed(self) -> tuple[str, ...]:
        return tuple(each.setting for each in assumed(self.case, roadmap=True))

    def future(self, name: str) -> Future:
        for future in self.futures:
            if future.plan == name:
                return future
        raise InputError(f"There is no future {name!r}. Choose from: {', '.join(self._detail_at)}.")

    def state(self, future: str, year: int) -> State:
        years = [each.year for each in self.future(future).years]
        if year not in years:
            raise InputError(f"The roadmap has no year {year!r}. Choose one from {years[0]} to {years[-1]}.")
        return State(future, year, self._details[self._detail_at[future][years.index(year)]])

    @property
    def urgent(self) -> str:
        """Empty unless something is needed before it can be built."""
        if not self.too_late:
            return ""
        short = [future for future in self.futures if future.short_from == self.short_from]
        when = "already" if self.short_from == self.today else f"from {self.short_from}"
        if len(short) < len(self.futures):
            when += f" if the future is {' or '.join(f'“{future.plan}”' for future in short)}"
        trouble = f"today's depots are short of {short[0].short_of} {when}"
        if not self.case.sites.existing_capacity.any():
            trouble = "there is no depot today"
        return (
            f"Needed before it can be built: {trouble}, and what is decided now cannot open before "
            f"{self.today + self.build_years}. The roadmap counts on it from {self.first_year}, so the years "
            "between need a stopgap, which is not costed."
        )

    @property
    def foresight(self) -> str:
        years = count(self.build_years, "year")
        return f"Later steps assume that a future is known {years} ahead, the time that it takes to build."

    @property
    def proof(self) -> str:
        among = "made of the plan and its later changes"
        if self.gap <= OPTIMAL_GAP:
            return f"Proven: no roadmap {among} costs less."
        return f"Proven: no roadmap {among} can save more than {percent_rounded_up(self.gap)} on this one."

    def money(self, amount: float) -> str:
        return money(amount, vocabulary(self.case).symbol, short=True)

    def present_values_text(self) -> dict[str, list[str]]:
        """Ready to read: heading to cells, with a row for each future and one for their mean."""
        rows = [(each.present_value, each.baseline_present_value) for each in self.futures]
        rows.append((self.present_value, self.baseline_present_value))
        short = [f"{each.short_from}: {each.short_of}" if each.short_of else "Never" for each in self.futures]
        symbol = vocabulary(self.case).symbol

        def cells(amounts: list[float]) -> list[str]:
            return [money(amount, symbol, short=True, like=self.present_value) for amount in amounts]

        table = {
            "Future": [*(each.plan for each in self.futures), "On average"],
            "Probability": [*(f"{each.probability:.0%}" for each in self.futures), ""],
            "Today's depots are short from": [*short, ""],
            "Roadmap": cells([own for own, _ in rows]),
        }
        if self.baseline_present_value is not None:
            table["Waiting"] = cells([baseline or 0 for _, baseline in rows])
            table["Saving"] = cells([(baseline or 0) - own for own, baseline in rows])
        return table

    @property
    def present_values_note(self) -> str:
        waiting = (
            "Waiting is the baseline: today's depots, changed only when that pays at the surcharge."
            if self.baseline_present_value is not None
            else f"There is no baseline. {self.no_baseline_reason}" * bool(self.no_baseline_reason)
        )
        basis = (
            f"Present values are of {self.life_years} years of upkeep, empty running, "
            f"interchanges and capital, at {100 * self.discount_rate:g}%."
        )
        return " ".join(filter(None, (basis, waiting, self.foresight)))

    def headlines(self) -> dict[str, str]:
        now = "; ".join(each.what for each in self.decide_now) or "nothing"
        baseline = self.baseline_present_value
        waiting = "" if baseline is None else f", against {self.money(baseline)} for waiting"
        return {
            "Decide now": now,
            "Present value": self.money(self.present_value) + waiting,
            "Proof": self.proof,
        }

    def describe(self) -> str:
        def listed(title: str, decisions: tuple[Decision, ...]) -> list[str]:
            lines = [f"{title}:" + " nothing." * (not decisions)]
            for each in decisions:
                lines.append(f"  {each.sentence(self.money)}")
                lines += [f"    {worth}" for worth in [each.worth_text(self.money)] if worth]
            return lines

        table = self.present_values_text()
        labels = [each.typical.label.lower() for each in assumed(self.case, roadmap=True)]
        blocks = [
            [self.urgent] * bool(self.urgent),
            listed("Decide now", self.decide_now),
            listed("Can wait", self.can_wait),
            listed("In the plan only as a reserve, for traffic above the forecast", self.reserve),
            aligned(table, left=list(table)[0:3:2]),
            [self.present_values_note, self.proof],
            [f"Assumed, at typical values: {listing(labels, len(labels))}."] if labels else [],
            [self.info.describe(), *self.info.notes],
        ]
        return "\n\n".join("\n".join(block) for block in blocks if block)

    def summary(self) -> dict[str, Any]:
        groups = ("too_late", "decide_now", "can_wait", "reserve")
        return {
            **self.info.summary(),
            "plan_run": self.options.run or None,
            "present_value": self.present_value,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "baseline_present_value": self.baseline_present_value,
            "no_baseline_reason": self.no_baseline_reason or None,
            "first_year": self.first_year,
            "short_from": self.short_from,
            "capital_now": self.capital_now,
            "currency": self.case.settings.currency or None,
            **{group: [_plain(each) for each in getattr(self, group)] for group in groups},
            "futures": [_future_summary(future) for future in self.futures],
            "assumed": list(self.assumed),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        import pandas as pd

        groups = {"decide now": self.decide_now, "can wait": self.can_wait, "reserve": self.reserve}
        decisions = table_of(Decision, sum(groups.values(), ()))
        decisions.insert(0, "when", [when for when, group in groups.items() for _ in group])
        for column in ("fleets", "futures"):
            decisions[column] = decisions[column].map(", ".join)
        values = ("probability", "short_from", "short_of", "present_value", "baseline_present_value")
        futures = [
            {"future": each.plan} | {name: getattr(each, name) for name in values} for each in self.futures
        ]
        years = pd.DataFrame(
            {"future": future.plan, **asdict(year), "cost": year.cost}
            for future in self.futures
            for year in future.years
        )
        return {
            "Decisions": decisions.drop(columns="is_first").astype(
                {"year": "Int64", "decide_by": "Int64", "worth": float, "worth_at_least": float}
            ),
            "Present values": pd.DataFrame(futures).astype(
                {"short_from": "Int64", "baseline_present_value": float}
            ),
            "Roads by year": years[["future", "year", "line_plan", *_ROAD_COLUMNS]],
            "Cash flow": years[["future", "year", *_MONEY_COLUMNS]],
        }

    def features(self) -> list[Feature]:
        return [
            Feature(
                "roadmap",
                (each.station,),
                asdict(each) | {"fleets": ", ".join(each.fleets), "futures": ", ".join(each.futures)},
            )
            for each in self.decisions
        ]

    def to_record(self) -> dict[str, Any]:
        return {
            "version": RECORD_VERSION,
            "info": self.info.to_record(),
            "present_value": self.present_value,
            "lower_bound": self.lower_bound,
            "first_year": self.first_year,
            "futures": [asdict(future) for future in self.futures],
            "reserve": [asdict(decision) for decision in self.reserve],
            "road_hours": self.road_hours,
            "no_baseline_reason": self.no_baseline_reason,
            "details": [detail.to_record() for detail in self._details],
            "detail_at": self._detail_at,
        }

    @classmethod
    def from_record(cls, case: Case, options: RoadmapOptions, record: Mapping[str, Any]) -> Self:
        if record["version"] > RECORD_VERSION:
            raise ValueError(f"the roadmap is stored in format {record['version']}")
        return cls(
            case,
            options,
            RunInfo.from_record(record["info"]),
            record["present_value"],
            record["lower_bound"],
            record["first_year"],
            tuple(map(Future.from_record, record["futures"])),
            tuple(map(Decision.from_record, record["reserve"])),
            record["road_hours"],
            record["no_baseline_reason"],
            tuple(ScenarioDetail.from_record(case, detail) for detail in record["details"]),
            record["detail_at"],
        )


def _plain(decision: Decision) -> dict[str, Any]:
    return asdict(decision) | {"fleets": list(decision.fleets), "futures": list(decision.futures)}


def _future_summary(future: Future) -> dict[str, Any]:
    """`changes` are those of roads; equipment is listed apart, as it may be bought on its own."""
    return {
        "plan": future.plan,
        "probability": future.probability,
        "present_value": future.present_value,
        "baseline_present_value": future.baseline_present_value,
        "short_from": future.short_from,
        "short_of": future.short_of or None,
        "changes": [
            {"year": each.year, "station": each.station, "roads": each.roads}
            for each in future.changes
            if each.roads != each.roads_before
        ],
        "equipment": [
            {"year": each.year, "station": each.station, "fleets": list(each.fleets)}
            for each in future.changes
            if each.fleets
        ],
        "years": [asdict(year) | {"cost": year.cost} for year in future.years],
    }
