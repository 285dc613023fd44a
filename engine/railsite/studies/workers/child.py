"""One process of the local pool: performs the tasks on its standard input, and exits when that closes."""

import os
import pickle
import threading
from contextlib import suppress
from queue import SimpleQueue

from railsite.studies.workers.tasks import Task, perform


def _listen(descriptor: int, tasks: SimpleQueue[Task], stop: threading.Event) -> None:
    """The pipe closes when the study dies, however it dies."""
    with suppress(EOFError, OSError, pickle.UnpicklingError), open(descriptor, "rb") as pipe:
        while True:
            if (task := pickle.load(pipe)) is None:
                stop.set()
            else:
                tasks.put(task)
    os._exit(0)


def main() -> None:
    # Work on copies of both pipes: a solver may print, and Windows blocks imports while stdin is read.
    orders, answers = os.dup(0), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    tasks: SimpleQueue[Task] = SimpleQueue()
    stop, sending = threading.Event(), threading.Lock()
    threading.Thread(target=_listen, args=(orders, tasks, stop), daemon=True).start()

    def send(message: object) -> None:
        with sending, suppress(OSError):
            pickle.dump(message, answers)
            answers.flush()

    while True:
        send(perform(tasks.get(), stop.is_set, send))


if __name__ == "__main__":
    main()
