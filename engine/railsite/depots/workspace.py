"""What every step of a solve needs: the problem, the solver, the monitor and a second thread."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from railsite.depots.problem.instance import Problem
from railsite.progress import LEFT_BEHIND, Monitor, Stopped
from railsite.solver import Solver

Item = TypeVar("Item")
Answer = TypeVar("Answer")

THREADS = 2


@dataclass(frozen=True)
class Workspace:
    """Work is split in the same way however fast each thread runs, so results do not depend on timing."""

    problem: Problem
    solver: Solver
    monitor: Monitor

    def without_limits(self) -> "Workspace":
        """For the little work without which there would be no answer at all."""
        return replace(self, monitor=Monitor())

    def map(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        items = list(items)
        if len(items) < 2:
            return [work(item) for item in items]
        with ThreadPoolExecutor(THREADS) as pool:
            try:
                return list(pool.map(work, items))
            except Stopped:
                raise
            except BaseException:
                self.monitor.cancel()  # or the other thread would work on for nothing
                raise

    def both(self, one: Callable[[], Item], other: Callable[[], Answer]) -> tuple[Item, Answer]:
        tasks: list[Callable[[], Any]] = [one, other]
        first, second = self.map(lambda task: task(), tasks)
        return first, second


def unless_stopped(
    work: Callable[[], Answer], monitor: Monitor, discard: Callable[[Answer], object] = lambda _: None
) -> Answer | None:
    """For work that takes seconds without a look at the clock: in a thread that can be left behind."""
    pool = ThreadPoolExecutor(1, LEFT_BEHIND)
    working = pool.submit(work)
    pool.shutdown(wait=False)
    while not wait([working], timeout=0.05).done:
        if monitor.should_stop():
            working.add_done_callback(lambda done: done.exception() or discard(done.result()))
            return None
    return working.result()
