"""Cuts a cell into list items, in which the numbers and terms that were recognised are marked."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

Phrase = tuple[str, ...]
_MARK = "\ue000"  # of private use, so never typed
_TOKEN = re.compile(rf"{_MARK}[\w-]+|\w+(?:[-.]\w+)*")
_QUOTED = re.compile(r'(?<![^\s;,])"([^\s"]+)"(?![^\s;,])')
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_SEPARATOR = re.compile(r"([;+|&\n,/、]|(?<=\s)(?:and|or|und|oder|et|ou|y|и|или)(?=\s))")
_SIGNS = str.maketrans("⁄′’‘´”“–—−٫٬،؛", "/''''\"\"---.,,;", _MARK)
_NEGATION = {"no", "non", "not", "without", "except", "ohne", "nicht", "kein", "keine", "sans", "sin", "sem"}
_NEGATION |= {"senza", "geen", "niet", "bez", "nie", "без", "не"}


@dataclass(frozen=True)
class Item:
    numbers: tuple[int, ...]
    terms: frozenset[str]  # what its known words mean
    unknown: Phrase
    typed: Phrase  # known words and unknown ones, in their order
    is_listed: bool  # set apart as a list item, where a comma may also add a description


def marked(meaning: object) -> str:
    return f" {_MARK}{meaning} "


def folded(text: str) -> str:
    """In lower case, with plain digits and signs."""
    spaced = re.sub(r"(?<=[0-9])(?=[¼-¾⅐-⅞¹²³⁴-⁹])", " ", text)
    plain = unicodedata.normalize("NFKC", spaced.translate(_SIGNS)).casefold().translate(_SIGNS)
    return re.sub(r"\d", lambda digit: str(int(digit[0])), plain.replace("_", " ")).strip()


def without_quoted(text: str) -> tuple[str, list[str]]:
    """The rest of the text, and the words in double quotes, which are taken exactly as they stand."""
    words = [word if re.fullmatch(r"\d+k?V", word) else word.casefold() for word in _QUOTED.findall(text)]
    return _QUOTED.sub(" ", text), words


def unaccented(text: str) -> str:
    """As long as `text`, so that a match in one is a match in the other."""
    return "".join(unicodedata.normalize("NFD", c)[0] if c < "\u0530" else c for c in text)


class Vocabulary:
    """Patterns by what they mean. Each is for whole words in lower case, with or without their accents."""

    def __init__(self, patterns: Mapping[str, str]) -> None:
        self._meanings = list(patterns)
        either = "|".join(f"({unaccented(pattern)})" for pattern in patterns.values())
        # Compiled when first used, as most cases name no power or gauge.
        self._pattern = cache(lambda: re.compile(rf"(?<![\w{_MARK}])(?<!\w-)(?:{either})(?!-?\w)"))

    def mark(self, text: str) -> str:
        """The text with each known word followed by its meaning."""
        for match in reversed(list(self._pattern().finditer(unaccented(text)))):
            typed = "-".join(re.findall(r"\w+", text[match.start() : match.end()]))
            meaning = self._meanings[(match.lastindex or 1) - 1]
            text = text[: match.start()] + marked(f"{meaning}_{typed}") + text[match.end() :]
        return text


def items(text: str, bare_number: Callable[[str], int | None]) -> list[Item]:
    """`bare_number` reads a number without a unit, which counts only in an item without other words."""
    parts = _SEPARATOR.split(_BRACKETS.sub(lambda aside: _SEPARATOR.sub(" ", aside[0]), text))
    found = []
    for before, part in zip([",", *parts[1::2]], parts[::2], strict=True):
        numbers, terms, unknown, typed = [], set(), [], []
        for token in _TOKEN.findall(part):
            meaning, _, word = token[1:].partition("_")
            if not token.startswith(_MARK):
                unknown.append(token)
                typed.append(token)
            elif meaning.isdigit():
                numbers.append(int(meaning))
            else:
                terms.add(meaning)
                typed.append(word)
        bare = [number for word in unknown if (number := bare_number(word))]
        if len(bare) == len(unknown):
            numbers, unknown = numbers + bare, []
        if _NEGATION.intersection(unknown):  # "no battery" is no battery
            terms, unknown = set(), typed
        if numbers or typed:
            is_listed = before not in ",/、" or len(typed) == 1
            found.append(Item(tuple(numbers), frozenset(terms), tuple(unknown), tuple(typed), is_listed))
    return found
