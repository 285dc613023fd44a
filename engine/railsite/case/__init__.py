"""Tables in, one validated immutable Case out."""

from railsite.case.library import NetworkInfo, delete_network, list_networks, save_network
from railsite.case.model import Case
from railsite.case.packed import dump_case, load_case
from railsite.case.settings import Settings
from railsite.case.sources import case_from_tables, read_case, read_network
from railsite.case.tables import case_to_tables
from railsite.case.writing import write_case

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
