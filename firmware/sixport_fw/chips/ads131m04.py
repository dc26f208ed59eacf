"""The ADS131M04: four simultaneous 24-bit channels on SPI (TI's datasheet, SBAS890).

It runs with global chop, which removes its offset and makes each result the mean of the last two
conversions. Every frame's CRC is checked, and one that fails is never a reading.
"""

import time
from array import array

import micropython
from machine import SPI, Pin
from micropython import const

from sixport_fw.chips.converter import Converter
from sixport_fw.errors import ConverterError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as ptr8
    from typing import Any as ptr32

_READ = const(0xA000)
_WRITE = const(0x6000)
_WRITTEN = const(0x4000)
_ID = const(0)
_MODE = const(2)
_CLOCK = const(3)
_GAIN = const(4)
_CFG = const(6)
_MODE_RUNNING = const(0x0110)  # 24-bit words, and the reset flag cleared
_ALL_CHANNELS_HIGH_RESOLUTION = const(0x0F02)
_GLOBAL_CHOP = const(0x0700)  # with a delay of 16 modulator periods
_BAD_CRC = const(-1)
_WAS_RESET = const(-2)
_MOST_BAD_FRAMES = const(8)
_LOOKS_A_TURN = const(32)  # at DRDY, between two at the clock, which take far longer
_REFERENCE_V = 1.2
_NOISE_UV = (21.3, 10.7, 7.6, 5.4, 4.3, 3.4, 2.4, 1.9)  # at gain 1, by oversampling code


@micropython.viper
def _decode(frame: ptr8, counts: ptr32) -> int:
    """Unpacks the four results. Returns a bit for each that clipped, or why the frame is bad."""
    crc = 0xFFFF
    for i in range(15):
        x = (crc >> 8) ^ frame[i]
        x ^= x >> 4
        crc = ((crc << 8) ^ (x << 12) ^ (x << 5) ^ x) & 0xFFFF  # the CCITT polynomial, 0x1021
    if crc != (frame[15] << 8) | frame[16]:
        return _BAD_CRC
    clipped = 0
    for i in range(4):
        at = 3 + 3 * i
        code = (frame[at] << 16) | (frame[at + 1] << 8) | frame[at + 2]
        if code == 0x7FFFFF or code == 0x800000:
            clipped |= 1 << i
        counts[i] = (code ^ 0x800000) - 0x800000
    if frame[0] & 0x04:
        return _WAS_RESET
    return clipped


class ADS131M04(Converter):
    """`range_v` picks the narrowest range that holds it. Zero keeps the widest: 24 bits span the
    detectors' range as it is, and a change of gain would change the load on them.
    """

    offset_v = 1e-3
    quiet_v = 6e-5  # four times the typical offset of channels 1 to 3, with global chop

    def __init__(
        self, spi: SPI, select: Pin, ready: Pin, reset: Pin, oversampling: int, range_v: float
    ) -> None:
        self._spi = spi
        self._select = select
        self._ready = ready
        self._sync = reset
        self._idle = bytearray(18)
        self._frame = bytearray(18)
        self._spare = array("i", [0] * 4)
        self._to_skip = 0
        gain_code = 0
        while gain_code < 7 and 0 < range_v <= 1.001 * _REFERENCE_V / (2 << gain_code):
            gain_code += 1
        rate_code = [128 << code for code in range(8)].index(oversampling)
        self.top_v = self.span_v = _REFERENCE_V / (1 << gain_code)
        self.noise_v = _NOISE_UV[rate_code] * 0.71e-6
        self._period_us = (16 + 3 * oversampling) * 1000 // 4096
        self._read_us = time.ticks_us()
        self._patience_us = 20_000 + 3 * oversampling  # four periods, at 0.73 us a unit

        reset(0)
        time.sleep_us(1000)  # a pulse under 2048 clock periods would only synchronise it
        reset(1)
        time.sleep_us(1000)
        if self._command(_READ | _ID << 7) >> 8 != 0x24:
            raise ConverterError(
                "no ADS131M04 answers; check its wiring, supply and clock, "
                "or choose another with 'set converter'"
            )
        self._write(_MODE, _MODE_RUNNING)
        self._write(_CLOCK, _ALL_CHANNELS_HIGH_RESOLUTION | rate_code << 2)
        self._write(_GAIN, gain_code * 0x1111)
        self._write(_CFG, _GLOBAL_CHOP)

    @micropython.native
    def restart(self) -> None:
        """A short pulse starts the conversions afresh, so none has to be thrown away."""
        sync = self._sync
        sync(0)
        sync(1)
        self._exchange(self._idle)  # it queues two results, and DRDY may still be telling of them
        self._exchange(self._idle)
        self._to_skip = 0

    @micropython.native
    def scan(self, counts: array[int], overlap: bool) -> int:
        bad_frames = 0
        while True:
            early = self._ready()
            if early:
                self._await_result()
            if overlap:
                now_us = time.ticks_us()
                if not early and time.ticks_diff(now_us, self._read_us) > self._period_us:
                    self._exchange(self._idle)  # two results may be queued, and this is the older
                    now_us = time.ticks_us()
                self._read_us = now_us
            self._exchange(self._idle)
            if self._to_skip:
                self._to_skip -= 1
                continue
            clipped = _decode(self._frame, counts)
            if clipped >= 0:
                self._to_skip = 0 if overlap else 1
                return clipped
            if clipped == _WAS_RESET:
                raise ConverterError("the ADS131M04 has reset itself; check its supply")
            self.crc_errors += 1
            bad_frames += 1
            if bad_frames == _MOST_BAD_FRAMES:
                raise ConverterError("the ADS131M04's data fail their CRC; check its SPI wiring")

    @micropython.native
    def _await_result(self) -> None:
        ready, began = self._ready, time.ticks_us()
        while True:
            for _ in range(_LOOKS_A_TURN):
                if not ready():
                    return
            if time.ticks_diff(time.ticks_us(), began) > self._patience_us and ready():
                raise ConverterError("the ADS131M04 does not convert; check its clock and DRDY")

    @micropython.native
    def _exchange(self, sent: bytearray) -> None:
        self._select(0)
        self._spi.write_readinto(sent, self._frame)
        self._select(1)

    def _command(self, word: int, value: int = 0) -> int:
        """Sends a command, and returns its reply from the next frame; -1 if that stays damaged."""
        sent = bytearray([word >> 8, word & 0xFF, 0, value >> 8, value & 0xFF] + [0] * 13)
        for _ in range(_MOST_BAD_FRAMES):
            self._exchange(sent)
            self._exchange(self._idle)
            if _decode(self._frame, self._spare) != _BAD_CRC:
                return self._frame[0] << 8 | self._frame[1]
        return -1

    def _write(self, register: int, value: int) -> None:
        acknowledged = self._command(_WRITE | register << 7, value) == _WRITTEN | register << 7
        if not acknowledged or self._command(_READ | register << 7) != value:
            raise ConverterError("the ADS131M04 does not keep its settings; check its SPI wiring")
