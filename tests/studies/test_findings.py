"""The table and its sentences, on figures small enough to check on paper."""

import json
from dataclasses import replace

import pytest

from railsite.case import read_case
from railsite.depots import CostSplit, Depot
from railsite.export import write_export
from railsite.results import RunInfo
from railsite.studies import Point, StudyOptions, StudyResult
from railsite.studies.answer import wording
from railsite.studies.design import design_study
from railsite_dashboard.studies import charts, view

CASE = replace(read_case("northern-netherlands"), name="in no currency")


def point(row, cost, bound, sites="GN LW", seed=1, **more):
    depots = tuple(Depot(site, site, 100, 1 / 3, 10) for site in sites.split())
    split = CostSplit(10 * len(depots), 0, cost - 10 * len(depots), 0, 0)
    return Point(row, seed, "within_gap", cost=cost, lower_bound=bound, split=split, depots=depots, **more)


def study(*points, kind="unplanned", values=(0, 1, 2), **more):
    options = StudyOptions(kind=kind, values=values, **more)
    return StudyResult(
        CASE, options, RunInfo("within_gap", "highs", "open source", 1), options.values, points
    )


def test_replications_are_averaged_as_in_the_paper():
    result = study(point(0, 100, 99, "GN"), point(0, 200, 195, "GN LW", seed=2), values=[1])
    cells = [column[0] for column in result.text_table().values()]
    assert cells == ["1", "1–2 (1.5)", "1/3", "10.0%", "150", "2.00%"]
    assert [(site.station, site.share) for site in result.sites] == [("GN", 1), ("LW", 0.5)]


def test_a_change_no_larger_than_the_gaps_is_marked_and_not_claimed():
    result = study(point(0, 100, 99), point(1, 110, 109), point(2, 111, 109))
    assert result.text_table()["Change"] == ["", "+10.0%", "≈ +0.9%"]
    assert [row["within_gaps"] for row in result.summary()["rows"]] == [None, False, True]
    assert result.findings()[0] == "From 0 to 2, the worst-case cost rises by 11.0%, from 100 to 111 a year."
    assert "The change in cost from 1 to 2 is no more than the gaps." in result.findings()
    assert list(charts.cost_chart(result).data[-1].x) == [2]

    loose = " ".join(study(point(0, 100, 80), point(1, 110, 90), point(2, 111, 90)).findings())
    assert "no effect is proven" in loose
    assert "rises" not in loose


def test_findings_follow_the_rows_in_whatever_order_the_values_came():
    falling = study(point(0, 90, 90), point(1, 100, 100), point(2, 80, 80, "GN"), values=(1, 0, 2))
    assert falling.findings() == [
        "From 0 to 2, the worst-case cost falls by 20.0%, from 100 to 80 a year.",
        "In the plans found, the number of depots goes from 2 to 1, and their share of the cost goes from "
        "20% to 12%.",
        "The cost falls at every step, by more than the gaps.",
        "All 3 plans found have a depot at GN.",
    ]
    dip = study(point(0, 100, 100, "ZL"), point(1, 50, 50), point(2, 120, 120)).findings()
    assert "The cost both rises and falls. It is lowest at 1." in dip
    assert "No site is in every plan found. Chosen most often, in 2 of 3: GN and LW." in dip


def test_rows_are_compared_only_on_the_seeds_that_both_have():
    lost = Point(1, 2, "failed", "Out of memory.")
    result = study(point(0, 100, 100), point(0, 900, 900, seed=2), point(1, 110, 110), lost, values=(0, 1))
    assert "rises by 10.0%, from 100 to 110" in result.findings()[0]
    assert wording.remark(result.rows[1]) == "Failed (1 of 2 replications have a plan): Out of memory."


def test_a_value_is_a_range_that_is_rounded_outwards_and_never_negative():
    bounds = {"cost_with_recovery": (9_000, 10_000), "cost_without_recovery": (11_236, 12_341)}
    one = point(0, 10_000, 9_000, cost_with_information=(8_500, 9_500), **bounds)
    assert (one.value_of_recovery, one.value_of_information) == ((1_236, 3_341), (0, 1_500))
    assert study(one, kind="flexibility", values=()).findings() == [
        "Being able to change depots later is worth 1,230 to 3,350 a year.",
        "Knowing the future beforehand is worth at most 1,500 a year.",
    ]


def test_the_map_sets_apart_the_sites_in_every_plan_found():
    result = study(point(0, 1, 1, "GN LW"), point(1, 1, 1, "GN LW"), point(2, 1, 1, "GN ZL"))
    markers = view.report_map(result).content["markers"]
    layers = {CASE.stations.ids[marker["at"]]: marker["layer"] for marker in markers}
    assert layers == {"GN": "always", "LW": "often", "ZL": "seldom"}


def test_a_further_depot_is_worth_a_proven_range_for_each_depot_of_the_step():
    points = point(0, 1000, 990), point(1, 800, 790), point(2, 700, 690), point(3, 700, 690)
    result = study(*points, kind="depot-count", values=(4, 5, 7, 8))
    assert result.text_table()["A further depot saves"] == ["", "190 to 210", "45 to 55", "at most 10"]
    assert result.findings()[2:4] == [
        "Each further depot saves 190 to 210 a year from 4 to 5, and 45 to 55 a year from 5 to 7.",
        "Allowing more than 7 brings no proven saving.",
    ]


def test_small_steps_that_add_up_to_a_proven_saving_are_not_called_none():
    points = point(0, 1000, 970), point(1, 980, 950), point(2, 960, 930)
    findings = study(*points, kind="depot-count", values=[4, 5, 6]).findings()
    assert findings[2] == "Beyond 4, no single step is proven to save, though together they do."


def test_the_report_opens_with_the_range_of_costs_and_the_first_findings():
    result = study(point(0, 100, 99), point(1, 110, 109), Point(2, 1, "infeasible"))
    size, answer, *_ = view.report_summary(result)
    assert size == "The study has 3 points, 2 with a plan. The worst-case cost is 100 to 110 a year."
    assert answer == "From 0 to 1, the worst-case cost rises by 10.0%, from 100 to 110 a year."


def test_the_price_is_named_at_which_depots_keep_to_half_the_fleets():
    def equipped(row, *fleets):
        plain = point(row, 100 + row, 100 + row, " ".join(["GN", "LW", "ZL"][: len(fleets)]))
        depots = (replace(d, fleets=tuple(own)) for d, own in zip(plain.depots, fleets, strict=True))
        return replace(plain, depots=tuple(depots))

    points = equipped(0, "ABCD", "ABCD", "ABCD"), equipped(1, "ABC", "BCD", "ACD"), equipped(2, "AB", "CD")
    assert study(*points, kind="equipment-cost").findings()[2:4] == [
        "In the plans found, general depots give way to specialised ones between 1 and 2 times "
        "today's prices: "
        "from 3 depots with 3.0 of the 4 fleets each to 2 depots with 2.0 of the 4 fleets each.",
        "The number of depots falls most between 1 and 2: from 3 to 2.",
    ]
    loose = (replace(each, lower_bound=90) for each in points)
    assert "falls most" not in " ".join(study(*loose, kind="equipment-cost").findings())


def test_another_plan_is_only_a_change_if_keeping_the_old_one_is_proven_dearer():
    others = [{"cost_if_kept": kept} for kept in ((1003, 1004), (995, 1020), (1010, 1020))]
    points = [
        point(row, 1000, 990, "ZL", **more)
        for row, more in enumerate([*others, {"kept_plan_fails": True}], 1)
    ]
    result = study(point(0, 900, 895), *points, kind="drivers", values=["interchange_cost=1,2,3,4"])
    result = replace(result, values=design_study(CASE, result.options).values)
    assert result.text_table()["Plan"] == [
        "",
        "Still as good",
        "Undecided",
        "Changes, saving at least 10",
        "Must change",
    ]
    assert result.text_table()["Change"][1:] == ["+11.1%"] * 4


def test_a_plan_that_was_only_good_enough_to_keep_is_not_called_the_best():
    points = point(0, 900, 900), point(1, 1000, 1000), point(2, 1000, 990)
    result = study(*points, kind="drivers", values=["interchange_cost=1,2"])
    result = replace(result, values=design_study(CASE, result.options).values)
    assert result.text_table()["Plan"] == ["", "Same", "Same, within the gap"]


def test_a_study_saved_when_sizes_moved_with_the_failures_keeps_its_figures_and_says_so():
    result = study(point(0, 100, 99), values=[4])
    record = json.loads(json.dumps(result.to_record())) | {"version": 1}
    for name in ("cost_if_kept", "kept_plan_fails", "so_far"):
        del record["points"][0][name]
    opened = StudyResult.from_record(CASE, result.options, record)
    assert opened.points == result.points
    assert "every depot size grew" in opened.describe()
    assert (
        "every depot size grew"
        not in StudyResult.from_record(CASE, result.options, result.to_record()).describe()
    )


@pytest.mark.parametrize("suffix", [".xlsx", ".geojson", ".html"])
def test_a_study_with_a_missing_row_exports(suffix, tmp_path):
    missing = Point(1, 1, "infeasible", "Too <b>small</b>.")
    known = point(0, 1000, 990, cost_with_information=(900, 950))
    path = tmp_path / f"study{suffix}"
    write_export("study", study(known, missing, point(2, 1234, 1230, "GN"), value_of_information=True), path)
    if suffix == ".xlsx":
        import openpyxl

        rows = list(openpyxl.load_workbook(path)["Study"].values)
        assert [row[1] for row in rows[1:]] == [1000, None, 1234]
    elif suffix == ".geojson":
        features = [feature["properties"] for feature in json.loads(path.read_bytes())["features"]]
        assert {f["station"]: f["share"] for f in features if f["layer"] == "site_choices"} == {
            "GN": 1,
            "LW": 0.5,
        }
    else:
        page = path.read_text(encoding="utf-8")
        assert "rises by 23.4%" in page
        assert "Too &lt;b&gt;small" in page
