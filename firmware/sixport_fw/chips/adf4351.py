"""The ADF4351 synthesiser, 35 MHz to 4.4 GHz (Analog Devices' datasheet).

f = reference / R * (INT + FRAC / MOD) / divider, all in integers: a float would be 100 Hz out.
"""

import struct
import time

import micropython
from machine import SPI, Pin
from micropython import const

LOWEST_HZ = 35_000_000
HIGHEST_HZ = 4_400_000_000
LEVELS_DBM = (-4, -1, 2, 5)
_LOWEST_HZ_BY_HALVINGS = tuple(2_200_000_000 >> halvings for halvings in range(7))
_HIGHEST_PFD_HZ = const(29_000_000)  # keeps INT at 75 or more, as the 8/9 prescaler needs
_BAND_SELECT_HZ = const(125_000)
_LARGEST_MOD = const(4095)
_OUTPUT_ON = const(1 << 5)
_VCO_OFF = const(1 << 11)
_BAND_SELECT_US = const(200)  # lock detect may still show the old lock until then
_LOCK_PATIENCE_US = const(20_000)
_USUAL_LOCK_US = const(1000)  # after this there is no hurry
_LOOKS_A_TURN = const(16)  # at lock detect, between two at the clock, which take far longer
_WAKE_US = const(2000)  # for the oscillator's bias, before it picks a band. A guess, so it retries


@micropython.native
def _nearest_fraction(top: int, bottom: int) -> tuple[int, int, int]:
    """p/q nearest to top/bottom, which is below 1, with q fitting MOD; and p·bottom − q·top.

    By continued fractions. Euclid's remainders are those errors, so no number exceeds `bottom`,
    and none needs the heap.
    """
    p0, q0, p1, q1 = 1, 0, 0, 1
    n, d, sign = bottom, top, -1
    while d:
        steps = min(n // d, (_LARGEST_MOD - q0) // q1)
        p2, q2, rest = p0 + steps * p1, q0 + steps * q1, n - steps * d
        if rest >= d:  # the next convergent does not fit; this is the furthest step towards it
            return (p1, q1, sign * d) if d * q2 <= rest * q1 else (p2, q2, -sign * rest)
        p0, q0, p1, q1 = p1, q1, p2, q2
        n, d, sign = d, rest, -sign
    return p1, q1, 0


@micropython.native
def plan(frequency_hz: int, reference_hz: int, level_dbm: int) -> tuple[list[int], int]:
    """The registers R0 to R5, and the frequency that they really give."""
    halvings = 0
    while frequency_hz < _LOWEST_HZ_BY_HALVINGS[halvings]:
        halvings += 1
    r = -(-reference_hz // _HIGHEST_PFD_HZ)
    whole, rest = divmod(frequency_hz * (r << halvings), reference_hz)
    frac, mod, error = _nearest_fraction(rest, reference_hz)
    if frac == mod:
        whole, frac = whole + 1, 0
    band_divider = -(-reference_hz // (r * _BAND_SELECT_HZ))
    power = LEVELS_DBM.index(level_dbm)
    registers = [
        whole << 15 | frac << 3,
        0x08008001 | max(mod, 2) << 3,  # prescaler 8/9, phase 1
        0x00000E42 | r << 14,  # low noise, 2.5 mA, positive polarity
        0x000004B3,
        0x00800004 | halvings << 20 | band_divider << 12 | _OUTPUT_ON | power << 3,
        0x00580005,  # the LD pin shows digital lock
    ]
    bottom = mod * r << halvings
    return registers, frequency_hz + (error + bottom // 2) // bottom


class ADF4351:
    """`start` the `words` of a plan, do something else meanwhile, and then `await_lock`."""

    def __init__(self, spi: SPI, latch: Pin, lock: Pin) -> None:
        self._spi = spi
        self._latch = latch
        self._word = bytearray(4)
        self._registers = [0, 0, 0, 0, _VCO_OFF, 0]
        self._started_us = time.ticks_us()
        self.locked = lock

    @micropython.native
    def words(self, registers: list[int], every: bool) -> list[bytes]:
        """What must be written next: R0, last, and those that change, or `every` one.

        An empty word stands for the wait while the oscillator powers up.
        """
        before, words = self._registers, []
        for number in range(5, 0, -1):
            if every or registers[number] != before[number]:
                words.append(struct.pack(">I", registers[number]))
        if before[4] & ~registers[4] & _VCO_OFF:
            words.append(b"")
        words.append(struct.pack(">I", registers[0]))
        return words

    @micropython.native
    def start(self, registers: list[int], words: list[bytes]) -> None:
        spi, latch = self._spi, self._latch
        for word in words:
            if word:
                spi.write(word)
                latch(1)
                latch(0)
            else:
                time.sleep_us(_WAKE_US)
        self._started_us = time.ticks_us()
        self._registers = registers

    def stop(self, registers: list[int]) -> None:
        """A muted output still leaks about -40 dBm, so this stops the oscillator too."""
        registers[4] = registers[4] & ~_OUTPUT_ON | _VCO_OFF
        self.start(registers, self.words(registers, True))

    def mute(self, muted: bool) -> None:
        """R4's output switch acts at once, and the loop stays locked."""
        r4 = self._registers[4]
        struct.pack_into(">I", self._word, 0, r4 & ~_OUTPUT_ON if muted else r4)
        self._spi.write(self._word)
        self._latch(1)
        self._latch(0)

    @micropython.native
    def await_lock(self) -> bool:
        """With no lock it tries once more, in case the chip woke slowly or had lost its supply."""
        if self._locks():
            return True
        self.start(self._registers, self.words(self._registers, True))
        return self._locks()

    @micropython.native
    def _locks(self) -> bool:
        locked = self.locked
        while True:
            waited_us = time.ticks_diff(time.ticks_us(), self._started_us)
            if waited_us < _BAND_SELECT_US:
                time.sleep_us(min(_BAND_SELECT_US - waited_us, _BAND_SELECT_US))
            for _ in range(_LOOKS_A_TURN):
                if locked():
                    return True
            if not 0 <= waited_us <= _LOCK_PATIENCE_US:
                return False
            if waited_us > _USUAL_LOCK_US:
                time.sleep_us(_USUAL_LOCK_US)
