"""The map of a relief plan: tracks coloured by exposure or by the base that serves them."""

from collections import Counter, defaultdict

import numpy as np

from railsite.relief import ReliefResult
from railsite_dashboard.kit import palette, text
from railsite_dashboard.kit.maps import NetworkMap

COLOURINGS = ("Exposure", "Base")
# No orange or vermilion: those would merge with the band under tracks that are not covered.
_BASE_COLOURS = (palette.BLUE, palette.GREEN, palette.PURPLE, palette.SKY, palette.INK, palette.MUTED)
_EXPOSURE_CLASSES = (("Low", "#8CC4E8", 2.2), ("Medium", palette.BLUE, 3.4), ("High", "#0A2F52", 5.0))
_BASE_WIDTH = 3.2


def plan_map(result: ReliefResult, colouring: str = "Exposure", *, tiles: bool = False) -> NetworkMap:
    drawn = NetworkMap(result.case, tiles=tiles, tracks=False)
    by_base = colouring == "Base"
    colours = _base_colours(result) if by_base else {}
    exposure = np.array([track["exposure"] for track in result.tracks])
    limits = np.quantile(exposure, (0.5, 0.85))
    classes = np.searchsorted(limits, exposure)
    styles = [
        (colours[track["station"]], _BASE_WIDTH) if by_base else _EXPOSURE_CLASSES[level][1:]
        for track, level in zip(result.tracks, classes, strict=True)
    ]
    # A band under the track marks it as not covered, and leaves its own colour to be read.
    for at, (track, (_, width)) in enumerate(zip(result.tracks, styles, strict=True)):
        if not track["covered"]:
            ends, band = (track["from"], track["to"]), width + 7
            drawn.line(ends, track=at, colour=palette.VERMILION, width=band, opacity=0.5, layer="uncovered")
    for at, (track, (colour, width)) in enumerate(zip(result.tracks, styles, strict=True)):
        tooltip = (
            track["track"],
            f"{track['response_minutes']:,.0f} min from {track['base']}",
            f"{'Covered' if track['covered'] else 'Not covered'}: "
            f"{text.number(track['cover'])} of the {result.options.threshold:g} needed",
            f"Exposure {track['exposure']:.3g}",
        )
        ends = track["from"], track["to"]
        drawn.line(ends, track=at, colour=colour, width=width, tooltip=tooltip, layer="served")
    _draw_bases(drawn, result, colours)

    if by_base:
        drawn.legend("Track", colour=palette.BLUE, shape="line", note="in its nearest base's colour")
    spans = (f"up to {limits[0]:.2g}", f"up to {limits[1]:.2g}", f"up to {exposure.max():.2g}")
    for level in [] if by_base else np.unique(classes)[::-1]:
        name, colour, _ = _EXPOSURE_CLASSES[level]
        drawn.legend(f"{name} exposure, {spans[level]}", colour=colour, shape="line")
    if missed := sum(not track["covered"] for track in result.tracks):
        words = f"Not covered: {text.count(missed, 'track')}"
        drawn.legend(words, colour=palette.VERMILION, shape="line", layer="uncovered")
    return drawn


def _draw_bases(drawn: NetworkMap, result: ReliefResult, colours: dict[str, str]) -> None:
    for base in result.bases:
        tooltip = [base["base"], f"Nearest base to {text.count(base['tracks'], 'track')}"]
        if base["tracks"]:
            tooltip.append(
                f"Mean {base['mean_minutes']:,.0f} min, longest {base['longest_minutes']:,.0f} min"
            )
        drawn.marker(
            base["station"],
            colour=colours.get(base["station"], palette.GREEN),
            shape="square" if base["existing"] else "circle",
            label=True,
            tooltip=tooltip,
            layer="base",
        )
    colour = palette.BLUE if colours else palette.GREEN
    if not all(base["existing"] for base in result.bases):
        drawn.legend("Relief train", colour=colour)
    if any(base["existing"] for base in result.bases):
        drawn.legend("Existing relief train", colour=colour, shape="square")


def _base_colours(result: ReliefResult) -> dict[str, str]:
    """There may be more bases than colours, so bases whose tracks meet get different ones first."""
    meeting: defaultdict[str, set[str]] = defaultdict(set)
    for track in result.tracks:
        meeting[track["from"]].add(track["station"])
        meeting[track["to"]].add(track["station"])
    neighbours = {
        base: set().union(*(bases for bases in meeting.values() if base in bases))
        for base in result.plan.stations
    }
    colours: dict[str, str] = {}
    for base in sorted(neighbours, key=lambda base: -len(neighbours[base])):
        near, anywhere = Counter(colours.get(other) for other in neighbours[base]), Counter(colours.values())
        colours[base] = min(_BASE_COLOURS, key=lambda colour: (near[colour], anywhere[colour]))
    return colours
