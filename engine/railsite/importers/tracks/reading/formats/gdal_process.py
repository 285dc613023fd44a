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

_SYSTEM_FOLDERS = ("/usr/lib", "/usr/lib64", "/usr/share", "/System/Library")


def main() -> None:
    job = json.load(sys.stdin)
    sys.modules.update(dict.fromkeys(("geopandas", "pandas", "pyarrow", "pyproj", "shapely")))  # type: ignore[arg-type]
    import pyogrio

    if others := set(pyogrio.list_drivers()) - set(job["drivers"]):
        sys.exit(f"GDAL has kept drivers that were not asked for: {sorted(others)}")
    installed = (sys.prefix, sys.base_prefix, Path(pyogrio.__file__).parent, pyogrio.get_gdal_data_path())
    folders = (Path.cwd(), *installed, os.environ.get("PROJ_DATA"), *_SYSTEM_FOLDERS)
    shut_in([Path(folder).resolve() for folder in folders if folder and Path(folder).is_dir()])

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
    if call(restrict_self, ruleset, 0):
        sys.exit("Landlock is there, but did not take the rules.")


if __name__ == "__main__":
    main()
