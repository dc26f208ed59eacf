"""The ADF4351 synthesiser: six write-only registers, a loop that takes time to lock, and LD."""

from fractions import Fraction

from sixport_sim.chips.common import Clock, require

_LOCK_US = 400
_STALE_LOCK_US = 20  # digital lock detect takes a few cycles to notice a change
_PULLED = 0.98  # where a free-running oscillator sits, beside where it should


def _field(word: int, top: int, bottom: int) -> int:
    return word >> bottom & (1 << top - bottom + 1) - 1


class ADF4351:
    """Set `can_lock` to False for a module with no reference.

    An oscillator that picks its band within `wake_us` of being powered picks a wrong one, and does
    not lock until R0 is written again. The datasheet gives no such time, so the default is none.
    """

    def __init__(self, clock: Clock, reference_hz: int = 25_000_000) -> None:
        self.reference_hz = reference_hz
        self.can_lock = True
        self.wake_us = 0.0
        self.writes = 0
        self.registers: dict[int, int] = {}
        self.level_dbm = -4.0
        self.locked_us = 0.0
        self._clock = clock
        self._shifted = bytearray()
        self._latch = 0
        self._programmed_hz: float | None = None
        self._stale_until_us = 0.0
        self._powered_us: float | None = None
        self._awake = self._output_on = False
        self.changed_us = 0.0  # when the output last changed, or will have stopped changing

    @property
    def frequency_hz(self) -> float | None:
        """The output frequency; None if it is off or cannot lock."""
        return self._programmed_hz if self._output_on and self._locks() else None

    @property
    def output_hz(self) -> float | None:
        """What comes out, locked or not."""
        if self._programmed_hz is None or not self._output_on:
            return None
        return self._programmed_hz * (1 if self._locks() else _PULLED)

    def lock_pin(self) -> int:
        if not self._locks() or _field(self.registers[5], 23, 22) != 1:
            return 0
        return int(not self._stale_until_us <= self._clock.now_us < self.locked_us)

    def _locks(self) -> bool:
        return self.can_lock and self._awake and self._programmed_hz is not None

    def shift_in(self, data: bytes, mode: int, rate_hz: float) -> None:
        require(mode == 0 and rate_hz <= 20e6, "the ADF4351 takes SPI mode 0, up to 20 MHz")
        require(not self._latch, "the ADF4351 was clocked with LE high")
        self._shifted += data

    def latch_pin(self, level: int) -> None:
        rising, self._latch = level and not self._latch, level
        if not (rising and self._shifted):
            return
        shifted, self._shifted = self._shifted, bytearray()
        require(len(shifted) == 4, "the ADF4351 latches 32 bits at a time")
        word = int.from_bytes(shifted)
        number = word & 7
        require(number <= 5, "the ADF4351 has registers 0 to 5")
        in_order = all(higher in self.registers for higher in range(number + 1, 6))
        require(in_order, "the ADF4351's registers are first written from R5 down to R0")
        self.registers[number] = word
        self.writes += 1
        if number == 4:
            self._switch(word)
        elif number == 0:
            self._retune()

    def _switch(self, r4: int) -> None:
        """These bits are not buffered, so they act without R0."""
        self.level_dbm = -4.0 + 3 * _field(r4, 4, 3)
        self._output_on = bool(_field(r4, 5, 5))
        self.changed_us = max(self.changed_us, self._clock.now_us)
        if _field(r4, 11, 11):
            self._powered_us = self._programmed_hz = None
        elif self._powered_us is None:
            self._powered_us = self._clock.now_us

    def _retune(self) -> None:
        r0, r1, r2, r3, r4, r5 = (self.registers[number] for number in range(6))
        whole, frac, mod = _field(r0, 30, 15), _field(r0, 14, 3), _field(r1, 14, 3)
        r, halvings, band_divider = _field(r2, 23, 14), _field(r4, 22, 20), _field(r4, 19, 12)
        require(mod >= 2 and frac < mod and r and band_divider, "MOD, FRAC or a divider is illegal")
        require(
            halvings <= 6 and _field(r4, 23, 23), "divide by 1 to 64, with feedback from the VCO"
        )
        require(_field(r5, 20, 19) == 3, "bits 20 and 19 of R5 must be set")
        pfd_hz = Fraction(
            self.reference_hz * (1 + _field(r2, 25, 25)), r * (1 + _field(r2, 24, 24))
        )
        vco_hz = pfd_hz * (whole + Fraction(frac, mod))
        require(pfd_hz <= 32e6, "the phase detector runs at up to 32 MHz")
        require(2.1999e9 <= vco_hz <= 4.4001e9, "the VCO covers 2.2 to 4.4 GHz")
        if _field(r1, 27, 27):
            require(whole >= 75, "the 8/9 prescaler needs INT of 75 or more")
        else:
            require(
                whole >= 23 and vco_hz <= 3.6e9, "the 4/5 prescaler needs INT of 23, to 3.6 GHz"
            )
        band_limit_hz = 500e3 if _field(r3, 23, 23) else 125e3
        require(pfd_hz / band_divider <= band_limit_hz, "the band-select clock is too fast")
        require(_field(r2, 6, 3) in (0b1000, 0b1100), "the loop is open, or its polarity is wrong")

        now_us = self._clock.now_us
        self._stale_until_us = now_us + _STALE_LOCK_US if self.lock_pin() else now_us
        self.changed_us = self.locked_us = now_us + _LOCK_US
        self._awake = self._powered_us is not None and now_us >= self._powered_us + self.wake_us
        running = self._powered_us is not None and not _field(r2, 5, 5)
        self._programmed_hz = float(vco_hz / (1 << halvings)) if running else None
