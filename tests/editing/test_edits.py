"""Each edit is judged by the case that the reader makes of it."""

from copy import deepcopy
from datetime import date

import pytest

from editing.small_railway import small_case, small_tables
from railsite.case import case_from_tables, case_to_tables, read_case, write_case
from railsite.case.typical import TYPICAL
from railsite.editing import fleets, futures, sites, tracks
from railsite.editing.figures import figure_text, read_figure
from railsite.editing.names import matching, place_names, via_ids, via_names
from railsite.editing.rows import find_row, set_setting
from railsite.errors import InputError


@pytest.fixture
def tables():
    given = small_tables()
    before = deepcopy(given)
    yield given
    assert given == before, "Undo relies on old tables staying as they were"


def ends(tables, rows):
    return {tables["tracks"][row]["from"] + tables["tracks"][row]["to"] for row in rows}


def test_power_goes_on_the_shortest_way_and_lines_keep_to_their_wires(tables):
    hill = tracks.rows_between(tables, small_case(), ["C", "B"])
    assert ends(tables, hill) == {"BH", "HC"}
    tables = tracks.set_tracks(tables, hill, "power", "none")
    tables = tracks.set_tracks(tables, tracks.rows_not_set(tables, "power"), "power", "25 kV")
    tables = fleets.set_fleet(tables, "Rail", {"power": "25kV"})
    case = case_from_tables(tables)
    assert case.tracks.power == ("25kV", "25kV", "25kV", "none", "none", "25kV")
    assert ends(tables, tracks.rows_of_lines(tables, case, ["IC Coast"])) == {"AB", "BC", "CE"}
    assert tracks.unwired_lines(case) == ["IC Coast"]


def test_a_track_is_found_where_a_site_splits_it_and_beside_a_parallel_one(tables):
    tables = sites.add_place(tables, 52.01, 5.15)
    tables["tracks"] = [*tables["tracks"], {"from": "B", "to": "A", "km": 30.0}]
    assert tables["sites"][-1]["name"] in ("Near Alder", "Near Birch")
    assert tracks.rows_between(tables, case_from_tables(tables), ["A", "B"]) == {0}


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        ("ic*", ["IC Évora", "IC [2]"]),
        ("evora", ["IC Évora", "Évora – Port"]),
        ("*port, [2]", ["IC [2]", "Évora – Port"]),
        (" , ", []),
    ],
)
def test_lines_by_pattern(pattern, found):
    assert matching(["IC Évora", "IC [2]", "Évora – Port"], pattern) == found


def test_namesakes_are_told_apart(tables):
    tables = tables | {
        "stations": [r | {"name": "Halt"} if r["station"] in "AP" else r for r in tables["stations"]]
    }
    assert list(place_names(tables).values()) == [
        "Birch", "Cedar", "Évora", "Halt (near Birch)", "Halt (near Cedar)", "Hill",
    ]  # fmt: skip


def test_a_site_named_after_its_town_is_told_from_the_station(tables):
    names = place_names(sites.add_place(tables, 52.03, 5.0, "Alder"))
    assert (names["A"], names["Alder"]) == ("Alder (station)", "Alder (site)")


def test_a_part_without_a_site_is_named_by_its_stations(tables):
    tables = tables | {"tracks": tables["tracks"][1:], "lines": tables["lines"][1:]}
    with pytest.raises(InputError, match="No tracks lead from 'Alder' to 'Birch'"):
        case_from_tables(tables)


def test_via_stations_go_by_name(tables):
    names = place_names(tables)
    assert via_names(names, "H>P") == "Hill > Port Elm"
    assert via_ids(names, "hill > evora > C > Nowhere") == "H>E>C>Nowhere"


def test_a_fleet_that_loses_its_lines_goes_unless_it_has_figures(tables):
    tables = fleets.set_fleet(fleets.add_fleet(tables, " EMU "), "Bus", {"units": 3})
    tables = fleets.assign_lines(tables, ["IC Coast", "IC Short", "Port"], "EMU")
    assert fleets.fleet_names(tables) == ["Bus", "EMU"]
    assert set(case_from_tables(tables).lines.stock) == {"EMU"}
    with pytest.raises(InputError, match="still runs"):
        fleets.remove_fleet(tables, "EMU")


@pytest.mark.parametrize("name", ["", "rail", "A>B", "A, B"])
def test_a_fleets_name_is_refused(tables, name):
    with pytest.raises(InputError):
        fleets.add_fleet(tables, name)


def test_ticks_say_what_a_depot_maintains_and_outlast_a_first_price(tables):
    tables = sites.set_site(sites.set_site(tables, "B", {"roads": 2}), "E", {"roads": 1})
    tables = sites.set_maintained(tables, "B", ["Bus"])
    assert fleets.equipped(tables, "B") == {"Rail": "never", "Bus": "yes"}
    tables = fleets.set_fleet(tables, "Rail", {"equipment_capital": 2e6})
    assert [fleets.equipped(tables, site)["Rail"] for site in "ABE"] == ["at a price", "never", "yes"]
    tables = sites.set_possible(sites.remove_site(tables, "E"), "B", {"Rail": True})
    assert fleets.equipped(tables, "B")["Rail"] == "at a price"
    assert sites.lines_without_depot(case_from_tables(tables), tables) == ["IC Coast", "IC Short"]


def test_a_fleets_own_price_equips_no_depot_that_the_general_price_kept_it_from(tables):
    tables = sites.set_site(set_setting(tables, "equipment_capital", 5e6), "B", {"roads": 2})
    tables = fleets.set_fleet(tables, "Rail", {"equipment_capital": 6e6})
    assert fleets.equipped(tables, "B")["Rail"] == "at a price"


def test_a_new_fleet_is_no_misspelling_of_one_without_a_row(tables):
    case = case_from_tables(fleets.add_fleet(tables | {"fleets": []}, "Rail 2"))
    assert case.fleets.stock == ("Rail", "Bus", "Rail 2")


def test_the_last_site_stays(tables):
    with pytest.raises(InputError, match="at least one site"):
        sites.remove_site(sites.remove_site(tables, "A"), "C")


def with_futures(tables):
    tables = futures.add_future(tables, "", 2040, 0.25)
    tables = futures.replace_fleet(
        fleets.add_successor(tables, "Bus", "Battery"), "Growth 2040", "Bus", "Battery"
    )
    tables = futures.add_line(tables, "Growth 2040", ["A", "H", "P"], "Rail", 12)
    tables = futures.add_future(tables, "Cuts", 2045, based_on="Growth 2040")
    return futures.drop_lines(tables, case_from_tables(tables), "Cuts", ["IC Short"])


def test_futures_build_on_each_other(tables):
    case = case_from_tables(with_futures(tables))
    assert case.plans.year == (date.today().year, 2040, 2045)
    assert futures.lines_in(case, 2) == {"IC Coast": "Rail", "Port": "Battery", "Alder – Port Elm": "Rail"}
    assert case.figures.lines.trains_per_day[case.lines.plan == 2].tolist() == [125, 75, 12]


def test_new_names_reach_every_table_and_followers_go_with_a_future(tables):
    tables = futures.rename_future(
        fleets.rename_fleet(with_futures(tables), "Bus", "DMU"), "Growth 2040", "More"
    )
    assert find_row(tables, "plans", plan="More")["replace"] == "DMU>Battery"
    assert case_from_tables(tables).plans.steps(2) == (0, 1, 2)
    assert case_from_tables(futures.remove_future(tables, "More")).lines.plans == ("now",)


def test_the_plans_to_sample_follow_a_future(tables):
    tables = futures.rename_future(
        set_setting(with_futures(tables), "scenario_plans", "now>Cuts"), "Cuts", "A>B"
    )
    assert case_from_tables(tables).settings.scenario_plans == ("now", "A>B")
    assert case_from_tables(futures.remove_future(tables, "Growth 2040")).settings.scenario_plans == ("now",)


def test_a_fleet_that_a_future_needs_says_which(tables):
    with pytest.raises(InputError, match="Battery replaces Bus in the future Growth 2040"):
        fleets.remove_fleet(with_futures(tables), "Battery")


def test_the_workbook_holds_whatever_the_steps_can_say(tables, tmp_path):
    tables = sites.add_place(with_futures(set_setting(tables, "discount_rate", 0.035)), 52.02, 5.4, "Works")
    tables = sites.set_maintained(sites.set_site(tables, "Works", {"roads": 3}), "Works", ["Rail"])
    case = case_from_tables(tables)
    write_case(case, tmp_path / "case.xlsx")
    assert case_to_tables(read_case(tmp_path / "case.xlsx")) == case_to_tables(case)
    assert case.settings.discount_rate == 0.035


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("8m", 8e6),
        ("€1.125 M", 1_125_000),
        ("1,5m", 1.5e6),
        ("160k", 160e3),
        ("10,000", 1e4),
        ("1 000,5", 1000.5),
        (" ", None),
    ],
)
def test_typed_figures(text, value):
    assert read_figure(text, "road_capital") == value == read_figure(figure_text(value))


@pytest.mark.parametrize("name", [name for name in TYPICAL if name != "max_roads"])  # that is a rule
def test_a_typical_value_can_be_typed_as_its_box_shows_it(name):
    typical = TYPICAL[name]
    assert read_figure(typical.text, name, percent=typical.unit == "%") == pytest.approx(typical.value)


def test_percentages_and_figures_that_could_be_misread():
    assert [read_figure(text, percent=True) for text in ("3.5", "3,5 %", "-15%")] == [0.035, 0.035, -0.15]
    for text in ("10.000", "1,125m", "ten", "nan", "8m a year"):
        with pytest.raises(InputError):
            read_figure(text, "road_capital")
