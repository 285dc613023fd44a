"""Reads a cell of gauges: widths in any unit, and the usual gauges' names."""

from __future__ import annotations

import re

from railsite.case.words.cell import ANY, NOT_KNOWN, Cell
from railsite.case.words.text import Item, Vocabulary, folded, items, marked, without_quoted

SAME_GAUGE_MM = 5  # trains run through between 1520 and 1524 mm, but not between 1668 and 1676
_USUAL = {381, 500, 597, 600, 610, 750, 760, 762, 785, 800, 891, 900, 914, 950, 1000, 1009, 1050, 1055, 1065}
_USUAL |= {1067, 1200, 1372, 1432, 1435, 1440, 1445, 1450, 1458, 1495, 1520, 1522, 1524, 1588, 1600}
_USUAL |= {1668, 1676}
_NARROWEST, _WIDEST = 250, 3000
_MM_PER_INCH = 25.4

_INCHES = r"(?P<inches>\d\d?(?:\.\d+)?)(?!\d|/)"
_FRACTION = r"(?:[\s+-]*(?P<over>\d\d?)/(?P<under>[1-9]\d?)(?!\d))?"
_INCH = r"\s*(?:in(?:ch|ches|s)?\b\.?|zoll|pouces?|pulgadas|дюйм\w*|\"|'')"
_FEET = re.compile(
    r"(?<![\d.,])(?P<feet>[1-7](?:\.\d+)?)[\s-]*(?:(?:ft|feet|foot|fuss|pieds?|pies|фут\w*)(?![a-z])\.?|'(?!\d{3}))"
    rf"(?:[\s-]*{_INCHES})?{_FRACTION}(?:{_INCH})?"
)
_ONLY_INCHES = re.compile(rf"(?<![\d.,]){_INCHES}{_FRACTION}{_INCH}")
_WIDTH = re.compile(
    r"(?<!\d)(?P<number>[12][ ']\d{3}|[0-2][.,]\d{1,3}|\d{2,4}[.,]\d\d?|\d{1,4})(?!\d)(?:[\s-]*(?P<unit>"
    r"(?P<cm>cm|см|[cz]entim\w+)|mm|мм|mill?im\w+|миллиметр\w*|毫米|公厘|ミリ|ملم|m|м|met(?:re|er|ro|ri)s?|метр\w*|米"
    r"))?(?![a-zà-žа-яё\d])"
)

_VOCABULARY = Vocabulary(
    {
        "unknown": rf"{NOT_KNOWN}|{ANY}|yes|dual|mixed|mixt[eo]|mist[ao]|variab\w+|dreischienen\w*",
        "mm1000": r"metre|meter(?:spur|spoor)?|metric[ao]?|métrique|метров\w+|米轨",
        "mm1067": r"cape|kapspur|kaapspoor|капск\w+",
        "mm1435": r"standard\w*|(?:normal|regel|normaal)\w*|uic|estándar|padrão|interna[ct]ional"
        r"|europe[aoe]\w*|ordinario|стандарт\w*|европейск\w+|標準軌?|标准轨?|표준궤",
        "mm1520": r"russian|russisch\w*|russe|rus+[ao]|русск\w+|российск\w+",
        "mm1524": r"finnish",
        "mm1600": r"irish|irlandesa",
        "mm1668": r"iberian|ibéric[ao]|ibérique|iberisch\w*",
        "mm1676": r"indian",
        "broad": r"broad|wide|breit\w*|breed\w*|larg[aeo]|ancha|szerok\w+|širok\w+|широк\w+|広軌|宽轨",
        "narrow": r"narrow|schmal\w*|smal\w*|étroite?|estrech[ao]|estreit[ao]|ridotto|wąsk\w+|úzk\w+|узк\w+"
        r"|狭軌|窄轨",
        "filler": r"gauges?|tracks?|rail|only|spur(?:weite)?|spoor(?:wijdte|breedte)?|voie|écartement"
        r"|ancho|vía|de|trocha|bitola|scartamento|tor|rozchod|rozstaw|spårvidd|sporvidde|nyomtáv"
        r"|коле[яией]+|колія|軌間|轨距",
    }
)


def read_gauge(text: str) -> Cell:
    rest, exact = without_quoted(text)
    cell, rest = Cell(text, "gauge", exact=exact), re.sub(r"^(?:-\d+|0)$", "unknown", folded(rest))
    rest = _ONLY_INCHES.sub(_mark_imperial, _FEET.sub(_mark_imperial, rest))
    found = items(_VOCABULARY.mark(_WIDTH.sub(_mark_metric, rest)), _bare_mm)
    widths = {width for item in found for width in item.numbers}
    cell.is_odd = any(word.isdigit() for item in found if not item.unknown for word in item.typed)
    for item in found:
        widths |= _named_width(item, widths, cell)
    cell.numbers = [str(width) for width in sorted(widths)]
    for item in found:
        _add_words(item, cell)
    if text.strip() and not (found or exact):
        cell.terms.add("unknown")
    return cell


def _mark_imperial(match: re.Match[str]) -> str:
    feet, inches = float(match.groupdict().get("feet") or 0), float(match["inches"] or 0)
    inches += int(match["over"]) / int(match["under"]) if match["over"] else 0
    mm = _MM_PER_INCH * (12 * feet + inches)
    nearest = min(_USUAL, key=lambda usual: abs(usual - mm))
    return (
        f" {nearest if abs(nearest - mm) < 2 else round(mm)} mm " if _NARROWEST <= mm <= _WIDEST else match[0]
    )


def _mark_metric(match: re.Match[str]) -> str:
    value = float(re.sub("[ ']", "", match["number"]).replace(",", "."))
    mm = round(value * (10 if match["cm"] else 1000 if value < 3 else 1))
    if match["unit"]:
        return marked(mm) if _NARROWEST <= mm <= _WIDEST else match[0]
    in_a_word = re.search(r"[a-zа-я]-?$", match.string[: match.start()])
    return marked(mm) if mm in _USUAL and match["number"] != "1" and not in_a_word else match[0]


def _bare_mm(word: str) -> int | None:
    return int(word) if re.fullmatch("[0-9]{3,4}", word) and _NARROWEST <= int(word) <= _WIDEST else None


def _named(item: Item) -> set[int]:
    return {int(term[2:]) for term in item.terms if term.startswith("mm")}


def _named_width(item: Item, widths: set[int], cell: Cell) -> set[int]:
    """A name may only describe: "1520 mm (standard)", "Iberian standard", "950 mm, Italian metre gauge"."""
    named = _named(item)
    new = {mm for mm in named if all(abs(mm - width) > SAME_GAUGE_MM for width in widths)}
    kept = new - {1435} if item.numbers or len(named) > 1 else new
    if item.unknown and widths:
        kept = set()
    if kept != new and not item.unknown:
        cell.leftovers.append(item.typed)
    return kept


def _add_words(item: Item, cell: Cell) -> None:
    kinds = tuple(sorted(item.terms & {"broad", "narrow"}))
    if item.numbers or _named(item) or (cell.numbers and not item.is_listed):
        cell.leftovers += [item.unknown] * bool(item.unknown)
    elif item.unknown:
        cell.names.append(item.typed)
    elif not cell.numbers:
        cell.names += [(kind,) for kind in kinds]
        cell.terms |= set() if kinds else {"unknown"}
