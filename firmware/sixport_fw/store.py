"""JSON files in flash. Each is written under another name and renamed, which is atomic.

A table is too large to parse at once, so its lines have fixed widths and are read by seeking:

    {"format": NAME, "version": 1, "rows": [
     [...]
    ,[...]
    ], "other": "keys",
    "crc": CRC-32 OF THE LINES ABOVE}
"""

import binascii
import json
import os

from micropython import const

from sixport_fw.errors import StorageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_HEAD_WIDTH = const(80)
NOTES_WIDTH = const(800)
_FOOT_WIDTH = const(20)
_PIECE = const(512)
_ROWS_A_READ = const(8)
_UNFINISHED = ".new"


def exists(name: str) -> bool:
    try:
        os.stat(name)
    except OSError:
        return False
    return True


def remove(name: str) -> None:
    if exists(name):
        os.remove(name)


def line(text: str, width: int) -> bytes:
    return (text + " " * (width - 1 - len(text)) + "\n").encode()


def head(format_name: str) -> bytes:
    return line('{"format": "%s", "version": 1, "rows": [' % format_name, _HEAD_WIDTH)


def foot(crc: int) -> bytes:
    return line('"crc": %d}' % crc, _FOOT_WIDTH)


class Draft:
    """A file being written. The old one of that name holds until `commit`."""

    def __init__(self, name: str) -> None:
        self._name = name
        try:
            self._file = open(name + _UNFINISHED, "wb")  # noqa: SIM115
        except OSError:
            raise self._full()

    def write(self, data: bytes) -> None:
        try:
            self._file.write(data)
        except OSError:
            self.abandon()
            raise self._full()

    def commit(self) -> None:
        try:
            self._file.close()
            os.rename(self._name + _UNFINISHED, self._name)
        except OSError:
            self.abandon()
            raise self._full()

    def abandon(self) -> None:
        try:
            self._file.close()
        except OSError:
            pass
        remove(self._name + _UNFINISHED)

    def _full(self) -> StorageError:
        return StorageError(f"{self._name} could not be written; is the board's flash full?")


class Table:
    """A stored table that has passed its CRC. `notes` holds the keys that follow its rows."""

    def __init__(self, name: str, format_name: str, width: int) -> None:
        self._name = name
        self._width = width
        checked = os.stat(name)[6] - _FOOT_WIDTH
        self.rows = (checked - _HEAD_WIDTH - NOTES_WIDTH) // width
        self.crc = 0
        with open(name, "rb") as file:
            for at in range(0, checked, _PIECE):
                self.crc = binascii.crc32(file.read(min(_PIECE, checked - at)), self.crc)
            whole = file.read() == foot(self.crc)
        if not whole or self._read(0, _HEAD_WIDTH) != head(format_name):
            raise StorageError(f"{name} is damaged, or from newer firmware; upload it again")
        self.notes: dict[str, Any] = json.loads(b"{" + self._read(checked - NOTES_WIDTH + 2, -1))

    def text(self, index: int) -> bytes:
        return self._read(_HEAD_WIDTH + index * self._width + 1, self._width - 1).rstrip()

    def row(self, index: int) -> Any:
        return json.loads(self.text(index))

    def each(self, indices: range) -> Iterator[Any]:
        """A run of rows. Opening a file takes far longer than reading a row."""
        for first in indices[::_ROWS_A_READ]:
            count = min(_ROWS_A_READ, indices[-1] + 1 - first)
            lines = self._read(_HEAD_WIDTH + first * self._width + 1, count * self._width - 1)
            yield from json.loads(b"[" + lines + b"]")

    def _read(self, at: int, length: int) -> bytes:
        with open(self._name, "rb") as file:
            file.seek(at)
            return bytes(file.read(length))
