"""Editing a network, without the browser."""

import pytest

from case.sample_case import TODAY, reading
from railsite.case.from_tables import Doubt, Reading
from railsite.errors import InputError
from railsite.sources import read_files
from railsite_dashboard.data.draft import Draft, edited_rows
from railsite_dashboard.data.network_map import case_map


@pytest.fixture
def draft():
    return Draft.of("Sample", reading())


def test_a_files_warnings_count_its_own_rows_until_an_edit(draft):
    assert draft.warned_tables == {}
    draft.change({"sites": draft.tables["sites"][::-1]})
    assert draft.warned_tables is draft.tables


def test_a_bad_edit_is_kept_and_reported_until_undone(draft):
    edits = {
        "edited_rows": {1: {"annual_cost": -5}},
        "added_rows": [{}, {"station": "AC"}],
        "deleted_rows": [2],
    }
    draft.change({"sites": edited_rows(draft.tables["sites"], edits)})
    assert [(problem.row, problem.column) for problem in draft.problems] == [
        (3, "annual_cost"),
        (6, "annual_cost"),
    ]
    assert draft.case.sites.annual_cost[1] == 810000
    draft.undo()
    assert not draft.problems
    assert len(draft.tables["sites"]) == 4


def test_an_empty_new_line_is_no_problem(draft):
    draft.change({"lines": draft.with_plan("2025", [*draft.tables["lines"][:2], {}])})
    assert not draft.problems


def test_copying_and_removing_plans(draft):
    draft.copy_plan("2025", " low ", -0.5)
    assert draft.case.lines.plans == ("2025", "2030", "low")
    assert draft.case.lines.unplanned_visits[-2:].tolist() == [60.25, 40]
    with pytest.raises(InputError, match="already"):
        draft.copy_plan("2025", "low")
    draft.remove_plan("2030")
    assert draft.plans == ["2025", "low"]
    assert [row["scenario"] for row in draft.tables["scenarios"]] == ["base"]


def test_one_uploaded_table_replaces_its_namesake(draft):
    upload = read_files({"sizes.csv": b"station,capacity,annual_cost\nLG,9000,1\n"}, "sizes", draft.tables)
    assert upload.is_partial
    draft.replace_with(upload)
    assert (draft.case.sizes.capacity.tolist(), len(draft.case.lines.ids)) == ([9000], 4)


def test_the_map_shows_each_site_by_its_status(draft):
    markers = case_map(draft.case).content["markers"]
    assert [marker["layer"] for marker in markers] == ["required", "required", "forbidden", "candidate"]
    markers = case_map(reading(**TODAY).case).content["markers"]
    assert [marker["layer"] for marker in markers] == ["existing", "required", "existing", "candidate"]
    assert "Must close" in markers[2]["tooltip"]


DOUBTS = (Doubt("Namur was moved.", ("NA", "deleted"), ((50.5, 5.0), (10.0, 80.0))),)


def test_doubts_are_marked_unless_they_would_wreck_the_view(draft):
    content = case_map(draft.case, DOUBTS).content
    marked = [content["points"][m["at"]] for m in content["markers"] if m["layer"] == "doubt"]
    assert marked == [(50.4686, 4.8622), (50.5, 5.0)]


def test_doubts_outlast_edits_until_they_are_settled(draft):
    draft.amend(Reading(draft.case, notes=("A note.",), doubts=DOUBTS))
    draft.remove_plan("2030")
    assert draft.report == ("Needs a look: Namur was moved.", "A note.")
    draft.settle_doubts()
    assert draft.report == ("Namur was moved.", "A note.")
    draft.undo()
    assert draft.doubts == DOUBTS
