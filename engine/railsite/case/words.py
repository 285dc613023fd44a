"""Power systems and gauges: each has one spelling, however it was typed."""

import re
import unicodedata

NO_WIRES = "none"
_NOT_WIRED = re.compile(
    r"\b(?:(?:no[nt]?|un|nicht|niet)[\s_-]*(?:(?:ge)?[eéë]l+e[ckt]tri\w+|wired|wires?|power)|no)\b"
)
_DOTTED_CURRENT = re.compile(r"(?<![a-uw-z])([ad])\.\s?c\b\.?")
_TWO_FEEDERS = re.compile(r"(?<![^\W_])[12]\s*[x×]\s*(?=\d)")  # trains see 2 x 25 kV as 25 kV
_FREQUENCY = re.compile(r"(?:16[.,]\d+|16\s*2/3|[256][05](?:/60)?)\s*hz")
_CONTACT_RAIL = re.compile(r"\b(?:third|3rd|conductor)[\s_-]*rail\b")
_VOLTAGE = re.compile(
    r"(?<![^\W_])(?:[ad]c)?(?:(?P<grouped>[1-9]\d?[ ,.'](?:000|200|250|500))(?!\d|\s*k)"
    r"|(?P<plain>\d{1,2}[.,]\d{1,3}(?!\d)|\d{1,6}(?:\.0+)?))"
    r"\s*(?P<unit>kilovolts?|kv|volts?|v)?(?:[ad]c)?(?![^\W_])"
)
_KILOVOLT_LIST = re.compile(r"\b(3|15|20|25),(?=(?:3|15|20|25)(?!\d))")  # 15,25 kV is two systems
_LOWEST_AC = 6000
_DESCRIPTIONS = {
    *("overhead", "catenary", "ole", "ohl", "ohle", "line", "wire", "wires", "electric", "electrified"),
    *("system", "alternating", "direct", "current", "single", "phase", "single-phase"),
    *("ca", "cc", "alternatif", "continu", "monophasé", "wechselstrom", "gleichstrom", "oberleitung"),
}

_FEET = re.compile(
    r"(?<!\d)([1-7])\s*(?:ft|feet|')(?!\d{3})\s*(\d\d?)??(\s*1/2|\.5)?\s*(?:in\w*|\"|''|$|(?=[,;]))"
)
_WIDTH = re.compile(
    r"(?<![^\W_])(?:(?P<metres>[0-2][.,]\d{1,3}|[12](?=\s*m\b))|(?P<mm>[12][ ']\d{3}|\d{1,5})(?:\.0+)?)"
    r"\s*(?:mm|m)?(?![^\W_])"
)
_NAMED_GAUGES = {
    "metre": 1000,
    "meter": 1000,
    "cape": 1067,
    "standard": 1435,
    "russian": 1520,
    "irish": 1600,
    "iberian": 1668,
    "indian": 1676,
}


def power_words(text: str) -> str:
    """The systems in `text`, between spaces: '1,5 kV DC; 25000' is '25kV 1500V'."""
    text = _KILOVOLT_LIST.sub(r"\1 ", _FREQUENCY.sub(" ", _folded(text)))
    text = _CONTACT_RAIL.sub("third-rail", _TWO_FEEDERS.sub("", _DOTTED_CURRENT.sub(r"\1c ", text)))
    volts = {_volts(match) for match in _VOLTAGE.finditer(text)}
    words = _other_words(_NOT_WIRED.sub(NO_WIRES, _VOLTAGE.sub(" ", text)))
    if 0 in volts:
        volts.remove(0)
        words.add(NO_WIRES)
    # Beside its voltage, a description is no system of its own: two systems that shared it would suit.
    for value in volts:
        words -= _DESCRIPTIONS | ({"ac"} if value >= _LOWEST_AC else {"dc", "third-rail"})
    spelt = [f"{v}V" if v % 1000 else f"{v // 1000}kV" for v in sorted(volts, reverse=True)]
    return " ".join([*spelt, *sorted(words)])


def gauge_words(text: str) -> str:
    """The gauges in `text` in mm, between spaces: 'Iberian, 1,435 mm' is '1435 1668'."""
    text = _FEET.sub(_feet_in_mm, _folded(text))
    widths = {
        round(1000 * _decimal(match["metres"])) if match["metres"] else int(re.sub(r"\D", "", match["mm"]))
        for match in _WIDTH.finditer(text)
    }
    words = _other_words(_WIDTH.sub(" ", text)) - {"gauge", "dual", "mixed"}
    if widths:
        words -= {"broad", "narrow"}
    widths |= {_NAMED_GAUGES[word] for word in words & _NAMED_GAUGES.keys()}
    return " ".join([*map(str, sorted(widths)), *sorted(words - _NAMED_GAUGES.keys())])


def _folded(text: str) -> str:
    spaced = re.sub("(?=[½⅔])", " ", text)
    return unicodedata.normalize("NFKC", spaced).casefold().replace("⁄", "/").replace("′", "'")


def _other_words(text: str) -> set[str]:
    return set(re.findall(r"\w+(?:-\w+)*", text)) - {"and", "or"}


def _decimal(text: str) -> float:
    return float(text.replace(",", "."))


def _volts(match: re.Match[str]) -> int:
    if match["grouped"]:
        return int(re.sub(r"\D", "", match["grouped"]))
    value, unit = _decimal(match["plain"]), match["unit"]
    in_kilovolts = unit.startswith("k") if unit else value < 100
    return round(value * 1000 if in_kilovolts else value)


def _feet_in_mm(match: re.Match[str]) -> str:
    inches = 12 * int(match[1]) + int(match[2] or 0) + (0.5 if match[3] else 0)
    return f" {round(25.4 * inches)} "
