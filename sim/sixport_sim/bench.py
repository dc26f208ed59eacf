"""The RF world behind a board: a source, a junction, its detectors and a load."""

import math
import os
import random
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from sixport_sim.arrays import ROOM_C, Complex, Real, watts
from sixport_sim.detector import DetectorCircuit
from sixport_sim.junction import HybridJunction, Junction, Response
from sixport_sim.line_file import PRESET_FOLDER, Table, load_line
from sixport_sim.loads import Load, as_reflection
from sixport_sim.source import Source

PRESETS = ("reference", "weekend", "1990", "hybrid", "reference-esd", "weekend-esd")
TOP_LEVEL_DBM = 5.0  # the most that an ADF4351 gives

# One standard deviation, relative, between diodes of a type: half the spread between lots.
_DIODE_SPREAD = {"saturation_a": 0.13, "series_ohm": 0.05, "junction_f": 0.03, "ideality": 0.0035}
_SLOPE_SPREAD, _INTERCEPT_SPREAD_DB = 0.03, 1.0  # likewise, between logarithmic amplifiers
_MOST_REMEMBERED = 20_000


class Bench:
    """Detector voltages, computed forward from the circuit.

    Args:
        preset: one of PRESETS, a line's description (a file or a dictionary), or a junction.
        seed: chooses the noise and the source's drift, and never the hardware.
        unit: a serial number, which chooses the diodes and the offsets. None is the nominal board.
        load: what is connected at first.
        source: the signal source. The default is an ADF4351 behind the right filters.
        temperature_c: of the board. It can be changed later, as can `source` and `noise_v`.
        noise_v: the detectors' own noise in one reading, rms.
        offset_v: the thermal voltages in the detectors' wiring, rms over boards.
    """

    def __init__(
        self,
        preset: str | os.PathLike[str] | Table | Junction = "reference",
        seed: int | None = 0,
        *,
        unit: int | None = 0,
        load: Load = "match",
        source: Source = Source(),  # noqa: B008  (frozen)
        temperature_c: float = ROOM_C,
        noise_v: float = 0.3e-6,
        offset_v: float = 1e-6,
    ) -> None:
        if not (0 <= noise_v < math.inf and 0 <= offset_v < math.inf):
            raise ValueError("noise_v and offset_v are rms volts, from 0 up")
        self.junction = junction_of(preset)
        self.unit = unit
        self.offsets_v: tuple[float, ...] = (0.0,) * len(self.junction.detectors)
        self._dead = np.zeros(len(self.offsets_v), dtype=bool)
        if unit is not None:
            factory = random.Random(f"unit {unit}")  # the same on every platform and version
            diodes = [_one_of_its_kind(detector, factory) for detector in self.junction.detectors]
            self.junction = self.junction.with_detectors(diodes)
            self.offsets_v = tuple(factory.gauss(0, offset_v) for _ in diodes)
        self.offsets_v = tuple((self.offsets_v + self._quiet_v).tolist())
        self.source = source
        self.temperature_c = temperature_c
        self._diodes_k = (0.0,) * len(self.junction.detectors)  # each one's, above the board's
        self.noise_v = noise_v
        self._scalar_noise = random.Random(seed)
        self._array_noise = np.random.default_rng(self._scalar_noise.getrandbits(64))
        self._drift_phase = self._scalar_noise.uniform(0, 2 * math.pi)
        self.connect(load)

    def connect(self, load: Load) -> None:
        """Put `load` on the test port: a Γ, a name, a function of frequency, a network or a file.

        Readings are remembered, so connect a function again when what it returns has changed.
        """
        self._reflection = as_reflection(load)
        self._remembered: dict[tuple[object, ...], list[list[float]]] = {}
        self.load = load

    def kill(self, detector: int) -> None:
        """From now on this `detector`, counted from 1, reads as it does with no power."""
        if detector not in range(1, len(self._dead) + 1):
            raise ValueError(f"the detectors are 1 to {len(self._dead)}, not {detector!r}")
        self._dead[detector - 1] = True
        self._remembered.clear()

    @property
    def _quiet_v(self) -> Real:
        return np.array([detector.quiet_v for detector in self.junction.detectors])

    def warm(self, kelvin: float, detector: int | None = None) -> None:
        """Make the board `kelvin` warmer than it is, or colder for a negative number.

        With a `detector`, from 1, only that diode is warmed, as by a hand on the jack beside it.
        """
        count, more = len(self._diodes_k), float(kelvin)
        if detector not in (None, *range(1, count + 1)):
            raise ValueError(f"the detectors are 1 to {count}, not {detector!r}")
        board_c = self.temperature_c + more * (detector is None)
        diodes_k = tuple(k + more * (i == detector) for i, k in enumerate(self._diodes_k, 1))
        for above_k in (0.0, *diodes_k):
            _check_temperature(board_c + above_k)
        self.temperature_c, self._diodes_k = board_c, diodes_k

    def true_reflection(self, frequency_hz: ArrayLike) -> Complex:
        """The load's Γ in 50 Ω, in the shape of `frequency_hz`."""
        return self._reflection(_frequencies(frequency_hz))[()]

    def response(self, frequency_hz: ArrayLike) -> Response:
        """This board's junction as a network at `frequency_hz`, at its present temperature."""
        _check_temperature(self.temperature_c)
        return self.junction.response(_frequencies(frequency_hz), self.temperature_c)

    def rectify(self, frequency_hz: Real, tap_volts: Complex) -> Real:
        """(..., D), DC volts without noise or offset, for RF `tap_volts` (..., tones, D).

        `frequency_hz` is (..., tones), the fundamental first.
        """
        outputs = [
            detector.rectify(frequency_hz, tap_volts[..., channel], self.temperature_c + above_k)
            for channel, (detector, above_k) in enumerate(
                zip(self.junction.detectors, self._diodes_k, strict=True)
            )
        ]
        return np.where(self._dead, self._quiet_v, np.stack(outputs, axis=-1))

    def clean_volts(
        self,
        frequency_hz: ArrayLike,
        level_dbm: ArrayLike = TOP_LEVEL_DBM,
        filter_band: int | None = None,
    ) -> Real:
        """(..., D), the voltages without noise, offset or drift. The arguments broadcast.

        Args:
            frequency_hz: (...), of the source.
            level_dbm: (...), the level that it is set to.
            filter_band: the low-pass filter in the path; None is the right one for each frequency.
        """
        tones_hz, tap_volts = self._tap_volts(frequency_hz, filter_band)
        root_w = np.sqrt(watts(np.asarray(level_dbm, dtype=float)))
        return self.rectify(tones_hz, tap_volts * root_w[..., None, None])

    def detector_volts(
        self,
        frequency_hz: float | None,
        level_dbm: float = TOP_LEVEL_DBM,
        time_s: float = 0.0,
        filter_band: int | None = None,
    ) -> tuple[float, ...]:
        """One reading of the detectors, quickly: volts with their noise, offset and drift.

        Args:
            frequency_hz: of the source, or None while it is off.
            level_dbm: the level that it is set to.
            time_s: the board's clock, which the source's drift follows.
            filter_band: the low-pass filter in the path; None is the right one for the frequency.
        """
        gauss, noise_v = self._scalar_noise.gauss, self.noise_v
        if frequency_hz is None:
            return tuple(gauss(offset, noise_v) for offset in self.offsets_v)
        remembered = self._remembered
        key = (
            frequency_hz,
            level_dbm,
            filter_band,
            self.temperature_c,
            self._diodes_k,
            self.source,
        )
        if key not in remembered:
            if len(remembered) > _MOST_REMEMBERED:
                remembered.clear()
            remembered[key] = self._level_parabolas(frequency_hz, level_dbm, filter_band)
        drift = self.source.drift(time_s, self._drift_phase)
        return tuple(
            gauss(offset + volts * math.exp(drift * (slope + drift * bend)), noise_v)
            for offset, (volts, slope, bend) in zip(self.offsets_v, remembered[key], strict=True)
        )

    def sweep_volts(
        self, frequency_hz: ArrayLike, *, samples: int = 1, level_dbm: float = TOP_LEVEL_DBM
    ) -> tuple[Real, Real]:
        """A sweep with no board: frequencies (F·samples,) and noisy volts (F·samples, D).

        The offsets are left out, as a board's zeroing takes them out. The source's level drifts
        from one call to the next.

        Args:
            frequency_hz: (F,).
            samples: readings at each frequency.
            level_dbm: the level that the source is set to.
        """
        sweep_hz = np.ravel(frequency_hz).astype(float)
        volts = self.clean_volts(sweep_hz, level_dbm + self._drift_sometime())
        volts = np.repeat(volts, _count(samples), axis=0)
        return np.repeat(sweep_hz, samples), self._array_noise.normal(volts, self.noise_v)

    def sweep_watts(
        self,
        frequency_hz: ArrayLike,
        *,
        samples: int = 1,
        level_dbm: float = TOP_LEVEL_DBM,
        noise: float = 1e-3,
    ) -> tuple[Real, Real]:
        """As `sweep_volts`, but as perfect power meters at the taps would read a pure tone.

        Each reading P has an rms error of noise·√(P² + (0.1·mean P)²).
        """
        sweep_hz = np.ravel(frequency_hz).astype(float)
        tap_volts = self._tap_volts(sweep_hz, None)[1][:, 0]
        power = np.abs(tap_volts) ** 2 / 100 * watts(level_dbm + self._drift_sometime())  # V²/2Z₀
        power = np.repeat(power, _count(samples), axis=0)
        sigma = noise * np.hypot(power, 0.1 * power.mean(axis=-1, keepdims=True))
        return np.repeat(sweep_hz, samples), self._array_noise.normal(power, sigma)

    def diode_table(self, frequency_hz: float = 1e9) -> tuple[Real, Real]:
        """Power (N,) and volts (N, D), as a power meter and a step attenuator would give them.

        The power is a pure tone into the source's port, with the test port matched. It rises in
        1 dB steps from 10 µV of output to beyond the crest of any standing wave.

        The power is in watts, at `frequency_hz`.
        """
        power_w = watts(np.arange(-60.0, TOP_LEVEL_DBM + 10))
        tone_hz = np.array([frequency_hz], dtype=float)
        forward = self.response(tone_hz).taps[..., 0]
        volts = self.rectify(tone_hz, forward * np.sqrt(power_w)[:, None, None])
        readable = np.abs(volts - self._quiet_v)[:, ~self._dead].min(axis=1) >= 10e-6
        return power_w[readable], volts[readable]

    def _tap_volts(self, frequency_hz: ArrayLike, filter_band: int | None) -> tuple[Real, Complex]:
        """The tones (..., tones), and their RF volts (..., tones, D) for a set level of 1 W."""
        tones_hz, power = self.source.tones(_frequencies(frequency_hz), filter_band)
        response = self.response(tones_hz)
        waves = response.waves(self._reflection(tones_hz), self.source.reflection(tones_hz))
        return tones_hz, response.tap_volts(waves * np.sqrt(power)[..., None])

    def _level_parabolas(
        self, frequency_hz: float, level_dbm: float, filter_band: int | None
    ) -> list[list[float]]:
        """For each detector: its swing, and the slope and bend of ln swing against dB of level."""
        step_db = 0.25
        volts = self.clean_volts(frequency_hz, level_dbm + step_db * np.arange(-1, 2), filter_band)
        volts = volts - self._quiet_v
        low, middle, high = np.log(np.maximum(np.abs(volts), 1e-300))
        slope, bend = (high - low) / (2 * step_db), (high - 2 * middle + low) / (2 * step_db**2)
        return [list(map(float, row)) for row in zip(volts[1], slope, bend, strict=True)]

    def _drift_sometime(self) -> float:
        return self.source.drift(self._scalar_noise.uniform(0, 3600), self._drift_phase)


def junction_of(preset: str | os.PathLike[str] | Table | Junction) -> Junction:
    """The nominal junction that a preset's name, or a line's description, stands for."""
    if isinstance(preset, Junction):
        return preset
    if preset == "hybrid":
        return HybridJunction()
    if preset in PRESETS:
        # The plain names stay unprotected, so that calibrations stored for them stay true.
        name, _, protected = str(preset).partition("-")
        line = load_line(PRESET_FOLDER / f"{name}.toml")
        return line if protected else replace(line, esd=None)
    if isinstance(preset, str) and not Path(preset).suffix:
        raise ValueError(
            f"there is no bench called {preset!r}; use {', '.join(PRESETS)} or a line's file"
        )
    if not isinstance(preset, str | os.PathLike | Mapping):
        raise ValueError(
            f"a bench is a preset's name, a junction, or a line's file or description(), "
            f"not {type(preset).__name__} {preset!r:.40}"
        )
    return load_line(preset)


def _one_of_its_kind(detector: DetectorCircuit, factory: random.Random) -> DetectorCircuit:
    if amplifier := detector.amplifier:
        slope = amplifier.slope_v_per_db * factory.lognormvariate(0, _SLOPE_SPREAD)
        top_dbm = factory.gauss(amplifier.top_dbm, _INTERCEPT_SPREAD_DB)
        return replace(
            detector, amplifier=replace(amplifier, slope_v_per_db=slope, top_dbm=top_dbm)
        )
    drawn = {
        name: getattr(detector.diode, name) * factory.lognormvariate(0, spread)
        for name, spread in _DIODE_SPREAD.items()
    }
    return replace(detector, diode=replace(detector.diode, **drawn))


def _check_temperature(celsius: float) -> None:
    if not -40 <= celsius <= 85:
        raise ValueError(f"the temperature must be from -40 to 85 °C, not {celsius:g}")


def _frequencies(frequency_hz: ArrayLike) -> Real:
    frequency = np.asarray(frequency_hz, dtype=float)
    if not ((frequency > 0) & (frequency < np.inf)).all():
        raise ValueError("every frequency must be a number of hertz above zero")
    return frequency


def _count(samples: int) -> int:
    if not isinstance(samples, int | np.integer) or samples < 1:
        raise ValueError(f"a sweep needs a whole number of samples, from 1 up, not {samples!r}")
    return samples
