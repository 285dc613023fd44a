"""Lists and tables as plain text."""

from collections.abc import Collection, Iterable, Mapping, Sequence


def listing(items: Sequence[str], most: int = 8) -> str:
    """Such as "A, B and C". There must be at least one item."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def listed(names: Iterable[str], most: int = 12) -> str:
    """Each name once, as in "A, B, C and 4 more"."""
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:most]) + f" and {len(distinct) - most:,} more" * (len(distinct) > most)


def aligned(table: Mapping[str, list[str]], left: Collection[str]) -> list[str]:
    """The lines of a table for the terminal. Columns that are not in `left` keep to the right."""
    columns = []
    for heading, cells in table.items():
        width, justify = max(map(len, [heading, *cells])), str.ljust if heading in left else str.rjust
        columns.append([justify(cell, width) for cell in (heading, *cells)])
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
