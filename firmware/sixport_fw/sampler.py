"""From a converter's counts to detector levels: scaling, zero, averaging and the majority filter.

A level is an integer in units of 10 nV, so that taking one allocates nothing.
"""

from array import array

import micropython
from micropython import const

from sixport_fw import heap
from sixport_fw.chips.converter import FULL_SCALE, Converter
from sixport_fw.errors import StateError
from sixport_fw.flags import NO_SIGNAL, PICK_UP, SATURATION, UNSTEADY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any as ptr32

    from sixport_fw.chopper import Chopper

LEVELS_PER_VOLT = 1e8
_ZERO_SCANS = const(64)
_VOTES = const(6)
_MAJORITY = const(4)
_STEADY_SHARE = const(200)  # a majority agrees to one part in this, beside the noise
_DETECTOR_OFFSET_V = 1e-3
_GLANCE_SIGMAS = const(5)  # noise passes this in about one glance of 100,000
_SPREAD_SIGMAS = const(10)  # from the least to the most of a zero's scans; noise gives five
_SLIGHT = const(11)  # a stray level under 2**-11 of the strongest moves Γ by under 0.005
# Two tones add to within a few per cent. With more pick-up than this, the rest would show.
_STRONGEST_CHOPPED_V = 2e-4


@micropython.viper
def _scale(levels: ptr32, factor: int, shift: int, zero: ptr32) -> int:
    """level = counts * factor / 2**(12 + shift) - zero, in place. Returns the largest level."""
    largest = 0
    for i in range(4):
        # A 64-bit interpreter does not extend the sign of what it reads through ptr32.
        counts = ((levels[i] + 0x20000000) & 0x3FFFFFFF) - 0x20000000
        offset = ((zero[i] + 0x20000000) & 0x3FFFFFFF) - 0x20000000
        level = (((counts >> 12) * factor + (((counts & 0xFFF) * factor) >> 12)) >> shift) - offset
        levels[i] = level
        if level > largest:
            largest = level
    return largest


class Sampler:
    """Each way of sampling fills `levels` and returns flags. `tick` is called before every scan.

    `clipped` and `unsteady` then hold a bit for each channel at fault. A level is the negative of
    the voltage if `sign` is -1. The last zero leaves two levels that tell of pick-up: `wander`, by
    which its scans differed beyond their noise, and `surplus`, its size if no offset explains it.
    A sample is flagged if `stray`, which the owner sets from those, is enough to matter to it.
    """

    def __init__(self, converter: Converter, gain: float, no_signal_v: float, sign: int) -> None:
        self.converter = converter
        self.levels = array("i", [0] * 4)
        self.clipped = 0
        self.unsteady = 0
        self.full_scale_v = converter.top_v / gain
        per_volt = LEVELS_PER_VOLT / gain
        factor, self._shift = converter.span_v * per_volt / FULL_SCALE * 4096, 0
        while factor < 1 << 17:
            factor, self._shift = factor * 2, self._shift + 1
        self._factor = sign * round(factor)
        self._low = sign * round(converter.low_v * per_volt)
        self._zero = array("i", [-self._low] * 4)
        self._gain = gain
        self.wander = self.surplus = self.stray = 0
        self._noise = round(converter.noise_v * per_volt)
        self._no_signal = max(round(no_signal_v * LEVELS_PER_VOLT), 6 * self._noise)
        self._largest_zero = converter.offset_v * per_volt + _DETECTOR_OFFSET_V * LEVELS_PER_VOLT
        self._quiet = self._largest_zero  # an amplifier's offset is not known
        if gain == 1:
            self._quiet = min(self._quiet, converter.quiet_v * LEVELS_PER_VOLT)
        self.chop(None)
        self._sums = array("i", [0] * 8)
        self._votes = [[0] * _VOTES for _ in range(4)]

    def zero_v(self) -> list[float]:
        return [(zero + self._low) / LEVELS_PER_VOLT for zero in self._zero]

    def chop(self, mute: Callable[[bool], None] | None) -> None:
        """From now on chops the source with `mute`, which needs no zero; or with None does not."""
        self._chopper: Chopper | None = None
        self._scanner: Converter | Chopper = self.converter
        self._offsets = self._zero
        if mute:
            strongest_v = (self._quiet / LEVELS_PER_VOLT + _STRONGEST_CHOPPED_V) * self._gain
            chopper = heap.load("chopper").Chopper(self.converter, mute, strongest_v)
            self._scanner = self._chopper = chopper
            self._offsets = array("i", [0] * 4)

    @micropython.native
    def mean(self, scans: int, overlap: bool, tick: Callable[[], object]) -> int:
        tick()
        self.clipped = self._scanner.scan(self.levels, overlap)
        largest = _scale(self.levels, self._factor, self._shift, self._offsets)
        if scans > 1:
            largest = max(self._average(scans, overlap, tick), 0)
        flags = (SATURATION if self.clipped else 0) | (
            NO_SIGNAL if largest < self._no_signal else 0
        )
        if self.stray > largest >> _SLIGHT or (self._chopper and self._chopper.disturbed):
            flags |= PICK_UP
        return flags

    def majority(self, scans: int, overlap: bool, tick: Callable[[], object]) -> int:
        """Of six means, the four of each channel that lie closest together, averaged."""
        flags = clipped = self.unsteady = 0
        for vote in range(_VOTES):
            flags |= self.mean(scans, overlap, tick) & ~NO_SIGNAL
            clipped |= self.clipped
            for channel in range(4):
                self._votes[channel][vote] = self.levels[channel]
        self.clipped = clipped
        for channel in range(4):
            self._elect(channel)
        flags |= UNSTEADY if self.unsteady else 0
        return flags | (NO_SIGNAL if max(self.levels) < self._no_signal else 0)

    def recall(self, vote: int) -> None:
        """Puts one of the last majority's six means in `levels`."""
        for channel in range(4):
            self.levels[channel] = self._votes[channel][vote]

    def take_zero(self, tick: Callable[[], object]) -> None:
        """Measures the offsets. The source must be off."""
        scans, clipped = self._in_the_dark(_ZERO_SCANS, tick)
        zero = [was + sum(levels) // _ZERO_SCANS for was, levels in zip(self._zero, scans)]
        spread = max(max(levels) - min(levels) for levels in scans)
        size = max(abs(level + self._low) for level in zero)
        self.wander = max(spread - _SPREAD_SIGMAS * self._noise, 0)
        # Pick-up raises several detectors, where a large offset is likely in only one.
        self.surplus = size if sorted(zero)[2] + self._low > self._quiet else 0
        if clipped or size > self._largest_zero:
            self.surplus = size
            raise StateError(
                "the detectors see a signal of %.2g mV with the source off, " % (size / 1e5)
                + "so they cannot be zeroed"
            )
        self._offsets = self._zero = array("i", zero)

    def zero_has_moved(self, tick: Callable[[], object]) -> bool:
        """Whether it has, by enough to matter to the last sample. The source must be muted."""
        slight = max(max(self.levels), 0) >> _SLIGHT
        count, limit = self.converter.glance_scans, _GLANCE_SIGMAS * self._noise
        for levels in self._in_the_dark(count, tick)[0]:
            burst = max(levels) > slight + limit + self._noise
            if burst or abs(sum(levels)) > slight * count + limit * count**0.5:
                return True
        return False

    def _in_the_dark(self, count: int, tick: Callable[[], object]) -> tuple[list[array[int]], int]:
        """Each channel's levels in `count` scans, and whether any clipped."""
        self.chop(None)
        self.converter.restart()
        self.mean(1, False, tick)  # a converter that ranges by itself comes down with this
        scans, clipped = [array("i") for _ in range(4)], 0
        for _ in range(count):
            clipped |= self.mean(1, False, tick) & SATURATION
            for channel in range(4):
                scans[channel].append(self.levels[channel])
        return scans, clipped

    @micropython.native
    def _average(self, scans: int, overlap: bool, tick: Callable[[], object]) -> int:
        """Averages `levels` with further scans. High and low bits add apart, to stay small."""
        levels, sums = self.levels, self._sums
        for i in range(8):
            sums[i] = 0
        for scan in range(scans):
            if scan:
                tick()
                self.clipped |= self._scanner.scan(levels, overlap)
                _scale(levels, self._factor, self._shift, self._offsets)
            for i in range(4):
                sums[i] += levels[i] >> 12
                sums[i + 4] += levels[i] & 0xFFF
        for i in range(4):
            rest = (sums[i] % scans << 12) + sums[i + 4] + scans // 2
            levels[i] = (sums[i] // scans << 12) + rest // scans
        return max(levels)

    def _elect(self, channel: int) -> None:
        votes = sorted(self._votes[channel])
        groups = [votes[i : i + _MAJORITY] for i in range(_VOTES - _MAJORITY + 1)]
        spread, group = min((group[-1] - group[0], group) for group in groups)
        level = sum(group) // _MAJORITY
        if spread > 6 * self._noise + abs(level) // _STEADY_SHARE:
            self.unsteady |= 1 << channel
        self.levels[channel] = level
