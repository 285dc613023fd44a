"""Finds stations and lines by what people call them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from railsite.case.geometry import straight_km
from railsite.case.reading.raw import nearest, quoted
from railsite.editing.rows import Row, Tables, free_name
from railsite.errors import InputError, InputProblem

_NAMED_BY = {"sites": "station", "equipment": "station", "fleets": "stock", "plans": "plan"}


def folded(text: str) -> str:
    """Without capitals, accents and punctuation; a pattern's * and ? stay."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"(?:[^\W_]|[*?])+", letters.casefold()))


def matching(names: Iterable[str], patterns: str) -> list[str]:
    """The names that fit any of the patterns between commas. One without a * may stand anywhere in a name."""
    globs = [glob if "*" in glob else f"*{glob}*" for glob in map(folded, patterns.split(",")) if glob]
    return [name for name in names if any(fnmatchcase(folded(name), glob) for glob in globs)]


def places(tables: Tables) -> dict[str, Row]:
    """By id: the stations, then the sites that have coordinates of their own."""
    found = {row["station"]: row for row in tables["stations"] if row.get("station")}
    for row in tables["sites"]:
        if row.get("station") and row.get("lat") is not None:
            found.setdefault(row["station"], row)
    return found


def km_from(lat: float, lon: float, rows: Iterable[Row]) -> np.ndarray:
    return straight_km(lat, lon, *np.array([(row.get("lat"), row.get("lon")) for row in rows], float).T)


def place_names(tables: Tables) -> dict[str, str]:
    """By id, in the order of the alphabet. Namesakes are told apart by their kind, or by a neighbour."""
    rows, stations = places(tables), {row.get("station") for row in tables["stations"]}
    names = {key: row.get("name") or key for key, row in rows.items()}
    shared = {names[key] for key in rows.keys() & stations} & {names[key] for key in rows.keys() - stations}
    for key in (key for key in rows if names[key] in shared):
        names[key] += " (station)" if key in stations else " (site)"
    times = Counter(names.values())
    unique = [key for key, name in names.items() if times[name] == 1]
    near = dict(names)
    for key, row in rows.items():
        if times[names[key]] > 1 and unique and None not in (row.get("lat"), row.get("lon")):
            neighbour = np.nan_to_num(km_from(row["lat"], row["lon"], map(rows.__getitem__, unique)), nan=1e9)
            near[key] = f"{names[key]} (near {names[unique[neighbour.argmin()]]})"
    earlier: dict[str, list[str]] = {}
    for key, name in near.items():
        same = earlier.setdefault(name, [])
        same.append(free_name(name, same))
        near[key] = same[-1]
    return dict(sorted(near.items(), key=lambda pair: folded(pair[1])))


def station_names(tables: Tables) -> dict[str, str]:
    return place_names(tables | {"sites": []})


def with_names(tables: Tables, problems: Iterable[InputProblem]) -> list[InputProblem]:
    """For those who see no rows: each message says which site, fleet or future it is about."""
    named, known = [], places(tables) if tables else {}
    for problem in problems:
        name, column = "", _NAMED_BY.get(problem.table or "")
        if column and problem.row:
            row = next(iter(tables.get(problem.table or "", [])[problem.row - 2 :]), {})
            name = row.get(column) or ""
            name = known.get(name, row).get("name") or name if column == "station" else name
        said = name in problem.message
        named.append(problem if said else replace(problem, message=f"{name}: {problem.message}"))
    return named


def via_names(names: Mapping[str, str], via: str | None) -> str | None:
    return via and " > ".join(names.get(stop.strip(), stop.strip()) for stop in via.split(">"))


def via_ids(names: Mapping[str, str], via: str | None) -> str | None:
    """A stop that cannot be found stays as it was typed, for the reader to refuse."""

    def found(stop: str) -> str:
        try:
            return find_place(names, stop)
        except InputError:
            return stop

    return via and ">".join(found(stop.strip()) for stop in via.split(">") if stop.strip())


def find_place(names: Mapping[str, str], text: str) -> str:
    """The id of the one place that has this name or id, or else these words in its name."""
    wanted = folded(text)
    found = (
        [key for key, name in names.items() if folded(name) == wanted]
        or [key for key in names if key == text]
        or [key for key, name in names.items() if f" {wanted} " in f" {folded(name)} "]
    )
    if len(found) == 1:
        return found[0]
    if found:
        choices = ", ".join(names[key] for key in found[:6]) + " and others" * (len(found) > 6)
        raise InputError(InputProblem(f"{quoted(text)} could be {choices}.", "Give the whole name."))
    close = nearest(text, names.values())
    remedy = f"Did you mean {close}? If not, give its" if close else "Give its"
    raise InputError(
        InputProblem(f"There is no station {quoted(text)}.", f"{remedy} latitude and longitude.")
    )
