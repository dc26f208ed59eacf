"""The one place where a user's file becomes text: size limits, encodings and line ends."""

import codecs
import re
import stat
import unicodedata
import warnings
from pathlib import Path

from sixport.errors import FileError, SixportWarning
from sixport.files.atomic import PathLike

MAX_BYTES = 256_000_000
MAX_LINES = 4_000_000
MAX_NUMBERS = 25_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SIGNATURES = {
    b"PK\x03\x04": "a spreadsheet or a zip archive; save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save the sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"{\\rtf": "rich text; save it as plain text",
    **{
        bytes([0x80, protocol]): "a Python pickle, which is never opened; save it as text"
        for protocol in range(2, 6)
    },
}
# Each byte that is not UTF-8, as Windows in western Europe and America means it.
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# What word processors and web pages put in place of plain characters.
_LOOKALIKES = {
    "\r\r\n": "\n",
    "\r\n": "\n",
    "\r": "\n",
    "\u2212": "-",
    "\u00a0": " ",
    "\u202f": " ",
    "\u2009": " ",
    "\u200b": "",
    "\ufeff": "",
}


def fault(path: PathLike, line: int | None, problem: str) -> FileError:
    """The error for a `problem` in a file, on a line counted from 1 where there is one."""
    return FileError(f"{path}{f', line {line}' if line else ''}: {problem}")


def warn_of(path: PathLike, problem: str) -> None:
    """Warn of something in a file that does not stop it from being read."""
    warnings.warn(f"{path}: {problem}", SixportWarning, stacklevel=2)


def quote(text: object) -> str:
    """A piece of a file, short and safe enough to show in a message."""
    shown = repr(text)
    return shown if len(shown) <= 60 else f"{shown[:56]}..."


def read_text(path: PathLike, *, has_names: bool = False, most_bytes: int = MAX_BYTES) -> str:
    """The file's text with LF line ends, whatever its encoding.

    Digits are the same in every legacy code page, but letters are not, so a file that
    `has_names` draws a warning if it is not Unicode.
    """
    data = _read_bytes(path, most_bytes)
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise fault(path, None, f"it is {kind}")
    text = _decode(path, data, has_names).rstrip("\x00\x1a")  # DOS and some instruments pad the end
    del data  # a long calibration should not be held twice
    if "\x00" in text:
        raise fault(path, None, "it is not a text file")
    for lookalike, plain in _LOOKALIKES.items():
        text = text.replace(lookalike, plain)
    if "```" in text:  # copied from a web page, fences and all
        text = re.sub(r"^```\w*$", "", text, flags=re.MULTILINE)
    if not text or text.isspace():
        raise fault(path, None, "it is empty")
    if text.count("\n") > MAX_LINES:
        raise fault(path, None, f"it has more than {MAX_LINES:,} lines; split it")
    # macOS stores an accent apart from its letter, and a name must match what is typed.
    return unicodedata.normalize("NFC", text) if has_names else text


def check_count(path: PathLike, numbers: int) -> None:
    """Refuse a file that holds, or stands for, too many numbers."""
    if numbers > MAX_NUMBERS:
        raise fault(path, None, f"it holds more than {MAX_NUMBERS:,} numbers; split it")


def _read_bytes(path: PathLike, most: int) -> bytes:
    too_large = fault(path, None, f"it is larger than {most // 10**6:,} MB; split it")
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise FileError(f"cannot read {path}: it is a folder")
        if status.st_size > most:
            raise too_large
        with Path(path).open("rb") as file:
            data = file.read(status.st_size + 1 if status.st_size else most + 1)
    except (OSError, ValueError) as error:
        raise FileError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
    if len(data) > most:  # a pipe does not say its size
        raise too_large
    return data


def _decode(path: PathLike, data: bytes, has_names: bool) -> str:
    wide = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if wide is None and data[:4].count(0) == 2:  # UTF-16 with no mark: every other byte is zero
        wide = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(wide or "utf-8")
    except UnicodeDecodeError:
        if wide:
            raise fault(path, None, "it is cut short, or is not a text file") from None
    if has_names:
        warn_of(path, "it is not UTF-8, so letters beyond ASCII may be misread; save it as UTF-8")
    mixed = data.decode("utf-8", errors="surrogateescape")
    return mixed.translate(_WESTERN)
