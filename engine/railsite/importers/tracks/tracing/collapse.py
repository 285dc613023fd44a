"""Makes the network one that a person can read: a track per line of route, and a node per junction."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely
from shapely.ops import substring

from railsite.case.words import NO_WIRES
from railsite.importers.tracks.reading.systems import NARROW
from railsite.importers.tracks.tracing.railway import Railway, Track

_ONE_PLACE_M = 400  # switches this close to each other, or to a station, are one node
_DETOUR_M = 200  # but not if that adds more than this to a way past them
_ALONGSIDE_M = 100
_SHARED_M = 1000  # tracks that part sooner than this simply branch
_SAMPLE_M = 50
_ROUNDS = 6  # each step makes work for the other, but less every time


def collapse(railway: Railway) -> None:
    _join_through(railway)
    _merge_parallels(railway)
    for _ in range(_ROUNDS):
        if not absorb_short(railway) + _merge_parallels(railway):
            break


def _in_series(one: str, other: str) -> str | None:
    """The words that suit a train on both stretches; None if only a node between them can say that."""
    if not one or not other:
        return None if NARROW in (one, other) else one or other  # a line not tagged as narrow is not
    return " ".join(word for word in one.split() if word in other.split()) or None


def side_by_side(lists: list[str]) -> str:
    """The words that suit a train on any of the tracks."""
    words = sorted({word for words in lists for word in words.split()})
    return " ".join(word for word in words if word != NO_WIRES or len(words) == 1)


def _join_through(railway: Railway) -> None:
    """Removes the junctions that are dead ends, or where a track just goes on."""
    waiting = railway.junctions()
    while waiting:
        node = waiting.pop()
        tracks = railway.at(node)
        if node < railway.stations or len(tracks) not in (1, 2):
            continue
        ends = [track.other(node) for track in tracks]
        if ends[0] == ends[-1]:
            railway.remove(*tracks)
            waiting.append(ends[0])
            continue
        before, after = tracks[0].leaving(ends[0]), tracks[1].leaving(node)
        power, gauge = _in_series(before.power, after.power), _in_series(before.gauge, after.gauge)
        if power is not None and gauge is not None:
            railway.remove(*tracks)
            points = np.vstack([before.points, after.points[1:]])
            railway.add(Track(ends[0], ends[1], before.metres + after.metres, points, power, gauge))


def absorb_short(railway: Railway, reach: float = _ONE_PLACE_M) -> int:
    """Shrinks short tracks to a point. The tracks beyond grow, so that distances through them stay."""
    absorbed = 0
    for short in sorted(railway.tracks, key=lambda track: track.metres):
        stays, goes = sorted((short.start, short.end))
        if short.metres >= reach or short not in railway.tracks or goes < railway.stations:
            continue
        if reach == _ONE_PLACE_M and _detour(railway, short) > _DETOUR_M:
            continue
        railway.remove(short)
        lead = short.leaving(stays).points
        if stays < railway.stations:
            _move(railway, goes, stays, lead, short.metres)
        else:
            line = shapely.linestrings(lead)
            halves = [_part(line, line.length / 2, end) for end in (0, line.length)]
            middle = railway.add_junction(halves[0][0])
            for node, half in zip((stays, goes), halves, strict=True):
                _move(railway, node, middle, half, short.metres / 2)
        absorbed += 1
    _join_through(railway)
    return absorbed


def _detour(railway: Railway, short: Track) -> float:
    """What shrinking the track would add for a train that runs past one of its ends, without reversing."""
    junctions = [node for node in (short.start, short.end) if node >= railway.stations]
    for node in junctions:
        headings = [_heading(track.leaving(node)) for track in railway.at(node) if track is not short]
        if any(one @ other < 0 for one, other in combinations(headings, 2)):
            return 2 * short.metres / len(junctions)
    return 0.0


def _heading(track: Track) -> np.ndarray:
    line = shapely.linestrings(track.points)
    return np.asarray(shapely.get_coordinates(line.interpolate(_ONE_PLACE_M))[0] - track.points[0])


def _move(railway: Railway, node: int, target: int, lead: np.ndarray, metres: float) -> None:
    for track in railway.at(node):
        railway.remove(track)
        track = track.leaving(node)
        points = np.vstack([lead, track.points[1:]])
        railway.add(replace(track, start=target, metres=track.metres + metres, points=points))


def _part(line: shapely.LineString, start: float, end: float) -> np.ndarray:
    points = shapely.get_coordinates(substring(line, start, end))
    return points if len(points) > 1 else np.repeat(points, 2, axis=0)


def _merge_parallels(railway: Railway) -> int:
    merged = 0
    waiting = [*range(railway.stations), *railway.junctions()]
    while waiting:
        node = waiting.pop()
        for pair in combinations(sorted(railway.at(node), key=lambda track: track.metres), 2):
            if (parting := _zip_up(railway, node, *pair)) is not None:
                waiting += [node, parting]
                merged += 1
                break
    _join_through(railway)
    return merged


def _zip_up(railway: Railway, node: int, shorter: Track, longer: Track) -> int | None:
    """Makes one track of two for as far as they run side by side from `node`. Returns where they part."""
    if _in_series(shorter.gauge, longer.gauge) is None:
        return None
    one, other = shorter.leaving(node), longer.leaving(node)
    if one.end == other.end and all(
        set(a.split()) == set(b.split()) for a, b in ((one.power, other.power), (one.gauge, other.gauge))
    ):
        railway.remove(longer)  # wherever it runs, no train would take it
        return one.end
    line, beside = shapely.linestrings(one.points), shapely.linestrings(other.points)
    is_twin = one.end == other.end and other.metres <= 1.01 * one.metres + _ONE_PLACE_M
    shared = line.length if is_twin and one.metres < _SHARED_M else _shared_length(line, beside)
    is_whole = shared == line.length and (is_twin or one.metres >= _ALONGSIDE_M)
    if not is_whole and one.metres * shared <= _SHARED_M * line.length:
        return None
    parting = beside.project(line.interpolate(shared))
    if not is_twin and abs(parting - shared) > _ALONGSIDE_M + 0.01 * shared:
        return None  # one of them doubles back, so what is left of the other would get the wrong length
    railway.remove(shorter, longer)
    trunk = one
    if not is_whole:
        points = _part(line, 0, shared)
        metres = one.metres * shared / line.length
        trunk = replace(one, end=railway.add_junction(points[-1]), metres=metres, points=points)
        rest = _part(line, shared, line.length)
        railway.add(replace(one, start=trunk.end, metres=one.metres - metres, points=rest))
    power, gauge = side_by_side([one.power, other.power]), side_by_side([one.gauge, other.gauge])
    railway.add(replace(trunk, power=power, gauge=gauge))
    rest = _part(beside, parting, beside.length)
    points = np.vstack([trunk.points[-1], rest[1:]])
    railway.add(replace(other, start=trunk.end, metres=max(other.metres - trunk.metres, 1), points=points))
    return trunk.end


def _shared_length(line: shapely.LineString, beside: shapely.LineString) -> float:
    """How far along `line` the other keeps beside it."""
    early = line.interpolate(min(line.length, _SHARED_M))
    if beside.distance(early) > _ALONGSIDE_M or beside.project(early) < min(line.length, _SHARED_M) / 2:
        return 0.0
    run = np.linspace(0, line.length, min(int(line.length / _SAMPLE_M), 1000) + 2)
    samples = shapely.line_interpolate_point(line, run)
    shapely.prepare(beside)
    is_close = shapely.dwithin(beside, samples, _ALONGSIDE_M)
    if is_close.all():
        return float(line.length)
    close = shapely.distance(samples[: is_close.argmin()], beside)
    # The junction is where they begin to part, which is well before they are far apart.
    return float(run[np.flatnonzero(close <= np.median(close) + 10)[-1]]) if len(close) else 0.0
