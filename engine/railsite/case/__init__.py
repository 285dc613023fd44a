"""Tables in, one validated immutable Case out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from railsite.case.from_tables import case_from_tables
from railsite.case.library import NetworkInfo, delete_network, list_networks, save_network
from railsite.case.model import Case
from railsite.case.packed import dump_case, load_case
from railsite.case.settings import Settings
from railsite.case.tables import case_to_tables
from railsite.case.writing import write_case

if TYPE_CHECKING:
    from railsite.sources import read_case, read_network

__all__ = [
    "Case",
    "NetworkInfo",
    "Settings",
    "case_from_tables",
    "case_to_tables",
    "delete_network",
    "dump_case",
    "list_networks",
    "load_case",
    "read_case",
    "read_network",
    "save_network",
    "write_case",
]


def __getattr__(name: str) -> Any:
    """Public addresses only: reading any source takes the importers, which are built on this package."""
    if name not in ("read_case", "read_network"):
        raise AttributeError(f"module 'railsite.case' has no attribute {name!r}")
    return getattr(import_module("railsite.sources"), name)
