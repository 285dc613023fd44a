"""Reads the tracks' and the fleets' power, or their gauge, together: what one means depends on the other."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from railsite.case.reading.raw import quoted
from railsite.case.words.cell import NO_WIRES
from railsite.case.words.gauge import SAME_GAUGE_MM, read_gauge
from railsite.case.words.power import NOMINAL, read_power
from railsite.case.words.text import Phrase

_READERS = {"power": read_power, "gauge": read_gauge}
_EXAMPLES = {"power": "a voltage such as 25 kV, or none", "gauge": "a width such as 1435 mm"}
_OWN_POWER = {"diesel", "steam", "bimode", "battery", "hydrogen"}
_NO_VALUE = {"", "na", "n/a", "null"}
_LONGEST_CELL = 1000

Advice = tuple[str, str]  # a message and its remedy


@dataclass(frozen=True)
class Remark:
    table: str
    index: int  # the first row with this text
    message: str
    remedy: str


@dataclass(frozen=True)
class Column:
    tracks: tuple[str, ...]
    fleets: tuple[str, ...]
    remarks: tuple[Remark, ...]


def read_column(column: str, tracks: Sequence[str], fleets: Sequence[str], verbatim: bool = False) -> Column:
    """`verbatim` is for cells that an earlier release has spelt, and whose words must stay as they are."""
    if verbatim:
        return Column(tuple(tracks), tuple(fleets), ())
    on_tracks, of_fleets = _Side(column, tracks), _Side(column, fleets)
    on_tracks.settle_names(of_fleets)
    of_fleets.settle_names(on_tracks)
    track_words = {text: on_tracks.track_words(text) for text in on_tracks.cells}
    offered = list(dict.fromkeys(word for words in track_words.values() for word in words))
    needs = {text: _Needs(of_fleets, text, offered) for text in of_fleets.cells}
    needed = {word for fleet in needs.values() for word in fleet.words}
    remarks = [
        Remark("tracks", on_tracks.first[text], *advice)
        for text, words in track_words.items()
        for advice in on_tracks.track_advice(text, words, needed)
    ]
    remarks += [
        Remark("fleets", of_fleets.first[text], *advice)
        for text, fleet in needs.items()
        for advice in fleet.advice
    ]
    return Column(
        tuple(" ".join(track_words.get(text, ())) for text in tracks),
        tuple(" ".join(needs[text].words) if text in needs else "" for text in fleets),
        tuple(remarks),
    )


def written_column(column: str, tracks: Sequence[str], fleets: Sequence[str]) -> tuple[list[str], list[str]]:
    """A case's words as the plainest cells that read back as the same words."""

    def listed(words: str) -> str:
        is_plain = all(re.fullmatch(rf"\d{{3,}}V?|\d+kV|{NO_WIRES}", word) for word in words.split())
        return words if is_plain else "; ".join(words.split())

    def exact(words: str) -> str:
        return " ".join(f'"{word}"' for word in words.split())

    stored = tracks, fleets
    cells = [listed(words) for words in tracks], [listed(words) for words in fleets]
    while True:  # ends, as a cell in quotes always reads back
        read = read_column(column, *cells)
        changed = [
            (side, row)
            for side, now in enumerate((read.tracks, read.fleets))
            for row, words in enumerate(stored[side])
            if set(now[row].split()) != set(words.split()) and cells[side][row] != exact(words)
        ]
        if not changed:
            return cells
        for side, row in changed:
            cells[side][row] = exact(stored[side][row])


class _Side:
    """The distinct cells of one table."""

    def __init__(self, column: str, texts: Sequence[str]) -> None:
        self.column = column
        self.first = {text: row for row, text in reversed(list(enumerate(texts)))}
        given = [text for text in dict.fromkeys(texts) if text.strip().casefold() not in _NO_VALUE]
        self.cells = {text: _READERS[column](text[:_LONGEST_CELL]) for text in given}
        self.alone = {"-".join(name) for cell in self.cells.values() for name in cell.names}
        self.alone |= {word for cell in self.cells.values() for word in cell.exact}
        self.without_number = {
            word
            for cell in self.cells.values()
            if not cell.numbers
            for name in cell.names
            for word in ("-".join(name), *name)
        }
        self.names: dict[str, list[str]] = {}
        self.ignored: dict[str, list[Phrase]] = {}

    def settle_names(self, other: _Side) -> None:
        """Spaces part a list too, but only round words that the other table has as names of their own."""
        self.without_number |= other.without_number
        for text, cell in self.cells.items():
            names, ignored = self.names.setdefault(text, []), self.ignored.setdefault(text, [])
            for phrase, is_name in [(p, True) for p in cell.names] + [(p, False) for p in cell.leftovers]:
                whole, known = "-".join(phrase), [word for word in phrase if word in other.alone]
                if is_name and len(phrase) > 1 and all(w in self.alone or w in known for w in phrase):
                    names += phrase
                elif whole in other.alone or (is_name and not known):
                    names += [whole, *known]
                else:
                    names += known
                    ignored += [rest] if (rest := tuple(w for w in phrase if w not in known)) else []

    def track_words(self, text: str) -> list[str]:
        cell = self.cells[text]
        return [] if cell.is_vague else cell.spelt([*cell.track_terms(), *self.names[text]])

    def track_advice(self, text: str, words: list[str], needed: set[str]) -> Iterator[Advice]:
        cell, remedy = self.cells[text], f"Write {_EXAMPLES[self.column]}."
        if cell.is_vague:
            yield cell.doubt, remedy
        elif unused := [(name,) for name in self.names[text] if name not in needed]:
            closed = (
                "" if needed & set(words) else f", so the track is closed to all that name a {self.column}"
            )
            yield f"{cell.taken_as_names(unused)} No fleet has it{closed}.", remedy
        yield from self.reading_advice(text, words, needed)

    def reading_advice(self, text: str, words: list[str], shared: Iterable[str]) -> Iterator[Advice]:
        cell = self.cells[text]
        if message := cell.taken_as(" ".join(words), self.ignored[text]):
            remedy = "If that is a system of your own, set it apart with a semicolon."
            yield message, remedy if self.ignored[text] else f"Write {_EXAMPLES[self.column]}."
        links = [(name,) for name in self.names[text] if name in shared and name not in self.without_number]
        if cell.numbers and links:
            message = (
                f"{cell.taken_as_names(links)} Cells that share it suit, whatever their {cell.quantity}."
            )
            yield message, "If it only describes the number, remove it."


class _Needs:
    """The words of one fleet's cell, given those that the tracks offer, and what to say about them."""

    def __init__(self, side: _Side, text: str, offered: list[str]) -> None:
        self.cell, self.column, self.offered = side.cells[text], side.column, offered
        self.words: list[str] = []
        self.advice: list[Advice] = []
        terms, shown = self.cell.terms, quoted(text)
        if own := sorted((terms & _OWN_POWER).difference(offered)):
            kind = own[0].replace("bimode", "bi-mode")
            limit = " Its range is not checked." if own == ["battery"] else ""
            remedy = "To limit it, add battery to the power of the tracks that it can cross." if limit else ""
            message = f"A {kind} fleet needs no wires, so {shown} was read as blank: it suits every track."
            self.advice.append((message + limit, remedy or "Clear the cell."))
        elif self.cell.is_vague and "electric" in terms:
            self.words = [word for word in offered if word not in {NO_WIRES, *_OWN_POWER}] or ["electric"]
            message = (
                f"{shown} gives no voltage, so the fleet was taken to run under all of the tracks' wires."
            )
            self.advice.append((message, "Write its voltages, such as 25 kV."))
        elif self.cell.is_vague:
            message = f"{shown} gives no {self.cell.quantity}, so it was read as blank: it suits every track."
            self.advice.append((message, f"Write {_EXAMPLES[self.column]}, or clear the cell."))
        else:
            self.words = self.cell.spelt([*terms & {NO_WIRES, *_OWN_POWER}, *side.names[text]])
            self.advice += side.reading_advice(text, self.words, offered)
            self._compare(side.names[text])

    def _compare(self, names: list[str]) -> None:
        """Warn of words that no track has, and add the tracks' numbers that are as good as the fleet's."""
        near = {(own, other) for own in self.cell.numbers for other in self.offered if alike(own, other)}
        unused = [word for word in self.words if word not in {*self.offered, *(own for own, _ in near)}]
        if added := sorted({other for _, other in near} - set(self.words)):
            own = next(own for own, other in sorted(near) if other == added[0])
            unit = " mm" * (self.column == "gauge")
            message = (
                f"Tracks of {added[0]}{unit} were taken to suit this fleet of {own}{unit}, "
                "as the two are so close."
            )
            remedy = f'If they do not, write the fleet\'s {self.column} in quotes: "{own}".'
            self.advice.append((message, remedy))
            count = len(self.cell.numbers)
            numbers = [*self.cell.numbers, *added]
            self.words[:count] = sorted(numbers, key=int) if unit else numbers
        if self.words == [NO_WIRES] and set(self.offered) - {NO_WIRES}:
            message = f"With {NO_WIRES!r}, the fleet keeps to tracks without wires."
            self.advice.append((message, "If it can also run under wires, leave the cell blank."))
        elif unused:
            remedy = f"The tracks' {self.column} column is blank, so every track suits."
            if self.offered:
                remedy = f"The tracks have: {', '.join(sorted(self.offered)[:12])}."
            message = f"No track has {' or '.join(map(quoted, unused))}."
            if unread := [(name,) for name in names if name in unused]:
                message += f" {self.cell.taken_as_names(unread)}"
            self.advice.append((message, remedy))


def alike(one: str, other: str) -> bool:
    """Whether two words are one power system, or one gauge."""
    if re.fullmatch("[0-9]{3,4} [0-9]{3,4}", f"{one} {other}"):
        return abs(int(one) - int(other)) <= SAME_GAUGE_MM
    return NOMINAL.get(one, one) == NOMINAL.get(other, other)
