"""A case is shared between pages and solves, so nothing may write to its arrays."""

from dataclasses import is_dataclass
from typing import TypeVar

import numpy as np

_Table = TypeVar("_Table")


def frozen(table: _Table) -> _Table:
    """The same dataclass, with its arrays read-only, and those of the dataclasses in it."""
    for part in vars(table).values():
        if isinstance(part, np.ndarray):
            part.flags.writeable = False
        elif is_dataclass(part):
            frozen(part)
    return table
