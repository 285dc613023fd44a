import json

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

from compare.workshop_case import workshop_case
from railsite.errors import InputError
from railsite.export import export_run
from runs.support import HOSTILE, saved, small_case


def test_the_workbook_has_results_assumptions_and_input_and_no_formula(tmp_path):
    export_run(saved(small_case(HOSTILE, interchange_cost=7), name="=SUM(1,2)"), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")

    summary = dict(book["Summary"].values)
    assert (summary["Title"], summary["cost"], summary["solver"]) == (
        "=SUM(1,2)",
        pytest.approx(3300),
        "highs",
    )
    header, *rows = book["Depots"].values
    depots = {row[header.index("name")]: row[header.index("annual_cost")] for row in rows}
    assert depots == {HOSTILE[0]: 1500, HOSTILE[2]: 1800}
    assumptions = {row[0]: row[1:3] for row in book["Assumptions"].values}
    assert (assumptions["interchange_cost"], assumptions["recovery"][0]) == (("7", "100"), "no")
    assert [row[1] for row in book["Input stations"].values][1:] == list(HOSTILE)
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


def test_gdal_reads_the_geojson_with_longitude_first(tmp_path):
    path = tmp_path / "plan.geojson"
    export_run(saved(small_case(HOSTILE), plan={"W": 100}), path)
    json.loads(path.read_bytes(), parse_constant=pytest.fail)
    frame = gpd.read_file(path)

    assert frame.crs.to_epsg() == 4326
    (depot,) = frame[frame.layer == "depots"].itertuples()
    assert (depot.name, depot.capacity, depot.geometry.x, depot.geometry.y) == (HOSTILE[0], 100, 5.0, 52.1)
    (flow,) = frame[frame.layer == "worst_scenario_flows"].itertuples()
    assert (flow.planned_visits, flow.geometry.bounds) == (pytest.approx(50), (5.0, 52.1, 5.14, 52.1))
    assert frame[frame.layer == "network"].km.tolist() == [10, 30]


@pytest.mark.parametrize(
    ("target", "reason"),
    [("plan.pdf", "End its name"), ("folder.xlsx", "is a folder"), ("file/plan.xlsx", "not a folder")],
)
def test_a_bad_target_is_explained(tmp_path, target, reason):
    (tmp_path / "folder.xlsx").mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=reason):
        export_run(saved(), tmp_path / target)


def test_actions_baseline_and_fleets_are_in_the_workbook_and_the_geojson(tmp_path):
    run_id = saved(workshop_case(currency="CHF"))
    for name in ("plan.xlsx", "plan.geojson"):
        export_run(run_id, tmp_path / name)
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="openpyxl")

    def pairs(sheet, key, value):
        return dict(zip(sheets[sheet][key], sheets[sheet][value], strict=True))

    assert pairs("Actions", "name", "action") == {"Middle": "close", "West": "build", "East": "build"}
    assert pairs("Equipment", "name", "stock") == {"West": "a", "East": "b"}
    assert pairs("Cost split", "component", "annual_cost")["Equipment for fleets"] == pytest.approx(200)
    summary = pairs("Summary", "item", "value")
    assert (summary["baseline_cost"], summary["saving_least"]) == pytest.approx((5000, 1500))
    assert summary["Currency"] == "CHF"
    assert {"Input fleets", "Input equipment"} < sheets.keys()

    points = gpd.read_file(tmp_path / "plan.geojson").query("layer in ('depots', 'closed_depots')")
    assert sorted(zip(points["name"], points["action"], points["fleets"].fillna(""), strict=True)) == [
        ("East", "build", "b"),
        ("Middle", "close", ""),
        ("West", "build", "a"),
    ]
