"""The formats that infrastructure managers publish, and a refusal by name for the others."""

import json
import math
import shutil

import pyogrio
import pyproj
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


def drawn_km(files, crs=""):
    return sum(map(pyproj.Geod(ellps="WGS84").geometry_length, read_layer(files, crs=crs).lines)) / 1000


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


@pytest.mark.parametrize(
    ("curve", "km"),
    [
        ({"c": [metres((2, 0)), metres((1, 1))]}, math.pi),
        ({"c": [metres((1, 1)), metres((1, -1))]}, 1.5 * math.pi),
        ({"a": [metres((1, 1)), metres((1, 0)), 1, 1]}, math.pi / 2),
        ({"a": [metres((1, 1)), metres((1, 0)), 0, 0]}, 1.5 * math.pi),
        ({"b": [metres((1, 0)), metres((0, 1)), metres((1, 1))]}, 2),
    ],
)
def test_esris_curves_keep_their_length(curve, km):
    shape = {"curvePaths": [[metres((0, 0)), curve]], "spatialReference": {"wkid": 25832}}
    assert drawn_km({"a.json": json.dumps({"features": [{"geometry": shape}]}).encode()}) == approx(km, 0.003)


@pytest.mark.parametrize(
    ("rows", "km"),
    [
        (
            '7,"MULTICURVE (COMPOUNDCURVE (({0}, {1}), CIRCULARSTRING Z ({1} 5, {2} 5, {3} 5)))",x',
            1 + math.pi,
        ),
        ("7,LINESTRING ({0}, {1}, {3}),x", 3),
        ('6,LINESTRING EMPTY,y\n7,"LINESTRING ({0}, {1})",x', 1),
    ],
)
def test_wkt_with_arcs_without_quotes_or_after_an_empty_row(rows, km):
    points = ("{} {}".format(*metres(point)) for point in ((0, 0), (1, 0), (2, 1), (3, 0)))
    files = {"a.csv": f",shape,use\n{rows.format(*points)}".encode()}
    assert drawn_km(files, CRS) == approx(km, 0.003)
    assert set(read_layer(files, crs=CRS).table["use"]) == {"x"}


@pytest.mark.parametrize(("crs", "place"), [("", degrees), (CRS, metres)])
def test_the_stations_tell_which_axis_comes_first(crs, place):
    rows = [shapely.LineString([place(point)[::-1] for point in points]).wkt for points in (MAIN, BRANCH)]
    result = from_files({"a.csv": "\n".join(["WKT", *rows]).encode()}, crs=crs)
    assert column(result, "km") == TEE
    assert "in the other order" in result.notes[-1]


def test_a_coordinate_system_with_heights():
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783"}}
    layer = json.loads(frame(MAIN).to_json()) | {"crs": crs}
    assert drawn_km({"a.geojson": json.dumps(layer).encode()}) == approx(20, 0.001)


def test_kml_keeps_outer_folders_remarks_and_marked_up_tables():
    def folder(name, text):
        line = "<LineString><coordinates>9,50 9.1,50</coordinates></LineString>"
        mark = f"<Placemark><description><![CDATA[{text}]]></description>{line}</Placemark>"
        return f"<Folder><name>{name}</name><Folder><name>Lignes</name>{mark}</Folder></Folder>"

    folders = folder("Réseau", "<tr><td><b>Voies</b></td><td>2</td></tr>") + folder("Projet", "<p>2040</p>")
    text = f'<kml><Document xsi:schemaLocation="a b"><name>All</name>{folders}</Document></kml>'
    assert read_layer({"a.kml": text.encode()}).table.to_dict("list") == {
        **{"folder": ["Réseau", "Projet"], "folder2": ["Lignes", "Lignes"]},
        **{"Voies": ["2", ""], "description": ["", "2040"]},
    }


@pytest.mark.sweep
def test_gml_with_its_status_in_a_table_of_its_own_and_a_description_beside_it():
    def member(points):
        places = " ".join("{1} {0}".format(*degrees(point)) for point in points)
        line = f'<gml:LineString srsName="EPSG:4258"><gml:posList>{places}</gml:posList></gml:LineString>'
        return f"<gml:featureMember><RailwayLink><way>{line}</way></RailwayLink></gml:featureMember>"

    space = 'xmlns:gml="http://www.opengis.net/gml"'
    status = "<gml:featureMember><Condition><status>projected</status></Condition></gml:featureMember>"
    text = f"<gml:FeatureCollection {space}>{member(MAIN)}{member(BRANCH)}{status}</gml:FeatureCollection>"
    result = from_files({"a.gml": text.encode(), "about.xml": f"<Catalogue {space}><a>&b;".encode()})
    assert column(result, "km") == TEE
    assert "Tables without shapes were not read: Condition." in result.doubts[0].text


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
