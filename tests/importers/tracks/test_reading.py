"""Every format and coordinate system gives the same tracks, and a bad layer a clear error."""

import json

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pytest import approx

from importers.tracks.sample_layer import (
    BRANCH,
    CRS,
    MAIN,
    SHORT_CUT,
    TEE,
    case,
    column,
    frame,
    from_files,
    geojson,
    laid,
    line,
    osm,
    report,
    shapefile,
)
from railsite.case import case_from_tables, read_case, write_case
from railsite.case.writing import zip_bytes
from railsite.cli.main import main
from railsite.errors import InputError
from railsite.importers.tracks import import_tracks
from railsite.importers.tracks.reading.files import is_layer
from railsite.importers.tracks.reading.layer import read_layer
from railsite.sources import read_with_warnings


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("net.geojson", "EPSG:31467"),  # north first, on an older datum
        ("net.shp", "+proj=tmerc +lon_0=9 +ellps=GRS80 +units=us-ft"),
        ("net.geojson", "EPSG:3857"),  # 1.6 times too long here
        ("net.geojson", "EPSG:4807"),  # in grads from Paris
        ("net.gpkg", "EPSG:25832+5783"),  # with heights
        ("net.geojson", "EPSG:3035"),
        ("net.json", "EPSG:4326"),
    ],
)
def test_any_format_in_any_coordinate_system(tmp_path, name, crs):
    frame(MAIN, BRANCH).to_crs(crs).to_file(tmp_path / name)
    assert column(import_tracks(tmp_path / name, case()), "km") == TEE


def test_lengths_are_true_across_a_continent():
    """A degree of the equator is 111.319 km."""
    stations = [
        {"station": key, "lat": 0, "lon": lon} for key, lon in zip("ABC", (110, 112, 150), strict=True)
    ]
    sites = [{"station": "A", "annual_cost": 1}]
    on = case_from_tables({"stations": stations, "tracks": [], "sites": sites})
    result = from_files(
        {"a.geojson": shapely.to_geojson(shapely.LineString([(110, 0), (150, 0)])).encode()}, on
    )
    assert column(result, "km") == approx({"A-B": 2 * 111.319, "B-C": 38 * 111.319}, rel=0.001)


def test_parts_heights_and_other_shapes(tmp_path):
    main_line, branch, far = frame(MAIN, BRANCH, [(0, 30), (5, 30)]).geometry
    shapes = [
        shapely.force_3d(shapely.MultiLineString([far, main_line]), 800),
        shapely.GeometryCollection([branch.centroid, shapely.MultiLineString([branch])]),
        *(None, shapely.LineString(), far.buffer(9), far.centroid),
    ]
    result = laid(tmp_path, gpd.GeoDataFrame(geometry=shapes, crs=CRS))
    assert column(result, "km") == TEE
    assert "not a line: 4 shapes" in report(result)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_in_any_encoding(encoding):
    layer = json.loads(geojson(MAIN, BRANCH, SHORT_CUT, état=["exploitée", "exploitée", "fermée"]))
    text = json.dumps(layer, ensure_ascii=False).encode(encoding)
    assert column(from_files({"net.geojson": text}, where=("état=Exploitée",)), "km") == TEE


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("encoding", "word"), [("utf-8", "Exploitée"), ("cp1252", "Exploitée"), ("cp1250", "Używana")]
)
def test_a_zipped_shapefile_without_a_code_page(tmp_path, encoding, word):
    layer = frame(MAIN, BRANCH, SHORT_CUT, state=[word, word, "x"])
    files = shapefile(tmp_path, layer, without=[".cpg"], encoding=encoding)
    files = {f"export/{name.upper()}": data for name, data in files.items()}
    archive = {
        "net.zip": zip_bytes(files | {"readme.txt": b"", "about.json": b"{}", "__MACOSX/._net.shp": b""})
    }
    assert is_layer(archive)
    assert column(from_files(archive, where=(f"state={word}",)), "km") == TEE


@pytest.mark.parametrize(
    ("stated", "encoding", "word", "is_guessed"),
    [
        (b"ANSI 1250", "cp1250", "Używana", False),
        *(
            pytest.param(*row, marks=pytest.mark.sweep)
            for row in [
                (b"65001\r\n", "utf-8", "פעיל", False),
                (b"88595", "iso-8859-5", "Действует", False),
                (b"1252", "utf-8", "Exploitée", False),
                *((stated, "cp1252", "Exploitée", True) for stated in (b"UTF-8", b"System", b"")),
            ]
        ),
    ],
)
def test_a_shapefiles_code_page_however_it_is_named(tmp_path, stated, encoding, word, is_guessed):
    layer = read_layer(
        shapefile(tmp_path, frame(MAIN, state=[word]), encoding=encoding) | {"net.cpg": stated}
    )
    assert layer.table["state"].tolist() == [word]
    assert bool(layer.notes) == is_guessed


def test_a_case_with_a_layer_beside_it_is_a_case(tmp_path):
    layer = {"tracks.geojson": geojson(MAIN)}
    write_case(case(), book := tmp_path / "mine.xlsx")
    for tables in ({"stations.csv": b""}, {"Mine - stations.tsv": b""}, {book.name: book.read_bytes()}):
        assert not is_layer({"all.zip": zip_bytes(layer | tables)})
    pd.DataFrame({"column": ["state"]}).to_excel(legend := tmp_path / "legend.xlsx")
    assert is_layer(layer | {legend.name: legend.read_bytes()})


@pytest.mark.parametrize("flags", [(True, False), (1, 0), ("Y", "N"), ("TRUE", "FALSE")])
def test_a_column_of_yes_and_no_gives_no_voltage(flags):
    result = from_files({"net.geojson": geojson(MAIN, BRANCH, [(50, 50), (51, 51)], power=[*flags, None])})
    assert column(result, "power") == {"A-J1": "", "B-J1": "", "C-J1": "none"}
    assert not result.doubts


@pytest.mark.sweep
def test_several_layers(tmp_path):
    files = shapefile(tmp_path, frame(MAIN), "main") | shapefile(
        tmp_path, frame(BRANCH).to_crs(4326), "branch"
    )
    files |= shapefile(tmp_path, frame(MAIN).centroid, "railway_stations")
    with pytest.raises(InputError, match=r"2 line layers.*main, branch"):
        from_files(files)
    assert column(from_files(files, layers=("Main", "branch")), "km") == TEE

    frame(SHORT_CUT).to_file(tmp_path / "map.gpkg", layer="trails")
    frame(MAIN, BRANCH).to_file(tmp_path / "map.gpkg", layer="railways")
    result = import_tracks(tmp_path / "map.gpkg", case())
    assert column(result, "km") == TEE
    assert "Left out: trails" in report(result)


@pytest.mark.parametrize("where", ["use=open,freight", "use=open&use=freight", "USE != closed", "code=1"])
def test_filters(tmp_path, where):
    layer = frame(MAIN, BRANCH, SHORT_CUT, use=["open", "freight", "closed"], code=[1.0, 1.0, None])
    assert column(laid(tmp_path, layer, where=tuple(where.split("&"))), "km") == TEE


def test_a_layer_without_a_coordinate_system(tmp_path):
    files = shapefile(tmp_path, frame(MAIN, BRANCH), without=[".prj"])
    with pytest.raises(InputError, match="states no coordinate system"):
        from_files(files)
    assert column(from_files(files, crs="25832"), "km") == TEE


def _moved(change):
    return frame(MAIN).to_crs(4326).transform(change).to_json().encode()


BAD_LAYERS = {
    "has no lines": {"a.geojson": frame(MAIN).centroid.to_crs(4326).to_json().encode()},
    "'empty' has no lines": {"empty.geojson": b'{"type": "FeatureCollection", "features": []}'},
    "do not fit its coordinate system": {
        "a.geojson": frame(MAIN).set_crs(4326, allow_override=True).to_json().encode()
    },
    "same country": {"a.geojson": _moved(lambda points: points - (12, 10))},
    "look swapped": {"a.geojson": _moved(lambda points: points[:, ::-1])},
    "is damaged": {"a.geojson": geojson(MAIN)[:-40]},
    "not a real .gpkg": {"a.gpkg": b"<html>Not found</html>"},
    "not a real .pbf": {"a.osm.pbf": b""},
    "No GIS layer": {"a.zip": zip_bytes({"a.pdf": b""})},
    "None of the layer's lines": {"a.osm": osm((MAIN, {"railway": "tram"}))},
}


@pytest.mark.parametrize("message", BAD_LAYERS)
def test_a_bad_layer_is_explained(message):
    with pytest.raises(InputError, match=message):
        from_files(BAD_LAYERS[message])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--where", "state=open"], "no column 'state'. Its columns are: id, use"),
        (["--where", "use=opne"], "Its values are: open"),
        (["--where", "open"], "Write COLUMN=VALUE"),
        (["--power", "volts"], "no column 'volts'"),
        (["--crs", "nonsense"], "is no coordinate system"),
        (["--gap", "nan"], "gap cannot be"),
        (["--layer", "other"], "no line layer 'other'"),
    ],
)
def test_the_command_explains_a_bad_choice_and_loses_nothing(tmp_path, capsys, flags, message):
    (tmp_path / "net.geojson").write_bytes(geojson(MAIN, use=["open"]))
    write_case(case(), book := tmp_path / "case.zip")
    before = book.read_bytes()
    assert (
        main(["import-tracks", str(tmp_path / "net.geojson"), str(book), str(book), "--overwrite", *flags])
        == 2
    )
    assert message in capsys.readouterr().err
    assert book.read_bytes() == before


def test_the_command_keeps_the_caveat_and_drops_a_warning_that_the_layer_has_settled(tmp_path, capsys):
    (tmp_path / "net.geojson").write_bytes(geojson(MAIN, BRANCH, power=["15 kV"] * 2))
    settings = [{"setting": "caveat", "value": "Costs are illustrative."}]
    fleets = [{"stock": "unit", "power": "15kV"}]
    write_case(case(lines=[line("one", "AB")], fleets=fleets, settings=settings), tmp_path / "case")
    paths = [str(tmp_path / name) for name in ("net.geojson", "case", "out.zip")]
    assert len(read_with_warnings(paths[1]).warnings) == 1
    assert main(["import-tracks", *paths, "--json"]) == 0
    assert [one["message"] for one in json.loads(capsys.readouterr().out)["warnings"]] == [
        settings[0]["value"]
    ]
    assert read_case(paths[2]).settings.caveat == settings[0]["value"]


def test_the_command_writes_a_workbook_whose_plan_is_exported_along_the_tracks(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net.geojson").write_bytes(geojson([(0, 0), (10, -4), (20, 0)]))
    write_case(case({"A": (0, 0), "B": (20, 0)}, ["AB"], lines=[line("one", "AB")]), "case")
    assert main(["import-tracks", "net.geojson", "case", "out.xlsx", "--json"]) == 0
    (change,) = json.loads(capsys.readouterr().out)["changes"]
    assert change["layer_km"] == read_case("out.xlsx").tracks.km[0] == approx(21.54, abs=0.02)

    assert main(["solve", "out.xlsx", "--scenarios", "2", "--solver", "highs", "--name", "plan"]) == 0
    assert main(["export", "plan", "plan.geojson"]) == 0
    drawn = gpd.read_file("plan.geojson").to_crs(CRS)
    drawn = drawn[drawn.geom_type == "LineString"]
    assert {"network", "worst_scenario_flows"} <= set(drawn["layer"])
    assert drawn.length.to_numpy() == approx(21_540, abs=20)
