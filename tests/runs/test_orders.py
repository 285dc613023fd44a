"""A worker's head start holds up no order, and is not taken for a solve that was left behind."""

import pickle
import subprocess
import sys

WORKER_THAT_NEVER_FINISHES_LOADING = """
import threading
from railsite.depots.lagrangian import loading
from railsite.progress import LEFT_BEHIND
from railsite.runs.orders import serve

has_started, for_ever = threading.Event(), threading.Event().wait
loading._load = lambda *_: (has_started.set(), for_ever())

def perform(leaves_a_solver_behind):
    if leaves_a_solver_behind:
        threading.Thread(target=for_ever, name=LEFT_BEHIND).start()
    return has_started.wait(30)

serve(perform)
"""


def test_a_worker_that_is_still_loading_answers_and_stays_fit():
    command = [sys.executable, "-c", WORKER_THAT_NEVER_FINISHES_LOADING]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        try:
            for leaves_a_solver_behind in (False, True):
                pickle.dump((leaves_a_solver_behind,), worker.stdin)
                worker.stdin.flush()
                has_started, is_fit = pickle.load(worker.stdout)
                assert has_started
                assert is_fit == (not leaves_a_solver_behind)
        finally:
            worker.kill()
