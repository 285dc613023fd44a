"""Reads a case from wherever it is: a path, a network's name, or uploaded files."""

from __future__ import annotations

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from railsite.case.checking.build import build_case
from railsite.case.from_tables import Reading, with_report
from railsite.case.library import has_bare_words, list_networks, network_source
from railsite.case.model import Case
from railsite.case.reading.encoding import known_encoding
from railsite.case.reading.files import Source, holds_feed, open_files
from railsite.case.reading.gather import gather_tables
from railsite.case.reading.raw import Findings, nearest, quoted
from railsite.case.tables import raw_tables
from railsite.errors import InputError, InputProblem


def read_case(source: str | os.PathLike[str], encoding: str | None = None) -> Case:
    """The case in a folder, zip, workbook or GTFS feed, or the bundled or saved network of that name.

    `encoding` is that of CSV files which are not Unicode; without it, the guess is logged as a warning.
    Raises InputError with every problem found.
    """
    reading, log = read_with_warnings(source, encoding), logging.getLogger(__name__)
    if reading.guess:
        log.warning("Warning: %s If that is misspelt, name the encoding with --encoding.", reading.guess)
    if reading.doubts:
        log.warning("Warning: some things in this case need a look. See them with: railsite check")
    return reading.case


def read_network(name: str) -> Case:
    """A network from `list_networks`, whatever files of that name the current folder has."""
    return network_reading(name).case


def read_with_warnings(source: str | os.PathLike[str], encoding: str | None = None) -> Reading:
    text = os.fspath(source)
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path.expanduser fails on an unknown user)
    if not text or not os.path.exists(path):  # noqa: PTH110 (Path.exists fails on an impossible name)
        return network_reading(text)
    if path.is_dir() and not any(path.glob("*.*")) and network_source(text):
        return network_reading(text)  # a folder without tables that happens to have a network's name
    if path.is_file() and path.suffix.lower() in (".csv", ".tsv", ".txt"):
        raise InputError(f"{quoted(path.name)} is one table. Give the folder that holds all the tables.")
    return read_files(path, path.resolve().name if path.is_dir() else path.stem, encoding=encoding)


def network_reading(name: str) -> Reading:
    if found := network_source(name):
        network, source = found
        return with_report(read_files(source, network.name), network.notes)
    names = [network.name for network in list_networks()]
    close = nearest(name, names)
    remedy = f"Did you mean {close}?" if close else f"Give a path, or one of: {', '.join(names)}."
    raise InputError(InputProblem(f"There is no file, folder or network {name[-200:]!r}.", remedy))


def read_files(
    source: Source, name: str, base: Mapping[str, Any] | None = None, encoding: str | None = None
) -> Reading:
    """Files without a stations table replace their namesakes among the `base` tables, if given."""
    findings, encoding = Findings(), known_encoding(encoding) if encoding else None
    with open_files(source) as files:
        is_feed, verbatim = holds_feed(files), has_bare_words(files)
        tables = {} if is_feed else gather_tables(files, findings, encoding)
    if is_feed:
        from railsite.importers.gtfs.importer import GtfsOptions, import_feed

        return import_feed(source, GtfsOptions(encoding=encoding), name)
    is_partial = base is not None and "stations" not in tables
    if base is not None and is_partial:
        tables = raw_tables(base, findings) | tables
    case = build_case(name, tables, findings, verbatim)
    reading = Reading(case, tuple(findings.warnings), is_partial=is_partial, guess=findings.guess)
    return with_report(reading, findings.doubts)
