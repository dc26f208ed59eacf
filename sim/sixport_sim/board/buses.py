"""The RP2040's pins, buses and timer in virtual time: each call costs what it would on the wire.

`guest/machine.py` and `guest/time.py` are written against these calls.
"""

from sixport_fw import pins
from sixport_sim.board.hardware import Hardware

_CALL_US = 5
_LONGEST_SKIP_US = 1000
_PERIPHERAL_HZ = 48e6
_TICKS = 1 << 30
_FIRST_WRAP_US = 500_000  # both tick counters wrap this soon, so that every run meets a wrap


class Buses:
    def __init__(self, hardware: Hardware) -> None:
        self._hardware = hardware
        self._clock = hardware.clock

    def unique_id(self) -> bytes:
        return self._hardware.serial

    def ticks(self, unit_us: int) -> int:
        self._clock.now_us += 1
        return int(self._clock.now_us - _FIRST_WRAP_US) // unit_us % _TICKS

    def sleep(self, duration_us: int) -> None:
        self._clock.now_us += max(duration_us, 0)

    def write_pin(self, pin: int, level: int) -> None:
        self._clock.now_us += _CALL_US
        self._hardware.write_pin(pin, level)

    def read_pin(self, pin: int) -> int:
        clock = self._clock
        clock.now_us += _CALL_US
        level = self._hardware.read_pin(pin)
        if pin == pins.ADC_DRDY:  # skip the turns that a polling loop would spin for
            wait_us = self._hardware.next_result_us() - clock.now_us
            clock.now_us += min(max(wait_us + 1e-3, 0), _LONGEST_SKIP_US)
        return level

    def spi(self, bus: int, mode: int, rate_hz: int, sent: bytes) -> bytes:
        real_hz = _PERIPHERAL_HZ / (2 * -(-_PERIPHERAL_HZ // (2 * rate_hz)))  # rates round down
        received = self._hardware.spi(bus, sent, mode, real_hz)
        self._clock.now_us += _CALL_US + 8e6 * len(sent) / real_hz
        return received

    def i2c(self, address: int, rate_hz: int, wanted: int, sent: bytes) -> bytes:
        """Writes, then reads. Each byte takes nine clocks, and so does each address."""
        byte_us = 9e6 / rate_hz
        self._clock.now_us += _CALL_US
        device = self._hardware.i2c_device(address, rate_hz)
        if sent:
            self._clock.now_us += byte_us * (1 + len(sent))
            device.write(sent)
        if not wanted:
            return b""
        self._clock.now_us += byte_us
        received = device.read()[:wanted]
        self._clock.now_us += byte_us * wanted
        return received

    def adc(self, pin: int) -> int:
        self._clock.now_us += 2 + _CALL_US
        code = self._hardware.adc(pin)
        return code << 4 | code >> 8

    def tone(self, frequency_hz: int) -> None:
        self._hardware.tones_hz.append(frequency_hz)
