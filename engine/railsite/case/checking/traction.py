"""Reads power and gauge, of the tracks and the fleets together: what one means depends on the other."""

from collections.abc import Mapping

from railsite.case.checking.cells import Cells
from railsite.case.words import read_column

Words = dict[str, tuple[str, ...]]  # a table's power and gauge, by column


def read_traction(cells: Mapping[str, Cells], verbatim: bool) -> tuple[Words, Words]:
    """The tracks' words and the fleets'. With `verbatim`, the cells are those words already."""
    tracks, fleets = {}, {}
    for name in ("power", "gauge"):
        column = read_column(name, cells["tracks"].texts(name), cells["fleets"].texts(name), verbatim)
        tracks[name], fleets[name] = column.tracks, column.fleets
        for remark in column.remarks:
            cells[remark.table].warn(remark.index, name, remark.message, remark.remedy)
    return tracks, fleets
