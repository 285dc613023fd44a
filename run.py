"""Installs railsite into .venv beside this file, then runs it. Needs only Python and pip.

python run.py [railsite's arguments]    open the dashboard, or run a command
python run.py test [pytest's arguments]
python run.py lint
python run.py --fresh ...               first make .venv anew
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CHECKS = {
    "test": [["pytest", "-n", "2", "--dist", "loadfile"]],
    "lint": [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"]],
}


def install(extra: str, fresh: bool) -> None:
    """Does nothing if this pyproject.toml has been installed before."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()[:12]
    done = VENV / f"installed-{digest}-{extra}"
    if done.exists() and PYTHON.exists() and not fresh:
        return
    print("Installing railsite into .venv. This takes a minute or two, once.", file=sys.stderr, flush=True)
    venv.create(VENV, with_pip=True, clear=fresh, symlinks=os.name != "nt")
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f".[{extra}]" if extra else "."]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed: see pip's message above.")
    # Or the first solve would have to compile them.
    subprocess.call([str(PYTHON), "-m", "compileall", "-q", "engine", "dashboard", "data"], cwd=ROOT)
    subprocess.call([str(PYTHON), "-c", "from railsite.depots.lagrangian.kernel_cache import fill; fill()"])
    done.touch()


def run_module(arguments: "list[str]", folder: "Path | None" = None) -> int:
    with subprocess.Popen([str(PYTHON), "-m", *arguments], cwd=folder) as child:
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the child too, which knows what to do
        signal.signal(signal.SIGTERM, lambda *_: child.terminate())
        return child.wait()


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("railsite needs Python 3.11 or later.")
    fresh = arguments[:1] == ["--fresh"]
    arguments = arguments[fresh:]
    check = arguments[0] if arguments and arguments[0] in CHECKS else ""
    install(check, fresh)
    if not check:
        return run_module(["railsite", *arguments])
    return max(abs(run_module([*command, *arguments[1:]], ROOT)) for command in CHECKS[check])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
