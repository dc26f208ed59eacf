"""Six-ports outside the laboratory, written from P = |MΓ + N|² and a diode's formula.

They warm, their laws bend with frequency, and their source has a harmonic. Nothing here uses the
solver's model, or the simulator's.
"""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from sixport import Readings, Standard, calibrate, fit_detector, measure
from tests.reflectometer.synthetic import delayed, good_kit

WIDE = np.linspace(0.5e9, 4e9, 41)
_KNEE_W, _KNEE_V = 1e-5, 0.05


def diode_volts(watts):
    """Square law below the knee, and linear above it."""
    return _KNEE_V * (np.sqrt(1 + watts / _KNEE_W) - 1)


@cache
def laws(count):
    watts = np.geomspace(1e-9, 1e-3, 61)
    return fit_detector(watts, np.tile(diode_volts(watts)[:, None], count))


@dataclass
class Board:
    """Taps on a line with pads. Delays are one way, and `warmer_k` can be changed at any time."""

    taps_ps: tuple = (70, 230, 280, 480)
    radii: tuple = (1.6, 1.7, 1.8, 8.0)
    angles: tuple | float = 0.0
    delay_per_k: float = 250e-6
    volts_per_k: tuple | float = (0.0061, 0.0055, 0.0066, 0.0058)
    bend: tuple | float = 0.0  # of the exponent at 4 GHz
    harmonic: float = 0.0  # the third, as a share of the power
    noise: float = 2e-4
    samples: int = 4
    warmer_k: float = 0.0
    gains: tuple | float = 1.0
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    def _power(self, frequency_hz, load):
        delay_ps = np.array(self.taps_ps) * (1 + self.delay_per_k * self.warmer_k)
        m = delayed(frequency_hz[:, None], np.exp(1j * np.array(self.angles)), delay_ps)
        gamma = np.broadcast_to(load(frequency_hz) if callable(load) else load, frequency_hz.shape)
        return np.abs(m * gamma[:, None] / self.radii + 1) ** 2

    def read(self, load, frequency_hz=WIDE):
        """`load` is a Γ, or a function of frequency."""
        hertz = np.atleast_1d(frequency_hz).astype(float)
        power = self._power(hertz, load) + self.harmonic * self._power(3 * hertz, load)
        power = power * self.rng.uniform(0.97, 1.03) * self.gains
        power = 2e-5 * power ** (1 + np.array(self.bend) * (hertz[:, None] / 4e9) ** 2)
        volts = diode_volts(power) * (1 + np.array(self.volts_per_k) * self.warmer_k)
        volts = np.repeat(volts, self.samples, axis=0)
        scatter = self.noise * np.hypot(volts, 0.1 * volts.mean())
        return Readings(np.repeat(hertz, self.samples), self.rng.normal(volts, scatter), "V")

    def standards(self, frequency_hz=WIDE, warming_k=0.0):
        """The default kit. The board warms by `warming_k` meanwhile, and is left half-way."""
        standards, start = [], self.warmer_k
        for name, share in zip(good_kit(WIDE), np.linspace(-0.5, 0.5, 7), strict=True):
            self.warmer_k = start + share * warming_k
            readings = self.read(lambda f, name=name: good_kit(f)[name], frequency_hz)
            standards.append(Standard(name, readings, good_kit(frequency_hz)[name]))
        self.warmer_k = start
        return standards

    def calibrated(self, frequency_hz=WIDE, warming_k=0.0, **options):
        standards = self.standards(frequency_hz, warming_k)
        return calibrate(standards, laws(len(self.taps_ps)), **options)


def antenna(frequency_hz, centre_hz=2.2e9, q=6.0):
    z = 0.8 * (1 + 1j * q * (frequency_hz / centre_hz - centre_hz / frequency_hz))
    return delayed(frequency_hz, (z - 1) / (z + 1), 300)


def cable(frequency_hz):
    return delayed(frequency_hz, 0.9, 700)


def figures(calibration, board, frequency_hz=WIDE, loads=(antenna, cable), through=None, **options):
    """|ΔΓ|, its reported uncertainty and whether it is trusted, each (loads, F)."""
    hertz, rows = np.atleast_1d(frequency_hz), []
    for load in loads:
        result = measure(
            calibration, board.read(through(load) if through else load, hertz), **options
        )
        rows.append((np.abs(result.gamma - load(hertz)), result.uncertainty, result.trusted))
    return tuple(np.array(column) for column in zip(*rows, strict=True))


def random_field(seed):
    """The kind of case, and the figures, of a random board, sweep, drift, bend and harmonic.

    Three detectors cannot see drift, so they are told how far it may go, as the manual says.
    """
    rng = np.random.default_rng(seed)
    count = int(rng.choice([3, 4, 4, 4, 5, 6, 7, 8]))
    if rng.uniform() < 0.7:  # a line
        shape = {"taps_ps": 30 + np.cumsum(rng.uniform(20, 170, count))}
        shape["radii"] = np.cumprod(rng.uniform(1.05, 1 + 3 / count, count))
    else:  # hybrids, with a reference detector
        shape = {"taps_ps": np.full(count, rng.uniform(50, 200))}
        shape["radii"] = np.append(rng.uniform(1.3, 2, count - 1), 50)
        shape["angles"] = 2 * np.pi * np.arange(count) / max(count - 1, 3)
    board = Board(
        **shape,
        delay_per_k=rng.choice([0, 20e-6, 250e-6, 300e-6]),
        volts_per_k=rng.uniform(-0.004, 0.008) * rng.normal(1, 0.1, count),
        bend=rng.choice([0, 0.01, 0.06]) * rng.uniform(-0.3, 1, count),
        noise=10 ** rng.uniform(-4, -2.7),
        samples=int(rng.choice([1, 4, 8])),
        rng=rng,
    )
    harmonic = rng.choice([0, 0, 1e-4, 1e-3, 1e-2, 0.1])
    board.harmonic = harmonic * rng.integers(2)  # the filter may be missing only later
    low = rng.uniform(0.4e9, 2e9)
    band = np.linspace(low, low * rng.choice([1.05, 1.5, 2.5, 2.5]), rng.choice([11, 25, 41]))
    calibration = board.calibrated(band, warming_k=rng.choice([0, 0, 1, 4]))
    board.harmonic, board.warmer_k = harmonic, rng.choice([0, 1, 3, 10]) * rng.uniform(-1.2, 1.2)
    hertz = band[[slice(None), slice(None), slice(4, 9), slice(5, 6)][rng.integers(4)]]
    fixed = rng.uniform(0, 1) * np.exp(2j * np.pi * rng.uniform())
    loads = (antenna, cable, lambda f: fixed + 0 * f)
    kind = "harmonic" if harmonic > 1e-3 else "filtered"  # the filters leave 30 dB or more
    kind += " three" * (count == 3 and kind == "harmonic")
    return kind, figures(calibration, board, hertz, loads, drift=True if count > 3 else 5.0)
