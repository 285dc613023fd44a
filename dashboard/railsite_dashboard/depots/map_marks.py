"""Small signs on a map's sites: the planner's rules, and what each depot is worth."""

from collections.abc import Iterable, Mapping

from railsite_dashboard.kit.maps import NetworkMap, signs

_RADIUS = 6.5


def _rim(drawn: NetworkMap, station: str) -> float:
    """How far out a sign leaves the depot on this station in view; 0 where there is no depot."""
    at = drawn.content["ids"].index(station)
    markers = (marker for marker in drawn.content["markers"] if marker["at"] == at and not marker["beside"])
    return float(
        max((marker["radius"] + _RADIUS / 2 for marker in markers if marker["layer"] != "site"), default=0)
    )


def mark_rules(drawn: NetworkMap, rules: Mapping[str, str]) -> None:
    """`rules` maps a station to required or forbidden."""
    for station, rule in rules.items():
        name = drawn.content["names"][drawn.content["ids"].index(station)]
        drawn.marker(
            station,
            **signs.RULES[rule],
            radius=_RADIUS,
            beside=_rim(drawn, station),
            corner="nw",
            clickable=True,
            tooltip=(name, f"Your rule: {rule}"),
            layer=rule,
        )
    for rule, sign in signs.RULES.items():
        if rule in rules.values():
            drawn.legend(rule.capitalize(), **sign, layer=rule)


def mark_verdicts(drawn: NetworkMap, verdicts: Iterable[tuple[str, str, str]]) -> None:
    """`verdicts` has a depot's station, its verdict, and the sentence behind that."""
    found = set()
    for station, verdict, sentence in verdicts:
        found.add(verdict)
        drawn.marker(
            station,
            **signs.VERDICTS[verdict],
            radius=_RADIUS,
            beside=_rim(drawn, station),
            corner="ne",
            clickable=True,
            tooltip=(verdict.capitalize(), sentence),
            layer=verdict,
        )
    for verdict, sign in signs.VERDICTS.items():
        if verdict in found:
            drawn.legend(verdict.capitalize(), **sign, layer=verdict)
