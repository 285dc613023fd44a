import re

import pytest
import shapely

from railsite.case import case_from_tables, case_to_tables, read_case
from railsite_dashboard.kit.maps import NetworkMap, map_html, scaled
from railsite_dashboard.kit.maps.outlines import backdrop
from runs.support import small_case


def covers(shapes, lat, lon):
    """Even-odd, as Leaflet fills them."""
    return any(sum(shapely.Polygon(ring).contains(shapely.Point(lat, lon)) for ring in s) % 2 for s in shapes)


def ground(drawn, lat, lon):
    kinds = [kind for kind in ("lakes", "home", "abroad") if covers(drawn[kind], lat, lon)]
    return kinds[0] if kinds else "sea"


def test_the_netherlands_has_its_lake_its_polders_and_its_neighbours():
    drawn = NetworkMap(read_case("netherlands")).content["backdrop"]
    places = {
        "IJsselmeer": (52.85, 5.3, "lakes"),
        "Flevoland": (52.45, 5.55, "home"),
        "Utrecht": (52.09, 5.11, "home"),
        "Brussels": (50.85, 4.35, "abroad"),
        "North Sea": (52.8, 3.8, "sea"),
    }
    assert {name: ground(drawn, *place[:2]) for name, place in places.items()} == {
        name: place[2] for name, place in places.items()
    }


@pytest.mark.parametrize(
    ("stations", "land", "sea"),
    [
        (((-73.8, 40.7), (-72.66, 40.92)), (40.8, -73.2), (41.1, -72.9)),  # Long Island and its Sound
        (((-46.63, -23.53), (-46.88, -23.19)), (-23.4, -46.7), (-24.15, -46.2)),  # São Paulo
        (((-3.7, 40.4), (2.14, 41.38), (-6, 37.39)), (39, -3), (38, 2)),  # Spain
        (((37.6, 55.8), (131.9, 43.2)), (60, 100), (40, 135)),  # Russia crosses the date line
        (((174.76, -36.85), (175.28, -37.79)), (-37.6, 175.2), (-37.5, 174)),  # New Zealand
    ],
)
def test_outlines_anywhere(stations, land, sea):
    drawn = backdrop(stations)
    assert (ground(drawn, *land), ground(drawn, *sea)) == ("home", "sea")
    assert len(str(drawn)) < 1_000_000


def test_one_station_in_mid_ocean_still_gets_a_map():
    assert backdrop(((-30.0, 0.0),))["home"] == []


def test_the_same_map_gives_the_same_page_and_links_to_nothing_outside():
    case = read_case("northern-netherlands")
    page = map_html(NetworkMap(case))
    assert page == map_html(NetworkMap(case))
    assert not re.findall(r"(?:src|href)=\"(?!data:)", page)
    assert "openstreetmap" not in page
    assert "openstreetmap" in map_html(NetworkMap(case, tiles=True))


def test_text_reaches_neither_the_template_engine_nor_the_markup():
    drawn = NetworkMap(read_case("northern-netherlands"))
    drawn.marker(0, tooltip="</script><i>{{ 1111 * 1111 }} {% broken", label="`${x}`\\")
    page = map_html(drawn)
    assert "1111 * 1111" in page
    assert "1234321" not in page
    assert "<i>" not in page


def test_scaled():
    assert scaled(25, 100, 20) == 5
    assert scaled(25, 100, 20, area=True) == 10
    assert scaled(0, 0, 20, least=2) == 2


def test_lines_share_a_tracks_bends_and_parallel_tracks_keep_their_own():
    tables = case_to_tables(small_case())
    tables["tracks"][0]["geometry"] = "LINESTRING (5 52.1, 5.05 52.11, 5.1 52.12, 5.14 52.1)"
    longer = {"from": "M", "to": "W", "km": 12, "power": "none"}
    tables["tracks"].append(longer | {"geometry": "LINESTRING (5.14 52.1, 5.1 52.08, 5.05 52.09, 5 52.1)"})
    drawn = NetworkMap(case_from_tables(tables, "two ways"))
    drawn.line("EMW")
    north, straight, south, route = (line["legs"] for line in drawn.content["lines"])

    assert route == straight + north
    assert [drawn.content["bends"][leg] for leg in north + straight + south] == [
        [[52.11, 5.05], [52.12, 5.1]],
        [],
        [[52.09, 5.05], [52.08, 5.1]],
    ]
