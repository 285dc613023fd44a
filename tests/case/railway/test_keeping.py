"""A railway is written back in its own terms, and older cases are stored as they were."""

import csv
import hashlib
import io
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from case import sample_case
from case.railway.sample_railway import RAILWAY, railway
from railsite.case import (
    case_from_tables,
    case_to_tables,
    dump_case,
    load_case,
    read_case,
    save_network,
    write_case,
)
from railsite.case.caveats import case_caveats
from railsite.case.railway.assumed import assumed
from railsite.case.template import template_case
from railsite.cli.main import main


def test_blanks_stay_blank_and_futures_stay_changes():
    tables = case_to_tables(railway())
    for table in RAILWAY.keys() - {"settings"}:
        written = list(csv.DictReader(io.StringIO(RAILWAY[table])))
        filled = [{column for column, cell in row.items() if cell is not None} for row in tables[table]]
        assert filled == [{column for column, cell in row.items() if cell} for row in written]
    given = {row["setting"]: row["value"] for row in tables["settings"] if row["value"]}
    assert given == {"road_capital": "6000000", "discount_rate": "0.05", "life_years": "20"}


@pytest.mark.parametrize("form", ["folder", "case.zip", "case.xlsx", "saved", "frames", "bytes"])
def test_every_form_gives_the_same_railway_back(tmp_path, form):
    # Given though typical, so that it is not assumed.
    case = template_case().with_settings(
        planned_cost_per_km=10, capital_factor=1.5, caveat="=Rough, at best."
    )
    if form == "saved":
        again = read_case(save_network(case, "Mine").name)
    elif form == "frames":
        again = case_from_tables({name: pd.DataFrame(rows) for name, rows in case_to_tables(case).items()})
    elif form == "bytes":
        again = load_case(dump_case(case))
    else:
        write_case(case, tmp_path / form)
        again = read_case(tmp_path / form)
    assert dump_case(replace(again, name=case.name)) == dump_case(case)
    assert assumed(again) == assumed(case) and case_caveats(again) == ("=Rough, at best.",)


def test_a_railway_without_any_depot_stays_in_its_terms(tmp_path):
    write_case(railway(sites="station,roads\nA,\nC,\n"), tmp_path / "green")
    assert read_case(tmp_path / "green").in_railway_terms


def test_a_caveat_outlasts_conversion_in_the_papers_terms_too(tmp_path, capsys):
    write_case(sample_case.reading().case.with_settings(caveat="The costs are illustrative."), tmp_path / "a")
    main(["convert", str(tmp_path / "a"), str(tmp_path / "b.xlsx")])
    assert capsys.readouterr().out.count("The costs are illustrative.") == 1
    assert (
        load_case(dump_case(read_case(tmp_path / "b.xlsx"))).settings.caveat == "The costs are illustrative."
    )
    main(["check", str(tmp_path / "b.xlsx")])
    assert capsys.readouterr().out.count("The costs are illustrative.") == 1


def test_a_case_in_the_papers_terms_keeps_the_bytes_of_format_2():
    """The hash is that of the last release with that format. Saved runs are found again by it."""
    data = dump_case(sample_case.reading(**sample_case.TODAY).case)
    assert hashlib.sha256(data).hexdigest()[:16] == "f2816f732ba63a6b"


def test_a_railway_stored_in_format_3_opens_whole():
    stored = load_case((Path(__file__).parent / "format-3.case").read_bytes())
    assert stored.workload_today == pytest.approx(4616.52)
    assert case_to_tables(stored) == case_to_tables(railway())
