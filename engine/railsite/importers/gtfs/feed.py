"""The files of a GTFS feed, read in chunks as trimmed text."""

from __future__ import annotations

import csv
import re
import warnings
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from railsite.case.reading import limits
from railsite.case.reading.encoding import guess_code_page, known_encoding, unicode_encoding
from railsite.case.reading.files import File, one_folder
from railsite.case.reading.raw import quoted
from railsite.case.schema import keyword
from railsite.errors import InputError, InputProblem

# Per file: the columns it must have, and the optional ones that are used.
_COLUMNS = {
    "agency": ("", "agency_id agency_name"),
    "routes": ("route_id route_type", "agency_id route_short_name route_long_name route_desc"),
    "trips": (
        "route_id service_id trip_id",
        "trip_short_name trip_headsign shape_id trip_route_type route_type",
    ),
    "stops": ("stop_id stop_lat stop_lon", "stop_name parent_station"),
    "stop_times": (
        "trip_id stop_id stop_sequence",
        "arrival_time departure_time shape_dist_traveled pickup_type drop_off_type",
    ),
    "calendar": (
        "service_id monday tuesday wednesday thursday friday saturday sunday start_date end_date",
        "",
    ),
    "calendar_dates": ("service_id date exception_type", ""),
    "frequencies": ("trip_id start_time end_time headway_secs", ""),
    "shapes": ("shape_id shape_pt_lat shape_pt_lon shape_pt_sequence", ""),
}
_REQUIRED = ("routes", "trips", "stops", "stop_times")
CHUNK_ROWS = 250_000
_SAMPLE_BYTES = 4_000_000


class Feed:
    """Frames have every listed column ('' where absent), and are indexed by row number in the file."""

    def __init__(self, files: list[File], encoding: str | None = None) -> None:
        files = one_folder(files, lambda file: file.path.name.lower() == "stop_times.txt", "timetable")
        self._files = {f.path.stem.lower(): f for f in files if f.path.suffix.lower() == ".txt" and f.size}
        self._files = {name: file for name, file in self._files.items() if name in _COLUMNS}
        limits.check_bytes(sum(f.size for f in self._files.values()), limits.FEED_UNPACKED_BYTES, "The feed")
        samples = {name: _sample(file) for name, file in self._files.items()}
        encodings, self.guess = _encodings(samples, known_encoding(encoding) if encoding else None)
        self._forms = {name: _form(sample, encodings[name]) for name, sample in samples.items()}
        self._files = {name: file for name, file in self._files.items() if self._forms[name][2]}
        remedy = "A GTFS feed needs it: export or download the feed again."
        problems = [
            InputProblem("The file is missing or empty.", remedy, f"{name}.txt")
            for name in _REQUIRED
            if name not in self._files
        ]
        problems += [
            InputProblem("The column is missing.", remedy, f"{name}.txt", 1, column)
            for name in self._files
            for column in self.missing_columns(name)
            if name != "shapes"
        ]
        if problems:
            raise InputError(problems)

    def has(self, name: str) -> bool:
        return name in self._files

    def missing_columns(self, name: str) -> list[str]:
        return [column for column in _COLUMNS[name][0].split() if column not in self._forms[name][2]]

    def table(self, name: str, key: str | None = None, wanted: pd.Index | None = None) -> pd.DataFrame:
        """A file, or only its rows whose `key` is among the `wanted`."""
        chunks = self.chunks(name, key, wanted, limits.FEED_ROWS)
        if parts := [pd.DataFrame({c: _trimmed(chunk[c]) for c in chunk}, chunk.index) for chunk in chunks]:
            return pd.concat(parts)
        return pd.DataFrame({column: pd.Series([], dtype=str) for column in " ".join(_COLUMNS[name]).split()})

    def chunks(
        self, name: str, key: str | None, wanted: pd.Index | None, most: float, columns: Sequence[str] = ()
    ) -> Iterator[pd.DataFrame]:
        """As `table`, a piece at a time and not yet trimmed, for use with `per_value`."""
        rows, columns = 0, columns or " ".join(_COLUMNS[name]).split()
        for chunk in self._all_chunks(name, columns):
            if key is not None and wanted is not None:
                chunk = chunk[positions(chunk[key], wanted) >= 0]
            rows += len(chunk)
            if rows > most:
                message = f"More than the limit of {most:,} rows are needed from this file."
                raise InputError(InputProblem(message, "Choose fewer agencies or routes.", f"{name}.txt"))
            if len(chunk):
                yield chunk.reindex(columns=columns, fill_value="")

    def _all_chunks(self, name: str, columns: Sequence[str]) -> Iterator[pd.DataFrame]:
        if name not in self._files:
            return
        encoding, delimiter, header, skipped = self._forms[name]
        used = {header.index(column): column for column in columns if column in header}
        if self.missing_columns(name) or not used:
            return
        try:
            with self._files[name].open() as stream, warnings.catch_warnings():
                warnings.simplefilter("ignore", pd.errors.ParserWarning)
                chunks = pd.read_csv(
                    stream,
                    sep=delimiter,
                    encoding=encoding,
                    encoding_errors="replace",
                    skiprows=skipped,
                    usecols=list(used),
                    index_col=False,
                    dtype=object,  # as a category, 007 would become the number 7
                    na_filter=False,
                    skipinitialspace=True,
                    low_memory=False,
                    chunksize=CHUNK_ROWS,
                )
                for chunk in chunks:
                    chunk.columns = [used[place] for place in sorted(used)]
                    chunk.index += 2 + skipped
                    yield chunk
        except ValueError as error:
            message = f"The file is not valid CSV: {quoted(str(error).rpartition(': ')[2].strip())}."
            raise InputError(
                InputProblem(message, "Look for an unclosed quotation mark.", f"{name}.txt")
            ) from error


def _sample(file: File) -> bytes:
    with file.open() as stream:
        return stream.read(_SAMPLE_BYTES)


def _encodings(samples: dict[str, bytes], named: str | None) -> tuple[dict[str, str], str]:
    """Each file's encoding, and a sentence if it had to be guessed."""
    found = {name: unicode_encoding(sample, named) for name, sample in samples.items()}
    # One guess for all files, so that an id is spelt the same in each, and from the stations' names first.
    legacy = sorted((name for name in found if not found[name]), key=lambda name: name != "stops")
    text = b"\n".join(line for name in legacy for line in samples[name].splitlines()[:20_000])
    code_page = named or (guess_code_page(text) if legacy else "")
    guess = ""
    if legacy and not named:
        cells = re.split(r'[,;"\t\n]', text.decode(code_page, "replace"))
        example = quoted(next((cell.strip() for cell in cells if not cell.isascii()), ""))
        guess = f"The files were read in the code page {code_page}, a guess that gives {example}."
    return {name: encoding or code_page for name, encoding in found.items()}, guess


def _form(sample: bytes, encoding: str) -> tuple[str, str, list[str], int]:
    """A file's encoding, delimiter and header, and the number of blank lines above that."""
    lines = sample[:100_000].decode(encoding, "replace").splitlines()
    skipped, first = next(((place, line) for place, line in enumerate(lines) if line.strip()), (0, ""))
    delimiter = max(",;\t", key=first.count)
    header = next(csv.reader([first], delimiter=delimiter, skipinitialspace=True), [])
    return encoding, delimiter, list(map(keyword, header)), skipped


def per_value(column: pd.Series, convert: Callable[[pd.Series], pd.Series]) -> np.ndarray:
    """`convert` applied to a column's trimmed text, once for each distinct value."""
    codes, texts = _distinct(column)
    return convert(texts).to_numpy()[codes]


def _distinct(column: pd.Series) -> tuple[np.ndarray, pd.Series]:
    codes, values = pd.factorize(column, use_na_sentinel=False)
    return codes, pd.Series(
        [text.strip() if isinstance(text, str) else "" for text in values.tolist()], dtype=str
    )


def _trimmed(column: pd.Series) -> ExtensionArray:
    codes, texts = _distinct(column)
    return texts.array.take(codes)


def positions(column: pd.Series, among: pd.Index) -> np.ndarray:
    """Each value's place in `among`, or -1."""
    return per_value(column, lambda text: pd.Series(among.get_indexer(text)))


def numbers(column: pd.Series) -> np.ndarray:
    """NaN where blank or unreadable."""
    values = per_value(column, lambda text: pd.to_numeric(text.str.replace(",", "."), errors="coerce"))
    return np.where(np.isfinite(values.astype(float)), values, np.nan).astype(float)


def seconds(column: pd.Series) -> np.ndarray:
    """H:MM:SS from the start of the service day, so hours may pass 24. NaN where blank or unreadable."""

    def convert(text: pd.Series) -> pd.Series:
        parts = text.str.extract(r"^([0-9]{1,3}):([0-5]?[0-9])(?::([0-5]?[0-9]))?$").astype(float)
        return parts[0] * 3600 + parts[1] * 60 + parts[2].fillna(0)

    return per_value(column, convert).astype(float)


def is_passing(stop_times: pd.DataFrame) -> np.ndarray:
    """Per row, whether nobody can get on or off."""
    return (numbers(stop_times["pickup_type"]) == 1) & (numbers(stop_times["drop_off_type"]) == 1)


def refuse(name: str, frame: pd.DataFrame, checks: Sequence[tuple[str, np.ndarray, str]]) -> None:
    """Raise for the rows that `checks` (a column, its wrong rows, what it should hold) mark."""
    problems = [
        InputProblem(
            f"{quoted(value)} cannot be read.", f"It should be {expected}.", f"{name}.txt", row, column
        )
        for column, wrong, expected in checks
        for row, value in frame[column][wrong].head(20).items()
    ]
    if problems:
        raise InputError(problems)
