"""Works out how a text file was encoded."""

import codecs
import re

from railsite.case.reading.code_pages import guess_code_page
from railsite.errors import InputError, InputProblem

__all__ = ["decode", "guess_code_page", "known_encoding", "unicode_encoding"]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RARE_IN_UTF8 = re.compile("[\u0180-\u0217\u021c-\u0385\u0460-\u05cf\u0660-\u07ff]")
_CROWDED_STRAY = re.compile("[\udc80-\udcff][^\x00-\x7f]|[^\x00-\x7f][\udc80-\udcff]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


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


def unicode_encoding(data: bytes, named: str | None = None) -> str | None:
    """The Unicode encoding of `data`, which may be a file's beginning; None for a legacy code page.

    With an encoding `named` by the user, only a byte-order mark or plausible, flawless UTF-8 overrules that.
    """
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
    if named:
        return None if stray or _RARE_IN_UTF8.search(text) else "utf-8"
    # A pasted letter stands among plain ones. In other scripts, some bytes pass for UTF-8 by chance.
    crowded = len(_CROWDED_STRAY.findall(text))
    return "utf-8" if accented >= stray + 10 * crowded else None


def decode(data: bytes, encoding: str) -> str:
    """Stray bytes in UTF-8 are taken as Western letters, pasted in from an older program."""
    if not encoding.startswith("utf-8"):
        return data.decode(encoding, "replace")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode(encoding, "surrogateescape")
        return _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)
