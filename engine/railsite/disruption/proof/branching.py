"""Which variable to branch on, by the rise in the bound that branching has given so far."""

from collections.abc import Iterator

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.disruption.proof.master import WORST, Master
from railsite.solver.tree import PseudoCosts

_WHOLE = 1e-6
_LINKS = 4  # their place among the kinds


def is_whole(values: Floats) -> bool:
    return bool((np.abs(values - values.round()) <= _WHOLE).all())


class Branching:
    """A variable that has not been tried is judged by its kind, and by the money that hangs on it."""

    def __init__(self, master: Master) -> None:
        self._master = master
        self.history = PseudoCosts(len(master.lp.cost))

    def _kinds(self) -> Iterator[tuple[Ints, Floats, Floats]]:
        """Variables, values and money at stake: of sites, waiting, surviving links, late openings, links."""
        master, blocks = self._master, self._master.blocks.values()
        values, cost = master.lp.values, master.lp.cost
        opened, links = values[master.opened], values[master.links]
        yield master.opened, opened, cost[master.opened] + np.max([block.lost for block in blocks], axis=0)
        waiting, kept, late = np.zeros(len(master.waiting)), [], []
        for block in blocks:
            stage, serving = block.stage, values[block.serving]
            total = serving.sum() + block.opening @ values[block.late] + block.lost @ opened
            weight = 1 if total >= values[WORST] - 1e-6 else 1e-3
            np.maximum.at(waiting, stage.customers, weight * serving)
            kept.append((block.kept, (links[stage.customers] * stage.linked).sum(axis=1), weight * serving))
            late.append((block.late, values[block.late], weight * block.opening / len(blocks)))
        yield master.waiting, values[master.waiting], waiting
        for parts in (kept, late):
            variables, shares, stakes = map(np.concatenate, zip(*parts, strict=True))
            yield variables, shares, stakes
        yield master.links.ravel(), links.ravel(), cost[master.links].ravel()

    def choose(self) -> tuple[int, float] | None:
        """A variable and its value; None if all are whole. Ruling out one link does little, so it is last."""
        best, chosen = 0.0, None
        for kind, (variables, values, stakes) in enumerate(self._kinds()):
            split = np.abs(values - values.round()) > _WHOLE
            if not split.any() or (kind == _LINKS and chosen is not None):
                continue
            rise, tried = self.history.rise[:, variables], self.history.tried[:, variables]
            stakes = stakes + 1e-6
            usual = (rise.sum(axis=1) + 0.3 * stakes[split].mean()) / (tried @ stakes + stakes[split].mean())
            rate = np.where(tried > 0, rise / np.maximum(tried, 1), usual[:, None] * stakes)
            down, up = np.maximum(rate * (values, np.abs(1 - values)), 1e-6)
            scores = split * down * up
            if scores.max() > best:
                best, chosen = scores.max(), (int(variables[scores.argmax()]), float(values[scores.argmax()]))
        return chosen

    def prepare(self, variable: int) -> None:
        """Make sure that the solver holds a variable that is about to be fixed."""
        for block in self._master.blocks.values():
            for row in np.flatnonzero(block.kept == variable):
                self._master.hold_kept(block, int(row))
