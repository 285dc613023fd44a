"""Gets the compiled kernel ready in the background, or finds out why there can be none."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from threading import Lock

from railsite.depots.lagrangian import kernel_cache
from railsite.depots.lagrangian.kernel_cache import Kernel
from railsite.progress import LEFT_BEHIND, Monitor

COMPILE_COMMAND = [sys.executable, "-P", "-c", f"from {kernel_cache.__name__} import fill; fill()"]
_STARTING = Lock()


def _start_compiler(folder: Path) -> "subprocess.Popen[bytes] | None":
    """A process of its own finishes even if this one exits first. None if one is at work already."""
    with kernel_cache.lock(folder) as is_free:
        if not is_free:
            return None
    nowhere = subprocess.DEVNULL
    return subprocess.Popen(
        COMPILE_COMMAND, stdin=nowhere, stdout=nowhere, stderr=nowhere, start_new_session=True
    )


def _load(folder: Path | None, compiler: "subprocess.Popen[bytes] | None") -> Kernel:
    if compiler:
        compiler.wait()
    while folder and not kernel_cache.is_filled(folder):
        with kernel_cache.lock(folder) as is_free:
            if is_free and not kernel_cache.is_filled(folder):
                folder = None  # the compiler failed; doing its work here either succeeds or shows why
        time.sleep(0.05)
    try:
        return kernel_cache.compile_kernel(folder)
    except Exception:
        if folder is None:
            raise
        (folder / "checksum").unlink(missing_ok=True)
        return kernel_cache.compile_kernel(None)


class Loader:
    """Loads in a thread of its own, so that a solve can begin, and stop, while numba is still at work."""

    def __init__(self) -> None:
        self.failure = ""
        self._must_compile = False
        if not find_spec("numba"):
            self.failure = "it is not installed"
        elif os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
            self.failure = "NUMBA_DISABLE_JIT is set"
        else:
            folder, compiler = kernel_cache.cache_folder(), None
            self._must_compile = not (folder and kernel_cache.is_filled(folder))
            try:
                compiler = _start_compiler(folder) if folder and self._must_compile else None
            except OSError:
                folder = None
            pool = ThreadPoolExecutor(1, LEFT_BEHIND)
            self._loading = pool.submit(_load, folder, compiler)
            pool.shutdown(wait=False)

    @property
    def is_compiling(self) -> bool:
        return self._must_compile and not self._loading.done()

    def kernel(self, monitor: Monitor) -> Kernel | None:
        """None if there is a `failure`, or if `monitor` stopped first."""
        while not self.failure and not wait([self._loading], timeout=0.02).done:
            if self.is_compiling:
                monitor.report("Preparing the solver, once after installing")
            if monitor.should_stop():
                return None
        if not self.failure and (error := self._loading.exception()):
            self.failure = f"{type(error).__name__}: {str(error).partition(chr(10))[0][:200]}"
        return None if self.failure else self._loading.result()


_loader = cache(Loader)


def start_loading() -> Loader:
    with _STARTING:
        return _loader()
