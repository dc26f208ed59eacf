"""The ADS1115: one 16-bit converter with four inputs, on I2C (TI's datasheet, SBAS444).

It makes single conversions, each of which is fully settled. The next is started before the last is
fetched, since the result register holds until then, so the bus costs it little time.
"""

import time

import micropython
from machine import I2C
from micropython import const

from sixport_fw.chips.converter import Multiplexed
from sixport_fw.errors import ConverterError

_RESULT = const(0)
_POINT_AT_CONFIG = b"\x01"
_START_SINGLE_ENDED = const(0xC1)  # high byte: start, an input against ground, single shot
_FASTEST_NO_COMPARATOR = const(0xE3)  # low byte: 860 samples a second
_SLOW_NO_COMPARATOR = const(0x83)  # 128 samples a second, where an ADS1015 makes 1,600
_TELLING_US = (2000, 6000)  # between these an ADS1015 has finished, and an ADS1115 has not
_WIDEST = const(4)  # a range is 0.256 V << shift
_SOONEST_US = const(1040)  # its oscillator may run 10% fast
_PATIENCE_US = const(20_000)
_IDLE = const(-1)
_UNWANTED = const(-2)


class ADS1115(Multiplexed):
    """`range_v` picks the narrowest range that holds it. With zero each channel finds its own."""

    span_v = 4.096
    offset_v = 1e-3

    def __init__(self, i2c: I2C, address: int, range_v: float) -> None:
        super().__init__()
        self._i2c = i2c
        self._address = address
        self._automatic = range_v == 0
        shift = 0
        while shift < _WIDEST and range_v > 0.2561 * (1 << shift):
            shift += 1
        self._shifts = bytearray([shift] * 4)
        self.top_v = min(3.3, 0.256 * (1 << (_WIDEST if self._automatic else shift)))
        self.noise_v = 7.8e-6 * (1 << shift)
        # Its inputs return to 0.7 V: through 100 MΩ on the two narrow ranges, and else 3 to 6 MΩ.
        self.quiet_v = 6e-4 if shift < 2 else 2e-3
        self._config = bytearray([1, 0, _FASTEST_NO_COMPARATOR])
        self._word = bytearray(2)
        self._status = bytearray(1)  # the configuration's high byte; a read may end after it
        self._converting = _IDLE
        self._shift = 0
        self._started_us = time.ticks_us()
        try:
            i2c.writeto(address, _POINT_AT_CONFIG)
            self._finish()
            if self._is_ads1015():
                self.noise_v *= 16
                self.impostor = "the ADS1115 is really a 12-bit ADS1015"
        except OSError:
            raise self._missing()

    def _is_ads1015(self) -> bool:
        """It has the same registers, and modules with it are sold as ADS1115s. But it is faster."""
        self._started_us = time.ticks_us()
        self._i2c.writeto(self._address, bytes([1, _START_SINGLE_ENDED | 10, _SLOW_NO_COMPARATOR]))
        time.sleep_us(_TELLING_US[0])
        self._i2c.readfrom_into(self._address, self._status)
        early = self._status[0] & 0x80 and self._elapsed_us() < _TELLING_US[1]
        self._finish()
        return bool(early)

    def restart(self) -> None:
        super().restart()
        if self._converting != _IDLE:
            try:
                self._finish()
            except OSError:
                raise self._missing()

    def widen(self, clipped: int) -> bool:
        widened = False
        for channel in range(4):
            if self._automatic and clipped >> channel & 1 and self._shifts[channel] < _WIDEST:
                self._shifts[channel] = _WIDEST
                widened = True
        return widened

    @micropython.native
    def convert(self, channel: int, following: int) -> int:
        try:
            if self._converting != channel:
                if self._converting != _IDLE:
                    self._finish()
                self._start(channel)
            shift = self._shift
            self._finish()
            if following != _IDLE:
                self._start(following)
            self._i2c.readfrom_mem_into(self._address, _RESULT, self._word)
            overtaken = following != _IDLE and self._elapsed_us() >= _SOONEST_US
            self._i2c.writeto(self._address, _POINT_AT_CONFIG)
        except OSError:
            raise self._missing()
        if overtaken:  # something held us up, and the result may already be the next one
            self._converting = _UNWANTED
            return self.convert(channel, _IDLE)
        code = ((self._word[0] << 8 | self._word[1]) ^ 0x8000) - 0x8000
        if code == 0x7FFF or code == -0x8000 or code << shift > 410_000:  # 3.2 V: near its supply
            self.clipped |= 1 << channel
        elif self._automatic:
            self._choose_range(channel, abs(code) << shift)
        return code << (shift + 3)

    def _choose_range(self, channel: int, steps: int) -> None:
        """Moves up above 95% of a range, and down below 80% of the next, so as not to hunt."""
        shift = self._shifts[channel]
        if shift < _WIDEST and steps > 31100 << shift:
            shift += 1
        while shift and steps < 13100 << shift:
            shift -= 1
        self._shifts[channel] = shift

    @micropython.native
    def _start(self, channel: int) -> None:
        self._shift = self._shifts[channel]
        self._config[1] = _START_SINGLE_ENDED | channel << 4 | (5 - self._shift) << 1
        self._started_us = time.ticks_us()  # first, so that a delay can only overstate its age
        self._i2c.writeto(self._address, self._config)
        self._converting = channel

    @micropython.native
    def _finish(self) -> None:
        """Waits for the conversion under way. The register pointer is at the configuration."""
        elapsed_us = self._elapsed_us()
        if 0 <= elapsed_us < _SOONEST_US:
            time.sleep_us(_SOONEST_US - elapsed_us)
        i2c, status = self._i2c, self._status
        self._converting = _IDLE
        for _ in range(_PATIENCE_US // 45):  # a poll takes 45 us on the wire
            i2c.readfrom_into(self._address, status)
            if status[0] & 0x80:
                return
        raise ConverterError("the ADS1115 never finishes a conversion; check its supply")

    def _elapsed_us(self) -> int:
        return time.ticks_diff(time.ticks_us(), self._started_us)

    def _missing(self) -> ConverterError:
        return ConverterError(
            f"no ADS1115 answers at I2C address {self._address}; check its wiring and supply, "
            + "or choose another with 'set converter'"
        )
