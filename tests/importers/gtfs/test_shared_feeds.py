"""Small feeds with the faults of real ones, and real feeds."""

import pytest
from pytest import approx

from importers.gtfs.sample_feed import Imported
from railsite.case.gtfs import GtfsOptions, import_gtfs


@pytest.mark.parametrize(
    ("name", "stations", "km", "train_km", "words"),
    [
        ("control", "ABCD", 33, 66, ""),
        ("misplaced-stop", "ABCD", 31.5, 63, "Cedar"),
        ("same-coordinates", "ABCD", 31.5, 63, "Cedar from Birch"),
        ("staggered-calendars", "ABCD", 33, 99, ""),
        ("not-daily", "ABCD", 33, 22 + 22 * 3 / 7, ""),
        ("folded-sites", "ABCDE", 44, 308, ""),
        ("bus-in-name", "ABCD", 33, 66, "S2 BUS"),
        ("trip-route-type", "ABCD", 33, 66, "buses"),
        ("duplicate-trips", "ABCD", 33, 33, "listed twice"),
        ("route-names-as-stock", "ABCD", 33, 99, ""),
        ("line-codes-as-stock", "ABCD", 33, 66, ""),
        ("electric-and-diesel", "ABCD", 33, 33, ""),
        ("tiny-island", "ABCDEF", 43.2, 532, "Elm – Fir"),
        ("doubling-back", "ABCDN", 41.1, 6 * 51.1, ""),
        ("zip-in-zip.zip", "ABCD", 33, 66, ""),
    ],
)
def test_field_feeds(shared, name, stations, km, train_km, words):
    result = Imported(shared / "field" / name)
    assert (result.stations, result.fleets) == (stations, {"Rail"})
    assert (result.km, sum(result.train_km.values())) == approx((km, train_km), rel=0.003)
    assert words in result.doubted and bool(words) == bool(result.doubts)


@pytest.mark.parametrize("name", ["folded-sites", "not-daily", "tiny-island", "doubling-back"])
def test_both_terms_have_the_same_train_km(shared, name):
    case = import_gtfs(shared / "field" / name, GtfsOptions(roads=True)).case
    assert case.figures.lines.km.sum() / 365 == approx(
        sum(Imported(shared / "field" / name).train_km.values()), rel=0.001
    )


def test_portugal_has_no_fleet_per_route_and_no_false_repair(shared):
    result = Imported(shared / "data" / "gtfs" / "pt-cp.zip")
    assert result.fleets == {"Alfa Pendular", "IC", "Rail", "Suburban"}
    assert "Moved stations" not in result.notes
    assert "Espinho - Vouga" in result.doubted
