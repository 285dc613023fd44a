"""Small signs on a map's sites: the planner's rules, and what each depot is worth."""

from collections.abc import Iterable, Mapping

from railsite_dashboard.kit.maps import NetworkMap, signs
from railsite_dashboard.kit.maps.network_map import Corner

_RADIUS = 6.5


def _mark(drawn: NetworkMap, station: str, kind: str, sign: signs.Sign, corner: Corner, words: str) -> None:
    """On the rim of the depot there, so that it stays in view; without a depot, on the station itself."""
    content, at = drawn.content, drawn.content["ids"].index(station)
    radii = [each["radius"] for each in content["markers"] if each["at"] == at and _is_depot(each)]
    drawn.marker(
        station,
        **sign,
        radius=_RADIUS,
        beside=max(radii) + _RADIUS / 2 if radii else 0,
        corner=corner,
        clickable=True,
        tooltip=(f"{content['names'][at]}: {kind}", words),
        layer=kind,
    )
    if all(entry["layer"] != kind for entry in content["legend"]):
        drawn.legend(kind.capitalize(), **sign, layer=kind)


def _is_depot(marker: Mapping[str, object]) -> bool:
    return not marker["beside"] and marker["layer"] != "site"


def mark_rules(drawn: NetworkMap, rules: Mapping[str, str]) -> None:
    """`rules` maps a station to required or forbidden."""
    for station, rule in rules.items():
        _mark(drawn, station, rule, signs.RULES[rule], "nw", "One of your rules")


def mark_verdicts(drawn: NetworkMap, verdicts: Iterable[tuple[str, str, str]]) -> None:
    """`verdicts` has a depot's station, its verdict, and the sentence behind that."""
    for station, verdict, sentence in sorted(verdicts, key=lambda each: each[1]):
        _mark(drawn, station, verdict, signs.VERDICTS[verdict], "ne", sentence)
