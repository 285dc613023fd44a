"""A text file's content, however it was saved."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import suppress

from railsite.case.reading import limits
from railsite.case.reading.encoding import decode, guess_code_page, known_encoding, unicode_encoding
from railsite.case.reading.files import File
from railsite.case.reading.raw import quoted
from railsite.errors import InputError

TEXT_BYTES = 300 * limits.MB  # of a file that is read at once
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_BEFORE_CONTENT = re.compile(r"\A[\s\ufeff]*(<\?xml\s[^>]*>\s*)?")  # whose encoding no longer holds


def _encoding(data: bytes) -> str:
    found = unicode_encoding(data)
    if (not found or data.isascii()) and (declared := _DECLARED.match(data)):
        with suppress(InputError):
            if not (named := known_encoding(declared[1].decode())).startswith("utf"):
                return named
    return found or guess_code_page(data)


def whole_text(file: File) -> str:
    limits.check_bytes(file.size, TEXT_BYTES, f"The file {quoted(file.path.name)}")
    data = file.read()
    return _BEFORE_CONTENT.sub("", decode(data, _encoding(data)), count=1).rstrip("\x1a\x00")


def text_pieces(file: File) -> Iterator[str]:
    """For files too large to hold, and for a look at a file's beginning."""
    with file.open() as stream:
        encoding = _encoding(stream.read(limits.MB))
    with io.TextIOWrapper(file.open(), encoding, "replace") as text:
        yield _BEFORE_CONTENT.sub("", text.read(limits.MB), count=1)
        while piece := text.read(limits.MB):
            yield piece
