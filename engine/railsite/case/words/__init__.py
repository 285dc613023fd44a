"""Power systems and gauges: each has one spelling, however it was typed.

A case holds them as words between spaces, and a track suits a fleet if the two share a word.
"""

from railsite.case.words.cell import NO_WIRES, Cell
from railsite.case.words.column import read_column, written_column
from railsite.case.words.gauge import read_gauge
from railsite.case.words.power import read_power

__all__ = [
    "NO_WIRES",
    "Cell",
    "gauge_words",
    "power_words",
    "read_column",
    "read_gauge",
    "read_power",
    "written_column",
]


def power_words(text: str) -> str:
    """A track's systems: '1,5 kV DC; 25000' is '25kV 1500V'."""
    return read_power(text).words


def gauge_words(text: str) -> str:
    """A track's gauges in mm: 'Iberian, 1,435 mm' is '1435 1668'."""
    return read_gauge(text).words
