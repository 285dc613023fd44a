"""Step 4: the futures, with their years and what changes in each."""

from contextlib import suppress
from datetime import date
from functools import partial

import streamlit as st

from railsite.editing import fleets, futures
from railsite.editing.figures import read_figure
from railsite.editing.names import station_names
from railsite.editing.rows import Row, Tables, find_row, having
from railsite.editing.tracks import way_through
from railsite.errors import InputError
from railsite_dashboard.data.steps import pickers
from railsite_dashboard.data.steps.form import Form
from railsite_dashboard.data.steps.maps import StepMap, Ways, future_map, site_map, ways_of
from railsite_dashboard.data.steps.remarks import show_warnings
from railsite_dashboard.data.steps.status import assumed_phrases, show_status
from railsite_dashboard.data.steps.tree import MOST_PLANS, tree_html
from railsite_dashboard.kit.text import count, markdown_text, number

_TODAY, _NEW = "Today\u2060", "+ New future"  # the word joiner keeps it apart from a future of that name
_REPLACE, _ADD, _DROP = _CHANGES = ("Replace a fleet", "Add a line", "Drop lines")
_YEARS_AHEAD = 10
_MOST_LISTED = 12


def show(form: Form) -> StepMap:
    case, names = form.case, form.case.plans.names
    _status(form)
    if not 0 < len(names) <= MOST_PLANS:
        many = f"This network has {len(names):,} line plans. Look at them under Tables."
        st.info(many if names else "This network has no lines yet. Add today's under Tables.")
        return StepMap(site_map(case))
    tree = st.container()
    name = form.choice("future", [_TODAY, *names[1:], _NEW], names[-1] if names[1:] else _NEW)
    plan = names.index(name) if name in names else 0
    changes = [_summary(form, each) if place else "" for place, each in enumerate(names)]
    tree.html(tree_html(case, changes, None if name == _NEW else plan, with_roads=not form.draft.problems))
    with tree:
        show_warnings(form.draft, "plans", "scenarios")
        if case.scenarios and plan in case.plans.futures and plan not in case.scenarios.plan:
            st.info("This network lists its own scenarios, and none has this future. Add one under Tables.")
    if name == _NEW:
        _new_future(form)
    else:
        _figures(form, plan)
    if not plan:
        return StepMap(future_map(case, 0, ()))
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        change = form.switch("Change", _CHANGES if case.plans.based_on[plan] is not None else _CHANGES[1:])
        form.rename_or_remove(
            "future",
            name,
            lambda new: futures.rename_future(form.tables, name, new),
            lambda: futures.remove_future(form.tables, name),
            "The futures that follow it go too.",
        )
    chosen = {_REPLACE: _replace_fleet, _ADD: _add_line, _DROP: _drop_lines}[change](form, plan)
    _changes_made(form, plan)
    on_pick = partial(pickers.click_end, form) if change == _ADD else None
    return StepMap(
        future_map(case, plan, chosen), on_pick, form.value("From") if on_pick and not chosen else None
    )


def _status(form: Form) -> None:
    plans = form.case.plans
    if len(plans.names) < 2:
        show_status([], ["today's lines stay as they are"])
        return
    years = [year for year in plans.year[1:] if year]
    given = count(len(plans.futures), "future") + (f", up to {max(years)}" if years else ", without years")
    shared = [
        p
        for p in plans.futures
        if find_row(form.tables, "plans", plan=plans.names[p]).get("probability") is None
    ]
    likely = f"{count(len(shared), 'future')} equally likely" * (len(shared) > 1)
    if shared == list(plans.futures) and len(shared) == 1:
        likely = "that future is certain"
    phrases = assumed_phrases(form.case, {"build_years": "{} from a decision to the opening"})
    show_status([given], [likely, *phrases])


def _new_future(form: Form) -> None:
    plans = form.case.plans

    def add() -> Tables:
        growth = read_figure(form.value("growth"), percent=True) or 0
        base = plans.names[form.value("base") or 0]
        return futures.add_future(form.tables, form.value("name"), form.value("year"), growth, base)

    year, growth, name = st.columns((1, 1, 2))
    first = plans.year[0] or date.today().year
    year.number_input("From the year", first, 2300, min(first + _YEARS_AHEAD, 2300), key=form.key("year"))
    growth.text_input("Growth in trains", placeholder="0%", key=form.key("growth"), autocomplete="off")
    name.text_input("Name", max_chars=60, placeholder="Optional", key=form.key("name"), autocomplete="off")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if plans.names[1:]:
            titles = ["Today", *plans.names[1:]]
            st.selectbox("Follows", range(len(titles)), format_func=titles.__getitem__, key=form.key("base"))
        form.button("Add the future", add, lambda: form.remember("future", form.tables["plans"][-1]["plan"]))
    st.caption("Then you can replace a fleet in it, add a line, or drop one.")


def _figures(form: Form, plan: int) -> None:
    def edit(column: str, value: float | None) -> Tables:
        return futures.set_plan(form.tables, name, {column: value})

    name = form.case.plans.names[plan]
    row, (year, growth, probability) = find_row(form.tables, "plans", plan=name), st.columns(3)
    year.text_input(
        "From the year" if plan else "This year",
        f"{row['year']:.0f}" if row.get("year") else "",
        **form.cell(f"{name}-year", lambda text: edit("year", read_figure(text))),
    )
    if row.get("based_on"):
        with growth:
            edit_growth = partial(edit, "growth")
            form.figure(
                "Growth in trains",
                f"{name}-growth",
                row.get("growth"),
                edit_growth,
                percent=True,
                placeholder="0%",
            )
    with probability if plan else growth:
        form.figure(
            "Probability",
            f"{name}-probability",
            row.get("probability"),
            partial(edit, "probability"),
            percent=True,
            placeholder="What is left" if plan not in form.case.plans.based_on else "None",
            help="That the railway ends up like this. Futures that nothing follows share what is left.",
        )


def _replace_fleet(form: Form, plan: int) -> Ways:
    def edit() -> Tables:
        tables, old, new = form.tables, form.value("old"), form.value("new")
        if not (old and new):
            raise InputError("Choose the fleet that goes, and choose or type the one that comes.")
        if new not in fleets.fleet_names(tables):
            tables = fleets.add_successor(tables, old, new)
            new = tables["fleets"][-1]["stock"]
        return futures.replace_fleet(tables, form.case.plans.names[plan], old, new)

    before = futures.lines_in(form.case, form.case.plans.based_on[plan])
    old, new, button = st.columns((3, 3, 2), vertical_alignment="bottom")
    going = old.selectbox(
        "Replace", sorted(set(before.values())), None, placeholder="A fleet", key=form.key("old")
    )
    new.selectbox(
        "By",
        fleets.fleet_names(form.tables),
        None,
        placeholder="Choose, or name one",
        accept_new_options=True,
        key=form.key("new"),
        help="A new fleet starts with the old one's power and gauge. Give its figures under Fleets.",
    )
    with button:
        form.button("Replace it", edit, width="stretch")
    return ways_of(form.case, [line for line, fleet in before.items() if fleet == going], plan)


def _add_line(form: Form, plan: int) -> Ways:
    def edit() -> Tables:
        stops, trains = pickers.chosen_stops(form), read_figure(form.value("trains")) or 0
        way_through(form.case, stops)
        return futures.add_line(form.tables, form.case.plans.names[plan], stops, form.value("fleet"), trains)

    names = station_names(form.tables)
    pickers.pick_ends(form, names)
    via, fleet, trains, button = st.columns((3, 3, 2, 2), vertical_alignment="bottom")
    with via:
        pickers.pick_station(form, "Via", names, "Shortest way")
    running = futures.lines_in(form.case, plan).values()
    fleet.selectbox(
        "Fleet", list(dict.fromkeys([*running, *fleets.fleet_names(form.tables)])), key=form.key("fleet")
    )
    trains.text_input("Trains a day", placeholder="Both ways", key=form.key("trains"), autocomplete="off")
    with button:
        form.button("Add it", edit, width="stretch")
    with suppress(InputError):
        return (tuple(way_through(form.case, pickers.chosen_stops(form))),)
    return ()


def _drop_lines(form: Form, plan: int) -> Ways:
    name, lines = form.case.plans.names[plan], pickers.pick_lines(form, futures.lines_in(form.case, plan))
    form.button("Drop them", lambda: futures.drop_lines(form.tables, form.case, name, pickers.some(lines())))
    return ways_of(form.case, lines(), plan)


def _own_lines(form: Form, name: str) -> dict[str, list[Row]]:
    """A plan's own rows, by what they do to the plan that it follows."""
    plans = form.case.plans
    inherited = futures.lines_in(form.case, plans.based_on[plans.names.index(name)])
    found: dict[str, list[Row]] = {"added": [], "changed": [], "dropped": []}
    for row in filter(having(plan=name), form.tables["lines"]):
        if row.get("line"):
            kind = "added" if row["line"] not in inherited else "changed"
            found["dropped" if row.get("trains_per_day") == 0 else kind].append(row)
    return found


def _summary(form: Form, name: str) -> str:
    row = find_row(form.tables, "plans", plan=name)
    parts = [f"{100 * row['growth']:+g}% trains".replace("-", "−")] if row.get("growth") else []
    parts += [f"{new} for {old}" for old, new in futures.read_replacements(row).items()]
    parts += [f"{count(len(rows), 'line')} {kind}" for kind, rows in _own_lines(form, name).items() if rows]
    return ", ".join(parts) if row.get("based_on") else "its own lines"


def _changes_made(form: Form, plan: int) -> None:
    def replace_by_itself(fleet: str) -> Tables:
        return futures.replace_fleet(form.tables, name, fleet, fleet)

    def forget(line: str) -> Tables:
        return futures.forget_line(form.tables, name, line)

    name = form.case.plans.names[plan]
    row = find_row(form.tables, "plans", plan=name)
    made = [
        (f"{new} replaces {old}", partial(replace_by_itself, old))
        for old, new in futures.read_replacements(row).items()
    ]
    for kind, rows in _own_lines(form, name).items() if row.get("based_on") else ():
        for line in rows:
            trains = f", {number(line['trains_per_day'])} trains a day" if line.get("trains_per_day") else ""
            made.append((f"{kind.capitalize()}: {line['line']}{trains}", partial(forget, line["line"])))
    with st.container(gap=None, key="step-changes"):
        for text, take_back in made[:_MOST_LISTED]:
            form.button(
                markdown_text(text),
                take_back,
                icon=":material/close:",
                type="tertiary",
                help="Take this back",
            )
        if made[_MOST_LISTED:]:
            st.caption(f"And {len(made) - _MOST_LISTED:,} more, under Tables.")
