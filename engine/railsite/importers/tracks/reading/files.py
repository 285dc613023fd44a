"""Finds the GIS files in a source, and copies them to where GDAL can open them as what they claim to be."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from railsite.case.reading import limits
from railsite.case.reading.encoding import decode, guess_code_page, unicode_encoding
from railsite.case.reading.files import File, Source, holds_feed, open_files
from railsite.case.reading.gather import holds_tables
from railsite.case.reading.raw import quoted
from railsite.errors import InputError, InputProblem

LAYER_BYTES = 1024 * limits.MB  # unpacked
GEOJSON_BYTES = 300 * limits.MB
FORMATS = "a Shapefile (zipped too), a GeoPackage, GeoJSON or an OpenStreetMap extract (.osm.pbf)"
_KINDS = {".shp": "shp", ".gpkg": "gpkg", ".geojson": "json", ".json": "json", ".pbf": "pbf", ".osm": "osm"}
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")
_DRIVERS = {"shp": "ESRI Shapefile", "gpkg": "GPKG", "json": "GeoJSON", "pbf": "OSM", "osm": "OSM"}


@dataclass(frozen=True)
class Dataset:
    name: str  # the user's name for the file
    path: Path  # of its copy
    driver: str
    lacks_code_page: bool = False


def is_layer(source: Source) -> bool:
    """Whether the files are GIS files, and not a case or a timetable that has one beside it."""
    with open_files(source) as files:
        return any(map(_is_gis_file, files)) and not holds_feed(files) and not holds_tables(files)


def _is_gis_file(file: File) -> bool:
    """Portals put a description in JSON beside their layers."""
    suffix = file.path.suffix.lower()
    if suffix != ".json":
        return suffix in _KINDS
    with file.open() as stream:
        return bool(re.search(rb'"(coordinates|features)"', stream.read(limits.MB).replace(b"\0", b"")))


@contextmanager
def datasets(source: Source) -> Iterator[list[Dataset]]:
    with TemporaryDirectory(prefix="railsite-layer-", ignore_cleanup_errors=True) as folder:
        if isinstance(source, Path) and not source.exists():
            raise InputError(InputProblem(f"There is no file {quoted(source)}.", f"Give {FORMATS}."))
        is_part = isinstance(source, Path) and source.suffix.lower() in (".shp", *_COMPANIONS)
        with open_files(source.parent if isinstance(source, Path) and is_part else source) as files:
            if isinstance(source, Path) and is_part:
                files = [file for file in files if file.path.stem.lower() == source.stem.lower()]
            found = _copied(files, Path(folder))
        yield found


def _copied(files: list[File], folder: Path) -> list[Dataset]:
    main = list(filter(_is_gis_file, files))
    if not main:
        names = ", ".join(quoted(file.path.name) for file in files[:4]) or "the empty archive or folder"
        raise InputError(InputProblem(f"No GIS layer was found in {names}.", f"Give {FORMATS}."))
    size = sum(file.size for file in files if file.path.suffix.lower() in (*_KINDS, *_COMPANIONS))
    limits.check_bytes(size, LAYER_BYTES, "The layer")
    by_name = {str(file.path).lower(): file for file in files}
    return [_dataset(file, by_name, folder / f"layer{number}") for number, file in enumerate(main)]


def _dataset(file: File, by_name: dict[str, File], stem: Path) -> Dataset:
    name, kind = file.path.name, _KINDS[file.path.suffix.lower()]
    target = stem.with_suffix(f".{kind}")
    if kind == "json":
        target.write_bytes(_geojson(file))
        return Dataset(name, target, _DRIVERS[kind])
    _copy(file, target)
    if kind != "shp":
        return Dataset(name, target, _DRIVERS[kind])
    for suffix in _COMPANIONS:
        if companion := by_name.get(str(file.path.with_suffix(suffix)).lower()):
            _copy(companion, stem.with_suffix(suffix))
    if not stem.with_suffix(".shx").exists():
        message = f"The Shapefile {quoted(name)} lacks its .shx file."
        raise InputError(InputProblem(message, "Give its .shp, .shx, .dbf and .prj files together."))
    return Dataset(name, target, _DRIVERS[kind], lacks_code_page=not _states_code_page(stem))


def _copy(file: File, target: Path) -> None:
    with file.open() as stream, target.open("wb") as copy:
        shutil.copyfileobj(stream, copy)


def _states_code_page(shapefile: Path) -> bool:
    if shapefile.with_suffix(".cpg").exists() or not shapefile.with_suffix(".dbf").exists():
        return True
    with shapefile.with_suffix(".dbf").open("rb") as table:
        return table.read(32)[29:30] not in (b"\x00", b"\x57")  # none, and "whatever Windows uses here"


def _geojson(file: File) -> bytes:
    """In UTF-8, however it was saved."""
    limits.check_bytes(file.size, GEOJSON_BYTES, f"The GeoJSON file {quoted(file.path.name)}")
    data = file.read()
    return decode(data, unicode_encoding(data) or guess_code_page(data)).encode().strip(b"\xef\xbb\xbf \r\n")
