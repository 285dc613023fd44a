"""`railsite runs`: list, show, name, rerun, compare and delete saved runs."""

import argparse
import json
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any

from railsite import runs
from railsite.cli.common import add_export_argument, find_run, run_and_print
from railsite.compare import compare
from railsite.models import JOB_KINDS, has_points
from railsite.runs.wording import describe_outcome, describe_state

RUN_HELP = "a run's id or the start of it, its name, or 'last'"

Answer = tuple[dict[str, Any], str]  # for --json, and for reading


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(action=_list, model=None, all=False)
    actions = parser.add_subparsers(title="actions", metavar="ACTION")

    def add(name: str, purpose: str, action: Callable[..., Answer] | None, count: Any = 1) -> Any:
        command = actions.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        command.set_defaults(action=action)
        command.add_argument(
            "--json", action="store_true", default=argparse.SUPPRESS, help="print one JSON object"
        )
        if count:
            command.add_argument("saved", metavar="RUN", nargs=count, help=RUN_HELP)
        return command

    listing = add("list", "list the saved runs, newest first (the default)", _list, 0)
    listing.add_argument("--model", choices=JOB_KINDS, help="only this model's runs")
    listing.add_argument("--all", action="store_true", help="also the points of studies")
    add("show", "print a run's result, or why it has none", _show)
    add("name", "give a run a name", _name).add_argument("name", metavar="NAME")
    add_export_argument(add("rerun", "solve a run's input again, as a new run", None))
    add("compare", "compare two depot plans: the second against the first", _compare, 2)
    add("cancel", "stop a run that the dashboard is solving, keeping its best plan", _cancel)
    add("delete", "delete runs for good", _delete, "+")


def run(args: argparse.Namespace) -> int:
    chosen = [find_run(text) for text in getattr(args, "saved", ())]
    if args.action is None:
        args.name, args.fresh, args.no_save = chosen[0].name, True, False
        return run_and_print(chosen[0].model, *runs.load_input(chosen[0].id), args)
    record, text = args.action(args, *chosen)
    print(json.dumps(record) if args.json else text)
    return 0


def _record(run: runs.Run) -> dict[str, Any]:
    return {
        "run": run.id,
        "name": run.name,
        "model": run.model,
        "case": run.case_name,
        "state": run.state,
        "created": datetime.fromtimestamp(run.created, UTC).isoformat(timespec="seconds"),
        "options": run.options,
        "figures": run.figures,
        "error": run.error or None,
        "format_version": run.format_version,
        "railsite_version": run.railsite_version,
    }


def _columns(rows: Sequence[Sequence[str]]) -> str:
    rows = [["".join(c if c.isprintable() else " " for c in cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _list(args: argparse.Namespace) -> Answer:
    found = runs.list_runs(args.model, hidden=args.all)
    rows = [
        (
            run.id,
            f"{datetime.fromtimestamp(run.created):%Y-%m-%d %H:%M}",
            run.model,
            run.case_name,
            run.name,
            describe_state(run),
            describe_outcome(run),
        )
        for run in found
    ]
    text = _columns([("Run", "Started", "Model", "Network", "Name", "State", "Outcome"), *rows])
    return {"runs": list(map(_record, found))}, text if found else "There are no saved runs yet."


def _show(args: argparse.Namespace, run: runs.Run) -> Answer:
    result = runs.load_result(run.id) if run.has_result else None
    lines = [f"Run {run.id}{f' ({run.name})' if run.name else ''}: {describe_state(run)}.", run.error]
    lines.append(result.describe() if result else "")
    return _record(run) | {"result": result.summary() if result else None}, "\n".join(filter(None, lines))


def _name(args: argparse.Namespace, run: runs.Run) -> Answer:
    runs.rename(run.id, args.name)
    run = runs.get(run.id)
    return _record(run), f"Run {run.id} " + (f"is now called {run.name}." if run.name else "has no name now.")


def _cancel(args: argparse.Namespace, run: runs.Run) -> Answer:
    run = runs.wait(runs.cancel(run.id), timeout=60)
    return _record(run), f"Run {run.id}: {describe_state(run)}."


def _delete(args: argparse.Namespace, *chosen: runs.Run) -> Answer:
    # A study goes last, as it may take its points along.
    ids = list(dict.fromkeys(run.id for run in sorted(chosen, key=lambda run: has_points(run.model))))
    for run_id in ids:
        runs.delete(run_id)
    return {"deleted": ids}, f"Deleted {', '.join(ids)}."


def _compare(args: argparse.Namespace, first: runs.Run, second: runs.Run) -> Answer:
    comparison = compare(first.id, second.id)
    inputs = [(change.what, change.first, change.second) for change in comparison.inputs]
    terms, amounts = comparison.terms, [(c.part, c.first, c.second) for c in comparison.costs]
    amounts += [("Capital, spent once", *comparison.capital)] if comparison.capital else []
    costs = [
        (part, terms.money(a), terms.money(b), "+" * (round(b - a) > 0) + terms.money(b - a))
        for part, a, b in amounts
    ]
    depots = [(d.name, f"{d.first:,.0f}", f"{d.second:,.0f}", d.change) for d in comparison.depots]
    parts = [
        f"A is {first.label}, B is {second.label}.\n{comparison.verdict()}",
        _columns([("Input", "A", "B"), *inputs]) if inputs else "The input is the same.",
        _columns([("Cost a year", "A", "B", "B - A"), *costs]),
        _columns([(f"Depot ({terms.size_unit})", "A", "B", "Change"), *depots]),
    ]
    if fleets := [
        (f.stock, *map(", ".join, (f.in_both, f.only_first, f.only_second))) for f in comparison.fleets
    ]:
        parts.append(_columns([("Fleet", "In both", "Only in A", "Only in B"), *fleets]))
    for side, result in zip("AB", (comparison.first, comparison.second), strict=True):
        if result.assumed:
            parts.append(
                f"{side} assumes typical values for {', '.join(each.setting for each in result.assumed)}."
            )
    warnings = dict.fromkeys((*comparison.first.warnings, *comparison.second.warnings))
    parts += [f"Warning: {warning}" for warning in warnings]
    return {"first": first.id, "second": second.id} | comparison.summary(), "\n\n".join(parts)
