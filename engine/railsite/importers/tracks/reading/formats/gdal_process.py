"""The only program in which GDAL sees a user's files. Started by `gdal.py`, as a script, to start quickly.

It takes a job in JSON, shuts itself in, and answers with a line of JSON followed by the shapes as WKB.
"""

import ctypes
import json
import os
import struct
import sys
from pathlib import Path
from typing import Any

_SYSTEM_FOLDERS = (
    "/usr/lib",
    "/usr/lib64",
    "/usr/share",
    "/usr/local/lib",
    "/usr/local/share",
    "/System/Library",
)


def main() -> None:
    job = json.load(sys.stdin)
    sys.modules.update(dict.fromkeys(("geopandas", "pandas", "pyarrow", "pyproj", "shapely")))  # type: ignore[arg-type]
    import pyogrio

    if others := set(pyogrio.list_drivers()) - set(job["drivers"]):
        sys.exit(f"GDAL has kept drivers that were not asked for: {sorted(others)}")
    # Not all of a prefix, which may be somebody's home. Some installers link each file to a store.
    installed = [
        Path(top, part) for top in (sys.prefix, sys.base_prefix) for part in ("lib", "lib64", "share")
    ]
    installed += [Path(str(sys.modules[name].__file__)).resolve().parent for name in ("numpy", "pyogrio")]
    data = (pyogrio.get_gdal_data_path(), os.environ.get("PROJ_DATA"), os.environ.get("PROJ_LIB"))
    folders = (Path.cwd(), *installed, *data, *_SYSTEM_FOLDERS)
    shut_in([Path(folder).resolve() for folder in folders if folder and Path(folder).is_dir()])
    os.write(sys.stdout.fileno(), b"shut in\n")

    answer: dict[str, Any]
    if job["how"] is None:
        answer, shapes = {"layers": pyogrio.list_layers(job["name"])}, []
    else:
        how = job["how"] | {"force_2d": True, "datetime_as_string": True}
        about, _, found, columns = pyogrio.raw.read(job["name"], **how)
        shapes = [shape or b"" for shape in found]
        answer = {"columns": dict(zip(about["fields"], columns, strict=True))}
        answer |= {"crs": about["crs"], "sizes": list(map(len, shapes))}
    text = json.dumps(answer, default=lambda value: value.tolist() if hasattr(value, "tolist") else None)
    sys.stdout.buffer.writelines([text.encode(), b"\n", *shapes])


def shut_in(readable: list[Path]) -> None:
    """Has the system refuse this process the network, all writing, and reading outside `readable`.

    Windows offers a running process nothing of the kind, and nor does Linux without Landlock.
    """
    if sys.platform == "linux":
        _landlock(readable)
    elif sys.platform == "darwin":
        folders = " ".join(f"(subpath {json.dumps(str(one), ensure_ascii=False)})" for one in readable)
        profile = (
            "(version 1) (allow default) (deny network* process-exec file-write* file-read-data) "
            f"(allow file-read-data {folders})"
        )
        ctypes.CDLL(None).sandbox_init(profile.encode(), ctypes.c_uint64(0), ctypes.byref(ctypes.c_char_p()))


def _landlock(readable: list[Path]) -> None:
    """See landlock(7). The calls have the same numbers on every processor."""
    create_ruleset, add_rule, restrict_self, no_new_privileges = 444, 445, 446, 38
    all_file_access, read_access, all_tcp = 0x1FFF, 0b1100, 0b11
    libc = ctypes.CDLL(None)

    def call(*arguments: int | bytes | None) -> int:
        return int(libc.syscall(*(ctypes.c_long(one) if isinstance(one, int) else one for one in arguments)))

    if (version := call(create_ruleset, None, 0, 1)) < 1:
        return
    handled = struct.pack("=QQ", all_file_access, all_tcp if version >= 4 else 0)
    ruleset = call(create_ruleset, handled, len(handled), 0)
    for folder in readable:
        call(add_rule, ruleset, 1, struct.pack("=Qi", read_access, os.open(folder, os.O_PATH)), 0)
    libc.prctl(no_new_privileges, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    call(restrict_self, ruleset, 0)  # a container may refuse it, which is as if there were no Landlock


if __name__ == "__main__":
    main()
