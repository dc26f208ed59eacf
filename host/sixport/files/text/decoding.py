"""The one place where a user's file becomes text: size limits, encodings and line ends."""

import io
import os
import re
import stat
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from sixport.errors import FileError, InputError, SixportWarning
from sixport.files.atomic import PathLike
from sixport.files.ledger import note_input
from sixport.files.limits import MAX_BYTES, MAX_LINES, MAX_NUMBERS, PREVIEW_BYTES
from sixport.files.text import kinds, screening
from sixport.files.text.printing import WESTERN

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
_ZIP = b"PK\x03\x04"
_SHEET = re.compile(r"(.+\.xls[xm])#(.+)", re.IGNORECASE)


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
    """The file's text with LF line ends, whatever its encoding; or a workbook's sheet as text.

    Digits are the same in every legacy code page, but letters are not, so a file that
    `has_names` draws a warning if it is not Unicode.
    """
    file, sheet = file_and_sheet(path)
    note_input(Path(file))
    try:
        text = _plain(_text(path, _read_bytes(file, most_bytes), sheet, has_names))
    except InputError as error:
        raise fault(path, None, str(error)) from None
    # macOS stores an accent apart from its letter, and a name must match what is typed.
    return unicodedata.normalize("NFC", text) if has_names else text


def _plain(text: str) -> str:
    for lookalike, plain in _LOOKALIKES.items():
        if lookalike[0] in text:  # one character is found far sooner than a run of them
            text = text.replace(lookalike, plain)
    if "`" in text:  # copied from a web page, fences and all
        text = re.sub(r"^```\w*$", "", text, flags=re.MULTILINE)
    if not text or text.isspace():
        raise InputError("it is empty")
    if text.count("\n") > MAX_LINES:
        raise InputError(screening.TOO_MANY_LINES)
    return text


def check_count(path: PathLike, numbers: int) -> None:
    """Refuse a file that holds, or stands for, too many numbers."""
    if numbers > MAX_NUMBERS:
        raise fault(path, None, f"it holds more than {MAX_NUMBERS:,} numbers; split it")


def file_and_sheet(path: PathLike) -> tuple[PathLike, str | None]:
    """The file, and the sheet that a name such as `book.xlsx#short` chooses in it."""
    named = _SHEET.fullmatch(os.fspath(path))
    return (named[1], named[2]) if named and not os.path.lexists(path) else (path, None)


@contextmanager
def naming_other_kinds(path: PathLike, text: str, wanted: str) -> Iterator[None]:
    """If `text` cannot be read as what is `wanted`, and is something else, say what it is."""
    try:
        yield
    except FileError:
        if (kind := kinds.text_kind(text)) is None:
            raise
        raise fault(path, None, f"expected {wanted}, but it is {kind}") from None


def _read_bytes(path: PathLike, most: int) -> bytes:
    too_large = InputError(f"it is larger than {most // 10**6:,} MB; split it")
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise FileError(f"cannot read {path}: it is a folder")
        if status.st_size > most:
            raise too_large
        with Path(path).open("rb") as file:
            data = file.read(PREVIEW_BYTES)
            if kind := kinds.binary_kind(data):
                raise InputError(f"it is {kind}")
            if len(data) == PREVIEW_BYTES:
                data = _rest_too(path, file, data, most)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise FileError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
    if len(data) > most:  # a pipe does not say its size
        raise too_large
    return data


def _rest_too(path: PathLike, file: BinaryIO, start: bytes, most: int) -> bytes:
    if not file.seekable():
        return start + file.read(most + 1 - len(start))
    if start.startswith(_ZIP):
        from sixport.files.text.workbook import check_archive

        check_archive(file)
    else:
        screening.screen(path, file, start)
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    return file.read(size)


def _text(path: PathLike, data: bytes, sheet: str | None, has_names: bool) -> str:
    if data.startswith(_ZIP):
        from sixport.files.text.workbook import sheet_text

        return sheet_text(io.BytesIO(data), sheet)
    wide, legacy = screening.wide_encoding(data), False
    try:
        text = data.decode(wide or "utf-8")
    except UnicodeDecodeError:
        if wide:
            raise InputError("it is cut short, or is not a text file") from None
        text, legacy = data.decode("utf-8", errors="surrogateescape"), True
    screening.check_text(path, text := text.rstrip(screening.PADDING))
    if legacy and has_names:
        warn_of(path, "it is not UTF-8, so letters beyond ASCII may be misread; save it as UTF-8")
    return text.translate(WESTERN) if legacy else text
