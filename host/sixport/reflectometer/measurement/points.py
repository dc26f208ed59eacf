"""Solving a sweep's points one by one, for a drift that is given."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Integer, Real
from sixport.core.flags import Flag
from sixport.core.junction import FittedJunction
from sixport.core.least_squares import blocks
from sixport.core.readings import Readings
from sixport.reflectometer.calibration.evidence import Chosen
from sixport.reflectometer.calibration.interpolation import calibration_at, check_covers
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.calibration.verdict import HOPELESS
from sixport.reflectometer.drift.model import Drifting
from sixport.reflectometer.measurement.estimate import estimate, outer
from sixport.reflectometer.noise import excess_variance, weigh
from sixport.reflectometer.reflection import closed_form_reflection
from sixport.reflectometer.samples import Samples, gather

_NOISY = 0.03  # readings with this relative noise are to blame for a vague answer


class _Rows:
    """A dataclass of arrays, whose first axis is frequency."""

    def __getitem__(self, at: Chosen) -> Self:
        return type(self)(*(array[at] for array in vars(self).values()))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*(np.concatenate([vars(p)[name] for p in parts]) for name in vars(parts[0])))


@dataclass(frozen=True, eq=False)
class Points(_Rows):
    """One load's mean powers."""

    frequency_hz: Real  # (F,)
    power: Real  # (F, D)
    variance: Real  # (F, D)
    lasting: Real  # (F, D), the part of `variance` that is no noise
    flags: Integer  # (F,)
    why_vague: Integer  # (F,), the flag for an answer that proves too uncertain to use


@dataclass(frozen=True, eq=False)
class Solved(_Rows):
    """The answer at each point, before the sweep as a whole is judged."""

    gamma: Complex  # (F,)
    covariance: Real  # (F, 2, 2)
    chi2: Real  # (F,)
    flags: Integer  # (F,)
    centres: Complex  # (F, 3), of the detectors' circles
    radii: Real  # (F, 3)


@dataclass(frozen=True, eq=False)
class Part:
    """Some points, with the calibration at their frequencies. No point lacks a signal."""

    points: Points
    matrix: Real
    junction: FittedJunction
    drifting: Drifting


def weighed(calibration: Calibration, readings: Readings) -> Points:
    """The true powers that `readings` stand for, with their variance and flags."""
    samples = gather(readings, calibration.detector)
    frequency_hz = samples.frequency_hz
    check_covers(calibration, frequency_hz)
    excess = np.interp(frequency_hz, calibration.frequency_hz, calibration.excess)[:, None]
    variance, flags = weigh(samples, calibration._noise, excess)
    # With no repeated samples, the excess is the noise itself.
    lasting = excess_variance(samples.power, excess * calibration._noise.measured)
    factor = np.ones_like(variance)
    if bend := calibration.bend:
        for at in blocks(frequency_hz.size):
            factor[at] = bend.factor(calibration.detector, frequency_hz[at], samples.power[at])
    power, lasting = samples.power * factor, (lasting + samples.law_variance) * factor**2
    why_vague = _why_vague(samples, variance)
    return Points(frequency_hz, power, variance * factor**2, lasting, flags, why_vague)


def placed(calibration: Calibration, points: Points) -> Part:
    """`points` beside their calibration. Those with no signal get harmless numbers."""
    local = calibration_at(calibration, points.frequency_hz)
    flags = points.flags | local.flags
    silent = Flag.NO_SIGNAL.raised(flags)[:, None]
    power = np.where(silent, junction.matrix_of(local.junction.vectors)[..., 0], points.power)
    variance = np.where(silent, junction.noise_shape(power), points.variance)
    points = replace(points, power=power, variance=variance, flags=flags)
    drifting = calibration._drift_model.at(points.frequency_hz, local.junction.vectors, power)
    return Part(points, local.matrix, local.junction, drifting)


def solve(part: Part, amounts: Real, *, active: bool, closed_form: bool) -> Solved:
    """Γ at each point of a board that has drifted by `amounts`."""
    vectors, power = part.drifting.undone(amounts)
    variance, flags = part.drifting.variance(amounts, part.points.variance), part.points.flags
    model = FittedJunction(vectors, part.junction.covariance)
    best, ambiguous = estimate(model, power, variance, active)
    gamma, covariance = best.gamma, best.covariance
    if closed_form:
        # An efficient estimate is uncorrelated with its gap to another, so the variances add.
        gamma = closed_form_reflection(part.matrix, power)
        covariance = covariance + outer(np.nan_to_num(gamma - best.gamma, nan=1e3, posinf=1e3))

    silent = Flag.NO_SIGNAL.raised(flags)
    vague = ~(np.einsum("fii->f", covariance) < (HOPELESS * (1 + np.abs(gamma) ** 2) / 2) ** 2)
    ambiguous &= ~silent & ~Flag.BLIND_FREQUENCY.raised(flags)
    flags = flags | Flag.MIRROR_AMBIGUITY.where(ambiguous)
    flags |= np.where(vague & (flags == 0), part.points.why_vague, 0)
    centres, radii = _circles(junction.matrix_of(vectors), power / best.level[:, None])
    gamma[silent], covariance[silent], radii[silent] = complex(np.nan, np.nan), np.nan, np.nan
    return Solved(gamma, covariance, best.chi2, flags, centres, radii)


def _why_vague(samples: Samples, variance: Real) -> Integer:
    """An answer too uncertain to use comes from the laws, a weak signal, or else the junction."""
    shape = junction.noise_shape(samples.power)
    total, of_laws = (np.mean(part / shape, axis=1) for part in (variance, samples.law_variance))
    cause = np.where(of_laws > total / 2, int(Flag.OUTSIDE_DIODE_TABLE), int(Flag.NO_SIGNAL))
    return np.where(total > _NOISY**2, cause, int(Flag.BLIND_FREQUENCY))


def _circles(matrix: Real, power: Real) -> tuple[Complex, Real]:
    """|Γ − q|² = P/c₂ for the three detectors with the nearest q-points, at unit level."""
    centres = junction.q_points(matrix)
    radii = np.sqrt(np.maximum(power, 0) / (matrix[..., 1] + junction.TINY))
    nearest = np.sort(np.argsort(np.abs(centres), axis=1)[:, :3], axis=1)
    return np.take_along_axis(centres, nearest, 1), np.take_along_axis(radii, nearest, 1)
