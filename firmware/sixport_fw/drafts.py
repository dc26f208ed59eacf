"""Writing a table, and a calibration as one. It is seldom needed, so it is loaded when used."""

import binascii
import json

from sixport_fw import calibration, store, words
from sixport_fw.errors import CommandError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_POINTS = 1001


def cell(word: str, value: float, width: int) -> str:
    """A number for a row: as it was typed if that is valid JSON and fits, else to nine figures."""
    mantissa = word.lower().lstrip("-").split("e")[0]
    whole = mantissa.split(".")[0]
    valid = whole.isdigit() and (whole == "0" or whole[0] != "0") and mantissa[-1] != "."
    return word if valid and len(word) <= width else "%.8e" % value


class TableDraft(store.Draft):
    def __init__(self, name: str, format_name: str, width: int) -> None:
        super().__init__(name)
        self._width = width
        self._crc = 0
        self.rows = 0
        self._add_line(store.head(format_name))

    def add(self, cells: list[str]) -> None:
        """Adds a row of numbers, given as text so that they keep the digits they came with."""
        text = (",[" if self.rows else " [") + ",".join(cells) + "]"
        self._add_line(store.line(text, self._width))
        self.rows += 1

    def finish(self, notes: dict[str, Any]) -> None:
        keys = "".join(f' "{key}": {json.dumps(notes[key])},' for key in sorted(notes))
        self._add_line(store.line("]," + keys, store.NOTES_WIDTH))
        self.write(store.foot(self._crc))
        self.commit()

    def _add_line(self, line: bytes) -> None:
        self.write(line)
        self._crc = binascii.crc32(line, self._crc)


class CalibrationUpload:
    def __init__(self, z0_ohm: float) -> None:
        self.draft = TableDraft(calibration.FILE, calibration.FORMAT, calibration.ROW_WIDTH)
        self._z0_ohm = z0_ohm
        self._last_hz = 0

    def add(self, frequency_hz: int, flags: int, cells: list[str]) -> None:
        if self.draft.rows == _MOST_POINTS:
            raise CommandError(f"the board holds at most {_MOST_POINTS} calibration points")
        if frequency_hz <= self._last_hz:
            raise CommandError("send the calibration's points in rising order")
        matrix = [cell(word, words.number(word, "an element of C"), 16) for word in cells]
        self.draft.add([str(frequency_hz), str(flags)] + matrix)
        self._last_hz = frequency_hz

    def finish(self, notes: dict[str, Any]) -> None:
        notes["z0_ohm"] = self._z0_ohm
        self.draft.finish(notes)
