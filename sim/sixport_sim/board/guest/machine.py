"""`machine` as the firmware sees it, under CPython and under MicroPython alike."""

import _buses  # type: ignore[import-not-found]


def unique_id() -> bytes:
    return bytes(_buses.unique_id())


class Pin:
    IN, OUT = 0, 1
    PULL_UP, PULL_DOWN = 1, 2

    def __init__(self, name: int | str, mode: int = -1, pull: int = -1, *, value: int = -1) -> None:
        self.number = name if isinstance(name, int) else {"LED": 25}[name]
        if value >= 0:
            self(value)

    def __call__(self, level: int | None = None) -> int | None:
        if level is None:
            return int(_buses.read_pin(self.number))
        _buses.write_pin(self.number, 1 if level else 0)
        return None


def _check_pins(kind: str, bus: int, block: int, *wired: Pin) -> None:
    """The RP2040 has each bus on alternate blocks of pins, its signals in a fixed order."""
    order = (0, 2, 3) if kind == "SPI" else (0, 1)
    for place, pin in enumerate(wired):
        if pin.number // block % 2 != bus or pin.number % min(block, 4) != order[place]:
            raise ValueError(f"bad {kind} pin")


class SPI:
    def __init__(
        self, bus: int, baudrate: int, *, polarity: int, phase: int, sck: Pin, mosi: Pin, miso: Pin
    ) -> None:
        _check_pins("SPI", bus, 8, miso, sck, mosi)
        self._setup = (bus, polarity << 1 | phase, baudrate)

    def write(self, data: bytes) -> None:
        bus, mode, rate_hz = self._setup
        _buses.spi(bus, mode, rate_hz, bytes(data))

    def write_readinto(self, data: bytes, into: bytearray) -> None:
        bus, mode, rate_hz = self._setup
        into[:] = _buses.spi(bus, mode, rate_hz, bytes(data))


class I2C:
    def __init__(self, bus: int, *, sda: Pin, scl: Pin, freq: int) -> None:
        _check_pins("I2C", bus, 2, sda, scl)
        self._rate_hz = freq

    def writeto(self, address: int, data: bytes) -> None:
        _buses.i2c(address, self._rate_hz, 0, bytes(data))

    def readfrom_into(self, address: int, into: bytearray) -> None:
        into[:] = _buses.i2c(address, self._rate_hz, len(into), b"")

    def readfrom_mem_into(self, address: int, register: int, into: bytearray) -> None:
        into[:] = _buses.i2c(address, self._rate_hz, len(into), bytes([register]))


class ADC:
    def __init__(self, pin: Pin) -> None:
        self._number = pin.number

    def read_u16(self) -> int:
        return int(_buses.adc(self._number))


class PWM:
    def __init__(self, pin: Pin, *, freq: int, duty_u16: int) -> None:
        if duty_u16:
            _buses.tone(freq)

    def deinit(self) -> None:
        pass
