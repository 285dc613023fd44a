"""Works out how a text file was encoded."""

import codecs
import re
from collections import Counter

from railsite.errors import InputError, InputProblem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WESTERN = ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíóúñüç", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé", "àçèéíïòóúü")
_CENTRAL = ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_ANY_WESTERN = "".join(_WESTERN)
# A code page, the accented letters of one language written in it, and how much a full match counts.
_ALPHABETS = (
    *(("cp1252", letters, 1.0) for letters in _WESTERN),
    *(("cp1250", letters, 1.0) for letters in _CENTRAL),
    *(("cp1257", letters, 0.97) for letters in ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž")),
    ("cp1254", "çğıİöşüâ", 0.97),
    ("cp1252", _ANY_WESTERN, 0.9),
    ("mac_roman", _ANY_WESTERN, 0.8),
    ("cp850", _ANY_WESTERN, 0.8),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_PUNCTUATION = "\xa0€£–—‘’“”„°·…"


def known_encoding(name: str) -> str:
    """Python's name for the encoding that a user has named."""
    try:
        codec = codecs.lookup(name.strip()).name
        b"a,\xe9\\x".decode(codec, "replace")  # refuses codecs that are not for text
    except (LookupError, ValueError):
        remedy = "Give one such as utf-8, cp1252, cp1250, cp932 or gbk."
        raise InputError(InputProblem(f"There is no encoding {name[:60]!r}.", remedy)) from None
    return {"shift_jis": "cp932", "gb2312": "gbk", "euc_kr": "cp949"}.get(
        codec, codec
    )  # as Windows extends them


def unicode_encoding(data: bytes) -> str | None:
    """The Unicode encoding of `data`, which may be a file's beginning; None for a legacy code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return "utf-8"
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(data, len(data) < 1_000_000)
    stray = len(_STRAY_BYTE.findall(text))
    accented = len(text) - len(text.encode("ascii", "ignore")) - stray
    return "utf-8" if accented >= stray else None


def decode(data: bytes, encoding: str) -> str:
    """Stray bytes in UTF-8 are taken as Western letters, pasted in from an older program."""
    if not encoding.startswith("utf-8"):
        return data.decode(encoding, "replace")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode(encoding, "surrogateescape")
        return _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def guess_code_page(data: bytes) -> str:
    """The code page in which the words of `data` look most like one language."""
    words = [word for word in dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", data)) if not word.isascii()]
    sample = b" ".join(words[:5000])
    high = Counter(byte for byte in sample if byte > 127)
    if high.total() > max(0.6 * len(sample), 4):
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return match.encoding

    # A few accents in Latin names are too little for a statistical detector, which picks at random.
    def fit(candidate: tuple[str, str, float]) -> float:
        encoding, letters, weight = candidate
        known = letters + letters.upper() + _PUNCTUATION
        matches = sum(n for byte, n in high.items() if bytes([byte]).decode(encoding, "replace") in known)
        text = sample.decode(encoding, "replace")
        misplaced = len(re.findall(r"[a-z][À-ÞŠŽŒŸ]|[A-Z][À-ÞŠŽŒŸ][a-z]|[a-z][€£„“”°…][a-z]", text))
        return weight * (matches - misplaced)

    return max(_ALPHABETS, key=fit)[0]
