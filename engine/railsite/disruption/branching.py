"""Which variable to branch on, by the rise in the bound that branching has given so far."""

import numpy as np

from railsite.arrays import Floats
from railsite.disruption.master import Master

_WHOLE = 1e-6
_LINKS = 3  # their place in the master's choices


def is_whole(values: Floats) -> bool:
    return bool((np.abs(values - values.round()) <= _WHOLE).all())


class Branching:
    """A variable that has not been tried is judged by its kind, and by the money that hangs on it."""

    def __init__(self, master: Master) -> None:
        self._master = master
        self._rise = np.zeros((2, len(master.lp.cost)))  # down and up, per unit moved, summed
        self._tried = np.zeros((2, len(master.lp.cost)))

    def learn(self, variable: int, side: int, moved: float, rise: float) -> None:
        self._rise[side, variable] += max(rise, 0) / max(moved, 0.05)
        self._tried[side, variable] += 1

    def choose(self) -> int | None:
        """None if the LP's solution is whole. Single links come last: ruling one out changes little."""
        master, best, chosen = self._master, 0.0, None
        for kind, (variables, stakes) in enumerate(master.choices()):
            if kind == _LINKS and chosen is not None:
                break
            values, stakes = master.lp.values[variables], stakes + 1e-6
            split = np.abs(values - values.round()) > _WHOLE
            if not split.any():
                continue
            rise, tried = self._rise[:, variables], self._tried[:, variables]
            usual = (rise.sum(axis=1) + 0.3 * stakes[split].mean()) / (tried @ stakes + stakes[split].mean())
            rate = np.where(tried > 0, rise / np.maximum(tried, 1), usual[:, None] * stakes)
            down, up = np.maximum(rate * (values, np.abs(1 - values)), 1e-6)
            scores = split * down * up
            if scores.max() > best:
                best, chosen = scores.max(), int(variables[scores.argmax()])
        return chosen
