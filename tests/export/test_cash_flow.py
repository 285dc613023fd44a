"""A plan's workbook opens with its recommendation, and its cash flow can be recalculated."""

import json
import os
import shutil
import subprocess

import openpyxl
import pytest

from railsite import explain, roadmap, runs
from railsite.case import case_from_tables, case_to_tables
from railsite.case.template import template_case
from railsite.depots import solve
from railsite.export import export_run

AWKWARD = "=1+1"


@pytest.fixture
def run():
    tables = case_to_tables(template_case())
    for row in (*tables["plans"], *tables["lines"]):
        row["plan"] = AWKWARD if row["plan"] == "growth" else row["plan"]
    return runs.save("depots", solve(case_from_tables(tables), scenarios=2, gap=0.01, solver="highs"))


def means(path):
    """The roadmap's and waiting's present values, as a viewer shows them."""
    *_, last = openpyxl.load_workbook(path, data_only=True)["Present values"].values
    return last[2:4]


def test_only_our_own_cells_are_formulas_and_a_viewer_sees_their_values(run, tmp_path):
    export_run(run, path := tmp_path / "plan.xlsx")
    book, made = openpyxl.load_workbook(path), roadmap.saved(run)
    assert book.sheetnames[0] == "Recommendation"
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == AWKWARD} == {"s"}
    assert {cell.parent.title for cell in cells if cell.data_type == "f"} == {"Present values", "Cash flow"}
    assert means(path) == pytest.approx((made.present_value, made.baseline_present_value), rel=1e-9)


@pytest.mark.sweep
def test_the_workbook_has_the_explanation(run, tmp_path):
    runs.wait(explain.submit(run))
    export_run(run, path := tmp_path / "plan.xlsx")
    _, *rows = openpyxl.load_workbook(path)["What each site is worth"].values
    assert [row[0] for row in rows] == [site.station for site in explain.saved(run).sites]


@pytest.mark.sweep
@pytest.mark.parametrize("rate", [0.04, 0.07, 0])
def test_a_spreadsheet_recalculates_the_present_value_at_any_rate(run, rate, tmp_path):
    if not (office := shutil.which("soffice")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")
    export_run(run, path := tmp_path / "plan.xlsx")
    book, made = openpyxl.load_workbook(path), roadmap.saved(run)
    book["Present values"]["B2"] = rate
    book.save(path)  # without the formulas' values
    assert means(path) == (None, None)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out", path]
    subprocess.run(command, check=True, capture_output=True, timeout=300)

    def present_value(years):
        """Capital is paid at the start of its year, and what is left of it is credited at the horizon."""
        life, value = len(years), 0
        for n, year in enumerate(years):
            left = (1 - (1 + rate) ** -n) / (1 - (1 + rate) ** -life) if rate else n / life
            value += year.capital * ((1 + rate) ** -n - left * (1 + rate) ** -life)
            value += (year.upkeep + year.empty_running + year.interchanges) * (1 + rate) ** -(n + 1)
        return value

    expected = [
        sum(future.probability * present_value(getattr(future, years)) for future in made.futures)
        for years in ("years", "baseline_years")
    ]
    assert means(tmp_path / "out/plan.xlsx") == pytest.approx(expected, rel=1e-9)
    assert rate != made.discount_rate or expected[0] == pytest.approx(made.present_value, rel=1e-9)


def test_every_file_speaks_the_railways_terms_and_names_what_is_assumed(run, tmp_path):
    export_run(run, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    assert not [row for sheet in book for row in sheet.values if "workload" in str(row).lower()]
    heading, first, *_ = book["Depots"].rows
    cost = next(cell for title, cell in zip(heading, first, strict=True) if title.value == "Cost (€ a year)")
    assert (cost.value, cost.number_format) == (runs.load_result(run).depots[0].annual_cost, "#,##0")
    count = next(row[1] for row in book["Recommendation"].values if row[0] == "Assumed figures")
    assert book["Assumed figures"].max_row - 1 == int(count)

    export_run(run, path := tmp_path / "plan.geojson")
    assert "Capital of a road: €8 million" in json.loads(path.read_text())["assumed"]
