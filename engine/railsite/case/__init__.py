"""Tables in, one validated immutable Case out."""

from railsite.case.model import Case
from railsite.case.packed import dump_case, load_case
from railsite.case.settings import Settings
from railsite.case.sources import read_case
from railsite.case.tables import case_from_tables, case_to_tables

__all__ = ["Case", "Settings", "case_from_tables", "case_to_tables", "dump_case", "load_case", "read_case"]
