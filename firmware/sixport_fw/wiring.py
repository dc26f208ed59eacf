"""Puts the chosen chips on their pins. Only the drivers in use are loaded."""

import gc

from machine import ADC, I2C, SPI, Pin

from sixport_fw import pins
from sixport_fw.chips.adf4351 import ADF4351
from sixport_fw.chips.converter import Converter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def outputs(numbers: tuple[int, ...], value: int = 0) -> list[Pin]:
    return [Pin(number, Pin.OUT, value=value) for number in numbers]


def put_number(bits: list[Pin], number: int) -> None:
    for place, pin in enumerate(bits):
        pin(number >> place & 1)


def open_converter(settings: dict[str, Any]) -> Converter:
    gc.collect()
    if settings["converter"] == "ads1115":
        from sixport_fw.chips.ads1115 import ADS1115

        i2c = I2C(pins.I2C_BUS, sda=Pin(pins.I2C_SDA), scl=Pin(pins.I2C_SCL), freq=400_000)
        return ADS1115(i2c, settings["i2c_address"], settings["range_v"])
    if settings["converter"] == "pico":
        from sixport_fw.chips.pico_adc import PicoADC

        adc, select = ADC(Pin(pins.MUX_COMMON)), outputs(pins.MUX_SELECT)
        low_v, high_v = settings["ref_low_v"], settings["ref_high_v"]
        return PicoADC(adc, select, settings["mux_settle_us"], low_v, high_v)
    from sixport_fw.chips.ads131m04 import ADS131M04

    chip_select, reset = outputs((pins.ADC_CS, pins.ADC_SYNC), 1)
    spi = _spi(pins.ADC_SPI, 1, pins.ADC_SCLK, pins.ADC_DIN, pins.ADC_DOUT)
    ready = Pin(pins.ADC_DRDY, Pin.IN, Pin.PULL_UP)
    return ADS131M04(spi, chip_select, ready, reset, settings["oversampling"], settings["range_v"])


def open_synthesiser() -> ADF4351:
    # SPI must have an input pin. It is lent the lock-detect pin, which is then taken back.
    spi = _spi(pins.SYNTH_SPI, 0, pins.SYNTH_CLK, pins.SYNTH_DATA, pins.SYNTH_LD)
    lock = Pin(pins.SYNTH_LD, Pin.IN, Pin.PULL_DOWN)
    return ADF4351(spi, Pin(pins.SYNTH_LE, Pin.OUT, value=0), lock)


def open_led() -> Callable[[int], object]:
    try:
        return Pin("LED", Pin.OUT, value=0)
    except ValueError:  # a board that has none
        return lambda level: None


def _spi(bus: int, phase: int, clock: int, out: int, back: int) -> SPI:
    return SPI(
        bus, 8_000_000, polarity=0, phase=phase, sck=Pin(clock), mosi=Pin(out), miso=Pin(back)
    )
