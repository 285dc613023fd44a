"""Tables, bytes, files and saved networks all give the same case back."""

import codecs
import json
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from case.sample_case import SAMPLE, TODAY, files, reading
from railsite.case import (
    case_from_tables,
    case_to_tables,
    delete_network,
    dump_case,
    list_networks,
    load_case,
    read_case,
    read_network,
    save_network,
    write_case,
)
from railsite.case.from_tables import Doubt, Reading
from railsite.case.schema import ANY_TABLES, TABLES
from railsite.case.settings import SETTING_MEANINGS
from railsite.case.writing import zip_bytes
from railsite.cli.main import main
from railsite.errors import InputError
from railsite.sources import read_with_warnings
from railsite.workbook import csv_bytes, workbook_bytes


@pytest.fixture(params=[{}, TODAY], ids=["green field", "today"])
def case(request):
    tables = case_to_tables(reading(**request.param).case)
    for row, name in zip(
        tables["stations"], ["=1+1", "'s-Hertogenbosch", '-"a;b"', "北京 @_x0041_", "1,5"], strict=True
    ):
        row["name"] = name
    tables["tracks"][0]["km"] = 0.1 + 60.2  # needs all 17 digits
    tables["sites"][0]["annual_cost"] = 1.234
    return case_from_tables(tables, "sample")


def test_tables_are_plain_json_or_data_frames(case):
    tables = json.loads(json.dumps(case_to_tables(case), allow_nan=False))
    assert dump_case(case_from_tables(tables, "sample")) == dump_case(case)
    frames = {name: pd.DataFrame(rows) for name, rows in tables.items()}
    assert dump_case(case_from_tables(frames, "sample")) == dump_case(case)


def test_bytes(case):
    data = dump_case(case)
    assert case_to_tables(load_case(data)) == case_to_tables(case)
    assert dump_case(load_case(data)) == data != dump_case(case.with_settings(scale_economy=1))
    assert not load_case(data).tracks.km.flags.writeable
    for damaged in (b"", data[:100], data[:-1], data + b"x"):
        with pytest.raises(InputError, match="damaged"):
            load_case(damaged)
    with pytest.raises(InputError, match="newer"):
        load_case(data.replace(b'"version":2', b'"version":4'))


@pytest.mark.parametrize("name", ["sample", "sample.zip", "sample.xlsx"])
def test_files(case, tmp_path, name):
    write_case(case, tmp_path / name, notes=["Made by hand."])
    assert dump_case(read_case(tmp_path / name)) == dump_case(case)
    with pytest.raises(InputError, match="exists already"):
        write_case(case, tmp_path / name)
    other = read_case("northern-netherlands")  # without the optional tables, which must not linger
    write_case(other, tmp_path / name, overwrite=True)
    assert case_to_tables(read_case(tmp_path / name)) == case_to_tables(other)


def test_the_workbook_is_a_template_that_explains_every_column(tmp_path):
    write_case(read_case("northern-netherlands"), tmp_path / "template.xlsx")
    book = openpyxl.load_workbook(tmp_path / "template.xlsx")
    assert book.sheetnames == ["read me", *TABLES]
    explained = [row[1] for row in book["read me"].iter_rows(min_row=2, values_only=True) if row[1]]
    assert explained == [column for table in TABLES.values() for column in table.columns]


def test_text_stays_text_in_spreadsheets(tmp_path):
    table = pd.DataFrame({"=a": ["=SUM(1)", "bell\x07", "#N/A"], "n": [-1.5, None, 3]})
    (tmp_path / "a.xlsx").write_bytes(workbook_bytes({"in/out": table}))
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["in out"]
    assert list(sheet.values) == [("=a", "n"), ("=SUM(1)", -1.5), ("bell", None), ("#N/A", 3)]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert csv_bytes(table).splitlines()[:2] == [codecs.BOM_UTF8 + b"'=a,n", b"'=SUM(1),-1.5"]


def test_saved_networks(case, railsite_home):
    saved = save_network(case, "../Île de France", notes=["A note."])
    assert [path.name for path in (railsite_home / "networks").iterdir()] == ["ile-de-france.zip"]
    assert (list_networks()[0].name, list_networks()[-1]) == ("netherlands", saved)
    assert saved.notes == ("A note.",)
    assert case_to_tables(read_case("ile-de-france")) == case_to_tables(case)
    for title, words in (("île-de-France", "exists"), ("Ireland", "comes with"), ("???", "a letter")):
        with pytest.raises(InputError, match=words):
            save_network(case, title)
    changed = save_network(case.with_settings(scale_economy=1), saved.title, overwrite=True)
    assert changed.revision != saved.revision
    assert read_network(saved.name).settings.scale_economy == 1
    delete_network(saved.name)
    assert not any(network.saved for network in list_networks())


def test_damaged_and_newer_networks_stay_listed_and_say_so(railsite_home):
    (folder := railsite_home / "networks").mkdir()
    (folder / "broken.zip").write_bytes(b"PK\x03\x04")
    (folder / "newer.zip").write_bytes(zip_bytes(files() | {"network.json": b'{"version": 4}'}))
    assert zipfile.is_zipfile(folder / "newer.zip")
    assert [network.name for network in list_networks() if network.saved] == ["broken", "newer"]
    for name, words in (
        ("broken", "damaged"),
        ("newer", "newer railsite"),
        ("irland", "Did you mean ireland"),
    ):
        with pytest.raises(InputError, match=words):
            read_case(name)


@pytest.mark.parametrize(("file", "name"), [("old", "old"), ("netherlands-today", "netherlands-today-saved")])
def test_a_network_saved_in_format_1_opens_whole(railsite_home, file, name):
    (folder := railsite_home / "networks").mkdir()
    about = b'{"version": 1, "title": "Mine", "caveat": "Rough.", "notes": ["A note."]}'
    (folder / f"{file}.zip").write_bytes(zip_bytes(files() | {"network.json": about}))
    saved = list_networks()[-1]
    assert (saved.name, saved.title, saved.caveat, saved.notes) == (name, "Mine", "Rough.", ("A note.",))
    assert case_to_tables(read_network(name)) == case_to_tables(reading().case)


def test_a_network_saved_in_format_2_keeps_the_meaning_of_its_words(railsite_home):
    (folder := railsite_home / "networks").mkdir()
    tracks = "from,to,km,power\nNA,LG,60,3kV overhead\nLG,AC,54,yes\nAC,12,70,\n007,NA,62,overhead\n"
    old = files(**TODAY | {"tracks": tracks, "fleets": "stock,power\nDésiro,overhead yes\n"})
    (folder / "old.zip").write_bytes(zip_bytes(old | {"network.json": b'{"version": 2}'}))
    for case in (read_network("old"), read_network(save_network(read_network("old"), "New").name)):
        assert [set(words.split()) for words in (*case.tracks.power[:2], *case.fleets.power)] == [
            {"3kV", "overhead"},
            {"yes"},
            {"overhead", "yes"},
        ]
    assert json.loads(zipfile.ZipFile(folder / "new.zip").read("network.json"))["version"] == 3


def test_a_case_stored_in_format_1_has_blanks_in_the_later_columns():
    stored = load_case((Path(__file__).parent / "format-1.case").read_bytes())
    assert dump_case(stored) == dump_case(reading().case)


def test_a_what_if_keeps_its_depot_sizes_in_a_file_and_says_so(tmp_path, capsys):
    case = reading().case
    write_case(case.with_settings(unplanned_frequency=4), tmp_path / "what-if.xlsx")
    again = read_case(tmp_path / "what-if.xlsx")
    assert (again.reference_workload, again.workload_today) == (1330 + 200.5 / 4, 1330 + 200.5)
    assert again.with_settings(unplanned_frequency=1).settings == case.settings
    main(["check", str(tmp_path / "what-if.xlsx")])
    assert "reference_workload (1,380 visits a year), not of today's work (1,530)" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["folder", "book.xlsx", "saved"])
def test_check_leads_with_the_doubts_that_were_kept_with_a_case(tmp_path, capsys, name):
    made = Reading(reading().case, notes=("A note.",), doubts=(Doubt("Aachen Süd was moved."),))
    if name == "saved":
        save_network(made.case, name, notes=made.report)
    else:
        write_case(made.case, name := str(tmp_path / name), notes=made.report)
    assert read_with_warnings(name).doubts == (Doubt("Aachen Süd was moved.", ("AC",)),)
    assert main(["check", name]) == 0
    assert "to look at.\n\nNeeds a look:\n- Aachen Süd was moved." in capsys.readouterr().out


def test_convert_then_check(tmp_path, capsys):
    assert main(["convert", "ireland", str(tmp_path / "out.xlsx")]) == 0
    capsys.readouterr()
    assert main(["check", str(tmp_path / "out.xlsx"), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["stations"], report["warnings"]) == (len(read_case("ireland").stations.ids), [])


def test_check_tells_bad_input_from_no_possible_plan(tmp_path, capsys):
    path = tmp_path / "case.zip"
    path.write_bytes(zip_bytes(files(sizes="station,capacity,annual_cost\nNA,-1,x\n")))
    assert main(["check", str(path), "--json"]) == 2
    assert [p["column"] for p in json.loads(capsys.readouterr().out)["problems"]] == [
        "capacity",
        "annual_cost",
    ]
    tiny = "station,capacity,annual_cost\nNA,1,1\n12,300,1\nLG,1,1\n"
    path.write_bytes(zip_bytes(files(sizes=tiny)))
    assert main(["check", str(path)]) == 1


def test_check_says_when_a_tiny_separate_part_forces_a_depot(tmp_path, capsys):
    rows = {
        "stations": "X,Ex,50.1,5.1,,\nY,Why,50.2,5.1,,\n",
        "tracks": "X,Y,12,,\n",
        "lines": "2025,Isle,X,Y,,T,1.5,\n",
        "sites": "X,1000000,,\n",
    }
    island = files(**{table: SAMPLE[table] + more for table, more in rows.items()})
    (tmp_path / "case.zip").write_bytes(zip_bytes(island))
    assert main(["check", str(tmp_path / "case.zip"), "--json"]) == 0
    (warning,) = json.loads(capsys.readouterr().out)["warnings"]
    assert "Ex" in warning["message"]


def test_the_manual_has_every_column_and_setting():
    docs = Path(__file__).parents[2] / "docs"
    manual = "".join((docs / page).read_text("utf-8") for page in ("case-format.md", "typical-values.md"))
    columns = [column for table in ANY_TABLES.values() for column in table.columns]
    assert [name for name in [*ANY_TABLES, *columns, *SETTING_MEANINGS] if f"`{name}`" not in manual] == []
