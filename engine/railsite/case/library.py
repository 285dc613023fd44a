"""The named networks: those that come with railsite, and those the user has saved.

A saved network is one zip of CSV tables, with a network.json that holds its format version and title.
"""

from __future__ import annotations

import json
import re
import unicodedata
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import railsite_data
from railsite.case.checking.cells import clean_text
from railsite.case.describe import describe_case
from railsite.case.model import Case
from railsite.case.reading import limits
from railsite.case.reading.files import DAMAGED, File, Source
from railsite.case.writing import case_files, write_whole, zip_bytes
from railsite.errors import InputError
from railsite.home import home_folder

_VERSION = 3  # 1 had no existing depots or fleets, and 2 no railway terms
_ABOUT = "network.json"
LONGEST_TITLE = 60
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


@dataclass(frozen=True)
class NetworkInfo:
    """`name` is what commands and `read_case` take. `revision` changes when a network is saved again."""

    name: str
    title: str
    description: str
    caveat: str
    saved: bool = False
    revision: str = ""
    notes: tuple[str, ...] = ()


def list_networks(*, unlisted: bool = False) -> list[NetworkInfo]:
    """The bundled networks, then the saved ones. `unlisted` adds those that are found only by name."""
    bundled = [
        NetworkInfo(key, n.title, n.description, n.caveat)
        for key, n in railsite_data.NETWORKS.items()
        if n.listed or unlisted
    ]
    _make_way_for_bundled()
    paths = sorted(_folder().glob("*.zip"))
    return bundled + [
        _describe(path)
        for path in paths
        if network_name(path.stem) == path.stem not in railsite_data.NETWORKS
    ]


def network_name(title: str) -> str:
    """The name under which a title is saved: 'Île-de-France 2030' is ile-de-france-2030."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", title) if not unicodedata.combining(c))
    name = re.sub(r"[\W_]+", "-", unicodedata.normalize("NFC", letters).casefold())[:LONGEST_TITLE].strip("-")
    return f"{name}-network" if _RESERVED_ON_WINDOWS.fullmatch(name) else name


def save_network(
    case: Case, title: str, *, caveat: str = "", notes: Sequence[str] = (), overwrite: bool = False
) -> NetworkInfo:
    """Keep a case as a named network, which every page and command then offers."""
    title = clean_text(title)
    name = network_name(title)
    if not name or len(title) > LONGEST_TITLE:
        raise InputError(
            f"Give the network a name of 1 to {LONGEST_TITLE} characters, with a letter or digit."
        )
    if any(
        name in map(network_name, _addresses(other))
        for other in list_networks(unlisted=True)
        if not other.saved
    ):
        raise InputError(f"{title!r} is a network that comes with railsite. Choose another name.")
    path = _folder() / f"{name}.zip"
    about = {
        "version": _VERSION,
        "title": title,
        "description": describe_case(case).splitlines()[0],
        "caveat": caveat,
        "notes": list(notes),
    }
    try:
        if path.exists() and not overwrite:
            raise InputError(f"A network called {name!r} exists already. Choose another name, or replace it.")
        write_whole(path, zip_bytes(case_files(case) | {_ABOUT: json.dumps(about, indent=1).encode()}))
    except OSError as error:
        raise InputError(f"Cannot save the network in {path.parent}: {error.strerror}.") from error
    return _describe(path)


def delete_network(name: str) -> None:
    """Remove a saved network. Runs made from it keep their own copy."""
    path = _folder() / f"{network_name(name)}.zip"
    try:
        path.unlink()
    except FileNotFoundError:
        raise InputError(f"There is no saved network {name!r}.") from None
    except OSError as error:
        raise InputError(f"Cannot delete {path}: {error.strerror}.") from error


def network_source(given: str) -> tuple[NetworkInfo, Source] | None:
    """The network with this name or title, and its files."""
    for network in sorted(list_networks(unlisted=True), key=lambda network: network.name != given):
        if given.casefold() not in _addresses(network):
            continue
        if not network.saved:
            return network, railsite_data.network_files(network.name)
        path = _folder() / f"{network.name}.zip"
        version = _about(path).get("version", _VERSION)
        if not isinstance(version, int) or version > _VERSION:
            raise InputError(
                f"The network {given!r} was saved by a newer railsite. Update railsite to open it."
            )
        return network, path
    return None


def has_bare_words(files: Sequence[File]) -> bool:
    """Whether these are a network saved before format 3, where each word of a power or gauge counts."""
    about = next((file for file in files if file.path.name == _ABOUT and file.size < limits.CASE_BYTES), None)
    with suppress(ValueError, AttributeError, RecursionError):
        return about is not None and json.loads(about.read()).get("version") in (1, 2)
    return False


def _addresses(network: NetworkInfo) -> tuple[str, ...]:
    """A bundled network's title is also understood without the remark after its comma."""
    title = network.title.casefold()
    return network.name, title, title if network.saved else title.partition(",")[0]


def _folder() -> Path:
    return home_folder() / "networks"


def _make_way_for_bundled() -> None:
    """A network that was saved before railsite came with one of that name must stay within reach."""
    for name in railsite_data.NETWORKS:
        if (path := _folder() / f"{name}.zip").exists():
            free = (path.with_stem(f"{name}-saved{n or ''}") for n in count())
            with suppress(OSError):
                path.rename(next(other for other in free if not other.exists()))


def _about(path: Path) -> dict:
    """Empty for a damaged file, which stays listed so that it can be deleted."""
    try:
        with zipfile.ZipFile(path) as archive:
            about = json.loads(archive.read(_ABOUT))
            checksums = hash(tuple(member.CRC for member in archive.infolist()))
        return {**about, "revision": f"{checksums % 2**64:x}"}
    except (*DAMAGED, OSError, KeyError, ValueError, TypeError, RuntimeError):
        return {}


def _describe(path: Path) -> NetworkInfo:
    about = _about(path)
    title, description, caveat, revision = (
        str(about.get(key, "")) for key in ("title", "description", "caveat", "revision")
    )
    notes = tuple(map(str, about["notes"])) if isinstance(about.get("notes"), list) else ()
    return NetworkInfo(path.stem, title or path.stem, description, caveat, True, revision, notes)
