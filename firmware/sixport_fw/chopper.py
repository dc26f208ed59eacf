"""Source chopping: a scan less one with the source muted, which takes pick-up away.

It is the volts that are subtracted. A diode's mean current for two unrelated tones goes as
I₀(a)·I₀(b), and its voltage as the logarithm of that, so their voltages add even beyond the
square law, where their powers do not.
"""

from array import array

import micropython
from micropython import const

from sixport_fw.chips.converter import FULL_SCALE, Converter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_NOISE_SIGMAS = const(7)  # of one scan: two differ by more about once in a million times
_SLIGHT = const(11)  # a change under 2**-11 of the strongest level moves Γ by under 0.005
_FLICKER = const(8)  # the source's own level may change by 2**-8 between two scans
_WARY_SCANS = const(128)  # about a second: where one burst was seen, another may have been missed


class Chopper:
    """Stands in for a converter's `scan`. `disturbed` is nonzero while that cannot be trusted.

    A scan is four of the converter's: on, muted, muted, on. A steady change of the pick-up then
    cancels too, and the noise is that of one plain scan, so the error bars hold as they are.
    """

    def __init__(
        self, converter: Converter, mute: Callable[[bool], None], strongest_v: float
    ) -> None:
        per_volt = FULL_SCALE / converter.span_v
        self._converter = converter
        self._mute = mute
        self._noise = round(_NOISE_SIGMAS * converter.noise_v * per_volt)
        self._ground = round(-converter.low_v * per_volt)
        self._strongest = round(strongest_v * per_volt)
        self._scans = [array("i", [0] * 4) for _ in range(4)]  # muted, muted, on, the last muted
        self._first = True
        self.disturbed = 0

    @micropython.native
    def scan(self, counts: array[int], overlap: bool) -> int:
        converter, scans = self._converter, self._scans
        clipped = converter.scan(counts, False)
        try:
            self._mute(True)
            converter.restart()
            clipped |= converter.scan(scans[0], False)
            clipped |= converter.scan(scans[1], False)
        finally:
            self._mute(False)
        converter.restart()
        clipped |= converter.scan(scans[2], False)
        if self._combine(counts):
            self.disturbed = _WARY_SCANS
        elif self.disturbed:
            self.disturbed -= 1
        return clipped

    @micropython.native
    def _combine(self, counts: array[int]) -> bool:
        """Leaves the result in `counts`. True if the pick-up was too strong, or not steady."""
        early, late, on, last = self._scans
        largest = change = strong = 0
        for i in range(4):
            flicker = abs(counts[i] - on[i])
            counts[i] = (counts[i] + on[i] - early[i] - late[i] + 1) >> 1
            size = abs(counts[i])
            largest = max(largest, size)
            change = max(change, abs(early[i] - late[i]), flicker - (size >> _FLICKER))
            if not self._first:
                change = max(change, abs(early[i] - last[i]))
            last[i] = late[i]
            strong += abs(late[i] - self._ground) > self._strongest  # one alone is an offset
        self._first = False
        return strong > 1 or change > self._noise + (largest >> _SLIGHT)
