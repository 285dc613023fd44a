"""Reads a cell of power systems: voltages with their units, and the words for running without wires."""

from __future__ import annotations

import re

from railsite.case.words.cell import ANY, NO_WIRES, NOT_KNOWN, Cell
from railsite.case.words.text import Item, Vocabulary, folded, items, marked, without_quoted

_USUAL = {550, 600, 630, 650, 660, 700, 750, 800, 825, 850, 900, 1000, 1200, 1350, 1500, 1650, 2400, 3000}
_USUAL |= {3300, 6250, 6500, 6600, 11_000, 12_000, 12_500, 15_000, 16_500, 20_000, 25_000, 27_500, 50_000}
# What substations feed, as Russian and Italian registers give it, and the system's nominal voltage.
NOMINAL = {"1650V": "1500V", "3300V": "3kV", "16500V": "15kV", "27500V": "25kV"}
_BARE_CODES = {1, 12, 50}  # without a unit, more likely a class or a frequency than kilovolts
_LOWEST, _LOWEST_AC, _HIGHEST = 100, 6000, 60_000

_KILOVOLTS = (
    r"[kкκ]\.?[vв]|k(?:ilo)?\s?volt\w*|к[иі]ловольт\w*|千伏特?|キロボルト|킬로볼트|كيلو\s?فولت|ק\"ו|k"
)
_VOLTS = r"volt(?!age)\w*|вольт\w*|伏特?|ボルト|볼트|فولت|וולט|[vв]"
_END = r"(?![a-zà-žа-яё\d])"  # Chinese and Japanese go on without a space
_VOLTAGE = re.compile(
    r"(?<!\d)(?P<number>[1-9]\d?[ '](?:[02345]00|250)(?!\d|\s*k)|\d{1,2}[.,]\d{1,3}(?!\d)|\d{1,6}(?:\.0+)?)"
    rf"(?:[\s-]*(?:(?P<kilo>{_KILOVOLTS})|(?P<volts>{_VOLTS})))?(?:[ad]c|c[ac]|ss)?{_END}"
)
# In this order, before the voltages are read: what only looks like one, and other ways to write one.
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"^-\d+$", "unknown"),
        (r"(?<!\S)[.,](?=\d+\s*kv)", "0."),
        (r"(?<=\d)千(?=\s*(?:v|ボルト))", "000"),
        (r"(?<=\d)万(?=\d{4})", ""),  # ten thousand
        (r"(?<=\d)万", "0000"),
        (r"(?<=\w)(?=[非未]電化)", " "),
        (r"(?<![^;,/\s])0(?:\.0+)?(?=\s*(?:$|[;/]))", "none"),
        (r"(?<=\d)\s+(?=(?:k?a|[km]w|[km]va|[km]?m)\b(?!\s*\d))", ""),  # 1000 A is one word
        (r"(?<![a-uw-z])([adc])\.\s?([ca])\b\.?", r"\1\2 "),
        (r"\b([ad]c|c[ac])(?=\d)", r"\1 "),
        (r"(?<![^\W_])[12]\s*[x×х*]\s*(?=\d)", ""),  # trains see 2 x 25 kV as 25 kV
        (r"(?<![\d.])16(?:[.,][67]\d{0,2}(?!\d)|[\s+]*2/3)(?:\s*(?:hz|гц|hertz))?", " "),
        (r"(?<![\d.])(?:50\s*/\s*)?\d\d(?:\.0)?\s*(?:hz|гц|hertz|cycles|ヘルツ|赫兹)", " "),
        (r"(\b1[12]\s*kv(?:\s*ac)?[\s/@~]*)25\b(?!\s*k|[ .,]000)", r"\1"),
        (r"(?<=[\dvвc])[\s/@~,(]+[56]0(?:/60)?\b(?![ .,]000|\s*[kкvв])", " "),
        (r"\b[13][\s-]*(?:phas\w*|ph\b|~|ac\b(?=\s*\d))", " "),
        (r"\b(?:3(?:rd|e|ème)?|4(?:th)?)[\s-]*rail\b", "third rail"),
        (r"\b(\d)kv?(\d)\b", r"\1.\2kv"),
        (r"\b(3|15|20|25),(?!\1)(?=(?:3|15|20|25)(?!\d))", r"\1 "),  # 15,25 kV is two systems
    )
]

_ELECTRIC = (
    r"(?:ge|z)?el+e[ckt]t?r[iy]\w*|eletri\w+|[эе]лектри\w+|villamos\w*|sähkö\w*|ηλεκτρ\w+"
    r"|電化|电气化|電氣化|전철화?"
)
_OVERHEAD = (
    r"overhead|ole|ohle?|ocs|catenar\w+|caténaire|(?:ober|fahr)leitung|fahrdraht|bovenleiding|aére[ao]"
    r"|aérienne|napowietrzn\w+|kontaktledning|trolej\w*|felsővezeték|контактн\w+|架空電車線|架線|接触网"
)
_NOT = (
    r"no[nt]?|un|nicht|niet|nie|ne|não|sin|sem|sans|senza|ohne|keine?|geen|without"
    r"|ej|ikke|icke|ei|nem|bez|[ou]|не|без|非|未|비"
)
_VOCABULARY = Vocabulary(
    {
        "unknown": f"{NOT_KNOWN}|{ANY}",
        NO_WIRES: rf"(?:{_NOT})[\s-]*(?:{_ELECTRIC}|{_OVERHEAD}|wire[ds]?|power|trakc\w+)"
        rf"|none|de-electrified|автономн\w+|(?:{_ELECTRIC})(?:t[oö]n|s[iı]z|tl[ae]n|loo?s|less)"
        r"|(?:no|false|nein|keine?|nee|geen|non|aucune?|não|ninguna|nessuna|nej|nei|nie|brak|ne|нет|ні|なし|无)"
        r"(?=\s*(?:$|[;,/+]))",
        "bimode": r"(?:bi|tri|dual)[\s-]?mod\w+|h[yi]brid\w*|hybryd\w+|ibrid[ao]|zweikraft\w*|гибрид\w*",
        "diesel": r"(?:electro-?)?diesel\w*(?:-\w+)?|dizel\w*|дизел\w+|тепловоз\w*|spalin\w+|motorov\w+|dmu"
        r"|thermique|térmic[ao]|gasóleo|gasoil|ディーゼル|気動車|柴油|内燃|디젤",
        "battery": r"batt?er[iy]\w*(?:-\w+)?|a[ck][ck]?u(?:mul\w+)?|akku\w+|bemu"
        r"|ак+умул\w+|батаре\w+|蓄?[電电]池",
        "hydrogen": r"h[yi]drog[eè]n\w*|idrogeno|h2|fuel[\s-]cell|wasserstoff|waterstof"
        r"|wodór|водород\w*|水素",
        "steam": r"steam|dampf|stoom|vapeur|vapore?",
        "electric": rf"{_ELECTRIC}|yes|true|ja|oui|sí|sim|tak|ano|igen|kyllä|evet|да|так|wired|emu"
        r"|(?:multi|dual|mehr|zwei)[\s-]?(?:system|voltage)\w*|bi-?courant",
        "rail": r"(?:third|fourth|conductor|contact|troisième|derde)[\s-]*rail|stromschiene|tercer carril"
        r"|terza rotaia|trzecia szyna|контактный рельс|第三軌条|第三轨",
        "overhead": _OVERHEAD,
        "ac": r"ac|ca|altern\w+|wechsel\w+|wissel\w+|växel\w+|veksel\w+|przemienn\w+|st[rř]ie?dav\w+"
        r"|váltakozó\w*|vaihtovirta|перемен\w+|змінн\w+|交流|교류",
        "dc": r"dc|cc|ss|direct|continu[aeo]?|gleich\w+|gelijk\w+|likström|jævnstrøm|stał\w+|stejnosměrn\w+"
        r"|jednosm[eě]rn\w+|egyen\w+|tasavirta|постоян\w+|постійн\w+|直流|직류",
        "filler": r"(?:single|mono|ein|one|three)[\s-]?(?:ph|f)[aá]s\w+|single|phase|lines?|wires?|systems?"
        r"|current|voltage|supply|power|traction|contact|equipment|nominal|only|at|with|via|courant|ligne"
        r"|corrente|corriente|línea|linha|prąd\w*|sieć|trakc\w+|proud|prúd|soustava|тока?|струму?|сеть"
        r"|voie|vía|strecke|linia|линия|участок|тяга|全線",
    }
)
_SYSTEMS = {"ac": "ac", "dc": "dc", "overhead": "overhead", "rail": "third-rail"}


def read_power(text: str) -> Cell:
    rest, exact = without_quoted(text)
    cell, rest = Cell(text, "voltage", exact=exact), folded(rest)
    for pattern, replacement in _REWRITES:
        rest = pattern.sub(replacement, rest)
    found = items(_VOCABULARY.mark(_VOLTAGE.sub(lambda match: _mark(match, cell), rest)), _bare_volts)
    volts = sorted({value for item in found for value in item.numbers if value}, reverse=True)
    cell.numbers = [f"{value}V" if value % 1000 else f"{value // 1000}kV" for value in volts]
    cell.is_odd |= any(word.isdigit() for item in found if not item.unknown for word in item.typed)
    for item in found:
        _add(item, volts, cell)
    if text.strip() and not (found or exact):
        cell.terms.add("unknown")
    return cell


def _mark(match: re.Match[str], cell: Cell) -> str:
    typed = match["number"]
    value = float(re.sub("[ ']", "", typed).replace(",", "."))
    volts = round(value * 1000 if value < _LOWEST else value)
    if not (match["kilo"] or match["volts"]):
        before = match.string[: match.start()]
        in_a_word = re.search(r"[a-zа-я]-?$", before) or (  # E25, System 3
            value < _LOWEST and typed.isdigit() and re.search(r"[^\W\d]{4} $", before)
        )
        is_usual = volts in _USUAL and value not in _BARE_CODES
        return marked(volts) if is_usual and not in_a_word else match[0]
    if volts > _HIGHEST:
        return match[0]
    in_thousands = bool(re.search(r"[.,]\d{3}$", typed))  # 1,500 V
    cell.is_odd |= value >= _LOWEST if match["kilo"] else 0 < value < _LOWEST and not in_thousands
    return marked(volts)


def _bare_volts(word: str) -> int | None:
    return int(word) if re.fullmatch("[0-9]{3,5}", word) and 400 <= int(word) <= _HIGHEST else None


def _add(item: Item, volts: list[int], cell: Cell) -> None:
    terms = set(item.terms) - {"filler", *_SYSTEMS} | ({NO_WIRES} if 0 in item.numbers else set())
    systems = tuple(name for term, name in _SYSTEMS.items() if term in item.terms)
    has_ac, has_dc = any(v >= _LOWEST_AC for v in volts), any(v < _LOWEST_AC for v in volts)
    if volts:
        # Beside its voltage, a description is no system of its own: two systems that shared it would suit.
        described = {"overhead", *(["ac"] * has_ac), *(["dc", "third-rail"] * has_dc)}
        for name in (name for name in systems if name not in described):
            (cell.leftovers if item.numbers and name != "third-rail" else cell.names).append((name,))
        if "unknown" in terms and not item.unknown:
            cell.leftovers.append(item.typed)
        if item.unknown:
            is_name = item.is_listed and not item.numbers and item.terms <= {"filler"}
            cell.names += [item.typed] * is_name
            cell.leftovers += [item.unknown] * (not is_name)
        cell.terms |= terms - {"electric", "unknown"}
    elif terms - {"electric", "unknown"}:
        cell.terms |= terms - {"electric", "unknown"}
        cell.leftovers += [item.unknown] * bool(item.unknown)
    elif item.unknown or not (systems or terms):
        cell.names.append(item.typed)
    elif systems == ("ac", "dc"):
        cell.names += [("ac",), ("dc",)]
    elif systems:
        cell.names.append(systems)
    else:
        cell.terms |= terms
