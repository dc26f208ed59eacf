"""Everything on the board outside the RP2040: the chips, on the firmware's own pins."""

import errno
import random
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from sixport_fw import pins
from sixport_sim.bench import Bench
from sixport_sim.board.transmitter import Transmitter, beside
from sixport_sim.chips import ADF4351, ADS131M04, ADS1015, ADS1115, Clock, PicoADC
from sixport_sim.chips.common import require

Converter = ADS131M04 | ADS1115 | PicoADC
_CONVERTERS: dict[str, type[Converter]] = {
    "ads131m04": ADS131M04,
    "ads1115": ADS1115,
    "pico": PicoADC,
}
_DETECTOR_SETTLING_US = 200
_SWITCHES = frozenset(pins.FILTER_SELECT + pins.PHASE_SWITCH)


class Detectors(Protocol):
    """What a board needs of a `Bench`."""

    def detector_volts(
        self,
        frequency_hz: float | None,
        level_dbm: float,
        time_s: float,
        filter_band: int | None,
        /,
    ) -> Sequence[float]: ...


def build_settings(
    converter: str, source: str, settings: Mapping[str, Any] | None
) -> dict[str, Any]:
    """The settings that the builder of such a board would have saved."""
    if converter not in _CONVERTERS:
        raise ValueError(f"the converter is one of {', '.join(_CONVERTERS)}, not {converter!r}")
    if source not in ("adf4351", "manual"):
        raise ValueError(f"the source is adf4351 or manual, not {source!r}")
    amplifier = {"gain": 20.0} if converter == "pico" else {}
    return {"converter": converter, "source": source, **amplifier, **(settings or {})}


class Hardware:
    """The board as the settings describe it.

    Attributes:
        generator_hz: the dial of a manual source; None for off.
        fitted_filter: the band of a filter fitted by hand, in place of the one the pins select.
        tones_hz: every tone that the buzzer has sounded.
        transmitter: one that the test port receives, or None. It needs a `Bench`.
        signs: -1 for each diode that is fitted backwards, and 1 for the others.
    """

    def __init__(self, bench: Detectors, settings: Mapping[str, Any], seed: int | None) -> None:
        self.bench = bench
        self.clock = Clock()
        self.serial = random.Random(f"serial {getattr(bench, 'unit', seed)}").randbytes(8)
        self.synthesiser = ADF4351(self.clock, settings.get("reference_hz", 25_000_000))
        self.converter = _CONVERTERS[settings["converter"]](
            self.clock, self._inputs, random.Random(seed)
        )
        if isinstance(self.converter, PicoADC):
            self.converter.low_v = settings.get("ref_low_v", 0.0)
            self.converter.high_v = settings.get("ref_high_v", 3.3)
        self.generator_hz: float | None = settings.get("frequency_hz", 1e9)
        self.fitted_filter: int | None = None
        self.tones_hz: list[int] = []
        self.transmitter: Transmitter | None = None
        self.signs = (1, 1, 1, 1)
        self._picked_up: dict[tuple[Transmitter, float], list[float]] = {}
        self._manual = settings["source"] == "manual"
        self._gain = settings.get("gain", 1.0)
        self._levels = {pins.ADC_CS: 1, pins.ADC_SYNC: 1}
        self._settled_us = 0.0
        self._settled_volts: Sequence[float] = (0.0,) * 4
        self.phase = 0
        self._selected_band = 0

    @property
    def filter_band(self) -> int:
        return self._selected_band if self.fitted_filter is None else self.fitted_filter

    @property
    def led(self) -> bool:
        return bool(self._levels.get(pins.LED))

    def fit_ads1015(self) -> None:
        """Puts the 12-bit chip in the ADS1115's place. The board then needs a reset."""
        self.converter = ADS1015(self.clock, self._inputs, random.Random(self.serial))

    def write_pin(self, pin: int, level: int) -> None:
        if self._levels.get(pin, 0) == level:
            return
        self._levels[pin] = level
        converter = self.converter
        if pin == pins.ADC_CS and isinstance(converter, ADS131M04):
            converter.select_pin(level)
        elif pin == pins.ADC_SYNC and isinstance(converter, ADS131M04):
            converter.sync_pin(level)
        elif pin in pins.MUX_SELECT and isinstance(converter, PicoADC):
            converter.select(self._number(pins.MUX_SELECT))
        elif pin == pins.SYNTH_LE:
            self.synthesiser.latch_pin(level)
        elif pin in _SWITCHES:
            self.phase = self._number(pins.PHASE_SWITCH)
            self._selected_band = self._number(pins.FILTER_SELECT)
            self._settled_us = self.clock.now_us + _DETECTOR_SETTLING_US

    def read_pin(self, pin: int) -> int:
        if pin == pins.ADC_DRDY:
            return int(self.clock.now_us < self.next_result_us())
        if pin == pins.SYNTH_LD:
            return 0 if self._manual else self.synthesiser.lock_pin()
        return self._levels.get(pin, 0)

    def next_result_us(self) -> float:
        """When DRDY next falls."""
        converter = self.converter
        return converter.next_result_us() if isinstance(converter, ADS131M04) else float("inf")

    def spi(self, bus: int, sent: bytes, mode: int, rate_hz: float) -> bytes:
        if bus == pins.ADC_SPI and isinstance(self.converter, ADS131M04):
            return self.converter.exchange(sent, mode, rate_hz)
        if bus == pins.SYNTH_SPI and not self._manual:
            self.synthesiser.shift_in(sent, mode, rate_hz)
        return bytes(len(sent))

    def i2c_device(self, address: int, rate_hz: float) -> ADS1115:
        if isinstance(self.converter, ADS1115) and self.converter.answers(address, rate_hz):
            if isinstance(self.bench, Bench) and self._gain == 1:
                detector = self.bench.junction.detectors[0]
                video_ohm = detector.diode.video_ohm(self.bench.temperature_c)
                self.converter.source_ohm = video_ohm + detector.filter_ohm
            return self.converter
        raise OSError(errno.EIO, "EIO")

    def adc(self, pin: int) -> int:
        require(pin == pins.MUX_COMMON, f"nothing analogue is wired to GP{pin}")
        return self.converter.read() if isinstance(self.converter, PicoADC) else 0

    def _number(self, bits: tuple[int, ...]) -> int:
        return sum(self._levels.get(pin, 0) << place for place, pin in enumerate(bits))

    def _pick_up_v(self, transmitter: Transmitter) -> list[float]:
        if not isinstance(self.bench, Bench):
            raise TypeError("a transmitter needs a Bench to receive it")
        key = transmitter, self.bench.temperature_c
        if key not in self._picked_up:
            self._picked_up[key] = transmitter.volts(self.bench)
        return self._picked_up[key]

    def _inputs(self, start_us: float, end_us: float) -> Sequence[float]:
        """The converter's inputs. Until a change has settled, they keep what they last were."""
        synthesiser, time_s = self.synthesiser, (start_us + end_us) / 2e6
        if self._manual:
            volts = self.bench.detector_volts(self.generator_hz, 5.0, time_s, self.fitted_filter)
        else:
            frequency_hz, level_dbm = synthesiser.output_hz, synthesiser.level_dbm
            volts = self.bench.detector_volts(frequency_hz, level_dbm, time_s, self.filter_band)
        if self.transmitter:
            share = self.transmitter.share(start_us / 1e6, end_us / 1e6)
            pairs = zip(volts, self._pick_up_v(self.transmitter), strict=True)
            volts = [beside(own, share * stray) for own, stray in pairs]
        if self._gain != 1 or -1 in self.signs:
            volts = [self._gain * sign * v for sign, v in zip(self.signs, volts, strict=True)]
        settled_us = max(self._settled_us, synthesiser.changed_us + _DETECTOR_SETTLING_US)
        if start_us >= settled_us:
            self._settled_volts = volts
            return volts
        old = min((settled_us - start_us) / (end_us - start_us), 1.0)
        return [v + old * (was - v) for v, was in zip(volts, self._settled_volts, strict=True)]
