import json
from importlib.resources import files
from itertools import combinations

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from railsite.case import list_networks, read_case
from railsite.cli.main import main
from railsite.network import FleetNetworks
from railsite_data import NETWORKS, network_files, network_folder


@pytest.fixture(scope="module", params=NETWORKS)
def case(request):
    return read_case(request.param)


def test_every_folder_is_listed_and_says_what_is_illustrative():
    folders = {folder.name for folder in (files("railsite_data") / "networks").iterdir() if folder.is_dir()}
    assert folders == set(NETWORKS)
    assert next(iter(NETWORKS)) == "netherlands"
    assert all("real" in network.caveat and "illustrative" in network.caveat for network in NETWORKS.values())


def test_an_unknown_name_lists_the_choices():
    with pytest.raises(KeyError, match="netherlands"):
        network_folder("atlantis")


def test_every_station_can_be_reached(case):
    count, tracks = len(case.stations.ids), case.tracks
    graph = csr_array((tracks.km, (tracks.start, tracks.end)), shape=(count, count))
    assert connected_components(graph, directed=False)[0] == 1


def test_tracks_fit_the_straight_line_between_their_stations(case):
    lat, lon, tracks = case.stations.lat, case.stations.lon, case.tracks
    east = (lon[tracks.start] - lon[tracks.end]) * np.cos(np.radians(lat[tracks.start]))
    straight = 111.2 * np.hypot(lat[tracks.start] - lat[tracks.end], east)
    # The longest way round is from Naarden-Bussum to Almere, along the shore of the Gooimeer.
    fits = (tracks.km > 0.97 * straight - 0.2) & (tracks.km < 1.6 * straight + 2)
    ids = case.stations.ids
    assert [(ids[a], ids[b]) for a, b in zip(tracks.start[~fits], tracks.end[~fits], strict=True)] == []


@pytest.mark.parametrize("name", sorted(set(NETWORKS) - {"netherlands-2040"}))
def test_future_plans_change_lines_and_grow_moderately(name):
    lines = read_case(name).lines
    assert lines.plans[0] == "today"
    growth = np.bincount(lines.plan, lines.planned_visits) / lines.planned_visits[lines.plan == 0].sum()
    assert ((growth[1:] > 1.02) & (growth[1:] < 1.17)).all()
    line_sets = {frozenset(np.array(lines.ids)[lines.plan == plan]) for plan in range(len(lines.plans))}
    assert len(line_sets) == len(lines.plans) >= 3


def test_candidate_sites_lie_at_todays_end_stations(case):
    today = case.lines.plan == 0
    new_sites = case.sites.station[case.sites.existing_capacity == 0]
    through = set(new_sites) - {*case.lines.start[today], *case.lines.end[today]}
    yards = {"Hengelo"}
    assert {case.stations.names[station] for station in through} <= yards


def test_the_sister_models_have_their_columns(case):
    tracks = case.tracks
    assert (np.array([tracks.minutes, tracks.passengers, tracks.industry, tracks.road_access]) > 0).all()
    assert ((tracks.transit >= 0) & (tracks.transit <= tracks.freight)).all()
    assert set(case.sites.relief_cost) == {1, 2, 3}
    assert np.count_nonzero(case.stations.demand) >= 15
    assert set(case.stations.demand) <= set(range(151))


def test_the_netherlands_has_the_size_of_the_published_study():
    case = read_case("netherlands")
    lines = case.lines
    assert len(case.sites.station) == 55
    assert np.bincount(lines.plan) == pytest.approx([100] * 4, abs=5)
    assert lines.planned_visits[lines.plan == 0].sum() == pytest.approx(3000, rel=0.01)
    classes = [stock_class for _, stock_class in set(zip(lines.stock, lines.stock_class, strict=True))]
    assert sorted(classes) == ["intercity"] * 5 + ["regional"] * 6


def test_todays_workshops_can_take_todays_work_with_the_equipment_they_have():
    case = read_case("netherlands-today")
    sites, lines, equipment = case.sites, case.lines, case.equipment
    room = {s: size for s, size in zip(sites.station, sites.existing_capacity, strict=True) if size}
    assert {case.stations.names[s] for s in room} == {
        "Onnen",
        "Leidschendam",
        "Maastricht",
        "Watergraafsmeer",
    }
    assert case.stations.position["SHL"] not in sites.station
    rows = zip(equipment.station, equipment.stock, equipment.status, strict=True)
    installed = [(station, stock) for station, stock, status in rows if status == "installed"]
    # Hall's condition: every group of workshops has room for the fleets that have nowhere else to go.
    work = 1.25 * lines.planned_visits * (lines.plan == 0)
    for count in range(5):
        for group in combinations(room, count):
            elsewhere = [stock for station, stock in installed if station not in group]
            assert work[~np.isin(lines.stock, elsewhere)].sum() <= sum(map(room.get, group))


def test_the_dated_dutch_network_shares_its_geography_and_takes_the_older_ones_place():
    own, older = network_files("netherlands-2040"), network_files("netherlands-today")
    assert all(own[table] == older[table] for table in ("stations.csv", "tracks.csv"))
    assert not (network_folder("netherlands-2040") / "tracks.csv").is_file()
    assert {network.name for network in list_networks()} == set(NETWORKS) - {"netherlands-today"}


def test_the_dated_dutch_network_has_figures_like_the_public_ones():
    case = read_case("netherlands-2040")
    figures, today = case.figures, case.lines.plan == 0
    units = figures.fleets.units[np.unique(figures.lines.fleet[today])].sum()
    assert units == pytest.approx(750, rel=0.05)
    assert 7 <= units / figures.sites.roads.sum() <= 30
    assert figures.lines.planned_visits[today].sum() / units == pytest.approx(4, rel=0.01)
    assert case.workload_today / case.sites.existing_capacity.sum() == pytest.approx(0.9, abs=0.02)
    assert len(case.plans.futures) == 3


def test_only_diesel_trains_reach_leeuwarden_from_groningen_directly():
    case = read_case("netherlands-today")
    ends = [case.stations.position[key] for key in ("GN", "LW")]
    networks = FleetNetworks(case)
    via = {
        stock: [case.stations.ids[stop] for stop in networks.running(stock).path(ends)]
        for stock in ("WINK", "VIRM")
    }
    assert via["WINK"] == ["GN", "BP", "LW"]
    assert "MP" in via["VIRM"]


def test_the_northern_network_solves_on_gurobis_evaluation_licence(capsys):
    def cost(*options):
        arguments = ["solve", "northern-netherlands", "--scenarios", "4", "--gap", "0", "--json"]
        assert main([*arguments, *options]) == 0
        return json.loads(capsys.readouterr().out)["cost"]

    assert cost("--solver", "gurobi") == pytest.approx(cost("--solver", "gurobi", "--method", "mip"))
