"""The calibration in flash: one row a frequency, [hertz, flags, the matrix C row by row]."""

from array import array

from sixport_fw import store, words
from sixport_fw.flags import SPARSE_CALIBRATION

FILE = "calibration.json"
FORMAT = "sixport-board-calibration"
ROW_WIDTH = 296
_SAME_WITHIN = 300_000  # one part in this: twice the synthesiser's coarsest step


class Calibration:
    def __init__(self) -> None:
        table = self._table = store.Table(FILE, FORMAT, ROW_WIDTH)
        self.z0_ohm: float = table.notes["z0_ohm"]
        self.temperature_c: float = table.notes["temperature_c"]
        self.laws_crc: int = table.notes["laws_crc"]
        self.scale: str = table.notes.get("scale", "")
        self.doubt: float = table.notes.get("doubt", 0)  # in Γ, if the board made it
        self._standards = array(
            "f", table.notes.pop("standards", [])
        )  # floats would litter the heap
        self.points = table.rows
        self.start_hz = self.frequency_hz(0)
        self.stop_hz = self.frequency_hz(self.points - 1)

    def summary(self) -> str:
        start, stop = words.hertz_text(self.start_hz), words.hertz_text(self.stop_hz)
        span = (
            f"of {self.points} points from {start} to {stop}" if self.points > 1 else "at " + start
        )
        return f"calibration {span}, in {self.z0_ohm:g} ohm at {self.temperature_c:g} C."

    def frequency_hz(self, index: int) -> int:
        return int(self._table.text(index)[1:].split(b",")[0].decode())

    def standards(self) -> list[list[float]]:
        """Re Γ, Im Γ and the four powers of each standard, if the board made the calibration."""
        cells = list(self._standards)
        return [cells[at : at + 6] for at in range(0, len(cells), 6)]

    def around(self, frequency_hz: int) -> list[int]:
        """The index of the point at this frequency; or of the two around it; or of none."""
        low, high = 0, self.points - 1
        while high - low > 1:
            middle = (low + high) // 2
            if self.frequency_hz(middle) <= frequency_hz:
                low = middle
            else:
                high = middle
        gap_hz, index = min((abs(self.frequency_hz(i) - frequency_hz), i) for i in (low, high))
        if gap_hz <= frequency_hz // _SAME_WITHIN:
            return [index]
        return [low, high] if self.start_hz < frequency_hz < self.stop_hz else []

    def matrix(self, frequency_hz: int) -> tuple[list[list[float]], int]:
        """C and its flags. C is all zeros where the calibration has no answer."""
        rows = [self._table.row(index) for index in self.around(frequency_hz)]
        cells, flags = [0.0] * 16, SPARSE_CALIBRATION
        if len(rows) == 1:
            cells, flags = rows[0][2:], int(rows[0][1])
        elif rows:
            below, above = rows
            flags |= int(below[1]) | int(above[1])
            # Each point has a scale of its own, so bring both to unit power from a match.
            scales = [row[2] + row[6] + row[10] + row[14] for row in rows]
            if all(scales):
                share = (frequency_hz - below[0]) / (above[0] - below[0])
                a, b = (1 - share) / scales[0], share / scales[1]
                cells = [a * x + b * y for x, y in zip(below[2:], above[2:])]
        return [cells[i : i + 4] for i in range(0, 16, 4)], flags
