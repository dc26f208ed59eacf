"""A sweep's VSWR, drawn in ASCII. No point has to be kept."""

from micropython import const

from sixport_fw.port import Port

_COLUMNS = const(61)
_COLUMNS_A_POINT = const(6)  # at the most
_TOP_ROW = const(12)  # twelfths of |Γ|, so that VSWRs of 1.4, 2, 3 and 5 each have a row
_LIMIT_ROW = const(4)


class Chart:
    def __init__(self, points: int) -> None:
        self._gaps = max(points - 1, 1)
        self._width = min(_COLUMNS, _COLUMNS_A_POINT * self._gaps + 1)
        self._rows = [bytearray(b" " * self._width) for _ in range(_TOP_ROW + 1)]
        self._rows[_LIMIT_ROW] = bytearray(b"." * self._width)
        self.marked = False

    def mark(self, index: int, size: float, flagged: bool) -> None:
        """`size` is the point's |Γ|."""
        self.marked = True
        column = (index * (self._width - 1) + self._gaps // 2) // self._gaps
        row = self._rows[round(min(size, 1) * _TOP_ROW)]
        if row[column] != ord("?"):
            row[column] = ord("?" if flagged else "^" if size > 1 else "*")

    def show(self, port: Port, first: str, last: str) -> None:
        """`first` and `last` label the ends of the axis."""
        port.say("\n  VSWR")
        for row in range(_TOP_ROW, -1, -1):
            ratio = "inf" if row == _TOP_ROW else "%.3g" % ((_TOP_ROW + row) / (_TOP_ROW - row))
            port.say(("%6s |%s" % ("" if row % 2 else ratio, self._rows[row].decode())).rstrip())
        port.say(" " * 7 + "+" + "-" * self._width)
        port.say(" " * 8 + first + " " * max(self._width - len(first) - len(last), 2) + last)
