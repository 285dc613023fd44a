"""A depot plan in the few sentences that open its report."""

from collections.abc import Sequence
from functools import partial

from railsite.depots import DepotResult
from railsite.explain import Explanation
from railsite.progress import OPTIMAL_GAP
from railsite.studies.answer.wording import outwards
from railsite_dashboard.kit import text

_MOST_NAMES = 6


def recommendation(result: DepotResult, explanation: Explanation | None) -> list[str]:
    sentences = [_actions(result), _cost(result), describe_saving(result), _proof(result), _rules(result)]
    return [sentence for sentence in (*sentences, *_worth(explanation)) if sentence]


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMES + 1:
        names = [*names[:_MOST_NAMES], f"{len(names) - _MOST_NAMES} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def _actions(result: DepotResult) -> str:
    largest_first = sorted(result.actions, key=lambda each: -each.capacity)
    sentences = []
    for action in ("keep", "enlarge", "close", "build"):
        if names := [each.name for each in largest_first if each.action == action]:
            if action != "build":
                sentences.append(f"{action.capitalize()} {_listed(names)}.")
            elif len(names) == 1:
                sentences.append(f"Build a depot at {names[0]}.")
            else:
                sentences.append(f"Build {len(names)} depots, at {_listed(names)}.")
    if not any(each.action == "build" for each in result.actions):
        sentences.append("Build no new depot.")
    return " ".join(sentences)


def _cost(result: DepotResult) -> str:
    symbol, count = text.currency(result.case), len(result.scenario_costs)
    over = "in the dearest of" if result.options.objective == "worst" else "on average over"
    when = f" {over} {count:,} scenarios" if count > 1 else ""
    parts = {"the depots": result.split.depots, "their equipment": result.split.equipment}
    shares = [f"{text.money(cost, symbol)} for {part}" for part, cost in parts.items() if cost]
    including = f", including {_listed(shares)}" if shares else ""
    return f"This costs {text.per_year(result.cost, symbol)}{when}{including}."


def describe_saving(result: DepotResult) -> str:
    """`result.baseline_text` in the network's currency, rounded outwards so that it stays proven."""
    if result.baseline is None or result.saving is None:
        return result.baseline_text
    money = partial(text.money, symbol=text.currency(result.case))
    today = f"today's depots with nothing built now ({money(result.baseline.cost)} a year)"
    if all(each.action == "keep" for each in result.actions) and not result.split.equipment:
        return "It is today's depots as they are."
    least, most = outwards(result.saving)
    if least <= 0 <= most:
        return f"No saving on {today} is proven; it is at most {money(most)} a year."
    amount = " to ".join(dict.fromkeys(map(money, sorted((abs(least), abs(most))))))
    return (
        f"It saves {amount} a year on {today}."
        if least > 0
        else f"It costs {amount} a year more than {today}."
    )


def _proof(result: DepotResult) -> str:
    if result.options.plan is None or result.gap <= OPTIMAL_GAP:
        return result.proof
    return f"Run at their best, these depots cost at most {text.gap_percent(result.gap)} less." * (
        result.gap < 1
    )


def _rules(result: DepotResult) -> str:
    stations, options = result.case.stations, result.options
    rules = [
        f"{words} {_listed([stations.names[stations.position[station]] for station in sites])}"
        for words, sites in (("a depot at", options.require), ("no depot at", options.forbid))
        if sites
    ]
    if most := result.case.settings.max_depots:
        rules.append(f"at most {text.count(most, 'depot')}")
    return f"The plan was asked to have {'; '.join(rules)}." if rules else ""


def _worth(explanation: Explanation | None) -> list[str]:
    if explanation is None:
        return []
    sentences = []
    if needed := [site.name for site in explanation.sites if site.verdict == "needed"]:
        sentences.append(f"Proven to be needed: {_listed(needed)}.")
    if (site := explanation.cheaper) and site.extra:
        saving = text.per_year(-site.extra[1], text.currency(explanation.case))
        which = f"{'without' if site.in_plan else 'with'} {site.name}"
        sentences.append(f"A plan {which} has since been found that costs {saving} less.")
    return sentences
