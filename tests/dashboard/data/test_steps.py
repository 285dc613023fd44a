"""The five steps' logic, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from editing.small_railway import small_case
from railsite.case import read_case, save_network
from railsite_dashboard.kit.navigation import page_file


class Steps:
    def __init__(self, step):
        save_network(small_case(), "Small")
        self.app = AppTest.from_file(str(page_file("data")), default_timeout=60)
        self.app.query_params.update(network="small", step=step)
        self.run()

    def run(self):
        assert not self.app.run().exception

    @property
    def draft(self):
        return self.app.session_state["data-workspace"].drafts["small"]

    @property
    def text(self):
        parts = [*self.app.error, *self.app.warning, *self.app.caption]
        html = [element.proto.body for element in self.app.get("html") if "<style" not in element.proto.body]
        return " ".join([part.value.replace("\\", "") for part in parts] + html)

    def control(self, label):
        kinds = (
            "text_input",
            "text_area",
            "number_input",
            "selectbox",
            "multiselect",
            "button_group",
            "button",
        )
        return next(each for kind in kinds for each in self.app.get(kind) if each.label == label)

    def set(self, label, value):
        self.control(label).set_value(value)
        self.run()

    def press(self, label, **typed):
        """What is typed arrives together with the press, as it does when people are quick."""
        for box, value in typed.items():
            self.control(box.replace("_", " ")).set_value(value)
        self.set(label, True)


def test_a_fleet_that_cannot_run_its_lines_is_mended_in_its_step():
    steps = Steps("network")
    assert "Any power suits everywhere" in steps.text
    steps.press("Set the power", From="C", To="P", Power_system="none")
    steps.press("Set the power", From="B", To="C", Power_system="none")
    steps.press("Next")
    steps.set("Power", "25kV")
    assert "1 detour" in steps.text

    steps.press("Assign to Rail", Or_by_pattern="port")
    assert "Fleet Rail cannot run line Port" in steps.text
    assert steps.control("Save and plan").disabled
    steps.set("Fleet", "+ New fleet")
    steps.press("Add the fleet", Name="<i DMU", Lines=["Lines that their fleet cannot run (1)"])
    assert steps.draft.case.lines.stock == ("Rail", "Rail", "<i DMU")
    assert "&lt;i DMU" in steps.text
    assert not steps.draft.problems


def test_depots_are_weighed_against_the_work_and_a_refusal_changes_nothing():
    steps = Steps("depots")
    # 100 trains on 86 km, 80 on 21 and 60 on 25, at 10 hours in 10,000 km and 12 in 100,000.
    assert f"needs <b>{11_780 * 365 * (10 / 1e4 + 12 / 1e5) / 4000:.1f} roads" in steps.text
    steps.set("Station or site", "B")
    steps.set("Roads today", "1")
    assert "<b>1</b>, which is too few" in steps.text
    steps.set("Roads today", "2")
    steps.set("Maintains", ["Rail"])
    assert f"work of {1500 * 365 * (10 / 1e4 + 12 / 1e5) / 4000:.1f} roads finds no room" in steps.text
    assert "No depot within reach maintains the fleet of Port" in steps.text

    before = steps.draft.tables
    steps.set("Roads today", "2.5")
    assert "Nothing has changed" in steps.text
    assert steps.control("Roads today").value == "2"
    steps.set("Add", "From a list")
    steps.press("Add these", Paste_a_list="Hill, 2\nCeder, 1")
    assert "Row 2: There is no station 'Ceder'. Did you mean Cedar?" in steps.text
    steps.press("Add these", Paste_a_list="Cedar, 1\nHill, 2.5")
    assert "Hill: 2.5 is not a whole number" in steps.text
    steps.press("Add these", Paste_a_list="Hill, 2\nCeder, 1")
    assert steps.draft.tables is before
    assert steps.control("Paste a list").value == "Hill, 2\nCeder, 1"
    steps.press("Add these", Paste_a_list="Hill, 2\nCedar, 1")
    assert "You have given <b>5</b>." in steps.text


def test_a_depot_far_from_any_track_is_doubted_first():
    steps = Steps("depots")
    steps.set("Add", "From a list")
    steps.press("Add these", Paste_a_list="Works, 52.3, 5.3, 1")
    assert "Works' lies 33 km from the nearest track" in steps.app.warning[0].value.replace("\\", "")
    assert steps.text.count("from the nearest track") == 1


def test_a_future_and_a_price_are_saved_and_undone():
    steps = Steps("futures")
    steps.press("Add the future", From_the_year=2041, Growth_in_trains="20")
    steps.press("Replace it", Replace="Bus", By="Rail")
    steps.set("Change", "Add a line")
    steps.press("Add it", From="A", To="P", Trains_a_day="8")
    steps.set("Change", "Drop lines")
    steps.press("Drop them", Lines=["IC Short"])
    assert "+20% trains, Rail for Bus, 1 line added, 1 line dropped" in steps.text

    steps.set("Step", "prices")
    steps.set("Capital of a road", "6.5m")
    steps.set("Discount rate", "3")
    steps.press("Undo")
    assert (steps.control("Capital of a road").value, steps.control("Discount rate").value) == (
        "6,500,000",
        "",
    )
    steps.press("Save network")
    saved = read_case("small")
    assert (saved.settings.road_capital, saved.settings.discount_rate) == (6.5e6, 0.04)
    assert saved.figures.lines.trains_per_day[saved.lines.plan == 1].tolist() == pytest.approx([120, 72, 8])


def test_a_replacement_that_a_later_edit_empties_is_mentioned_there():
    steps = Steps("futures")
    steps.press("Add the future", Name="Later")
    steps.press("Replace it", Replace="Bus", By="Rail")
    steps.set("Step", "fleets")
    steps.press("Assign to Rail", Or_by_pattern="*")
    assert "Later: No line runs 'Bus' in 'now'. So 'Rail' replaces nothing." in steps.text


@pytest.mark.sweep
def test_every_table_opens():
    steps = Steps("tables")
    for table in steps.control("Table").options:
        steps.set("Table", table.lower())
    assert not steps.draft.unsaved


def test_the_steps_understand_whatever_the_tables_took():
    steps = Steps("depots")
    lines = [row | {"stock": " Bus "} for row in steps.draft.tables["lines"]]
    sites = [*steps.draft.tables["sites"], {}, {"name": "Works", "lat": 52.01, "lon": 5.1, "roads": 2}]
    steps.draft.change({"lines": [*lines, {"plan": "now"}], "sites": sites})
    steps.run()
    assert "<td>Works</td><td>2</td>" in steps.text
    steps.set("Step", "fleets")
    assert steps.control("Fleet").options == ["Rail", "Bus", "\\+ New fleet"]

    steps.draft.change({"sites": [*sites, {"station": "B", "roads": -1}]})
    steps.run()
    assert "is negative" in steps.text
    steps.press("Undo")
    assert "1 fleet on 3 lines" in steps.text
