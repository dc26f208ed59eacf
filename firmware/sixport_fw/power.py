"""The diode law, P = P0 * (V / V0)**n in segments, in integers: floats would be slow, and allocate.

The law is a straight line between the logarithms. These are to base 2, with 23 bits of fraction,
which is the very layout of a single-precision float once the fraction is turned into a mantissa.
Two tables do the turning, and the result is within two parts in a million.
"""

import math
import struct
from array import array

import micropython
from micropython import const

from sixport_fw.flags import OUTSIDE_DIODE_TABLE
from sixport_fw.heap import POWER_TABLES
from sixport_fw.sampler import LEVELS_PER_VOLT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as ptr32

RELATIVE_ERROR = 2e-6
_ONE = const(1 << 23)
_STEPS = const(512)
_EXPONENT_BIAS = const(127)
# A law is trusted this far past its table's ends, and down to nothing if it is square law there.
_HEADROOM = 1.1
_SQUARE_LAW = 0.1
_NO_LIMIT = const(-0x3FFFFFFF)

# log2(1 + x), then 2**x - 1, for x from 0 to 1.
_TABLES = POWER_TABLES
for _i in range(_STEPS + 1):
    _TABLES[_i] = round(_ONE * math.log2(1 + _i / _STEPS))
    _TABLES[_STEPS + 1 + _i] = round(_ONE * 2 ** (_i / _STEPS)) - _ONE


def _log(value: float) -> int:
    mantissa, exponent = math.frexp(value)
    return (exponent << 23) + round(_ONE * math.log2(mantissa))


@micropython.viper
def _power(bits: ptr32, channel: int, level: int, law: ptr32, count: int, tables: ptr32) -> object:
    """Sets a channel's power, as a float's bits. `law` has `count` rows of log V0, log P0, n."""
    if level == 0:
        bits[channel] = 0
        return None
    size = level if level > 0 else 0 - level
    log = 23 * _ONE
    while size >= 2 * _ONE:
        size >>= 1
        log += _ONE
    while size < _ONE:
        size <<= 1
        log -= _ONE
    i = (size - _ONE) >> 14
    log += tables[i] + (((tables[i + 1] - tables[i]) * (size & 0x3FFF)) >> 14)

    # Row 0 is the straight line through zero, which serves negative levels too.
    low = 0
    high = count if level > 0 else 1
    while high - low > 1:
        middle = (low + high) >> 1
        if law[3 * middle] < log:
            low = middle
        else:
            high = middle

    # log P = log P0 + n * (log V - log V0), multiplied in halves to stay within 32 bits.
    rise = log - law[3 * low]
    n_high = law[3 * low + 2] >> 11
    n_low = law[3 * low + 2] & 0x7FF
    coarse = (rise >> 14) * n_high
    if coarse > 100 << 20:  # a float's exponent would overflow
        coarse = 100 << 20
    fine = (((rise >> 14) * n_low) >> 8) + (((rise & 0x3FFF) * n_high) >> 11)
    log = law[3 * low + 1] + (coarse << 3) + fine + (((rise & 0x3FFF) * n_low) >> 22)

    i = _STEPS + 1 + ((log & (_ONE - 1)) >> 14)
    mantissa = tables[i] + (((tables[i + 1] - tables[i]) * (log & 0x3FFF)) >> 14)
    sign = (level >> 30) << 31
    bits[channel] = sign | (log - (log & (_ONE - 1)) + mantissa)
    return None


class Power:
    """Four diode laws. `convert` leaves the powers in `bits`, as floats, and allocates nothing."""

    def __init__(self, counts: list[int], foot_v: list[float], top_v: list[float]) -> None:
        self.bits = array("i", [0] * 4)
        self._counts = counts
        self._laws = [array("i", range(3 * count + 3)) for count in counts]
        self._lowest = [round(foot / _HEADROOM * LEVELS_PER_VOLT) for foot in foot_v]
        self._highest = [round(top * _HEADROOM * LEVELS_PER_VOLT) for top in top_v]

    def set_segment(self, channel: int, index: int, volts: float, watts: float, n: float) -> None:
        law = self._laws[channel]
        start = [_log(volts * LEVELS_PER_VOLT), _log(watts) + (_EXPONENT_BIAS << 23)]
        if index == 0:
            law[:3] = array("i", start + [1 << 22])
            if abs(n - 1) <= _SQUARE_LAW:
                self._lowest[channel] = _NO_LIMIT
        law[3 * index + 3 : 3 * index + 6] = array("i", start + [round(n * (1 << 22))])

    @micropython.native
    def convert(self, levels: array[int]) -> int:
        """Returns the flag for a level outside its table, or zero."""
        bits, laws, counts = self.bits, self._laws, self._counts
        flags, lowest, highest = 0, self._lowest, self._highest  # four at once would make a tuple
        for i in range(4):
            level = levels[i]
            _power(bits, i, level, laws[i], counts[i] + 1, _TABLES)
            if not lowest[i] <= level <= highest[i]:
                flags = OUTSIDE_DIODE_TABLE
        return flags

    def watts(self) -> tuple[float, ...]:
        return struct.unpack("<4f", self.bits)
