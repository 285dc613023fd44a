import io
import json
from importlib import import_module

import openpyxl
import pytest

from railsite import runs
from railsite.case import read_case
from railsite.export import export_bytes
from railsite.export.handover import Handover
from railsite.models import load_model
from railsite_dashboard.report.document import report_bytes

QUICK_OPTIONS = {
    "depots": {"scenarios": 2, "objective": "expected", "gap": 0.5},
    "relief": {"budget": 2},
    "trucks": {"gap": 0.9, "time_limit": 5, "compare": False},
    "disruption": {"scenarios": 3},
    "study": {"values": (0, 1), "scenarios": 2, "gap": 0.5},
}


@pytest.mark.parametrize("model", QUICK_OPTIONS)
def test_a_stored_result_of_any_model_goes_into_every_format(model):
    spec, case = load_model(model), read_case("northern-netherlands")
    options = spec.options(**QUICK_OPTIONS[model])
    solved = spec.solve(case, options)
    run_id = runs.save(model, solved)
    result = runs.load_result(run_id)
    assert result.summary() == solved.summary()
    assert runs.request_key(model, *runs.load_input(run_id)) == runs.request_key(model, case, options)

    book = openpyxl.load_workbook(io.BytesIO(export_bytes(model, result, "xlsx")))
    for sheet, table in zip(book.worksheets[1:], result.tables().values(), strict=False):
        assert sheet.max_row == len(table) + 1
    layers = {
        each["properties"]["layer"] for each in json.loads(export_bytes(model, result, "geojson"))["features"]
    }
    assert layers > {"network"}

    report = report_bytes(Handover.load(Handover(model, result).dump())).decode()
    charts = import_module(f"railsite_dashboard.{model.replace('study', 'studies')}.view").report_charts(
        result
    )
    assert report.count('<div class="chart"') == len(charts)
    assert "illustrative" in report
