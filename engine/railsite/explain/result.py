"""The explanation of a plan, whole or as far as it has come."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Self

from railsite.case import Case
from railsite.depots.terms import terms_of
from railsite.explain.options import ExplainOptions
from railsite.explain.worth import MARGIN, VERDICTS, SiteWorth
from railsite.results import Feature, Result, RunInfo
from railsite.studies.answer import wording
from railsite.studies.answer.wording import Money
from railsite.wording import aligned, listing

if TYPE_CHECKING:
    import pandas as pd

RECORD_VERSION = 1


@dataclass(frozen=True, eq=False)
class Explanation(Result):
    """Money is per year. `cost` is that of the plan explained; its depots come first in `sites`.

    `improvements` price enlarging or equipping today's depots, unless the case has a roadmap to do that.
    """

    options: ExplainOptions = field(repr=False)
    cost: float
    sites: tuple[SiteWorth, ...] = field(repr=False)
    improvements: tuple[SiteWorth, ...] = field(default=(), repr=False)

    def site(self, station: str) -> SiteWorth | None:
        return next((site for site in self.sites if site.station == station), None)

    def action(self, station: str) -> SiteWorth | None:
        """What the plan's action at the station is worth: its improvement, or else the depot as a whole."""
        return next((each for each in self.improvements if each.station == station), self.site(station))

    @property
    def _answers(self) -> tuple[SiteWorth, ...]:
        return self.sites + self.improvements

    @property
    def cheaper(self) -> SiteWorth | None:
        """The cheapest runner-up that beats the plan, under the same rules."""
        better = (site for site in self._answers if site.extra and site.extra[1] < 0 and not site.breaks_rule)
        return min(better, key=lambda site: site.cost or 0, default=None)

    @property
    def failed_sites(self) -> int:
        """Those that another attempt might solve."""
        return sum(site.state == "failed" for site in self._answers)

    @property
    def _money(self) -> Money:
        return terms_of(self.case).money

    def _names(self, verdict: str) -> list[str]:
        return [site.name for site in self.sites if site.verdict == verdict]

    def findings(self, money: Money | None = None) -> list[str]:
        money, others = money or self._money, [site for site in self.sites if not site.is_closure]
        openings = {
            "needed": "Needed, as no plan without them is as cheap",
            "replaceable": f"Replaceable, one at a time, for at most {MARGIN:.1%} more",
            "as good": f"Unused, but could have a depot for at most {MARGIN:.1%} more",
            "undecided": "Undecided at this gap",
        }
        sentences = [
            f"{opening}: {listing(names, 20)}."
            for verdict, opening in openings.items()
            if (names := [site.name for site in others if site.verdict == verdict])
        ]
        sentences += [site.sentence(money) for site in self.sites if site.is_closure and site.verdict]
        sentences += [each.sentence(money) for each in self.improvements if each.verdict]
        if (site := self.cheaper) and site.extra:
            saving = money(-site.extra[1])
            sentences.append(f"A cheaper plan turned up: {site.condition}, it saves {saving} a year.")
        return sentences

    def text_table(self, money: Money | None = None) -> dict[str, list[str]]:
        """Ready to read: heading to cells, in the order of `sites`."""
        money = money or self._money
        return {
            "Site": [site.name for site in self.sites],
            "Solved": [
                ("Without it" if site.in_plan else "Keeping it for now" if site.is_closure else "With it")
                + ", against the rules" * site.breaks_rule
                for site in self.sites
            ],
            "Verdict": [
                (site.verdict or wording.STATE_WORDS[site.state]).capitalize() for site in self.sites
            ],
            "Extra cost a year": [
                wording.signed_span(site.extra, money) if site.extra else "No plan" * bool(site.verdict)
                for site in self.sites
            ],
            "The runner-up": [site.instead if site.extra else site.reason for site in self.sites],
        }

    def summary(self) -> dict[str, Any]:
        cheaper = self.cheaper
        return {
            **self.info.summary(),
            "explains": self.options.run or None,
            "plan_cost": self.cost,
            "failed_sites": self.failed_sites,
            "sites": [_site_summary(site) for site in self.sites],
            "improvements": [_site_summary(each) for each in self.improvements],
            "cheaper": cheaper and {"station": cheaper.station, "cost": cheaper.cost, "run": cheaper.run},
            "findings": self.findings(),
            **terms_of(self.case).assumed_summary(),
        }

    def headlines(self) -> dict[str, str]:
        counts = [f"{len(names)} {verdict}" for verdict in VERDICTS if (names := self._names(verdict))]
        return {"Sites": ", ".join(counts) or "none solved", "The plan": f"{self._money(self.cost)} a year"}

    def tables(self) -> dict[str, pd.DataFrame]:
        import pandas as pd

        numbers = dict.fromkeys(("extra_cost_at_least", "extra_cost_at_most", "runner_up_cost"), float)
        parts = {"What each site is worth": self.sites}
        parts |= {"Leaving depots as they are": self.improvements} if self.improvements else {}
        frames = {title: pd.DataFrame(map(_site_row, sites)) for title, sites in parts.items()}
        return {title: frame if frame.empty else frame.astype(numbers) for title, frame in frames.items()}

    def features(self) -> list[Feature]:
        return [Feature("site_worth", (site.station,), _site_row(site)) for site in self.sites]

    def describe(self) -> str:
        table = self.text_table()
        table["Run"] = [site.run or "" for site in self.sites]
        table["The runner-up"] = table.pop("The runner-up")
        offer = [f"See it with: railsite runs show {site.run}"] if (site := self.cheaper) and site.run else []
        blocks = (
            [f"The plan costs {self._money(self.cost)} a year. The extra costs are proven ranges."],
            aligned(table, left=("Site", "Solved", "Verdict", "Run", "The runner-up")),
            [*self.findings(), *offer],
            terms_of(self.case).assumed_lines(),
            [self.info.describe(), *self.info.notes],
        )
        return "\n\n".join("\n".join(block) for block in blocks if block)

    def to_record(self) -> dict[str, Any]:
        return {
            "version": RECORD_VERSION,
            "info": self.info.to_record(),
            "cost": self.cost,
            "sites": [asdict(site) for site in self._answers],
        }

    @classmethod
    def from_record(cls, case: Case, options: ExplainOptions, record: Mapping[str, Any]) -> Self:
        if record["version"] > RECORD_VERSION:
            raise ValueError(f"the explanation is stored in format {record['version']}")
        answers = apart(map(SiteWorth.from_record, record["sites"]))
        return cls(case, options, RunInfo.from_record(record["info"]), record["cost"], **answers)


def apart(answers: Iterable[SiteWorth]) -> dict[str, Any]:
    """As the two fields of an `Explanation`."""
    listed = list(answers)
    return {
        "sites": tuple(each for each in listed if not each.is_improvement),
        "improvements": tuple(each for each in listed if each.is_improvement),
    }


def _site_summary(site: SiteWorth) -> dict[str, Any]:
    plain = {name: list(item) if isinstance(item, tuple) else item for name, item in asdict(site).items()}
    del plain["plan_cost"], plain["state"], plain["is_improvement"], plain["standing"]
    return plain | {
        "status": site.state,
        "error": site.error or None,
        "verdict": site.verdict,
        "extra_cost": site.extra and {"lower": site.extra[0], "upper": site.extra[1]},
    }


def _site_row(site: SiteWorth) -> dict[str, Any]:
    low, high = site.extra or (None, None)
    return {
        "station": site.station,
        "name": site.name,
        "in_plan": site.in_plan,
        "verdict": site.verdict or wording.STATE_WORDS[site.state].lower(),
        "extra_cost_at_least": low,
        "extra_cost_at_most": high,
        "runner_up_cost": site.cost,
        "the_runner_up": site.instead if site.extra else site.reason,
    }
