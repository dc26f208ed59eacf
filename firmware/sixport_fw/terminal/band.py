"""The runs of a sweep's points in which the VSWR is under 2."""

_LIMIT = 1 / 3  # |Γ|


class Band:
    """`closed` counts the ends that were seen to cross the limit."""

    def __init__(self, start_hz: int) -> None:
        self.start_hz = self.stop_hz = start_hz
        self.closed = self.flags = 0


class Bands:
    def __init__(self) -> None:
        self._band: Band | None = None
        self._last: tuple[int, float | None, int] = (0, None, 0)

    def follow(self, frequency_hz: int, size: float | None, flags: int) -> Band | None:
        """Takes the next point's |Γ|. Returns the band that it lies in, which goes on growing."""
        last_hz, before, last_flags = self._last
        self._last = frequency_hz, size, flags
        inside, edge_hz = size is not None and size < _LIMIT, 0
        if size is not None and before is not None and inside != (before < _LIMIT):
            share = (_LIMIT - before) / (size - before)
            edge_hz = last_hz + round(share * (frequency_hz - last_hz))
        band = self._band or Band(edge_hz or frequency_hz)
        band.stop_hz = frequency_hz if inside else edge_hz or band.stop_hz
        band.closed += bool(edge_hz)
        band.flags |= flags | last_flags if edge_hz else flags * inside
        self._band = band if inside else None
        return self._band
