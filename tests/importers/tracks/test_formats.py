"""The formats that infrastructure managers publish, and a refusal by name for the others."""

import json
import shutil

import pyogrio
import pytest
import shapely

from importers.tracks.sample_layer import (
    BRANCH,
    MAIN,
    SHORT_CUT,
    TEE,
    case,
    column,
    degrees,
    frame,
    from_files,
    geojson,
    metres,
    shapefile,
)
from railsite.case.writing import zip_bytes
from railsite.errors import InputError
from railsite.importers.tracks import TrackOptions, import_tracks
from railsite.importers.tracks.reading.files import is_layer
from railsite.importers.tracks.reading.layer import line_layers, read_layer

LINES, STATES = (MAIN, BRANCH, SHORT_CUT), ["geöffnet", "geöffnet", "geplant"]
OPEN = ("state=geöffnet",)


def is_read(files, **choices):
    return is_layer(files) and column(from_files(files, where=OPEN, **choices), "km") == TEE


@pytest.mark.parametrize(
    "name", ["net.fgb", *(pytest.param(n, marks=pytest.mark.sweep) for n in ("net.gml", "net.gdb"))]
)
def test_gdals_formats_in_a_folder_and_in_a_zip(tmp_path, name):
    (folder := tmp_path / "download").mkdir()
    (folder / "about.xml").write_text('<gmd:MD_Metadata xmlns:gml="http://www.opengis.net/gml"/>')
    frame(*LINES, state=STATES).to_file(folder / name)
    for source in (folder, folder / name, shutil.make_archive(tmp_path / "all", "zip", folder)):
        assert column(import_tracks(source, case(), TrackOptions(where=OPEN)), "km") == TEE


@pytest.mark.parametrize(
    "attribute",
    [
        '<ExtendedData><Data name="state"><value>{}</value></Data></ExtendedData>',
        '<ExtendedData><SchemaData><SimpleData name="state">{}</SimpleData></SchemaData></ExtendedData>',
        '<description><![CDATA[<tr class="a">\n<td>state</td>\n<td>{}</td></tr>]]></description>',
    ],
)
def test_kml_and_kmz(attribute):
    marks = "".join(
        f"<Folder><name>{state}</name><Placemark>{attribute.format(state)}<MultiGeometry><LineString><coordinates>\n"
        + "\n".join("{}, {},0".format(*degrees(point)) for point in points)
        + "</coordinates></LineString></MultiGeometry></Placemark></Folder>"
        for points, state in zip(LINES, STATES, strict=True)
    )
    text = f'<?xml version="1.0" encoding="windows-1252"?><kml xmlns="http://www.opengis.net/kml/2.2">{marks}</kml>'
    packed = {"net.kmz": zip_bytes({"doc.kml": text.encode("cp1252")})}
    assert all(map(is_read, ({"net.kml": text.encode("utf-16")}, packed, {"all.zip": zip_bytes(packed)})))
    assert read_layer(packed).table["folder"].tolist() == STATES
    assert line_layers(packed) == ["net"]


def test_esri_json_with_arcs_and_a_download_that_was_cut_off():
    features = [
        {
            "attributes": {"state": state},
            "geometry": {"paths": [[(*metres(point), None) for point in points]]},
        }
        for points, state in zip(LINES, STATES, strict=True)
    ]
    features[0]["geometry"] = {"curvePaths": [[metres((0, 0)), {"c": [metres((20, 0)), metres((9, 0))]}]]}
    layer = {"spatialReference": {"wkid": 25832}, "features": features, "exceededTransferLimit": True}
    files = {"query.json": json.dumps(layer).encode()}
    assert is_read(files)
    assert "cut this download off after 3 shapes" in read_layer(files).doubts[0]


def test_geojson_with_a_feature_a_line():
    features = json.loads(geojson(*LINES, state=STATES))["features"]
    assert is_read({"net.geojsonl": "".join(f"\x1e{json.dumps(one)}\n" for one in features).encode()})


@pytest.mark.parametrize(("separator", "encoding"), [(",", "utf-8-sig"), (";", "cp1252"), ("\t", "utf-16")])
def test_csv_with_wkt(separator, encoding):
    def table(layer, spell):
        text = layer.drop(columns="geometry").assign(shape=list(map(spell, layer.geometry)))
        return {"tracks.csv": f"The network\n\n{text.to_csv(sep=separator, index=False)}".encode(encoding)}

    layer = frame(*LINES, state=STATES)
    assert is_read(table(layer.to_crs(4326), shapely.to_wkt))
    assert is_read(table(layer.to_crs(4326), shapely.to_geojson))
    assert is_read(table(layer, lambda line: f"SRID=25832;{line.segmentize(3).wkt}"))
    assert is_read(table(layer, shapely.to_wkt) | {"tracks.prj": layer.crs.to_wkt().encode()})
    with pytest.raises(InputError, match="states no coordinate system"):
        read_layer(table(layer, shapely.to_wkt))


def test_a_cases_own_tracks_table_is_no_layer():
    assert not is_layer({"mine.csv": b'from,to,km,geometry\nA,B,3,"LINESTRING (9 50, 9.1 50)"'})


@pytest.mark.parametrize("suffix", ["geojson", "csv", pytest.param("fgb", marks=pytest.mark.sweep)])
def test_a_part_of_one_point_does_not_spoil_its_line(tmp_path, suffix):
    parts = [[[9, 50], [9.1, 50]], [[9, 51]]]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "MultiLineString", "coordinates": parts}))
    (tmp_path / "a.csv").write_text('WKT\n"MULTILINESTRING ((9 50, 9.1 50), (9 51))"')
    about, _, shapes, _ = pyogrio.raw.read(tmp_path / "a.geojson")
    pyogrio.raw.write(tmp_path / "a.fgb", shapes, [], [], crs=about["crs"], geometry_type="MultiLineString")
    (line,) = read_layer(tmp_path / f"a.{suffix}").lines
    assert line.bounds == (9, 50, 9.1, 50)


def test_one_layer_in_two_formats_is_one_layer(tmp_path):
    files = shapefile(tmp_path, frame(MAIN)) | {"NET.geojson": geojson(*LINES, state=STATES)}
    assert is_read(files)
    assert "a copy of NET.geojson in another format: net.shp" in read_layer(files).notes[0]


@pytest.mark.parametrize(
    ("name", "content", "format_name"),
    [
        ("a.xml", '<!-- x --><railML xmlns:gml="http://www.opengis.net/gml/3.2"/>', "railML"),
        ("a.gml", '<n:PublicationDelivery xmlns:gml="http://www.opengis.net/gml/3.2"/>', "NeTEx"),
        ("a.json", '{"type": "Topology", "objects": {}}', "TopoJSON"),
        ("a.TAB", "!table", "MapInfo"),
        ("a.dxf", "0", "AutoCAD"),
    ],
)
def test_another_format_is_refused_by_its_name(name, content, format_name):
    files = {"a.zip": zip_bytes({"readme.txt": b"", name: content.encode()})}
    assert is_layer(files)
    with pytest.raises(InputError, match=f"is {format_name}, which railsite does not read"):
        line_layers(files)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"[[[",
        b'{"features": 3}',
        b'{"elements": [1]}',
        b'{"features": [], "spatialReference": 1}',
        b"<osm><way>",
    ],
)
@pytest.mark.parametrize("suffix", ["geojson", "osm", "kml", "pbf", "csv", "kmz"])
def test_nonsense_is_bad_input(suffix, content):
    with pytest.raises(InputError):
        read_layer({f"a.{suffix}": content})
