"""Compiles the kernel, and keeps its machine code in a folder named after the content of its sources."""

import hashlib
import os
import platform
import sqlite3
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from railsite.depots.lagrangian.kernel.arrays import example_arguments
from railsite.depots.lagrangian.kernel.jit import INNER_FUNCTIONS
from railsite.depots.lagrangian.kernel.subgradient import ascend

Kernel = Callable[..., tuple[float, int]]

SOURCES = sorted(Path(__file__).with_name("kernel").glob("*.py"))
# Without numba's runtime there is no counting of references, which is much of the compiler's work.
_SETTINGS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def _fingerprint() -> str:
    numba = find_spec("numba")
    version = Path(numba.origin).with_name("_version.py") if numba and numba.origin else None
    files = [*SOURCES, *([version] if version and version.exists() else [])]
    parts = [*(file.read_bytes() for file in files), sys.version.encode(), platform.machine().encode()]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


def cache_folder() -> Path | None:
    """In `RAILSITE_CACHE` or the user's cache, or else among the temporary files. None if none is usable."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    places: list[Callable[[], Path]] = [
        lambda: Path(os.environ.get("RAILSITE_CACHE") or user_cache_path("railsite", appauthor=False)),
        lambda: Path(tempfile.gettempdir(), f"railsite-cache-{user}"),
    ]
    for place in places:
        with suppress(OSError):
            folder = place() / f"kernel-{_fingerprint()}"
            folder.parent.mkdir(0o700, parents=True, exist_ok=True)
            # What is kept here gets run, so another user must not have put it there.
            if folder.parent.stat().st_uid in (user, 0):
                folder.mkdir(0o700, exist_ok=True)
                if os.access(folder, os.W_OK) or is_filled(folder):
                    return folder
    return None


def _checksum(folder: Path) -> bytes:
    code = b"".join(file.read_bytes() for file in sorted(folder.glob("*.nb?")))
    return hashlib.sha256(code).hexdigest().encode()


def is_filled(folder: Path) -> bool:
    """With undamaged code: numba does not check, and may crash on it."""
    try:
        return (folder / "checksum").read_bytes() == _checksum(folder)
    except OSError:
        return False


@contextmanager
def lock(folder: Path) -> Iterator[bool]:
    """Whether it was free. SQLite's lock works on every system, and ends with the process that holds it."""
    with closing(sqlite3.connect(folder / "lock", timeout=0.2)) as database:
        try:
            database.execute("BEGIN EXCLUSIVE")
            is_free = True
        except sqlite3.DatabaseError as error:
            is_free = error.sqlite_errorcode != sqlite3.SQLITE_BUSY
        yield is_free


class Locator:
    """Tells numba where the code is. Its own choice depends on where railsite is installed."""

    folder = Path()

    @classmethod
    def from_function(cls, *_: object) -> "Locator":
        return cls()

    def get_cache_path(self) -> str:
        return str(self.folder)

    def ensure_cache_path(self) -> None:
        self.folder.mkdir(exist_ok=True)

    def get_source_stamp(self) -> str:
        return self.folder.name

    def get_disambiguator(self) -> str:
        return "0"


def compile_kernel(folder: Path | None) -> Kernel:
    """Loads it from `folder` if it is there, and keeps it there if not."""
    import numba
    from numba.extending import register_jitable

    config: Any = numba.config
    if config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    while INNER_FUNCTIONS:
        register_jitable(**_SETTINGS)(INNER_FUNCTIONS.pop())
    compiled = numba.njit(nogil=True, **_SETTINGS)(ascend)
    if folder:
        Locator.folder, usual = folder, config.CACHE_LOCATOR_CLASSES
        config.CACHE_LOCATOR_CLASSES = f"{__name__}.Locator"
        try:
            compiled.enable_caching()
        finally:
            config.CACHE_LOCATOR_CLASSES = usual
    compiled.compile(tuple(map(numba.typeof, example_arguments())))
    compiled.disable_compile()  # other types of argument are a mistake, and would cost a silent half minute
    if folder and compiled.stats.cache_misses:
        (folder / "checksum").write_bytes(_checksum(folder))
    return compiled


def fill() -> None:
    """Unless there is no numba or no folder, or another process is at it."""
    if find_spec("numba") and (folder := cache_folder()):
        with lock(folder) as is_free:
            if is_free and not is_filled(folder):
                for damaged in folder.glob("*.nb?"):
                    damaged.unlink()
                compile_kernel(folder)
