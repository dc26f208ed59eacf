"""Monte Carlo accuracy: simulated boards, calibrated and used through the real solver."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hardware.budget.boards import manufacture, manufacture_filters
from sixport.core.arrays import Boolean, Real
from sixport.reflectometer import (
    Detector,
    Readings,
    Standard,
    calibrate,
    find_detector,
    fit_detector,
    measure,
)
from sixport.standards.presets import PRESETS
from sixport_sim import Bench, FilterBoard, SampledLine, Source, behind
from sixport_sim.arrays import ROOM_C

AIM = 0.005  # |ΔΓ| for 95% of passive loads
_ZERO_SAMPLES = 64  # that the board averages with the source off
_OFFSET_V_PER_K = 0.1e-6  # a third of the ADS131M04's drift: the board renews its zero every minute
# What `sixport detector find` reads.
_LAW_LOADS, _LAW_LEVELS_DBM, _LAW_POINTS = ("short", "open", "cable_open"), (5, 2, -1, -4), 41


@dataclass(frozen=True)
class Conditions:
    """How the boards are used. Temperatures and errors are one standard deviation.

    Attributes:
        source: an ADF4351, behind a filter board that is drawn from its tolerances too.
        noise_v: of the detector and converter in one sample.
        samples: averaged at each frequency.
        drift_k: how much warmer or colder, in turn, the board is than at its calibration. It is
            this much exactly.
        hand_k: how much warmer still detector 1 is, from a hand on the jack. This is exact too.
        fit_drift: whether the solver fits the drift, as it does unless it is told not to.
        gradient_k: the change of each diode apart from the others.
        room_k: the change between taking the diode laws and calibration.
        laws: "found" at the board with no meter, "metered" on it, or those of a "nominal" board.
        law_band_hz: over which the laws are found.
        meter_error: relative, of each row of a metered table.
    """

    level_dbm: float = 5.0
    source: Source = Source(filters=FilterBoard())  # noqa: RUF009  (frozen)
    noise_v: float = 3.8e-6
    samples: int = 8
    drift_k: float = 10.0
    hand_k: float = 0.0
    fit_drift: bool = True
    gradient_k: float = 0.05
    room_k: float = 2.0
    laws: Literal["found", "metered", "nominal"] = "found"
    law_band_hz: tuple[float, float] = (144e6, 4.4e9)
    meter_error: float = 0.005


@dataclass(frozen=True, eq=False)
class Accuracy:
    """`error` |ΔΓ|, the solver's `uncertainty` and `trusted` are (boards, loads, F)."""

    frequency_hz: Real
    error: Real
    uncertainty: Real
    trusted: Boolean

    @property
    def p95(self) -> float:
        """The error that 95% of all measurements stay under, flagged ones included."""
        return float(np.quantile(self.error, 0.95, method="higher"))

    @property
    def covered(self) -> float:
        """The share of the unflagged errors that are within twice the solver's uncertainty."""
        return float(np.mean((self.error <= 2 * self.uncertainty)[self.trusted]))

    @property
    def p95_by_frequency(self) -> Real:
        """(F,), the same at each frequency."""
        return np.asarray(np.quantile(self.error, 0.95, axis=(0, 1), method="higher"))

    def between(self, low_hz: float, high_hz: float) -> "Accuracy":
        """The same at the frequencies from `low_hz` to `high_hz`."""
        inside = (self.frequency_hz >= low_hz) & (self.frequency_hz <= high_hz)
        columns = self.frequency_hz, self.error, self.uncertainty, self.trusted
        return Accuracy(*(column[..., inside] for column in columns))  # type: ignore[arg-type]


def predict_accuracy(
    line: SampledLine,
    frequency_hz: Real,
    conditions: Conditions,
    *,
    boards: int,
    loads: int,
    seed: int = 0,
) -> Accuracy:
    """Make `boards` of `line`, calibrate each with exact standards, and measure `loads` on each."""
    trials = [
        _trial(line, frequency_hz, conditions, loads, unit, np.random.default_rng([seed, unit]))
        for unit in range(boards)
    ]
    error, uncertainty, trusted = (np.array(column) for column in zip(*trials, strict=True))
    return Accuracy(frequency_hz, error, uncertainty, trusted)


def _trial(
    line: SampledLine,
    frequency_hz: Real,
    conditions: Conditions,
    loads: int,
    unit: int,
    rng: np.random.Generator,
) -> tuple[Real, Real, Boolean]:
    source = conditions.source
    filters_rng, laws_rng = rng.spawn(2)  # so that every case meets the same boards and loads
    if isinstance(source.filters, FilterBoard):
        source = replace(source, filters=manufacture_filters(source.filters, filters_rng))
    bench = Bench(
        manufacture(line, rng),
        seed=int(rng.integers(2**32)),
        unit=unit,
        source=source,
        noise_v=conditions.noise_v,
    )
    detector = _diode_laws(bench, line, conditions, laws_rng)

    def read(offset_v: Real | float = 0.0) -> Readings:
        hz, volts = _sweep(bench, frequency_hz, conditions.level_dbm, conditions.samples, rng)
        return Readings(hz, volts + offset_v, "V")

    bench.temperature_c = calibrated_c = rng.normal(ROOM_C, conditions.room_k)
    standards = []
    for definition in PRESETS["default"].standards:
        bench.connect(definition.reflection)
        standards.append(Standard(definition.name, read(), definition.reflection(frequency_hz)))
    calibration = calibrate(standards, detector)

    rows, was_k = [], np.zeros(4)
    magnitudes = np.sqrt((np.arange(loads) + rng.uniform(size=loads)) / loads)  # even in area
    for index, magnitude in enumerate(magnitudes):
        gamma = magnitude * np.exp(2j * np.pi * rng.uniform())
        bench.connect(behind(gamma, delay_s=rng.uniform(0, 1e-9)))
        change_k = conditions.drift_k * (-1) ** (index + unit)
        bench.temperature_c = calibrated_c + change_k
        apart_k = rng.normal([conditions.hand_k, 0, 0, 0], conditions.gradient_k)
        for number, kelvin in enumerate(apart_k - was_k, start=1):
            bench.warm(kelvin, number)
        was_k = apart_k
        readings = read(change_k * rng.normal(0, _OFFSET_V_PER_K, 4))
        result = measure(calibration, readings, drift=conditions.fit_drift)
        error = np.abs(result.gamma - bench.true_reflection(frequency_hz))
        rows.append((np.nan_to_num(error, nan=2.0), result.uncertainty, result.trusted))
    error, uncertainty, trusted = (np.array(column) for column in zip(*rows, strict=True))
    return error, uncertainty, trusted


def _diode_laws(
    bench: Bench, line: SampledLine, conditions: Conditions, rng: np.random.Generator
) -> Detector:
    if conditions.laws == "nominal":
        return fit_detector(*Bench(line, unit=None).diode_table())
    if conditions.laws == "metered":
        power_w, volts = bench.diode_table()
        return fit_detector(power_w * rng.normal(1, conditions.meter_error, len(power_w)), volts)
    loads, sweep_hz = [], np.linspace(*conditions.law_band_hz, _LAW_POINTS)
    for load in _LAW_LOADS:
        bench.connect(load)
        sweeps = (_sweep(bench, sweep_hz, dbm, conditions.samples, rng) for dbm in _LAW_LEVELS_DBM)
        loads.append([Readings(hz, volts, "V") for hz, volts in sweeps])
    return find_detector(loads)


def _sweep(
    bench: Bench, frequency_hz: Real, level_dbm: float, samples: int, rng: np.random.Generator
) -> tuple[Real, Real]:
    """Noisy volts, less a zero that is itself noisy."""
    hz, volts = bench.sweep_volts(frequency_hz, samples=samples, level_dbm=level_dbm)
    return hz, volts - rng.normal(0, bench.noise_v / _ZERO_SAMPLES**0.5, 4)
