"""Tables in, one validated immutable Case out."""

from railsite.case.model import Case
from railsite.case.settings import Settings

__all__ = ["Case", "Settings"]
