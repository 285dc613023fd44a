"""Each mistake in a railway's tables is one problem, at its cell, with a remedy."""

import pytest

from case import sample_case
from case.railway.sample_railway import RAILWAY, problems, railway, reading
from railsite.case import Settings
from railsite.case.schema import RAILWAY_TABLES, TABLES
from railsite.case.settings import SETTING_MEANINGS
from railsite.case.terms import wrong_column
from railsite.errors import InputError


@pytest.mark.parametrize(
    ("table", "old", "new", "row", "column", "words"),
    [
        ("lines", "Electric,40", "Electric,", 2, "trains_per_day", "a blank is no zero"),
        ("lines", "trains_per_day", "trains", 1, "trains_per_day", "missing"),
        ("lines", "R3,B,C", "R3,B,", 5, "to", "empty"),
        ("lines", "boom,IC", "boom,ICE", 6, "line", "Did you mean 'IC'?"),
        ("lines", "bust,R2", "busts,R2", 7, "plan", "Did you mean 'bust'?"),
        ("lines", "R2,A,D,Diesel", "R2,A,D,Electric", 4, "stock", "cannot run line R2"),
        ("fleets", "Diesel,,10,", "Diesel,,0,", 3, "units", "leave it blank"),
        ("fleets", "20000", "0", 2, "visit_km", "leave it blank"),
        ("fleets", "Diesel,", "Deisel,", 3, "stock", "Did you mean 'Diesel'?"),
        ("fleets", "equipment_capital", "equipment_cost", 1, "equipment_cost", "Use equipment_capital"),
        ("sites", "A,2,3", "A,2.5,3", 2, "roads", "whole number"),
        ("sites", "5000", "0", 2, "road_hours", "out of range"),
        ("sites", "site_upkeep", "existing_capacity", 1, "existing_capacity", "Use roads instead"),
        ("sites", "site_upkeep\n", "site_upkeep\nZ,1,,,,\n", 2, "station", "give its lat and lon"),
        ("sites", "site_upkeep\n", "site_upkeep\n,1,,,,\n", 2, "station", "a name with lat and lon"),
        ("equipment", "capital", "annual_cost", 1, "annual_cost", "Use capital"),
        ("plans", "2038", "2033", 4, "year", "before 2034, the year of 'new fleet'"),
        ("plans", "2035", "2029", 5, "year", "before 2030"),
        ("plans", "2038", "38", 4, "year", "in full"),
        ("plans", "2038", "2038.5", 4, "year", "whole number"),
        ("plans", "2034,today", "2034,boom", 3, "based_on", "circle: 'new fleet' is based on 'boom' is"),
        ("plans", "2035,today", "2035,bust", 5, "based_on", "circle"),
        ("plans", "2035,today", "2035,todya", 5, "based_on", "Did you mean 'today'?"),
        ("plans", "2035,today", "2035,", 5, "growth", "no earlier plan"),
        ("plans", "-0.5,\n", "-0.5,\nempty,2040,,,,\n", 6, "based_on", "No train runs"),
        ("plans", "-0.5,\n", "-0.5,\nbust,2040,today,,,\n", 6, "plan", "duplicate of row 5"),
        ("plans", ">Battery", ">Hydrogen", 3, "replace", "no fleet 'Hydrogen'"),
        ("plans", "Diesel>", "Steam>", 3, "replace", "no fleet 'Steam'"),
        ("plans", "Diesel>Battery", "Battery", 3, "replace", "DMU>Battery"),
        ("plans", "Diesel>Battery", "Diesel>Battery>Electric", 3, "replace", "DMU>Battery"),
        ("plans", "Diesel>Battery", "Diesel>Electric", 3, "replace", "cannot run line R2"),
        ("plans", "today,,-0.5", "today,0.4,-0.5", 5, "probability", "add up to 1.1"),
        ("plans", "0.7", "70", 4, "probability", "Write 70% or 0.7"),
        ("plans", "10%", "10", 3, "growth", "write 10% or 0.1"),
        ("plans", "-0.5", "-15", 5, "growth", "write -15% or -0.15"),
        ("plans", "-0.5", "-100%", 5, "growth", "To drop a line"),
        ("settings", "life_years", "annual_cost", 3, "setting", "Use site_capital"),
        ("settings", "life_years", "growth", 3, "setting", "a column of the plans table"),
        ("sites", RAILWAY["sites"], "station,max_roads\nA,3\nC,\n", 1, "roads", "even if no site"),
        ("settings", "5%", "5", 2, "value", "Write 5% or 0.05"),
        ("settings", "life_years,20", "life_years,0", 3, "value", "at least 1"),
        ("settings", "life_years", "scale_economy", 3, "setting", "Use site_cost_factor"),
    ],
)
def test_one_mistake_gives_one_problem(table, old, new, row, column, words):
    (problem,) = problems(**{table: (old, new)})
    assert (problem.table, problem.row, problem.column) == (table, row, column)
    assert words in str(problem)
    assert problem.remedy


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("plans", "2038", "", "no roadmap"),
        ("plans", "-0.5,\n", "-0.5,\nTotal,,,0.7,,\n", "row of totals"),
        ("plans", "0.7", "1", "leaves none for 'bust'"),
        ("plans", "today,,-0.5", "today,0.1,-0.5", "add up to 0.8"),
        ("plans", "0.7,0.5", "0.7,2", "200% more trains"),
        ("plans", "Diesel>Battery", "Battery>Diesel", "No line runs 'Battery' in 'today'"),
        ("plans", "0.7,0.5", "0.7,1.1", "110% more trains. For 1.1 times the trains, write 10%"),
        ("sites", "C,,,", "C,,0,", "No depot fits"),
        ("sites", "A,2,3", "A,2,1", "below today's 2"),
    ],
)
def test_what_may_be_meant_is_a_warning(table, old, new, words):
    (warning,) = reading(**{table: (old, new)}).warnings
    assert words in str(warning)


def changed_line(today, *later):
    rows = [f"{plan},X,{row}" for plan, row in zip(("today", "soon", "later"), (today, *later), strict=False)]
    header = "plan,line,from,to,via,stock,trains_per_day,planned_visits,unplanned_visits"
    lines = "\n".join([header, "today,Y,A,B,,E,10", *rows])
    plans = "plan,based_on\ntoday,\nsoon,today\nlater,soon\n"
    return reading(lines=lines, plans=plans, fleets=None, equipment=None)


@pytest.mark.parametrize(
    ("rows", "column", "words"),
    [
        (("A,C,,E,0,50",), "trains_per_day", "its visits too"),
        (("A,C,,E,,100,10", ",,,,80"), "planned_visits", "whatever its trains"),
        (("A,C,,E,,100,10", ",,,,,0"), "planned_visits", "still runs"),
        (("A,C,B,E,10", ",D"), "via", "earlier plan's via"),
        (("A,C,,E,10", ",,,,0", ",,,F"), "trains_per_day", "changes nothing"),
    ],
)
def test_a_row_that_does_less_than_it_seems_to_is_a_warning(rows, column, words):
    (warning,) = changed_line(*rows).warnings
    assert (warning.row, warning.column) == (len(rows) + 2, column) and words in warning.message


def test_the_name_of_a_dropped_line_can_go_to_a_new_one():
    found = changed_line("A,C,D,E,,100,10", ",,,,0", "A,B,,E,5")
    assert found.case.lines.planned_visits[-1] == pytest.approx(5 * 365 * 100 / 10_000)
    assert not found.warnings


def test_a_thousands_comma_in_a_what_if_is_explained():
    with pytest.raises(InputError, match="Write 100000"):
        railway().with_settings(failure_km="100,000")


def test_tables_in_the_other_terms_are_refused():
    (problem,) = problems(sizes=sample_case.SAMPLE["sizes"])
    assert problem.table == "sizes" and "max_roads" in problem.remedy
    (problem,) = sample_case.problems(plans=RAILWAY["plans"])
    assert problem.table == "plans" and "roads column" in problem.message
    mixed = problems(sites="station,annual_cost,max_roads\nA,1,3\n")
    assert any("has no roads column" in problem.message for problem in mixed)


def test_a_case_in_the_papers_terms_still_passes_over_facts_kept_beside_it():
    sites = "station,annual_cost,name,lat\nNA,1270000,Salzinnes,50.4\n12,810000,,\nLG,5,,\n,,A remark,\n"
    found = sample_case.reading(sites=sites, plans="")
    assert (len(found.case.sites.station), found.case.in_railway_terms) == (3, False)
    assert ["is not used" in warning.message for warning in found.warnings] == [True, True]


def test_every_name_in_the_other_terms_is_refused_with_its_replacement():
    for case in (railway(), sample_case.reading().case):
        for name in SETTING_MEANINGS.keys() - case.settings.names:
            with pytest.raises(InputError, match=f"{name} is in .* terms.* Use .* instead"):
                case.with_settings(**{name: 1})
    for table in TABLES.keys() & RAILWAY_TABLES.keys():
        for name in TABLES[table].columns.keys() ^ RAILWAY_TABLES[table].columns.keys() - {"roads"}:
            assert "instead" in wrong_column(table, name)[1]


@pytest.mark.parametrize(
    "typed", ["8000000", "8e6", "8m", "€8 million", "8 M€", "8000k", "8 000 000", "8.000.000"]
)
def test_money_as_people_type_it(typed):
    assert railway(sites=("4000000", typed)).figures.sites.road_capital[1] == 8e6
    assert Settings.in_terms(railway_terms=True).changed({"road_capital": typed}).road_capital == 8e6
