"""The diode laws in flash: one row a segment, [channel, V0, P0, n].

Rows of eight may follow: the uncertainty at each knot, which the board only keeps for the host.
"""

import gc

from sixport_fw import heap, store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sixport_fw.power import Power

FILE = "laws.json"
FORMAT = "sixport-board-laws"
ROW_WIDTH = 82
DOUBTS_A_ROW = 8


class Laws:
    """The stored laws. Their rows are read when first needed."""

    def __init__(self) -> None:
        table = self._table = store.Table(FILE, FORMAT, ROW_WIDTH)
        self.top_v: list[float] = table.notes["top_v"]
        self.foot_v: list[float] = table.notes["foot_v"]
        self.counts: list[int] = table.notes["segments"]
        self.exponent_doubt: float = table.notes.get("exponent_doubt", 0.0)
        self.crc = table.crc
        self._power: Power | None = None

    def power(self, tick: Callable[[], object]) -> Power:
        if self._power is None:
            gc.collect()
            power: Power = heap.load("power").Power(self.counts, self.foot_v, self.top_v)
            for channel in range(4):
                for segment, row in enumerate(self._table.each(self._rows(channel))):
                    tick()
                    power.set_segment(channel, segment, *row[1:])
            self._power = power
        return self._power

    def segments_json(self, channel: int, first: int, most: int) -> str:
        """Some of a channel's segments, with the digits that they were uploaded with."""
        rows = self._rows(channel)[first : first + most]
        return "[" + ",".join("[" + self._table.text(index)[3:].decode() for index in rows) + "]"

    def doubts(self, channel: int, first: int, most: int) -> list[float]:
        """The uncertainty at some of a channel's knots, or nothing if none was uploaded."""
        segments = sum(self.counts)
        if self._table.rows == segments:
            return []
        before = sum(count + 1 for count in self.counts[:channel])
        knots = range(before, before + self.counts[channel] + 1)[first : first + most]
        places = [divmod(knot, DOUBTS_A_ROW) for knot in knots]
        rows = {row: self._table.row(segments + row) for row in {r for r, _ in places}}
        return [rows[row][column] for row, column in places]

    def _rows(self, channel: int) -> range:
        return range(sum(self.counts[:channel]), sum(self.counts[: channel + 1]))
