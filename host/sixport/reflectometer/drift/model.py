"""The few numbers that a change of temperature moves, and how large each is likely to be.

The first eight act on the junction (see `line`). The rest multiply what a detector reads by
exp(amount·shape), where the shape depends on the detector, its power and the frequency.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Boolean, Complex, Real
from sixport.reflectometer.detector.law import Detector
from sixport.reflectometer.drift import line as lines
from sixport.reflectometer.drift.line import Course
from sixport.reflectometer.drift.mixture import Mixture
from sixport.reflectometer.drift.shapes import knee
from sixport.reflectometer.drift.tangent import response_change
from sixport.reflectometer.noise import excess_variance

KNEE = lines.MODES  # the scale of the volts, common to all detectors
_COMMON = KNEE + 2  # and its growth with f²
_OWN = 4  # then for each detector: gain, scale of the volts, and two terms of gain in f²

STRETCH_PER_K = 250e-6  # FR-4
KNEE_PER_K = 0.006  # a Schottky diode: 0.33%/K from kT/q, and up to 0.5%/K from its load
# One standard deviation for each kelvin of the whole board, in the order above. All but the first
# and the scale are as large as the simulator's boards need.
_LINE_PER_K = (STRETCH_PER_K, 40e-6, 0.0, 0.0, STRETCH_PER_K, 60e-6, 60e-6, 60e-6)
_COMMON_PER_K = (KNEE_PER_K, 0.0015)
_OWN_PER_K = (0.0008, 0.0002, 0.0005, 0.0005)
_OWN_PER_UNEVEN_K = (KNEE_PER_K, KNEE_PER_K, 0.0, 0.0)  # for one detector warmed alone
# Where permittivity causes the stretch, the line's impedance falls by as much, within this share.
_IMPEDANCE_DOUBT = 0.15
# The relative error that they leave in a reading: for a kelvin, and of the change of impedance.
_MISSED_PER_K, _MISSED_IMPEDANCE = 25e-6, 0.04

# How far the board may be from its calibration, and one detector from the others, with the odds.
Odds = dict[float, float]
ANY_K: Odds = {0.0: 0.6, 0.1: 0.12, 0.3: 0.12, 1.0: 0.08, 3.0: 0.05, 10.0: 0.03}
SINCE_K: Odds = {0.0: 0.6, 0.1: 0.25, 0.3: 0.13, 1.0: 0.02}  # between one sweep and the next
UNEVEN_K: Odds = {0.0: 0.93, 0.1: 0.04, 0.4: 0.02, 1.5: 0.01}
EVEN_K: Odds = {0.0: 1.0}


def gains_at(detectors: int) -> slice:
    """Where the detectors' gains lie among the numbers."""
    return slice(_COMMON, _COMMON + detectors)


def in_kelvin(amounts: Real, root: Real) -> tuple[Real, Real]:
    """The warming (2,) that the lines and the diodes show, and its scatter from `root`."""
    at, per_k = [lines.STRETCH, KNEE], np.array([STRETCH_PER_K, KNEE_PER_K])
    return amounts[at] / per_k, np.linalg.norm(root[at], axis=1) / per_k


def missed(amounts: Real) -> float:
    """The relative error that is left in each reading when a drift of `amounts` is undone."""
    line, diodes = np.abs(in_kelvin(amounts, amounts[:, None])[0])
    return float(
        _MISSED_PER_K * max(line, diodes / 2) + _MISSED_IMPEDANCE * abs(amounts[lines.IMPEDANCE])
    )


def per_kelvin(detectors: int, *, impedance: bool = False) -> Real:
    """(K, K): the root of the prior for 1 K, with or without a change of the line's impedance."""
    root = np.diag([*_LINE_PER_K, *_COMMON_PER_K, *np.repeat(_OWN_PER_K, detectors)])
    root[lines.IMPEDANCE, lines.STRETCH] = impedance * STRETCH_PER_K
    root[lines.IMPEDANCE, lines.IMPEDANCE] = impedance * _IMPEDANCE_DOUBT * STRETCH_PER_K
    root[lines.PLACE, lines.PLACE] = impedance * STRETCH_PER_K
    return root


def prior(line: Course, warming: Odds, uneven: Odds) -> Mixture:
    """The priors on the numbers: one for each size of warming and of uneven warming."""
    detectors = line.rate.size
    apart = np.diag([0.0] * _COMMON + [*np.repeat(_OWN_PER_UNEVEN_K, detectors)])
    kinds = (False, True) if line.bare else (False,)
    roots = {kind: per_kelvin(detectors, impedance=kind) for kind in kinds}
    sizes = list(itertools.product(warming, uneven, kinds))
    return Mixture(
        np.array([np.hypot(whole * roots[kind], one * apart) for whole, one, kind in sizes]),
        np.array([warming[whole] * uneven[one] for whole, one, _ in sizes]),
    )


@dataclass(frozen=True, eq=False)
class DriftModel:
    """What a calibration says of how it will drift."""

    line: Course
    detector: Detector | None
    typical_w: Real  # (D,), what each detector reads
    band_hz: tuple[float, float]

    def shapes(self, frequency_hz: Real, power: Real) -> Real:
        """(F, D, K − 8): the change of ln P for one unit of each number that acts on detectors."""
        return self._shapes(frequency_hz, knee(self.detector, power, self.typical_w))

    def gain_and_knee(self, frequency_hz: Real, amounts: Real) -> tuple[Real, Real]:
        """(F, D) each: `amounts` add to ln P the first, and the second times the `knee`."""
        flat = np.zeros((frequency_hz.size, self.typical_w.size))
        gain, both = (self._shapes(frequency_hz, flat + k) @ amounts[KNEE:] for k in (0, 1))
        return gain, both - gain

    def _shapes(self, frequency_hz: Real, bent: Real) -> Real:
        x = (frequency_hz[:, None] / self.band_hz[1]) ** 2 + 0 * bent
        common = np.stack([bent, bent * x], axis=-1)
        own = np.stack([np.ones_like(x), bent, x, x * (1 - x)], axis=-1)
        apart = own[..., None] * np.eye(bent.shape[1])[:, None]
        return np.concatenate([common, apart.reshape(*bent.shape, _OWN * bent.shape[1])], axis=-1)

    def at(self, frequency_hz: Real, vectors: Real, power: Real) -> "Drifting":
        """The model for readings of `power` (F, D), where the calibration has `vectors`."""
        modes, shapes = self.line.modes(frequency_hz, vectors), self.shapes(frequency_hz, power)
        return Drifting(self, frequency_hz, vectors, power, modes, shapes)


@dataclass(frozen=True, eq=False)
class Drifting:
    """One sweep and its junction, as functions of the K numbers."""

    model: DriftModel
    frequency_hz: Real
    vectors: Real
    power: Real
    modes: Real
    shapes: Real

    @property
    def line(self) -> Course:
        return self.model.line

    def undone(self, amounts: Real) -> tuple[Real, Real]:
        """The junction's vectors as they are now, and the powers as the cold laws would give."""
        vectors = self.line.moved(self.frequency_hz, self.vectors, self.modes, amounts[:KNEE])
        return vectors, self.power * self._factor(amounts)

    def variance(self, amounts: Real, as_read: Real) -> Real:
        """(F, D): the variance of those powers, with what this model misses of so large a drift."""
        return (as_read + excess_variance(self.power, missed(amounts))) * self._factor(amounts) ** 2

    def slopes(self, vectors: Real, gamma: Complex, level: Real) -> Real:
        """(F, D, K): the watts that a unit more of each number adds to the readings.

        They are taken at the model's powers. At the noisy ones, a fit would shrink the noise.
        """
        power = level * junction.response(vectors, gamma[:, None])[:, 0]
        of_line = response_change(vectors, gamma[:, None], self.modes)[:, 0] * level[..., None]
        of_laws = self.model.shapes(self.frequency_hz, power) * power[..., None]
        return np.concatenate([of_line, of_laws], axis=-1)

    def _factor(self, amounts: Real) -> Real:
        return np.exp(-np.clip(self.shapes @ amounts[KNEE:], -1, 1))


def drift_model(
    frequency_hz: Real, vectors: Real, trusted: Boolean, detector: Detector | None
) -> DriftModel:
    """The model for a calibration's `vectors` (F, D, 3), from those that are `trusted` (F,)."""
    good = trusted if trusted.sum() >= 3 else np.ones_like(trusted)
    typical_w = np.median(np.linalg.norm(vectors[good], axis=-1), axis=0) + 1e-30
    line = lines.course_of(frequency_hz[good], vectors[good])
    return DriftModel(line, detector, typical_w, (float(frequency_hz[0]), float(frequency_hz[-1])))
