"""A layer reaches no other file and no address. All of them here are the tests' own."""

import json
import socket
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, suppress

import pyproj
import pytest

from importers.tracks.sample_layer import MAIN, frame, geojson
from railsite.errors import InputError
from railsite.importers.tracks.reading.files import DRIVERS
from railsite.importers.tracks.reading.formats import gdal
from railsite.importers.tracks.reading.formats.kinds import Kind
from railsite.importers.tracks.reading.layer import read_layer

SCRIPT = gdal.COMMAND[-1]


@pytest.fixture
def mock():
    """The address of a server on loopback, which nothing may call."""
    calls = []

    def answer():
        with suppress(OSError):
            while True:
                calls.append(server.accept()[0])
                calls[-1].close()

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=answer, daemon=True).start()
        yield f"http://127.0.0.1:{server.getsockname()[1]}"
    assert not calls


@pytest.fixture
def private(tmp_path):
    (path := tmp_path / "private.csv").write_text('WKT,railway\n"LINESTRING (9 50, 9.1 50)",private\n')
    return path


@pytest.fixture
def as_on_windows(monkeypatch):
    """Without the system's help, so that the drivers and settings must hold by themselves."""
    code = (
        f"import runpy; main = runpy.run_path({SCRIPT!r})['main']; main.__globals__['shut_in'] = len; main()"
    )
    monkeypatch.setattr(gdal, "COMMAND", [sys.executable, "-c", code])


def virtual_layer(source):
    return (
        f'<OGRVRTDataSource><OGRVRTLayer name="lines"><SrcDataSource>{source}</SrcDataSource>'
        "<SrcLayer>private</SrcLayer><LayerSRS>EPSG:4326</LayerSRS></OGRVRTLayer></OGRVRTDataSource>"
    ).encode()


def seen(files):
    try:
        return read_layer(files).table.to_string()
    except InputError as error:
        return str(error)


@pytest.mark.parametrize(
    ("name", "start"), [("a.osm", b"<osm/>"), ("a.pbf", b"<!--  OSMHeader -->"), ("a.gpkg", b"")]
)
def test_a_virtual_layer_passes_as_no_format(as_on_windows, private, name, start):
    with pytest.raises(InputError):
        read_layer({name: start + virtual_layer(private)})


def test_a_linked_coordinate_system_is_not_fetched_and_attributes_stay(as_on_windows, mock):
    layer = json.loads(geojson(MAIN, type=["link"])) | {"crs": {"type": "LINK", "properties": {"href": mock}}}
    text = json.dumps(layer).replace("LINK", "\\u006cink")
    assert read_layer({"a.geojson": text.encode()}).table["type"].tolist() == ["link"]


@pytest.mark.parametrize(
    "module", ["VirtualText('{}', 'UTF-8', 1, POINT, DOUBLEQUOTE, ',')", "VirtualOGR('{}')"]
)
@pytest.mark.sweep
def test_a_geopackage_cannot_make_a_table_of_another_file(as_on_windows, tmp_path, private, module):
    if "OGR" in module:
        frame(MAIN, railway=["private"]).to_file(private := tmp_path / "private.gpkg")
    frame(MAIN).to_file(path := tmp_path / "a.gpkg", layer="drawn", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            """CREATE VIEW joined AS SELECT drawn.fid, drawn.geom, other.railway FROM drawn, other;
            UPDATE gpkg_contents SET table_name = 'joined';
            UPDATE gpkg_geometry_columns SET table_name = 'joined';
            PRAGMA writable_schema = ON;"""
        )
        table = f"CREATE VIRTUAL TABLE other USING {module.format(private)}"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)", [table])
        database.commit()
    assert "private" not in seen(path)


@pytest.mark.parametrize("prefix", ["", "/vsicurl/", "/vsicurl_streaming/"])
@pytest.mark.sweep
def test_even_a_driver_that_follows_addresses_gets_no_network(as_on_windows, tmp_path, mock, prefix):
    (tmp_path / "a.vrt").write_bytes(virtual_layer(f"{prefix}{mock}/private.geojson"))
    with suppress(gdal.GdalError):
        gdal._ask(tmp_path / "a.vrt", ["OGR_VRT", "GeoJSON", "HTTP"], {})


@pytest.mark.sweep
def test_the_system_keeps_the_process_in_its_folder(tmp_path, private):
    (folder := tmp_path / "upload").mkdir()
    code = f"import runpy; runpy.run_path({SCRIPT!r})['shut_in']([]); open({str(private)!r})"
    if not subprocess.run([sys.executable, "-c", code], capture_output=True).returncode:
        pytest.skip("This system cannot shut a process in.")
    (folder / "private.csv").write_bytes(private.read_bytes())
    (folder / "inside.vrt").write_bytes(virtual_layer("private.csv"))
    (folder / "outside.vrt").write_bytes(virtual_layer(private))
    assert gdal._ask(folder / "inside.vrt", ["OGR_VRT", "CSV"], {})[0]["columns"]["railway"] == ["private"]
    with pytest.raises(gdal.GdalError):
        gdal._ask(folder / "outside.vrt", ["OGR_VRT", "CSV"], {})


@pytest.mark.sweep
@pytest.mark.parametrize("kind", DRIVERS)
def test_no_format_of_gdals_opens_another(as_on_windows, private, kind):
    name = "a00000001.gdbtable" if kind is Kind.GEODATABASE else f"a.{kind.value}"
    with pytest.raises(InputError):
        read_layer({name: b"<a/>" + virtual_layer(private), "a.shx": b""})


@pytest.mark.sweep
def test_gml_follows_no_schema_link_or_entity(as_on_windows, tmp_path, private, mock):
    frame(MAIN, use=["open"]).to_file(path := tmp_path / "a.gml")
    schema = tmp_path / "a.xsd"
    schema.write_text(schema.read_text().replace('name="use"', 'name="private"'))
    text = path.read_text().replace(
        "a.xsd", f"{schema} x {mock}/wfs?SERVICE=WFS&amp;REQUEST=DescribeFeatureType"
    )
    linked = f'<ogr:link xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="{mock}/b.gml#c"/><ogr:use>'
    text = text.replace("<ogr:use>", linked).replace("ogr:FeatureCollection", "wfs:FeatureCollection")
    assert "open" in (found := seen({"a.gml": text.encode()}))
    assert "private" not in found
    entity = f'?><!DOCTYPE x [<!ENTITY e SYSTEM "{private.as_uri()}">]>'
    assert "private" not in seen({"a.gml": text.replace("?>", entity, 1).replace("open<", "&e;<").encode()})


def test_kml_follows_no_link_or_entity(private, mock):
    mark = "<Placemark><name>{}</name><LineString><coordinates>9,5 8,5</coordinates></LineString></Placemark>"
    link = f"<NetworkLink><Link><href>{mock}/b.kml</href></Link></NetworkLink>"
    assert "not followed" in read_layer({"a.kml": f"<kml>{link}{mark}</kml>".encode()}).doubts[0]
    entity = f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{private.as_uri()}">]>'
    assert "private" not in seen({"a.kml": f"{entity}<kml>{mark.format('&e;')}</kml>".encode()})


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_a_coordinate_system_cannot_name_a_file(tmp_path):
    (path := tmp_path / "systems").write_text("<1> +proj=longlat +datum=WGS84 <>")
    assert pyproj.CRS(f"+init={path}:1").is_geographic
    with pytest.raises(InputError, match="is no coordinate system"):
        read_layer({"a.geojson": geojson(MAIN)}, crs=f"+init={path}:1")


@pytest.mark.sweep
def test_a_layer_is_read_where_the_system_refuses_further_rules(monkeypatch, tmp_path):
    """Landlock takes sixteen sets of rules, and no more."""
    code = (
        f"import runpy; s = runpy.run_path({SCRIPT!r}); [s['shut_in'](['/']) for _ in range(16)]; s['main']()"
    )
    monkeypatch.setattr(gdal, "COMMAND", [sys.executable, "-c", code])
    frame(MAIN, use=["open"]).to_file(tmp_path / "a.fgb")
    assert "open" in seen(tmp_path / "a.fgb")


@pytest.mark.sweep
def test_libraries_are_found_where_this_program_found_them(monkeypatch, tmp_path):
    monkeypatch.setattr(gdal, "COMMAND", [sys.executable, "-S", SCRIPT])
    monkeypatch.delenv("PYTHONPATH", raising=False)
    frame(MAIN, use=["open"]).to_file(tmp_path / "a.fgb")
    assert "open" in seen(tmp_path / "a.fgb")


def test_a_reader_that_cannot_start_does_not_blame_the_file(monkeypatch):
    monkeypatch.setattr(gdal, "COMMAND", [sys.executable, "-S", "-c", "import absent"])
    assert "did not start: ModuleNotFoundError" in seen({"a.fgb": b""})
