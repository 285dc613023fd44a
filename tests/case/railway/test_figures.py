"""Cells, settings and typical values come to the visits, hours and prices worked out by hand."""

import json

import pytest
from pytest import approx

from case import sample_case
from case.railway.sample_railway import by_line, files, railway
from railsite.case import dump_case
from railsite.case.caveats import case_caveats, case_doubts
from railsite.case.railway.assumed import assumed
from railsite.case.railway.review import review
from railsite.case.template import template_case
from railsite.case.typical import TYPICAL
from railsite.case.writing import zip_bytes
from railsite.cli.main import main

ANNUITY = 0.0802425872  # 5% over 20 years, from a table of capital recovery factors
VISITS_ONLY = "line,from,to,stock,planned_visits,unplanned_visits\nR,A,C,Diesel,300,30\n"
ALONE = {"plans": None, "fleets": None, "equipment": None}


def test_visits_follow_from_trains_routes_and_intervals():
    case = railway()
    km = case.written.traffic.route_km
    assert by_line(case, "today", km) == {"IC": 160, "R1": 140, "R2": 60}  # IC keeps to the wires
    # Diesel's 20 days are 8,000 km, and its units run just what the timetable asks.
    assert by_line(case, "today", case.lines.planned_visits) == approx(
        {"IC": 116.8, "R1": 127.75, "R2": 54.75}
    )
    assert by_line(case, "today", case.lines.unplanned_visits) == approx(
        {"IC": 23.36, "R1": 10.22, "R2": 4.38}
    )
    assert case.workload_today == approx(116.8 * 20 + 182.5 * 10 + 37.96 * 12)
    assert case.reference_workload == approx(299.3)


def test_units_scale_a_fleet_in_the_first_plan_that_has_it_and_later_plans_alike():
    case = railway()
    km = case.figures.lines.km
    assert by_line(case, "new fleet", km) == approx({"IC": 44 * 365 * 160, "R1": 1.4e6, "R2": 0.6e6})
    assert by_line(case, "boom", km)["R1"] == approx(2.1e6)


@pytest.mark.parametrize(
    ("settings", "intervals"),
    [
        ({}, [20_000, 8_000, 10_000]),
        ({"visit_km": 5_000}, [20_000, 5_000, 5_000]),
        ({"visit_days": 73}, [20_000, 8_000, 50_000]),
        ({"visit_days": 7.3, "km_per_unit": 100_000}, [2_000, 8_000, 2_000]),
    ],
)
def test_a_visit_is_due_by_km_or_days_whichever_comes_first(settings, intervals):
    assert railway().with_settings(**settings).figures.fleets.interval_km == approx(intervals)


def test_a_cell_outranks_a_setting_and_that_a_typical_value():
    case = railway()
    sites = case.figures.sites
    assert case.figures.annuity == approx(ANNUITY)
    assert [*sites.road_capital, *sites.site_upkeep] == [6e6, 4e6, 5e5, 1e6]
    assert [*sites.roads, *sites.max_roads, *case.sites.existing_capacity] == [2, 0, 3, 12, 10_000, 0]
    assert case.sites.existing_cost[0] == 5e5 + 2 * 160_000
    assert case.sites.annual_cost[1] == approx(1e6 + 160_000 + ANNUITY * 14e6)
    assert [case.fleets.equipment_cost[0], case.equipment.annual_cost[1]] == approx(
        [ANNUITY * 1e6, ANNUITY * 3e6]
    )
    assert (case.settings.planned_cost_per_km, case.settings.stock_swap_share) == (10, 0)
    assert case.with_settings(discount_rate=0).figures.annuity == 1 / 20


def test_factors_scale_filled_cells_too_and_can_be_undone():
    case = railway(
        sites="station,roads,road_hours,site_capital,required_roads\nA,2,5000,1000000,3\n", equipment=None
    )
    factors = {"site_cost_factor": 2, "capital_factor": 3, "road_hours_factor": 0.7, "planned_frequency": 2}
    changed = case.with_settings(**factors)
    sites = changed.figures.sites
    assert [*sites.site_capital, *sites.road_capital, *sites.site_upkeep] == [6e6, 18e6, 2e6]
    assert changed.sites.min_capacity == approx([3 * 3500])
    assert changed.lines.planned_visits == approx(2 * case.lines.planned_visits)
    assert dump_case(changed.with_settings(**dict.fromkeys(factors, 1))) == dump_case(case)
    assert dump_case(case.with_settings(closing_cost="2m").with_settings(closing_cost="")) == dump_case(case)


def test_a_line_may_give_its_visits_instead():
    case = railway(lines=VISITS_ONLY, **ALONE).with_settings(unplanned_frequency=2)
    assert case.workload_today == 300 * 10 + 60 * 12
    assert {"visit_km", "failure_km", "km_per_unit"}.isdisjoint(figure.setting for figure in assumed(case))


def test_futures_are_written_as_changes():
    case = railway()
    trains = case.figures.lines.trains_per_day
    assert by_line(case, "boom", trains) == approx({"IC": 50, "R1": 33, "R2": 33, "R3": 10})
    assert by_line(case, "bust", trains) == {"IC": 20, "R1": 10}
    assert set(by_line(case, "boom", case.lines.stock).values()) == {"Electric", "Battery"}
    plans = case.plans
    assert plans.probability == approx([0, 0, 0.7, 0.3])
    assert [plans.steps(future) for future in plans.futures] == [(0, 1, 2), (0, 3)]
    assert plans.year == (2030, 2034, 2038, 2035)


def test_plans_in_any_order_swap_fleets_at_once_and_bring_a_line_back():
    case = railway(
        plans='plan,based_on,replace\ntoday,,\nlater,soon,\nsoon,today,"X, old>Y; Y -> X, old"\n',
        lines="plan,line,from,to,stock,trains_per_day\n"
        ',1,A,B,"X, old",9\n,2,A,D,Y,9\nsoon,2,,,,0\nlater,2,,,,4\n',
        fleets=None,
        equipment=None,
    )
    assert by_line(case, "soon", case.lines.stock) == {"1": "Y"}
    assert by_line(case, "later", case.lines.stock) == {"1": "Y", "2": "X, old"}
    assert (case.plans.futures, case.plans.has_years) == ((1,), False)


def test_what_is_assumed_is_just_what_changes_the_figures():
    case = railway()
    named = {figure.setting: figure.names for figure in assumed(case)}
    assert named["visit_km"] == named["km_per_unit"] == ("Battery",)
    assert named["road_hours"] == ("Celle",)
    assert named.keys() == TYPICAL.keys() - {"road_capital", "discount_rate", "life_years", "build_years"}
    given = case.with_settings(**{name: TYPICAL[name].value or 12 for name in named})
    assert [figure.setting for figure in assumed(given, roadmap=True)] == ["build_years"]
    never_fails = {figure.setting for figure in assumed(case.with_settings(unplanned_frequency=0))}
    assert named.keys() - never_fails == {"failure_km", "repair_hours", "unplanned_cost_per_km"}


def test_caveats():
    case = railway()
    assert case_caveats(case) == case_caveats(case.with_settings(currency="EUR")) == ()
    (francs,) = case_caveats(case.with_settings(currency="CHF"))
    assert "euros" in francs and "site_capital" in francs and "road_capital" not in francs
    (idle,) = case_caveats(railway(sites=("A,2,3,5000,", "A,2,3,5000,9000000")))
    assert "road_capital is not used" in idle and "capital_factor" in idle
    (unpriced,) = case_caveats(sample_case.reading(**sample_case.TODAY).case)
    assert "no existing_cost for L'Étoile." in unpriced


@pytest.mark.parametrize(
    ("changes", "column", "words"),
    [
        ({"fleets": ("Diesel,,10,", "Diesel,,400,")}, "roads", "205 units a road"),
        (
            {"fleets": ("Diesel,,10,", "Diesel,,40,")},
            "units",
            "cannot fill the 40 units of Diesel: it takes 10",
        ),
        ({"fleets": ("Diesel,,10,", "Diesel,,4,")}, "units", "too few"),
        ({"fleets": ("20000,,20", "200000,,2")}, "visit_km", "one road keeps 154 units of Electric"),
        ({"sites": ("A,2,3,5000", "A,1,3,4000")}, "roads", "takes 1.2 roads, but the depots have 1"),
        ({"sites": ("4000000", "4")}, "road_capital", "4 for Celle"),
        ({"sites": ("5000", "9000")}, "road_hours", "9,000 for Aue"),
        ({"plans": ("2038", "2083")}, "year", "stop at 2050"),
        ({"lines": ("Electric,40", "Electric,4000")}, "trains_per_day", "run on IC"),
    ],
)
def test_figures_far_from_real_railways_are_doubted(changes, column, words):
    assert [doubt.column for doubt in case_doubts(railway(**changes)) if words in doubt.message] == [column]


def test_sound_figures_are_not():
    assert review(railway()).doubts == case_doubts(template_case()) == ()


def test_a_detour_for_the_wires_is_among_the_doubts():
    (doubt,) = case_doubts(railway())
    assert (doubt.table, doubt.column) == ("tracks", "power") and "20" in doubt.message


def test_check_shows_what_the_figures_come_to(tmp_path, capsys):
    (path := tmp_path / "railway.zip").write_bytes(zip_bytes(files()))
    assert main(["check", str(path), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["roads"], report["roads_needed"]) == (2, approx(4616.52 / 5000))
    assert report["units_per_road"] == approx((9.344 + 10) / 2)
    assert [fleet["stock"] for fleet in report["line_plans"][2]["fleets"]] == ["Electric", "Battery"]
    main(["check", str(path)])
    text = " ".join(capsys.readouterr().out.split())
    assert "4,617 hours a year, or 0.9 roads. There are 2, in 1 depot: 10 units a road." in text
    assert "boom 2038 70%" in text and "Capital of a new depot: €10 million" in text


def test_check_gives_its_doubts_when_no_plan_exists(tmp_path, capsys):
    hours_a_day = files(sites="station,roads,road_hours\nA,2,16\nC,,16\n")
    (path := tmp_path / "railway.zip").write_bytes(zip_bytes(hours_a_day))
    assert main(["check", str(path)]) == 1
    assert "Usable time of a road is 16 for Aue and 16 for Celle" in capsys.readouterr().err
