"""OpenStreetMap gives the same tracks however it was exported, and what is left out is counted."""

import json

import osmium
import pytest
from pytest import approx

from importers.tracks.sample_layer import (
    BRANCH,
    MAIN,
    SHORT_CUT,
    TEE,
    column,
    degrees,
    from_files,
    geojson,
    km,
    osm,
    report,
)
from railsite.errors import InputError

WIRED = {"railway": "rail", "gauge": "1435", "electrified": "contact_line", "voltage": "15000"}
UNWIRED = {"railway": "rail", "gauge": "1000;1435", "electrified": "no"}
WAYS = [(MAIN, WIRED), (BRANCH, UNWIRED), (SHORT_CUT, {"railway": "abandoned"})]
NODES = {point: -number for number, point in enumerate({*MAIN, *BRANCH}, 1)}


def elements(with_geometry):
    """The ways first, as Overpass writes them."""
    places = {point: dict(zip(("lon", "lat"), degrees(point), strict=True)) for point in NODES}
    ways = [
        {"type": "way", "id": 9 - number, "tags": tags, "nodes": [NODES[point] for point in points]}
        | ({"geometry": [places[point] for point in points]} if with_geometry else {})
        for number, (points, tags) in enumerate(WAYS)
    ]
    return ways + [
        {"type": "node", "id": NODES[point], **places[point]} for point in NODES if not with_geometry
    ]


def xml(items, more=""):
    def attributes(given):
        return " ".join(f'{key}="{given[key]}"' for key in ("id", "ref", "lon", "lat") if key in given)

    parts = []
    for item in items:
        points = item.get("geometry") or [{"ref": node} for node in item.get("nodes", ())]
        inner = [f"<nd {attributes(point)}/>" for point in points]
        inner += [f'<tag k="{key}" v="{value}"/>' for key, value in item.get("tags", {}).items()]
        parts.append(f"<{item['type']} {attributes(item)}>{''.join(inner)}</{item['type']}>")
    return f'<!-- saved -->\n<osm version="0.6">{"".join(parts)}{more}</osm>'.encode()


def exported(spell):
    rows = [spell(tags) for _, tags in WAYS]
    columns = {name: [row.get(name) for row in rows] for row in rows for name in row}
    return {"a.geojson": geojson(*(points for points, _ in WAYS), **columns)}


def hstore(tags):
    return ",".join(f'"{key}"=>"{value}"' for key, value in tags.items())


def assert_right(result):
    assert column(result, "km") == TEE
    assert column(result, "power") == {"A-J1": "15kV", "B-J1": "15kV", "C-J1": "none"}
    assert column(result, "gauge") == {"A-J1": "1435", "B-J1": "1435", "C-J1": "1000 1435"}
    assert "1 line (abandoned 1)" in report(result)
    assert not result.doubts


@pytest.mark.parametrize("with_geometry", [False, True])
def test_overpass_xml_and_json(with_geometry):
    assert_right(from_files({"interpreter": xml(elements(with_geometry))}))
    assert_right(from_files({"a.json": json.dumps({"elements": elements(with_geometry)}).encode()}))


def test_an_unsorted_pbf(tmp_path):
    with osmium.SimpleWriter(tmp_path / "a.osm.pbf") as writer:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(xml(elements(False)), "osm")):
            writer.add(item)
    assert_right(from_files(tmp_path / "a.osm.pbf"))


@pytest.mark.parametrize(
    "spell",
    [
        lambda tags: tags,
        lambda tags: {key[:10].upper(): value for key, value in tags.items()},
        lambda tags: {f"tags.{key}": value for key, value in tags.items()},
        lambda tags: {key.replace("railway", "type"): value for key, value in tags.items()},
        lambda tags: {key: str(value.split(";")) if key != "gauge" else value for key, value in tags.items()},
        *(lambda tags, pack=pack: {"all": pack(tags)} for pack in (dict, json.dumps, repr, hstore)),
    ],
)
def test_tags_cut_renamed_listed_or_nested(spell):
    assert_right(from_files(exported(spell)))


def test_tags_that_a_shapefile_cut_off_are_doubted():
    result = from_files(exported(lambda tags: {"other_tags": hstore(tags | {"z": "x" * 300})[:254]}))
    assert column(result, "km") == TEE
    assert "cut off at 254 characters on 3 lines" in result.doubts[0].text


def test_deleted_and_incomplete_ways_and_roads_are_counted():
    nodes = "".join(f'<nd ref="{NODES[point]}"/>' for point in SHORT_CUT)
    rail = '<tag k="railway" v="rail"/></way>'
    more = (
        f'<way id="1" action="delete">{nodes}{rail}<way id="2"><nd ref="77"/>{rail}<way id="3">{nodes}</way>'
    )
    result = from_files({"a.osm": xml(elements(False), f"{more}<remark/>")})
    assert column(result, "km") == TEE
    for counted in (
        "deleted in an editor: 1 way",
        "nodes of 1 railway way",
        "no railway tag: 1 way",
        "a remark",
    ):
        assert counted in report(result)


@pytest.mark.parametrize("tag", ["disused=yes", "construction=yes", "usage=tourism", "railway:preserved=yes"])
def test_a_filter_on_the_kind_of_railway_lets_no_closed_or_heritage_line_back_in(tag):
    ways = [(MAIN, WIRED), (BRANCH, {"railway": "light_rail"}), (SHORT_CUT, WIRED | dict([tag.split("=")]))]
    files = {"a.osm": osm(*ways)}
    assert column(from_files(files, where=("railway=rail,light_rail",)), "km") == TEE
    assert km(from_files(files, where=(f"{tag},",)), "AC") == approx(15.62, abs=0.02)


@pytest.mark.parametrize("tag", ["proposed", "disused:railway"])
def test_a_tag_that_contradicts_a_railway_is_shown_on_its_shortcut(tag):
    result = from_files({"a.osm": osm((MAIN, WIRED), (BRANCH, WIRED), (SHORT_CUT, WIRED | {tag: "rail"}))})
    assert {one.name: one.values for one in result.shortcuts}["A – C"] == {tag: ["rail"]}


def test_a_column_that_only_looks_like_the_railway_tag_is_doubted():
    result = from_files({"a.geojson": geojson(MAIN, BRANCH, SHORT_CUT, type=["rail", "high speed", "tram"])})
    assert "no railway: high speed" in result.doubts[0].text


def test_routes_without_their_ways_are_refused_with_the_query_to_use():
    with pytest.raises(InputError, match=r"way\(r\)"):
        from_files({"a.osm": b'<osm><relation id="1"><member type="way" ref="2"/></relation></osm>'})
