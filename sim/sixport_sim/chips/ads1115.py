"""The ADS1115 and ADS1015: one converter with four inputs, on I2C, in single-shot mode."""

import random

from sixport_sim.chips.common import Clock, Inputs, quantise, require

_RANGES_V = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
_COMMON_MODE_OHM = (10e6, 6e6, 6e6, 3e6, 100e6, 100e6, 100e6, 100e6)  # by range
_RETURN_V = 0.7  # to which that impedance leads
_WAKE_US = 25
_SUPPLY_V = 3.3
_NOISE_CODES = 0.7


class ADS1115:
    """`fault` is None, "missing" or "hung". `speed` is its oscillator's, from 0.9 to 1.1.

    `source_ohm` is what each input looks back into. The input's current makes an offset in it.
    """

    _rates_hz = (8, 16, 32, 64, 128, 250, 475, 860)
    _step = 1  # of the 16-bit result

    def __init__(self, clock: Clock, inputs: Inputs, noise: random.Random) -> None:
        self.fault: str | None = None
        self.address = 0x48
        self.speed = 1.0
        self.source_ohm = 0.0
        self.conversions_read = 0
        self._clock = clock
        self._inputs = inputs
        self._noise = noise
        self._offset_v = noise.gauss(0, 5e-6)
        self._pointer = 0
        self._config = 0x0583
        self._window_us: tuple[float, float] | None = None
        self._unread: int | None = None

    def answers(self, address: int, rate_hz: float) -> bool:
        require(rate_hz <= 400e3, "without a master code the ADS1115 takes I2C up to 400 kHz")
        return address == self.address and self.fault != "missing"

    def write(self, data: bytes) -> None:
        require(len(data) in (1, 3) and data[0] < 4, "the ADS1115 takes a pointer, then 16 bits")
        self._pointer = data[0]
        if len(data) == 1:
            return
        require(self._pointer == 1, "only the ADS1115's configuration is modelled as writable")
        require(not self._converting(), "the ADS1115 was reconfigured during a conversion")
        config = int.from_bytes(data[1:])
        require(config & 0x4100 == 0x4100, "the model has single, single-ended conversions only")
        self._config = config & 0x7FFF
        if config & 0x8000:
            start_us = self._clock.now_us + _WAKE_US
            rate_hz = self._rates_hz[config >> 5 & 7] * self.speed
            self._window_us = start_us, start_us + 1e6 / rate_hz

    def read(self) -> bytes:
        converting = self._converting()
        if self._pointer == 1:
            return (self._config | 0x8000 * (not converting)).to_bytes(2)
        require(self._pointer == 0, "the ADS1115's thresholds are not modelled")
        code, self._unread = self._unread, None
        require(code is not None, "the ADS1115's result was read before a conversion had ended")
        self.conversions_read += 1
        return (code or 0).to_bytes(2, signed=True)

    def _converting(self) -> bool:
        if self._window_us and self._clock.now_us >= self._window_us[1] and self.fault != "hung":
            volts = self._inputs(*self._window_us)[self._config >> 12 & 3] + self._offset_v
            span = self._config >> 9 & 7
            volts += _RETURN_V * self.source_ohm / _COMMON_MODE_OHM[span]
            codes = self._noise.gauss(min(volts, _SUPPLY_V) / _RANGES_V[span] * 32768, _NOISE_CODES)
            most = 32768 // self._step
            self._unread = self._step * quantise(codes / self._step, -most, most - 1)
            self._window_us = None
        return self._window_us is not None


class ADS1015(ADS1115):
    """The 12-bit chip with the same registers, which many modules hold in the ADS1115's place."""

    _rates_hz = (128, 250, 490, 920, 1600, 2400, 3300, 3300)
    _step = 16
