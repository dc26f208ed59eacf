"""Refusing a large file of no use before it is given any memory. InputError says why."""

import codecs
import re
from typing import BinaryIO

from sixport.errors import InputError
from sixport.files.atomic import PathLike
from sixport.files.limits import MAX_LINE_LENGTH, MAX_LINES, PREVIEW_BYTES
from sixport.files.text.kinds import kind_by_name, markup_kind

TOO_MANY_LINES = f"it has more than {MAX_LINES:,} lines; split it"
PADDING = "\x00\x1a"  # what DOS and some instruments add to the end of a text

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DOCUMENT = re.compile(r'\A\s*\{|^[ \t]*(?:\[\[|"?(?:format|name)"?[ \t]*=)', re.MULTILINE)
_CONTENT = re.compile(r"^[ \t]*+[^!#%/\s]", re.MULTILINE)
_ROW = re.compile(r"""^[ \t"'(]*+[-+.,]*+\d|\d"?[,;\t|][ "(]*+[-+.]*+\d""", re.MULTILINE)
_MOST_UNDECODED = 0.25  # of the characters; a table in a legacy code page is nearly all ASCII


def wide_encoding(data: bytes) -> str | None:
    """The UTF-16 or UTF-32 that a file begins in, if it does."""
    wide = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if wide is None and data[:4].count(0) == 2:  # UTF-16 with no mark: every other byte is zero
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return wide


def check_text(path: PathLike, text: str) -> None:
    """Refuse what decodes, and is binary, HTML or XML all the same."""
    if "\x00" in text:
        raise _not_text(path)
    if kind := markup_kind(path, text):
        raise InputError(f"it is {kind}")


def screen(path: PathLike, file: BinaryIO, start: bytes) -> None:
    """Look through the rest of a `file` a piece at a time, and closely at its `start`."""
    piece, lines, wide = start, 0, wide_encoding(start)
    text = start.decode(wide or "utf-8", "replace").lstrip("\ufeff").replace("\r", "\n")
    check_text(path, text)  # first, since a device of zeros has no end
    while piece:
        if wide is None and b"\x00" in piece.rstrip(PADDING.encode()):
            raise _not_text(path)
        if (lines := lines + piece.count(b"\n")) > MAX_LINES:
            raise InputError(TOO_MANY_LINES)
        piece = file.read(PREVIEW_BYTES)
    if text.count("\ufffd") > _MOST_UNDECODED * len(text):
        raise _not_text(path)
    if _DOCUMENT.search(text):
        return
    if max(map(len, text.split("\n"))) > MAX_LINE_LENGTH:
        raise InputError(f"a line has more than {MAX_LINE_LENGTH:,} characters")
    if _CONTENT.search(text) and not _ROW.search(text):
        raise InputError(f"its first {PREVIEW_BYTES // 10**6} MB hold no row of numbers")


def _not_text(path: PathLike) -> InputError:
    kind = kind_by_name(path)
    return InputError(f"it is not a text file{f', but {kind}' if kind else ''}")
