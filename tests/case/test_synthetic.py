import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from shapely import MultiLineString

from railsite.case.synthetic import synthetic_case
from railsite.errors import InputError


@pytest.mark.parametrize(
    ("lines", "sites", "stations", "seed"),
    [(3, 2, None, seed) for seed in range(10)]
    + [
        (1, 2, 4, 1),
        (3, 40, None, 1),
        (200, 2, 4, 1),
        (10, 5, 300, 1),
        (100, 55, None, 1),
        (1000, 300, None, 1),
    ],
)
def test_any_size_gives_a_connected_planar_railway(lines, sites, stations, seed):
    case = synthetic_case(lines=lines, sites=sites, stations=stations, plans=3, seed=seed)
    count, tracks = len(case.stations.ids), case.tracks
    assert np.bincount(case.lines.plan).tolist() == [lines] * 3
    assert len(set(case.sites.station)) == sites
    assert stations in (None, count)
    graph = csr_array((tracks.km, (tracks.start, tracks.end)), shape=(count, count))
    assert connected_components(graph, directed=False)[0] == 1
    points = np.column_stack([case.stations.lon, case.stations.lat])
    assert MultiLineString(list(np.stack([points[tracks.start], points[tracks.end]], axis=1))).is_simple


def test_the_seed_decides_the_case():
    def drawn(seed):
        case = synthetic_case(lines=20, sites=8, seed=seed)
        return [*case.tracks.km, *case.lines.planned_visits, *case.lines.stock, *case.sites.annual_cost]

    assert drawn(1) == drawn(1)
    assert drawn(1) != drawn(2)


def test_the_default_has_dutch_magnitudes_and_room_to_interchange():
    case = synthetic_case()
    lines = case.lines
    visits = np.bincount(lines.plan, lines.planned_visits)
    assert visits == pytest.approx([3000, 3150, 3300, 3450], rel=0.01)
    assert 700_000 <= case.sites.annual_cost.min() < case.sites.annual_cost.max() <= 1_600_000
    today = [(lines.stock[i], {lines.start[i], lines.end[i]}) for i in np.flatnonzero(lines.plan == 0)]
    partners = [sum(a == b and bool(ends & others) for b, others in today) - 1 for a, ends in today]
    assert np.count_nonzero(partners) > 50


@pytest.mark.parametrize(
    "wrong", [{"lines": 0}, {"lines": 2.5}, {"sites": 1}, {"plans": 0}, {"seed": -1}, {"stations": 54}]
)
def test_an_impossible_size_names_the_argument(wrong):
    with pytest.raises(InputError, match=f"{next(iter(wrong))} cannot be"):
        synthetic_case(**wrong)
