"""What every front end offers, and the scan that the multiplexed ones share."""

from array import array

import micropython
from micropython import const

FULL_SCALE = const(1 << 23)  # counts


class Converter:
    """Four channels as counts, where volts = low_v + span_v * counts / FULL_SCALE."""

    low_v = 0.0
    span_v = 0.0
    top_v = 0.0  # the most that it can read
    noise_v = 0.0  # rms, in one scan
    offset_v = 0.0  # the most that its own offset can plausibly be
    quiet_v = 1e3  # with no amplifier and the source off, a reading above this is pick-up
    glance_scans = 6  # in a quick look for pick-up
    impostor = ""  # what is wrong, if the chip is a lesser one than it should be
    crc_errors = 0

    def restart(self) -> None:
        """Sees to it that the next scan holds nothing from before this call."""
        raise NotImplementedError

    def scan(self, counts: array[int], overlap: bool) -> int:
        """Fills `counts`, and returns a bit for each channel that clipped. Allocates nothing.

        With `overlap`, the scan shares half of its conversions with the one before, and takes
        half as long.
        """
        raise NotImplementedError


class Multiplexed(Converter):
    """One converter, switched between the channels.

    Passes run 0 1 2 3, then 3 2 1 0, and a scan is the sum of two in a row. Every channel is then
    centred on the same instant, so a linear drift of the source leaves their ratios alone.
    """

    glance_scans = 2  # since each takes eight conversions

    def __init__(self) -> None:
        self._earlier = array("i", [0] * 4)
        self._channel = 0
        self._passes = 0
        self._clipped_earlier = 0
        self.clipped = 0

    def convert(self, channel: int, following: int) -> int:
        """Half of a channel's counts. Sets its bit in `clipped` if it clips.

        `following` is the channel that is wanted next, or -1 if that will not be at once.
        """
        raise NotImplementedError

    def widen(self, clipped: int) -> bool:
        """Moves the clipped channels to a wider range, and says whether there was one."""
        return False

    def restart(self) -> None:
        self._passes = 0

    def scan(self, counts: array[int], overlap: bool) -> int:
        if not overlap:
            self._passes = 0
        while True:
            self._pass(counts, overlap or self._passes == 0)
            if self.clipped and self.widen(self.clipped):
                self.restart()
                continue
            clipped = self.clipped | self._clipped_earlier
            self._clipped_earlier = self.clipped
            if self._passes:
                return clipped
            self._passes = 1

    @micropython.native
    def _pass(self, counts: array[int], run_ahead: bool) -> None:
        channel = self._channel
        last = 3 - channel
        step = 1 if last else -1
        self.clipped = 0
        for _ in range(4):
            following = channel + step if channel != last else last if run_ahead else -1
            half = self.convert(channel, following)
            counts[channel] = self._earlier[channel] + half
            self._earlier[channel] = half
            channel += step
        self._channel = last
