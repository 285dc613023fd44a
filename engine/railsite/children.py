"""Starts the processes that solve."""

import os
import subprocess
import sys


def start_worker(module: str, *, stdout: int) -> "subprocess.Popen[bytes]":
    """Run `module` with a pipe to its standard input, which closes however its parent dies.

    Not multiprocessing, which would import the parent's main script again.
    """
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=stdout,
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        # Ctrl-C in the terminal is for the parent, which then stops its workers in its own way.
        # Not a new session: Linux gives each session an equal share of the cores, whatever its priority.
        process_group=0,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
