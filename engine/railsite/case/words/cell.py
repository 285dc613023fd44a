"""What one cell of power or gauge says, before it is compared with the others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from railsite.case.reading.raw import quoted
from railsite.case.words.text import Phrase

NO_WIRES = "none"
NOT_KNOWN = (
    r"unknown|not known|unspecified|undefined|no data|n/?a|n\.a|null|nan|tb[acd]|unbekannt|keine angaben?"
    r"|inconnue?|non renseignée?|onbekend|desconoci\w+|desconheci\w+|sconosciut\w|non not\w|nieznan\w+"
    r"|brak danych|neznám\w+|ismeretlen|okänd|ukjent|ukendt|tuntematon|necunoscut\w*|bilinmiyor"
    r"|неизвестн\w+|нет данных|невідом\w+|不明|未知"
)
ANY = r"any|all|alle|tous|toutes|tod[ao]s|tutt[ie]"


@dataclass
class Cell:
    text: str
    quantity: str  # "voltage" or "gauge"
    numbers: list[str] = field(default_factory=list)  # in their one spelling
    terms: set[str] = field(default_factory=set)  # such as "battery", which differ for tracks and fleets
    exact: list[str] = field(default_factory=list)  # words that were in quotes
    names: list[Phrase] = field(default_factory=list)  # the whole cell or a list item, and no number
    leftovers: list[Phrase] = field(default_factory=list)  # unknown words beside a number
    is_odd: bool = False  # a number is not a usual one, or its unit was corrected

    def spelt(self, others: Iterable[str]) -> list[str]:
        return list(dict.fromkeys([*self.numbers, *sorted({*others, *self.exact})]))

    def track_terms(self) -> set[str]:
        """A track for diesel trains has no wires. One for battery trains is the user's own mark."""
        unwired = {NO_WIRES} if self.terms & {NO_WIRES, "diesel", "steam"} else set()
        return unwired | self.terms & {"battery", "hydrogen"}

    @property
    def is_vague(self) -> bool:
        """It says that there are wires, or that the value is not known, and no more."""
        return bool(self.terms & {"electric", "unknown", "bimode"}) and not (self.numbers or self.names)

    @property
    def words(self) -> str:
        """As a track's cell, with no other cell to go by."""
        names = map("-".join, self.names)
        return "" if self.is_vague else " ".join(self.spelt([*self.track_terms(), *names]))

    @property
    def doubt(self) -> str:
        """What was not understood in a track's cell, and how it was taken. Empty if all was."""
        if self.is_vague:
            return f"{quoted(self.text)} gives no {self.quantity}, so it was taken to suit every fleet."
        if self.names:
            return f"{self.taken_as_names(self.names)} Only a fleet with that name shares it."
        return self.taken_as(self.words, self.leftovers)

    def taken_as_names(self, names: Sequence[Phrase]) -> str:
        subject = quoted(self.text)
        if self.numbers or len(self.names) > 1:
            subject = f"In {subject}, {_listed(names)}"
        return f"{subject} is no {self.quantity}, so it was taken as the name of a system."

    def taken_as(self, words: str, ignored: Sequence[Phrase]) -> str:
        taken = f"{quoted(self.text)} was taken as {words or 'blank'}"
        if ignored:
            return f"{taken}; {_listed(ignored)} was not understood, and is ignored."
        return f"{taken}, which is a guess: as typed it is no usual {self.quantity}." if self.is_odd else ""


def _listed(phrases: Sequence[Phrase]) -> str:
    return " or ".join(quoted(" ".join(phrase)) for phrase in phrases[:5])
