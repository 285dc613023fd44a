"""Files as people save them give the same case as clean ones."""

import csv
import io
import math
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

from case.sample_case import SAMPLE, as_csv, edited, files, problems, reading, rows_of, tables_of
from railsite.case import case_to_tables, read_case
from railsite.case.reading import limits
from railsite.case.schema import TABLES
from railsite.case.writing import zip_bytes
from railsite.cli.main import main
from railsite.errors import InputError

CLEAN = tables_of(files())


def with_numbers(table, write, **dialect):
    header, *rows = rows_of(table)

    def cell(column, text):
        is_number = TABLES[table].columns[column].kind == "number" or column == "value"
        return write(float(text)) if is_number and text and "/" not in text else text

    return as_csv([header, *(list(map(cell, header, row)) for row in rows)], **dialect)


def grouped(marks):
    return lambda value: f"{value:,}".removesuffix(".0").translate(str.maketrans(",.", marks))


FORMS = {
    "byte-order mark": lambda t: SAMPLE[t].encode("utf-8-sig"),
    "UTF-16 with tabs": lambda t: as_csv(rows_of(t), delimiter="\t").encode("utf-16"),
    "UTF-16 without a mark": lambda t: SAMPLE[t].encode("utf-16-be"),
    "Windows code page": lambda t: SAMPLE[t].replace("\n", "\r\n").encode("cp1252"),
    "old Mac": lambda t: SAMPLE[t].replace("\n", "\r").encode("mac_roman"),
    "decimal commas": lambda t: with_numbers(t, lambda v: str(v).replace(".", ","), delimiter=";"),
    "quoted decimal commas": lambda t: with_numbers(t, lambda v: str(v).replace(".", ",")),
    "thousands commas": lambda t: with_numbers(t, grouped(",.")),
    "thousands points": lambda t: with_numbers(t, grouped(".,"), delimiter=";"),
    "thousands spaces": lambda t: with_numbers(t, grouped("\u202f,"), delimiter=";"),
    "thousands apostrophes": lambda t: with_numbers(t, grouped("'."), delimiter=";"),
    "header in words": lambda t: as_csv(
        [[f" {c.replace('_', ' ').title()} " for c in rows_of(t)[0]], *rows_of(t)[1:]]
    ),
    "title": lambda t: f"sep=,\nOur {t}, version 3\n\n{SAMPLE[t]}",
    "blank rows": lambda t: SAMPLE[t].replace("\n", "\n\n,,,\n  \n"),
    "extra columns": lambda t: as_csv([["remark", *row, ""] for row in rows_of(t)]),
    "reversed and quoted": lambda t: as_csv([row[::-1] for row in rows_of(t)], quoting=csv.QUOTE_ALL),
    "ids as Excel leaves them": lambda t: as_csv(
        [
            [{"12": "12.0", "007": "007" if t == "stations" else "7"}.get(c, c) for c in row]
            for row in rows_of(t)
        ]
    ),
}


def test_the_sample_means_what_it_says():
    case = reading().case
    assert case.stations.ids == ("NA", "LG", "12", "AC", "007")
    assert case.stations.interchange_capacity.tolist() == [1200, math.inf, 75, 40, 2500]
    assert case.lines.plans == ("2025", "2030")
    assert case.lines.via == ((0, 1), (), (1,), ())
    assert case.lines.unplanned_visits.tolist() == [120.5, 80, 130, 45]
    assert case.sites.status == ("required", "candidate", "forbidden", "candidate")
    assert case.scenarios.interchange_budget.tolist() == [1243, math.inf]
    assert case.disruptions.to.tolist() == [-1, 3, -1]
    assert (case.settings.sizes, case.settings.interchange_cost) == ((1 / 6, 1 / 3, 2 / 3), 1500)
    with pytest.raises(ValueError, match="read-only"):
        case.tracks.km[0] = 1


@pytest.mark.parametrize("form", FORMS)
def test_every_table_in_every_form(form):
    for table in SAMPLE:
        assert tables_of(files(**{table: FORMS[form](table)})) == CLEAN, table
    assert tables_of(files(**{table: FORMS[form](table) for table in SAMPLE})) == CLEAN


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("Plzeň a Přerov", "cp1250"),
        ("Łódź Kaliska", "cp1250"),
        ("KRAKÓW GŁÓWNY", "cp1250"),
        ("Oświęcim i Elbląg", "iso8859_2"),
        ("Hafnarfjörður, Þórshöfn", "cp1252"),
        ("Нижний Новгород", "cp866"),
        ("Нижний Новгород", "koi8_r"),
        ("Košice a Trenčín", "cp1250"),
        ("Malmö, Liège og København", "cp1252"),
        ("Eskişehir Garı", "cp1254"),
        ("Москва Казанская и Нижний Новгород", "cp1251"),
        ("東京", "cp932"),
        ("札幌", "cp932"),
        ("さいたま", "cp932"),
        ("北京", "gbk"),
        ("乌鲁木齐", "gbk"),
        ("서울", "cp949"),
        ("台北車站", "cp950"),
        ("Λάρισα", "cp1253"),
        ("ירושלים", "cp1255"),
        ("กรุงเทพ", "cp874"),
    ],
)
def test_code_pages_are_guessed_and_the_guess_is_told(name, code_page):
    stations = "station,name,lat,lon\n" + as_csv(
        [[row[0], name, *row[2:4]] for row in rows_of("stations")[1:]]
    )
    read = reading(stations=stations.encode(code_page))
    assert read.case.stations.names[0] == name
    assert code_page in read.warnings[0].message


def test_every_command_says_the_guess_and_takes_a_named_encoding(tmp_path, capsys, caplog):
    stations = SAMPLE["stations"].replace("Namur", "Čadca").translate(str.maketrans("èöüÉ", "eouE"))
    (path := tmp_path / "case.zip").write_bytes(zip_bytes(files(stations=stations.encode("cp852"))))
    assert read_case(path).stations.names[0] != "Čadca"
    assert "a guess" in caplog.text
    assert main(["check", str(path)]) == 0
    assert "no problems" not in capsys.readouterr().out
    caplog.clear()
    assert read_case(path, "CP852").stations.names[0] == "Čadca"
    assert not caplog.text
    assert main(["check", str(path), "--encoding", "cp852"]) == 0
    assert "no problems found" in capsys.readouterr().out
    for unknown in ("klingon", "base64", "idna", "\0"):
        assert main(["check", str(path), "--encoding", unknown]) == 2


def test_one_legacy_letter_does_not_garble_a_utf8_file():
    assert tables_of(files(stations=SAMPLE["stations"].encode().replace("è".encode(), b"\xe8"))) == CLEAN


def test_rows_of_units_and_totals_are_left_out_with_a_warning():
    read = reading(sites=SAMPLE["sites"].replace("\n", "\n,EUR,,visits\n", 1) + "Total,4130000.5,,300\n")
    assert case_to_tables(read.case) == CLEAN
    assert [warning.row for warning in read.warnings] == [2, 7]


@pytest.mark.parametrize("sites", ['station,annual_cost\nNA,"1,234"\n', "station;annual_cost\nNA;1.234\n"])
def test_an_ambiguous_number_is_refused_with_its_cause(sites):
    (problem,) = problems(sites=sites, sizes=None, deadhead=None)
    assert (problem.table, problem.row, problem.column) == ("sites", 2, "annual_cost")
    assert "thousands separator" in problem.message
    assert problem.remedy == "Write 1234 or 1.2340."


def test_an_unquoted_decimal_comma_is_not_cut_off():
    (problem,) = problems(**edited("sizes", "640000", "640000,5"))
    assert problem.row == 4
    assert "4 values" in problem.message


def test_an_open_quote_does_not_swallow_rows():
    (problem,) = problems(**edited("lines", "Talent", '"Talent'))
    assert (problem.table, problem.row) == ("lines", 5)


def test_a_zip_with_a_subfolder_and_clutter(tmp_path):
    members = {f"My case/../in/Export - {name.upper()}": data for name, data in files().items()}
    clutter = {"__MACOSX/in/._stations.csv": b"\0\5", "../readme.txt": b"hello"}
    (tmp_path / "case.zip").write_bytes(zip_bytes(members | clutter))
    assert case_to_tables(read_case(tmp_path / "case.zip")) == CLEAN
    assert [path.name for path in tmp_path.iterdir()] == ["case.zip"]


def test_a_zip_inside_a_zip():
    packed = zip_bytes(files())
    assert tables_of({"a.zip": zip_bytes({"in/b.zip": packed, "readme.txt": b"hello"})}) == CLEAN
    assert tables_of({"a.zip": zip_bytes(files() | {"backup.zip": b"broken"})}) == CLEAN
    with pytest.raises(InputError, match=r"more than one case: in 'b\.zip' and in 'c\.zip'"):
        tables_of({"a.zip": zip_bytes({"b.zip": packed, "c.zip": packed})})
    for _ in range(4):
        packed = zip_bytes({"a.zip": packed})
    with pytest.raises(InputError, match="too many zips"):
        tables_of({"a.zip": packed})


def test_files_from_the_field(shared):
    book = read_case(shared / "field" / "empty-fill.xlsx")
    assert (len(book.stations.ids), len(book.lines.ids)) == (3, 2)
    assert len(read_case(shared / "field" / "zip-in-zip.zip").stations.ids) >= 2


def workbook(change=lambda book: None):
    book = openpyxl.Workbook()
    for table in SAMPLE:
        sheet = book.create_sheet(f"{table.title()} ")
        for row in [[f"The {table}"], [], *rows_of(table)]:
            typed = [float(c) if c.replace(".", "").isdigit() and c != "007" else c or None for c in row]
            sheet.append([None, *typed])
    change(book)
    book.save(output := io.BytesIO())
    return {"colleague.xlsx": output.getvalue()}


def test_a_colleagues_workbook_with_merged_cells():
    def merge(book):
        book["Lines "].merge_cells("B6:B7")

    assert tables_of(workbook(merge)) == CLEAN
    assert tables_of({"mail.zip": zip_bytes(workbook())}) == CLEAN


@pytest.mark.parametrize("kind", ["xls", "xlsb", "ods"])
def test_other_kinds_of_workbook(kind):
    """Each is the sample with its plans merged downwards; the second has #REF! in an optional cell."""
    folder = Path(__file__).parent / "workbooks"
    assert case_to_tables(read_case(folder / f"sample.{kind}")) == CLEAN
    with pytest.raises(InputError, match=r"stations, row 2, column demand: .*#REF!"):
        read_case(folder / f"error.{kind}")


def test_excels_escapes_are_decoded():
    def escape(book):
        book["Stations "]["C7"] = "Aachen_x000D_\nS_x00FC_d"

    assert tables_of(workbook(escape)) == CLEAN
    assert tables_of(files(**edited("stations", "Namur", "Namur_x000D_"))) == CLEAN


def test_a_stray_cell_in_the_far_corner_is_refused_only_on_a_sheet_that_is_read():
    assert tables_of(workbook(lambda book: book["Sheet"].cell(1_000_000, 16_000, "x"))) == CLEAN
    with pytest.raises(InputError, match="table sites: The sheet spreads"):
        tables_of(workbook(lambda book: book["Sites "].cell(1_000_000, 16_000, "x")))


@pytest.mark.parametrize(
    ("value", "words"), [("=1+1", "never calculated"), ("#REF!", "#REF!"), (True, "TRUE")]
)
def test_a_cell_without_a_number_is_not_taken_as_blank(value, words):
    with pytest.raises(InputError, match=f"stations, row 4, column interchange_capacity: .*{words}"):
        tables_of(workbook(lambda book: book["Stations "].cell(4, 6, value)))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ({"case.xlsx": b""}, "it is empty"),
        ({"case.xls": b"\xd0\xcf\x11\xe0"}, "Save it as an .xlsx"),
        ({"case.zip": zip_bytes(files())[:-40]}, "damaged"),
        ({"case.xlsx": zip_bytes({"xl/workbook.xml": b"<"})}, "cannot be read as an Excel workbook"),
        ({"photo.png": b"\x89PNG"}, "No table"),
        (
            {"two.zip": zip_bytes({f"{d}/{n}": x for d in "ab" for n, x in files().items()})},
            "more than one case",
        ),
        (files(settings=""), "settings: The file is empty"),
        (files(tracks=bytes(range(256))), "table tracks"),
    ],
)
def test_unusable_files_get_a_message(source, words):
    with pytest.raises(InputError, match=words):
        tables_of(source)


def test_too_many_sites_are_refused():
    with pytest.raises(InputError, match=r"sites: .*limit of 1,000 rows"):
        reading(sites="station,annual_cost\n" + "NA,1\n" * 1001)


def test_a_zip_that_unpacks_too_large_is_refused_unread(monkeypatch):
    monkeypatch.setattr(limits, "CASE_BYTES", limits.MB)
    bomb = {"case.zip": zip_bytes(files(lines="\n" * 3 * limits.MB))}
    monkeypatch.setattr(zipfile.ZipExtFile, "read", lambda *_: pytest.fail("unpacked"))
    with pytest.raises(InputError, match="3 MB; the limit is 1 MB"):
        tables_of(bomb)


def test_reading_csv_does_not_import_pandas():
    code = "import sys, railsite.case as c; c.read_case('ireland'); print({'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("name", ["growth", "decline", "mixed"])
def test_the_reference_cases(shared, name):
    with (shared / "cases" / name / "lines.csv").open(encoding="utf-8") as file:
        visits = [float(row["planned_visits"]) for row in csv.DictReader(file)]
    assert read_case(shared / "cases" / name).lines.planned_visits.tolist() == visits
