"""The week that stands for the year."""

import datetime

import pytest
from pytest import approx

from importers.gtfs.sample_feed import WEEK, YEAR, Imported, railway, train, trains
from railsite.errors import InputError

DATES = "service_id,date,exception_type\n"


def test_a_line_whose_calendar_starts_years_later_is_kept():
    calendar = WEEK + "all,1,1,1,1,1,1,1,20220101,20251130\nnew,1,1,1,1,1,1,1,20240801,20251130\n"
    result = Imported(railway(*trains("AB", 3), *trains("ABCD", 2, service_id="new"), calendar=calendar))
    assert (result.stations, result.doubts) == ("ABCD", ())


def test_a_late_express_is_kept_although_it_adds_no_station():
    calendar = WEEK + "all,1,1,1,1,1,1,1,20220101,20991231\nnew,1,1,1,1,1,1,1,20240801,20240831\n"
    express = trains("AC", 4, service_id="new", route_id="x", minutes=15)
    routes = [("r", "", "Main"), ("x", "", "Express")]
    result = Imported(railway(*trains("ABCD", 20), *express, routes=routes, calendar=calendar), min_trains=0)
    assert result.train_km["Alder – Cedar"] == approx(4 * 22, abs=0.2)


def test_a_thrice_weekly_train_counts_three_days_in_seven():
    calendar = YEAR + "mwf,1,0,1,0,1,0,0,20250101,20251231\n"
    source = railway(*trains("AB", 2), train("BCD", service_id="mwf"), calendar=calendar)
    assert Imported(source).train_km == approx({"Alder – Birch": 22, "Birch – Damson": 22 * 3 / 7}, rel=0.002)
    tuesday = Imported(source, date=datetime.date(2025, 3, 4))
    assert tuesday.stations == "AB"
    assert "Cedar, Damson" in tuesday.doubted


def test_holidays_and_a_fair_do_not_decide_the_week():
    dates = DATES + "all,20250609,2\nall,20251225,2\nfair,20250712,1\n"
    result = Imported(railway(*trains("AB", 2), *trains("ABC", 9, service_id="fair"), calendar_dates=dates))
    assert result.train_km == approx({"Alder – Birch": 22}, rel=0.002)
    assert result.doubts[0].points == ((50, 10.28),)


def test_routes_that_never_run_together_are_named_and_another_week_can_be_chosen():
    calendar = YEAR + "winter,1,1,1,1,1,1,1,20250101,20250228\nsummer,1,1,1,1,1,1,1,20250601,20250930\n"
    source = railway(
        train("BC"),
        train("AB", route_id="w", service_id="winter"),
        train("CDE", route_id="s", service_id="summer"),
        routes=[("r", "", "Main"), ("w", "", "Ski train"), ("s", "", "Beach train"), ("u", "", "Unused")],
        calendar=calendar,
    )
    summer, winter = Imported(source), Imported(source, week=datetime.date(2025, 1, 15))
    assert (summer.stations, winter.stations) == ("BCDE", "ABC")
    assert "1 station (Alder), on Ski train" in summer.doubted
    assert "1 route with no train that week: Beach train" in winter.notes
    assert "without trips: Unused" in winter.notes
    with pytest.raises(InputError, match="week from 2027-01-01"):
        Imported(source, week=datetime.date(2027, 1, 1))


def test_trips_that_no_calendar_knows_are_reported():
    result = Imported(railway(train("AB"), train("BA", service_id="typo")))
    assert "service_id (typo): 1 trip" in result.doubted


@pytest.mark.parametrize(("days", "doubts"), [(1, 1), (3, 1), (7, 0), (9, 0), (16, 0)])
def test_a_short_timetable_is_not_diluted_by_days_that_it_lacks(days, doubts):
    dates = DATES + "".join(f"all,202501{day + 1:02},1\n" for day in range(days))
    result = Imported(railway(train("AB"), calendar=None, calendar_dates=dates))
    assert result.train_km == approx({"Alder – Birch": 11}, rel=0.002)
    assert len(result.doubts) == doubts
