"""A layer reaches no other file and no address. All of them here are the tests' own."""

import json
import socket
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, suppress

import pytest

from importers.tracks.sample_layer import MAIN, frame, geojson
from railsite.errors import InputError
from railsite.importers.tracks.reading import gdal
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
        gdal.list_layers(tmp_path, ["a.vrt"], ["OGR_VRT", "GeoJSON", "HTTP"])


def test_the_system_keeps_the_process_in_its_folder(tmp_path, private):
    (folder := tmp_path / "upload").mkdir()
    code = f"import runpy; runpy.run_path({SCRIPT!r})['shut_in']([]); open({str(private)!r})"
    if not subprocess.run([sys.executable, "-c", code], capture_output=True).returncode:
        pytest.skip("This system cannot shut a process in.")
    (folder / "private.csv").write_bytes(private.read_bytes())
    (folder / "inside.vrt").write_bytes(virtual_layer("private.csv"))
    (folder / "outside.vrt").write_bytes(virtual_layer(private))
    found = gdal.list_layers(folder, ["inside.vrt", "outside.vrt", str(private)], ["OGR_VRT", "CSV"])
    assert found["inside.vrt"] == [["lines", "Unknown"]]
    assert found[str(private)] is None
    assert found["outside.vrt"] != found["inside.vrt"]
