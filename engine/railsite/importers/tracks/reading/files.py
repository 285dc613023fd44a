"""Finds the GIS files in a source, and hands each to its format's reader."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from railsite.case.reading import limits
from railsite.case.reading.files import File, Source, holds_feed, open_files
from railsite.case.reading.gather import holds_tables
from railsite.case.reading.raw import quoted
from railsite.case.schema import column_named
from railsite.errors import InputError, InputProblem
from railsite.importers.tracks.reading.formats import gdal, openstreetmap, shapefile
from railsite.importers.tracks.reading.formats.features import Features
from railsite.importers.tracks.reading.formats.json_layers import read_json
from railsite.importers.tracks.reading.formats.kinds import FORMATS, Kind, kind_of
from railsite.importers.tracks.reading.formats.kml import read_kml
from railsite.importers.tracks.reading.formats.text import text_pieces, whole_text
from railsite.importers.tracks.reading.formats.wkt_table import read_table, table_rows

LAYER_BYTES = 1024 * limits.MB  # unpacked
DRIVERS = {
    Kind.GEOPACKAGE: "GPKG",
    Kind.GEODATABASE: "OpenFileGDB",
    Kind.FLATGEOBUF: "FlatGeobuf",
    Kind.SHAPEFILE: shapefile.DRIVER,
    Kind.GML: "GML",
}
_READERS = {
    Kind.OSM_PBF: openstreetmap.read_pbf,
    Kind.OSM_XML: openstreetmap.read_xml,
    Kind.JSON: read_json,
    Kind.KML: read_kml,
}
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")
_DATABASE_FILE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")


@dataclass(frozen=True)
class Dataset:
    name: str  # the user's name for it
    kind: Kind
    files: list[File]  # the main one first
    place: Path  # for a copy: GDAL sees none of the user's names

    @cached_property
    def copy(self) -> Path:
        if self.kind is Kind.GML:
            with self.place.open("w", encoding="utf-8") as text:
                text.writelines(text_pieces(self.files[0]))
        elif self.kind is Kind.GEODATABASE:
            self.place.mkdir()
            for file in self.files:
                _copy(file, self.place / file.path.name.lower())
        else:
            for file in self.files:
                _copy(file, self.place.with_suffix(file.path.suffix.lower()))
        if self.kind is Kind.SHAPEFILE and not self.place.with_suffix(".shx").exists():
            message = f"The Shapefile {quoted(self.name)} lacks its .shx file."
            raise InputError(InputProblem(message, "Give its .shp, .shx, .dbf and .prj files together."))
        return self.place

    def read(self, layer: str | None = None) -> Features:
        if self.kind is Kind.SHAPEFILE:
            return shapefile.read_shapefile(self.copy)
        if self.kind in DRIVERS:
            return gdal.read(self.copy, DRIVERS[self.kind], layer=layer)
        if self.kind is Kind.CSV:
            systems = [whole_text(file) for file in self.files if file.path.suffix.lower() == ".prj"]
            return read_table(self.files[0], "".join(systems))
        return _READERS[self.kind](self.files[0])


def is_layer(source: Source) -> bool:
    """Whether the files are GIS files, and not a case or a timetable that has one beside it."""
    with open_files(source) as files:
        if holds_feed(files):
            return False
        others = [file for file in files if not _is_gis_file(file)]
        return len(others) < len(files) and not holds_tables(others)


def _is_gis_file(file: File) -> bool:
    """A case's own tracks table may have WKT too."""
    if (kind := kind_of(file)) is not Kind.CSV:
        return kind is not None
    header = table_rows(next(text_pieces(file)))[0]
    return not {"from", "to", "km"} <= {column_named("tracks", cell) for cell in header}


@contextmanager
def datasets(source: Source) -> Iterator[list[Dataset]]:
    """In the order of `Kind`."""
    if isinstance(source, Path) and not source.exists():
        raise InputError(InputProblem(f"There is no file {quoted(source)}.", f"Give {FORMATS}."))
    with ExitStack() as stack:
        folder = stack.enter_context(TemporaryDirectory(prefix="railsite-layer-", ignore_cleanup_errors=True))
        files = _on_disk(source, stack) if isinstance(source, Path) else _uploaded(source, stack)
        for packed in [file for file in files if file.path.suffix.lower() == ".kmz"]:
            limits.check_bytes(packed.size, LAYER_BYTES, f"The file {quoted(packed.path.name)}")
            files.remove(packed)
            files += _uploaded({packed.path.name: packed.read()}, stack)
        yield _datasets(files, Path(folder))


def _uploaded(source: Source, stack: ExitStack) -> list[File]:
    """The main file of every KMZ is doc.kml, so it takes the name of the whole."""
    files = stack.enter_context(open_files(source))
    names = [source.name] if isinstance(source, Path) else list(source)
    if len(names) == 1 and names[0].lower().endswith(".kmz"):
        named = PurePosixPath(names[0]).with_suffix(".kml")
        return [replace(file, path=named) if file.path.name == "doc.kml" else file for file in files]
    return files


def _on_disk(path: Path, stack: ExitStack) -> list[File]:
    if path.is_dir():
        files = stack.enter_context(open_files(path))
        if not any(_DATABASE_FILE.fullmatch(file.path.name) for file in files):
            for inner in sorted(filter(Path.is_dir, path.glob("*.gdb"))):
                found = stack.enter_context(open_files(inner))
                files += [replace(file, path=inner.name / file.path) for file in found]
        return files
    if path.suffix.lower() not in (".shp", ".csv", *_COMPANIONS):
        return _uploaded(path, stack)
    parts = (path.suffix.lower(), *_COMPANIONS, *[".shp"] * (path.suffix.lower() != ".csv"))
    names = {f"{path.stem}{suffix}".lower() for suffix in parts}
    beside = [one for one in sorted(path.parent.iterdir()) if one.name.lower() in names]
    return [file for one in beside for file in _uploaded(one, stack)]


def _datasets(files: list[File], folder: Path) -> list[Dataset]:
    kinds = {file: kind_of(file) for file in files}
    by_name = {str(file.path).lower(): file for file in files}
    found: dict[PurePosixPath, tuple[Kind, list[File]]] = {}
    for kind in Kind:
        for file in files:
            if kind is Kind.GEODATABASE and _DATABASE_FILE.fullmatch(file.path.name.lower()):
                found.setdefault(file.path.parent, (kind, []))[1].append(file)
            elif kind is kinds[file] and kind is not Kind.GEODATABASE:
                beside = _COMPANIONS if kind in (Kind.SHAPEFILE, Kind.CSV) else ()
                names = (str(file.path.with_suffix(suffix)).lower() for suffix in beside)
                found[file.path] = kind, [file, *(by_name[name] for name in names if name in by_name)]
    if not found:
        raise _nothing_to_read(kinds)
    size = sum(file.size for _, parts in found.values() for file in parts)
    limits.check_bytes(size, LAYER_BYTES, "The layer")
    return [
        Dataset(path.name or "geodatabase.gdb", kind, parts, folder / f"layer{number}.{kind.value}")
        for number, (path, (kind, parts)) in enumerate(found.items())
    ]


def _nothing_to_read(kinds: dict[File, Kind | str | None]) -> InputError:
    for file, kind in kinds.items():
        name = quoted(file.path.name)
        if isinstance(kind, str):
            message = f"{name} is {kind}, which railsite does not read."
            return InputError(InputProblem(message, f"Export its lines as {FORMATS}."))
        if file.path.suffix.lower() in (".gz", ".bz2", ".xz", ".7z", ".rar", ".tar", ".tgz"):
            message = f"{name} is a {file.path.suffix} archive, which railsite does not read."
            return InputError(InputProblem(message, "Unpack it, or make a zip of it."))
    names = ", ".join(quoted(file.path.name) for file in list(kinds)[:4]) or "the empty archive or folder"
    return InputError(InputProblem(f"No GIS layer was found in {names}.", f"Give {FORMATS}."))


def _copy(file: File, target: Path) -> None:
    with file.open() as stream, target.open("wb") as copy:
        shutil.copyfileobj(stream, copy)
