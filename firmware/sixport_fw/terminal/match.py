"""A sweep's best match, and the band around it in which the VSWR is under 2."""

from sixport_fw import heap, words
from sixport_fw.terminal import text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from sixport_fw.terminal.band import Band, Bands
    from sixport_fw.terminal.meter import Reading

_TOTAL = 0.98  # |Γ| for a VSWR of 99, beyond which the best point is only the noisiest


class Match:
    """`add` each point in turn. None has to be kept."""

    def __init__(self) -> None:
        self.first_hz = self.last_hz = self._best_hz = self._step_hz = 0
        self._best: Reading | None = None
        self._least, self._noise = 1.0, 0.0
        self._bands: Bands = heap.load("terminal.band").Bands()
        self._best_band: Band | None = None

    def add(self, frequency_hz: int, reading: Reading, noise: Callable[[], float]) -> None:
        """`noise` gives this reading's uncertainty in Γ, and is asked only for the best so far."""
        size = None if reading.gamma is None else abs(reading.gamma)
        band = self._bands.follow(frequency_hz, size, reading.flags)
        if size is not None and size < self._least:
            self._best, self._best_hz, self._best_band = reading, frequency_hz, band
            self._least, self._noise = size, noise()
        self.first_hz = self.first_hz or frequency_hz
        self._step_hz = abs(frequency_hz - self.last_hz)
        self.last_hz = frequency_hz

    def label(self, frequency_hz: int) -> str:
        """With no digit finer than about a tenth of the sweep's step."""
        unit = 10 ** max(len(str(self._step_hz)) - 2, 0)
        return words.hertz_text((frequency_hz + unit // 2) // unit * unit)

    def sentences(self, lasting: float) -> Iterator[str]:
        """`lasting` is the calibration's own uncertainty in Γ, or zero if that is not known."""
        best, band, doubt = self._best, self._best_band, abs(complex(self._noise, lasting))
        if not best or self._least + 3 * doubt > _TOTAL:
            yield "There is no match: at every point the load sends back all, or nearly all."
            return
        doubt *= 1.414 / (1 - self._least) ** 2  # 2/(1 − |Γ|)² of the radial part, doubt/√2
        yield "Best match: VSWR %s +/- %.1g%s at %s, with %s ohm." % (
            text.vswr(self._least),
            doubt,
            "" if lasting else " (noise)",
            self.label(self._best_hz),
            text.impedance(best.impedance),
        )
        if self._best_hz in (self.first_hz, self.last_hz):
            yield "That is at an end of the sweep, so a better one may lie beyond."
        yield self._describe(band) if band else "VSWR is under 2 at none of these points."
        if best.flags or (band and band.flags):
            yield "WARNING: this rests on flagged points, which the chart shows as '?'."

    def _describe(self, band: Band) -> str:
        low_hz, high_hz = sorted((band.start_hz, band.stop_hz))
        width = f", {self.label(high_hz - low_hz)} wide" if band.closed == 2 else " at least"
        return f"VSWR is under 2 from {self.label(low_hz)} to {self.label(high_hz)}{width}."
