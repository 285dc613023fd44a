"""Random numbers that stay the same in every numpy, so that a stored run can draw its scenarios again.

numpy promises the raw stream of a seeded bit generator, but not what `Generator` makes of it.
"""

import hashlib
from collections.abc import Sequence

import numpy as np

from railsite.arrays import Floats


class Draws:
    def __init__(self, seed: int | Sequence[int]) -> None:
        self._bits = np.random.PCG64(np.random.SeedSequence(seed))

    def uniform(self, shape: int | tuple[int, ...]) -> Floats:
        """The next numbers of the stream, from 0 up to 1: the top 53 bits of each raw word."""
        return np.asarray((self._bits.random_raw(shape) >> np.uint64(11)) * 2.0**-53)


def digest(*arrays: np.ndarray) -> str:
    """A fingerprint of what was drawn. Single precision, so that a last bit of rounding does not count."""
    found = hashlib.sha256()
    for array in arrays:
        found.update(np.ascontiguousarray(array, dtype="<f4").tobytes())
    return found.hexdigest()[:16]
