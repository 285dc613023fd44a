"""Whether a case is a bundled network: the only kind that `auto` puts on Gurobi's evaluation licence."""

from dataclasses import replace
from functools import cache

from railsite.case import Case, Settings, dump_case
from railsite.sources import read_network
from railsite_data import NETWORKS


def is_demonstration(case: Case) -> bool:
    """By the contents of its tables, as anybody's folder may have such a name. Settings may differ."""
    return case.name in NETWORKS and _tables(case) == _bundled_tables(case.name)


def _tables(case: Case) -> bytes:
    return dump_case(replace(case, settings=Settings()))


@cache
def _bundled_tables(name: str) -> bytes:
    return _tables(read_network(name))
