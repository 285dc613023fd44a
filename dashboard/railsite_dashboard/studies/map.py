"""The map of how often each site is chosen across a study."""

from collections.abc import Sequence

from railsite.case import Case
from railsite.depots.terms import terms_of
from railsite.progress import Progress
from railsite.studies import Point
from railsite.studies.answer.rows import site_choices
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.maps import NetworkMap, scaled
from railsite_dashboard.kit.maps.network_map import Shape

# From the least share of the plans: legend text, colour, shape and layer. Each differs in more than colour.
_CHOICES: tuple[tuple[float, str, str, Shape, str], ...] = (
    (1, "In every plan found", palette.GREEN, "square", "always"),
    (0.5, "In half of them or more", palette.BLUE, "circle", "often"),
    (0, "In fewer than half", palette.MUTED, "ring", "seldom"),
)


def choices_map(case: Case, points: Sequence[Point], *, tiles: bool = False) -> NetworkMap:
    """How often each site has a depot in the plans of `points`."""
    drawn, sites = NetworkMap(case, tiles=tiles), site_choices(points)
    plans = sum(point.has_plan for point in points)
    used = set()
    for site in reversed(sites):
        _, _, colour, shape, layer = next(choice for choice in _CHOICES if site.share >= choice[0])
        size = terms_of(case).size(site.size) + " on average" * (site.plans > 1)
        drawn.marker(
            site.station,
            colour=colour if plans > 1 else palette.DEPOT,
            shape=shape if plans > 1 else "circle",
            radius=scaled(site.share, 1, 7.5, least=3.5, area=True),
            label=site.share >= 0.5,
            tooltip=(site.name, f"A depot in {site.plans} of {text.count(plans, 'plan')}", size),
            layer=layer if plans > 1 else "depot",
        )
        used.add(layer)
    if plans == 1:  # one plan has nothing to be compared with
        drawn.legend("Depot", layer="depot")
    for _, words, colour, shape, layer in _CHOICES:
        if layer in used and plans > 1:
            drawn.legend(words, colour=colour, shape=shape, layer=layer)
    return drawn


def so_far_map(case: Case, best: Progress, *, tiles: bool = False) -> NetworkMap:
    """The depots of a plan that is still being proved."""
    drawn, stations = NetworkMap(case, tiles=tiles), case.stations
    largest = max((capacity or 0 for _, capacity in best.depots), default=0) or 1
    for station, capacity in best.depots:
        size = terms_of(case).size(capacity or 0)
        drawn.marker(
            station,
            radius=scaled(capacity or 0, largest, 9, least=4, area=True),
            label=True,
            tooltip=(stations.names[stations.position[station]], size),
            layer="depot",
        )
    drawn.legend("Depot in the best plan so far", layer="depot")
    return drawn
