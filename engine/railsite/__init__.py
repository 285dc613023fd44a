"""railsite: where to build railway maintenance depots, and how large."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from railsite.errors import InputError, NoPlanError, RailsiteError

if TYPE_CHECKING:
    from railsite.case import Case, case_from_tables, read_case
    from railsite.depots import DepotOptions, DepotResult, solve

__version__ = "0.3.0"

__all__ = [
    "Case",
    "DepotOptions",
    "DepotResult",
    "InputError",
    "NoPlanError",
    "RailsiteError",
    "case_from_tables",
    "read_case",
    "solve",
]


def __getattr__(name: str) -> Any:
    """Import on first use, so that `railsite --help` need not load numpy."""
    if name not in __all__:
        raise AttributeError(f"module 'railsite' has no attribute {name!r}")
    package = "case" if "case" in name.lower() else "depots"
    return getattr(import_module(f"railsite.{package}"), name)
