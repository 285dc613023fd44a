"""The answer of a study, whole or as far as it has come."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from railsite.case import Case
from railsite.depots.options import COST_NAMES
from railsite.depots.terms import Terms, terms_of
from railsite.progress import relative_gap
from railsite.results import Feature, Result, RunInfo
from railsite.studies.answer import tornado, wording
from railsite.studies.answer.findings import WORTH, findings
from railsite.studies.answer.particulars import worth_per_depot
from railsite.studies.answer.points import Point
from railsite.studies.answer.rows import Difference, Row, SiteChoice, site_choices, steps
from railsite.studies.answer.tables import depot_cells, figure_cells, site_cells, study_tables
from railsite.studies.kinds.catalogue import DRIVERS, Kind
from railsite.studies.kinds.values import Value
from railsite.studies.options import StudyOptions
from railsite.wording import aligned

if TYPE_CHECKING:
    import pandas as pd

RECORD_VERSION = 2
_WORK_SETTINGS = ("unplanned_frequency", "unplanned_workload")
SIZES_MOVED = (
    "This study comes from a railsite in which every depot size grew and shrank with the failures, "
    "at the same price. Run it again to hold the sizes."
)
_NOT_FOR_DRIVERS = ("Largest", "Facility share", "Fleets a depot", "Equipment", "Equipment a year")
_WORTH_HEADINGS = {"value_of_recovery": "Value of recovery", "value_of_information": "Value of information"}


@dataclass(frozen=True, eq=False)
class StudyResult(Result):
    """Money is per year. `points` has one entry for each value and seed, with or without a plan."""

    options: StudyOptions = field(repr=False)
    values: tuple[Value, ...]
    points: tuple[Point, ...] = field(repr=False)

    @cached_property
    def definition(self) -> Kind:
        return self.options.definition_for(self.case)

    @cached_property
    def terms(self) -> Terms:
        return terms_of(self.case)

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        label = self.definition.label
        return tuple(
            Row(value, label(value), tuple(point for point in self.points if point.row == number))
            for number, value in enumerate(self.values)
        )

    @cached_property
    def steps(self) -> list[Difference | None]:
        """Each row's cost against the row above or, for drivers, against the case as given."""
        if self.options.kind == DRIVERS:
            return [each.difference if each else None for each in self.effects]
        return steps(self.rows)

    @cached_property
    def effects(self) -> list[tornado.Effect | None]:
        """By row, in the drivers study alone."""
        if self.options.kind != DRIVERS:
            return []
        margin = tornado.tie_margin(self.case, self.options.gap)
        return [tornado.effect(row, self.rows[0], margin) for row in self.rows]

    @property
    def counts_depots(self) -> bool:
        return self.definition.setting == "max_depots"

    def _particulars(self) -> list[dict[str, Any]]:
        """By row, the figures that only this kind of study has."""
        if self.counts_depots:
            names = ("saving_per_depot_min", "saving_per_depot_max")
            return [dict(zip(names, b or (None, None), strict=True)) for b in worth_per_depot(self.rows)]
        has_roadmaps = any(point.decide_now is not None for point in self.points)
        return [
            {"changes_plan": each and each.changes_plan, "saving_by_changing": each and each.loss}
            | ({"changes_roadmap": each and each.changes_roadmap} if has_roadmaps else {})
            for each in self.effects
        ] or [{} for _ in self.rows]

    @cached_property
    def sites(self) -> tuple[SiteChoice, ...]:
        """How often each site is chosen across the study, the most often first."""
        return tuple(site_choices(self.points))

    @property
    def plans(self) -> tuple[Point, ...]:
        return tuple(point for point in self.points if point.has_plan)

    @property
    def cost_name(self) -> str:
        return COST_NAMES[self.options.objective]

    @property
    def failed_points(self) -> int:
        """Those that another attempt might solve."""
        return sum(bool(point.error) and point.state != "infeasible" for point in self.points)

    @property
    def worth_asked(self) -> dict[str, str]:
        """The values of recovery and of information that were asked for: name to heading."""
        return {name: _WORTH_HEADINGS[name] for name in WORTH if getattr(self.options, name)}

    def findings(self, money: wording.Money | None = None) -> list[str]:
        return findings(self.definition, self.effects, self.rows, self.cost_name, money or self.terms.money)

    def summary(self) -> dict[str, Any]:
        rows = [
            {
                "value": row.value,
                "label": row.label,
                "status": row.state,
                "error": row.error or None,
                "replications": len(row.plans),
                **self.terms.only(row.figures()),
                "cost_change": step and step.amount,
                "within_gaps": step and step.within_gaps,
                **{name: _named(row.bounds(name)) for name in self.worth_asked},
                **own,
                "points": [_point_summary(point, self.terms) for point in row.points],
            }
            for row, step, own in zip(self.rows, self.steps, self._particulars(), strict=True)
        ]
        return {
            **self.info.summary(),
            "kind": self.options.kind,
            "setting": self.definition.setting or None,
            "objective": self.options.objective,
            "recovery": self.options.recovery,
            "replications": len(self.rows[0].points),
            "reused_points": sum(point.reused for point in self.points),
            "failed_points": self.failed_points,
            "rows": rows,
            "sites": [site_cells(site, self.terms) for site in self.sites],
            "findings": self.findings(),
            **self.terms.assumed_summary(),
        }

    def headlines(self) -> dict[str, str]:
        solved = [row for row in self.rows if row.plans]
        headlines = {}
        if solved:
            costs, depots = [row.cost for row in solved], [len(point.depots) for point in self.plans]
            headlines = {
                self.definition.title: f"{_range(min(costs), max(costs), self.terms.money)} a year",
                "Depots": _range(min(depots), max(depots)),
                "Largest gap": wording.gap(max(relative_gap(p.cost, p.lower_bound) for p in self.plans)),
            }
        headlines["Points with a plan"] = f"{len(self.plans)} of {len(self.points)}"
        return headlines | {f"Finding {number}": words for number, words in enumerate(self.findings(), 1)}

    def text_table(self, money: wording.Money | None = None) -> dict[str, list[str]]:
        """The paper's table, ready to read: heading to cells."""
        money = money or self.terms.money
        table = {self.definition.heading: [row.label for row in self.rows]}
        table |= figure_cells(self.rows, self.terms, money)
        if len(self.rows) > 1:
            table["Change"] = [wording.change(step) for step in self.steps]
        if len(self.rows) > 1 and self.counts_depots:
            savings = worth_per_depot(self.rows)
            table["A further depot saves"] = [wording.span(b, money) if b else "" for b in savings]
        if self.effects:
            table = {heading: cells for heading, cells in table.items() if heading not in _NOT_FOR_DRIVERS}
            table["Plan"] = [each.plan_words(money) if each else "" for each in self.effects]
        if any(point.decide_now is not None for point in self.points):
            verdicts = {True: "Changes", False: "Same", None: ""}
            table["Decide now"] = [verdicts[each.changes_roadmap] if each else "" for each in self.effects]
        for name, heading in self.worth_asked.items():
            table[heading] = [wording.span(b, money) if (b := row.bounds(name)) else "" for row in self.rows]
        return table

    def describe(self) -> str:
        table, kind = self.text_table(), self.definition
        lines = aligned(table, left=(kind.heading, "Plan", "Decide now"))
        remarks = [f"{row.label}: {remark}" for row in self.rows if (remark := wording.remark(row))]
        if any(step and step.within_gaps for step in self.steps):
            remarks.append(wording.WITHIN_GAPS_MEANING)
        replications = len(self.rows[0].points)
        mean = f", mean of {replications} replications" if replications > 1 else ""
        blocks = (
            [f"{kind.title}: {self.cost_name.lower()}{mean}.{self.terms.study_note}"],
            lines,
            remarks,
            self.findings(),
            self.terms.assumed_lines(),
            [self.info.describe(), *self.info.notes],
        )
        return "\n\n".join("\n".join(block) for block in blocks if block)

    def tables(self) -> dict[str, pd.DataFrame]:
        return study_tables(self.rows, self.terms, self.steps, self.worth_asked, self._particulars())

    def features(self) -> list[Feature]:
        features = [
            Feature("site_choices", (site.station,), site_cells(site, self.terms)) for site in self.sites
        ]
        for point in self.plans:
            place: dict[str, Value] = {"value": self.values[point.row], "seed": point.seed}
            features += [
                Feature("plans", (depot.station,), place | depot_cells(depot, self.terms))
                for depot in point.depots
            ]
        return features

    def to_record(self) -> dict[str, Any]:
        return {
            "version": RECORD_VERSION,
            "info": self.info.to_record(),
            "values": list(self.values),
            "points": [point.to_record() for point in self.points],
        }

    @classmethod
    def from_record(cls, case: Case, options: StudyOptions, record: Mapping[str, Any]) -> Self:
        if record["version"] > RECORD_VERSION:
            raise ValueError(f"the study is stored in format {record['version']}")
        points = tuple(map(Point.from_record, record["points"]))
        info = RunInfo.from_record(record["info"])
        if record["version"] == 1 and options.definition.setting in _WORK_SETTINGS:
            info = replace(info, notes=(*info.notes, SIZES_MOVED))
        return cls(case, options, info, tuple(record["values"]), points)


def _range(low: float, high: float, write: wording.Money = wording.plain_money) -> str:
    return " to ".join(dict.fromkeys((write(low), write(high))))


def _named(bounds: tuple[float, float] | None) -> dict[str, float] | None:
    return None if bounds is None else {"lower": bounds[0], "upper": bounds[1]}


def _point_summary(point: Point, terms: Terms) -> dict[str, Any]:
    return {
        "seed": point.seed,
        "status": point.state,
        "error": point.error or None,
        "run": point.run,
        "reused": point.reused,
        "cost": point.cost if point.has_plan else None,
        "lower_bound": point.lower_bound if point.has_plan else None,
        "seconds": round(point.seconds, 3),
        "depots": [terms.row(depot) for depot in point.depots],
        **({} if point.decide_now is None else {"decide_now": list(point.decide_now)}),
    }
