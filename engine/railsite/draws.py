"""Random numbers that stay the same in every numpy, so that a stored run can draw its scenarios again.

numpy promises the raw stream of a seeded bit generator, but not what `Generator` makes of it.
"""

import hashlib
from collections.abc import Sequence

import numpy as np

from railsite.arrays import Floats, Ints


class Draws:
    def __init__(self, seed: int | Sequence[int]) -> None:
        self._bits = np.random.PCG64(np.random.SeedSequence(seed))
        self._halves: list[int] = []

    def uniform(self, shape: int | tuple[int, ...]) -> Floats:
        """The next numbers of the stream, from 0 up to 1: the top 53 bits of each raw word."""
        return np.asarray((self._bits.random_raw(shape) >> np.uint64(11)) * 2.0**-53)

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * float(self.uniform(1)[0])

    def below(self, count: int) -> int:
        """A whole number from 0 up to `count`, which is less than 2³² (Lemire's method)."""
        while count > 1:
            number, rest = divmod(self._half_word() * count, 2**32)
            if rest >= 2**32 % count:
                return number
        return 0

    def order(self, count: int) -> Ints:
        """The numbers from 0 up to `count`, shuffled."""
        order = np.arange(count)
        for last in range(count - 1, 0, -1):
            while (other := self._half_word() % 2 ** last.bit_length()) > last:
                pass
            order[last], order[other] = order[other], order[last]
        return order

    def _half_word(self) -> int:
        if not self._halves:
            self._halves = list(divmod(int(self._bits.random_raw()), 2**32))
        return self._halves.pop()


def digest(*arrays: np.ndarray) -> str:
    """A fingerprint of what was drawn. Single precision, so that a last bit of rounding does not count."""
    found = hashlib.sha256()
    for array in arrays:
        found.update(np.ascontiguousarray(array, dtype="<f4").tobytes())
    return found.hexdigest()[:16]
