"""The files of a folder, a zip or an upload, behind one face. Archives are read in place, never unpacked."""

from __future__ import annotations

import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO

from railsite.case.reading import limits
from railsite.case.reading.raw import quoted
from railsite.case.reading.sheets import OLD_EXCEL
from railsite.errors import InputError, InputProblem

Source = Path | Mapping[str, bytes]  # a file or folder, or uploaded files by name
DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, UnicodeDecodeError)
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xlsb", ".xls", ".ods")


@dataclass(frozen=True)
class File:
    path: PurePosixPath
    size: int
    open: Callable[[], IO[bytes]]
    is_workbook: bool = False

    def read(self) -> bytes:
        with self.open() as stream:
            return stream.read(self.size + 1)


@contextmanager
def open_files(source: Source) -> Iterator[list[File]]:
    """Every file in `source`, without the hidden ones that systems and editors leave behind."""
    try:
        with ExitStack() as stack:
            if not isinstance(source, Path):
                given = [_file(name, len(data), partial(io.BytesIO, data)) for name, data in source.items()]
                files = [inner for file in given for inner in _opened(file, stack)]
            elif source.is_dir():
                files = _folder(source)
            else:
                files = _opened(_on_disk(source, source.name), stack)
            yield _with_inner_zips(files, stack)
    except DAMAGED as error:
        message = "The archive is damaged, or packed in a way that cannot be read."
        raise InputError(InputProblem(message, "Download it again, or make an ordinary zip.")) from error
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or 'the file'}: {error.strerror or error}.") from error


def _file(name: str, size: int, opener: Callable[[], IO[bytes]]) -> File:
    path = PurePosixPath(name.replace("\\", "/"))
    return File(path, size, opener, path.suffix.lower() in WORKBOOK_SUFFIXES)


def _on_disk(path: Path, name: str) -> File:
    return _file(name, path.stat().st_size, lambda: path.open("rb"))


def _hidden(path: PurePosixPath) -> bool:
    return "__MACOSX" in path.parts or path.name.startswith((".", "~$"))


def _folder(folder: Path) -> list[File]:
    entries = [entry for entry in sorted(folder.iterdir()) if not _hidden(PurePosixPath(entry.name))]
    if len(entries) == 1 and entries[0].is_dir():  # as unpacking a zip often leaves it
        entries = sorted(entries[0].iterdir())
    files = [_on_disk(entry, entry.name) for entry in entries if entry.is_file()]
    return [file for file in files if not _hidden(file.path)]


def _opened(file: File, stack: ExitStack) -> list[File]:
    """The members of a zip; any other file itself."""
    name = quoted(file.path.name)
    limits.check_bytes(file.size, limits.FEED_BYTES, f"The file {name}")
    stream = stack.enter_context(file.open())
    start = stream.read(4)
    if start == OLD_EXCEL and file.path.suffix.lower() not in (".doc", ".msg", ".ppt", ".db"):
        return [replace(file, is_workbook=True)]
    if file.path.suffix.lower() == ".numbers":
        raise InputError(InputProblem(f"{name} is a Numbers file.", "Export it as an .xlsx workbook."))
    if start not in (b"PK\x03\x04", b"PK\x05\x06"):
        if file.is_workbook or file.path.suffix.lower() == ".zip":
            message = f"{name} is not a real {file.path.suffix} file{'' if start else ': it is empty'}."
            raise InputError(
                InputProblem(
                    message,
                    "Save it as an .xlsx workbook."
                    if file.is_workbook and start
                    else "Save or download it again.",
                )
            )
        return [file]
    members = stack.enter_context(archive := zipfile.ZipFile(stream)).infolist()
    if len(members) > limits.ARCHIVE_FILES:
        raise InputError(
            f"{name} holds more than the limit of {limits.ARCHIVE_FILES:,} files. Zip only the tables."
        )
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{name} has a password. Zip it again without one.")
    if {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"} & set(archive.namelist()):
        return [replace(file, is_workbook=True)]
    limits.check_bytes(sum(m.file_size for m in members), limits.FEED_UNPACKED_BYTES, f"Unpacked, {name}")
    files = [_file(m.filename, m.file_size, partial(archive.open, m)) for m in members if not m.is_dir()]
    return [member for member in files if not _hidden(member.path)]


def _with_inner_zips(files: list[File], stack: ExitStack) -> list[File]:
    """Zips among the files are opened like folders, unless there are tables beside them."""
    for depth in count():
        zips = [file for file in files if file.path.suffix.lower() == ".zip"]
        others = [file for file in files if file.path.suffix.lower() != ".zip"]
        names = " ".join(file.path.name.lower() for file in others)
        if not zips or "stations" in names or holds_feed(files) or any(file.is_workbook for file in files):
            break
        if depth == limits.ARCHIVE_DEPTH:
            raise InputError(f"{quoted(zips[0].path.name)} lies inside too many zips. Unpack it first.")
        limits.check_bytes(sum(file.size for file in zips), limits.FEED_BYTES, "The zip inside the zip")
        files = others
        for outer in zips:
            # In memory, because a zip is read out of order, and a packed member only from its start.
            for member in _opened(replace(outer, open=partial(io.BytesIO, outer.read())), stack):
                files.append(replace(member, path=outer.path / member.path.as_posix().lstrip("/")))
            if len(files) > limits.ARCHIVE_FILES:
                raise InputError(f"The zips hold more than the limit of {limits.ARCHIVE_FILES:,} files.")
    return files


def one_folder(files: list[File], marks: Callable[[File], bool], what: str) -> list[File]:
    """The files beside the uppermost marked one, which may lie in a subfolder of a zip."""
    folders = {file.path.parent for file in files if marks(file)}
    depth = min((len(folder.parts) for folder in folders), default=0)
    top = sorted(folder for folder in folders if len(folder.parts) == depth)
    if len(top) > 1:
        message = f"The archive holds more than one {what}: in {quoted(top[0])} and in {quoted(top[1])}."
        raise InputError(InputProblem(message, "Zip one of them."))
    return [file for file in files if file.path.parent in top] if top else files


def holds_feed(files: list[File]) -> bool:
    """Whether the files are (part of) a GTFS timetable rather than a case."""
    names = {file.path.name.lower() for file in files}
    return bool(names & {"stop_times.txt", "stops.txt", "trips.txt"}) and "stations.csv" not in names
