"""Detector noise, pooled from repeated samples: a floor plus a part proportional to the reading.

A change of source level moves all the readings together and cancels in Γ, so it is taken out
of the scatter first.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sixport.core.arrays import Boolean, Integer, Real
from sixport.core.flags import Flag
from sixport.core.junction import TINY, noise_shape
from sixport.core.readings import Readings
from sixport.core.statistics import chi2_quantile, pooled_excess
from sixport.reflectometer.samples import Samples

_ROUNDING = 1e-7  # no reading is taken to be better than this
_MOST_GROUPS = 600  # of repeated samples: enough to know the noise to 2%
_CHANNEL_PRIOR = 30.0  # degrees of freedom for the belief that the channels are alike
_UNSTEADY = 2e-3  # scatter below this share of the reading only widens the error bar
_UNSTEADY_SIGMAS = 4.75  # steady samples scatter more at one point in a million
_NOISIER = 9.0  # a sweep with three times the calibration's noise is unsteady throughout
_SIGNAL_SIGMAS = 6.0  # noise alone never reads this much
_DITHERED = 0.6  # steps of noise that let a mean resolve less than a converter's step
_COARSE_STEPS = 50  # voltages that span fewer of their least gap are too few to show a lattice
_ON_LATTICE = 0.05  # of a step: files round their voltages
_NULL_DEPTH = 0.01  # of the mean power: an error in the wave still shows this much in a null
_LEAST_SHARE = 0.02  # of the scatter, kept for a part of the noise that the data do not show


@dataclass(frozen=True, eq=False)
class Noise:
    """The noise of one sample. All zero where no sample was repeated.

    Attributes:
        floor: rms, in what the converter reads: volts with a detector, and watts without.
        relative: rms, as a share of the power.
        channels: (D,), each channel's variance over that of all together; or (1,) for all alike.
        step: the converter's step, where there is too little noise to average it away.
    """

    floor: float = 0.0
    relative: float = 0.0
    channels: Real = field(default_factory=lambda: np.ones(1))
    step: float = 0.0

    @property
    def measured(self) -> bool:
        return self.floor > 0 or self.relative > 0

    def of_one(self, samples: Samples) -> Real:
        """(F, D): the variance of one sample."""
        own = (self.floor * samples.slope) ** 2 + (self.relative * samples.power) ** 2
        least = (_ROUNDING * samples.power.mean(axis=1, keepdims=True)) ** 2
        return np.asarray(own * self.channels + least + TINY**0.5)


def estimate_noise(loads: Sequence[Samples], step: float = 0.0) -> Noise:
    """The noise that best explains the scatter of these loads' samples."""
    stride = 1 + sum(int(np.sum(load.count > 1)) for load in loads) // _MOST_GROUPS
    parts = [load[np.flatnonzero((load.count > 1) & (load.flags == 0))[::stride]] for load in loads]
    if not any(part.count.size for part in parts):
        parts = [load[np.flatnonzero(load.count > 1)[::stride]] for load in loads]
    pool = Samples(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))
    size = np.einsum("fii->f", pool.scatter) / (np.sum(pool.power**2, axis=1) + TINY)
    if not np.any(size > 1e-24):
        return Noise(channels=np.ones(pool.power.shape[1]), step=step)
    noise = Noise(1e-4 * float(np.median(np.abs(pool.power) / pool.slope)), 1e-3)
    for _ in range(5):
        chi2, dof = _scatter_chi2(pool, noise.of_one(pool))
        # The upper quartile (0.67 deviations) sets the scale, so that unsteady loads are left out.
        typical = max(np.quantile(chi2 / chi2_quantile(dof, 0.67), 0.75), TINY)
        steady = chi2 <= typical * chi2_quantile(dof, 5)
        noise = _refit(pool[np.flatnonzero(steady)], noise)
        noise = replace(noise, floor=max(noise.floor, step / np.sqrt(12)))
    return replace(noise, step=step if noise.floor < _DITHERED * step else 0.0)


def converter_step(loads: Sequence[Readings]) -> float:
    """The step of a coarse converter, if all voltages lie on one lattice; otherwise zero."""
    volts = np.unique([v for r in loads if r.unit == "V" for v in r.values[:100].ravel()])
    gaps = np.diff(volts[np.isfinite(volts)])
    if gaps.size < 8 or gaps.min() > gaps.sum() / _COARSE_STEPS:
        return 0.0
    steps = gaps / gaps.min()
    return float(gaps.min()) if np.all(np.abs(steps - np.round(steps)) < _ON_LATTICE) else 0.0


def weigh(samples: Samples, noise: Noise, excess: Real | float = 0.0) -> tuple[Real, Integer]:
    """The variance (F, D) of each mean power, and the flags (F,) that the samples deserve.

    Samples that scatter more than `noise` and a relative `excess` (F, 1) explain get a larger
    variance: all of them, if the whole sweep is noisier.
    """
    one = noise.of_one(samples)
    rounding = (noise.step * samples.slope) ** 2 / 12
    lasting = excess_variance(samples.power, excess) + rounding
    chi2, dof = _scatter_chi2(samples, one + lasting)
    repeated = dof > 0
    pooled = pooled_excess(chi2[repeated], dof[repeated])
    own = chi2 / np.maximum(dof, 1)
    odd = chi2 > pooled * chi2_quantile(dof, _UNSTEADY_SIGMAS)
    widening = np.where(odd, own, pooled)[:, None]
    one = one + (widening - 1) * (one + lasting)
    large = np.max(one / noise_shape(samples.power), axis=1) > _UNSTEADY**2
    unsteady = large & (odd | (noise.measured & (pooled > _NOISIER)))

    of_mean = one / samples.count[:, None]
    silent = ~np.any(above_noise(samples.power, of_mean + rounding), axis=1)
    flags = Flag.NO_SIGNAL.where(silent) | Flag.UNSTEADY.where(unsteady & ~silent)
    return of_mean + lasting + samples.law_variance, samples.flags | flags


def above_noise(power: Real, variance: Real) -> Boolean:
    """Where a detector plainly reads something."""
    return np.asarray(power > _SIGNAL_SIGMAS * np.sqrt(variance))


def excess_variance(power: Real, excess: Real | float) -> Real:
    """The variance for errors that repeats cannot show, of relative size `excess`.

    Such errors (a connector, a harmonic, a standard's definition) add to the wave and not to
    the power, so they shrink only as √P towards a null.
    """
    mean = np.abs(power).mean(axis=-1, keepdims=True)
    return np.asarray(excess**2 * (np.abs(power) + _NULL_DEPTH * mean) * mean)


def _projection(power: Real, variance: Real) -> Real:
    """(F, D, D): takes the best-fitting change of source level out of a deviation."""
    weighted = power / variance
    weighted /= np.sum(weighted * power, axis=1, keepdims=True) + TINY
    return np.asarray(np.eye(power.shape[1]) - power[:, :, None] * weighted[:, None, :])


def _squares(samples: Samples, projection: Real) -> Real:
    return np.asarray(np.sum((projection @ samples.scatter) * projection, axis=2).clip(0))


def _scatter_chi2(samples: Samples, variance: Real) -> tuple[Real, Integer]:
    squares = _squares(samples, _projection(samples.power, variance))
    return np.sum(squares / variance, axis=1), (variance.shape[1] - 1) * (samples.count - 1)


def _refit(pool: Samples, noise: Noise) -> Noise:
    """One round of weighted regression of the squared deviations on the two parts of the noise."""
    variance = noise.of_one(pool)
    projection = _projection(pool.power, variance)
    repeats = (pool.count - 1)[:, None]
    mixing = projection**2 * repeats[..., None]
    expected = np.einsum("fil,fl->fi", mixing, variance) + TINY
    weight = np.sqrt(repeats) / expected
    parts = np.stack([pool.slope**2, pool.power**2], axis=-1) * noise.channels[:, None]
    design, squares = mixing @ parts, _squares(pool, projection)
    sizes = _non_negative((design * weight[..., None]).reshape(-1, 2), (squares * weight).ravel())
    ratio = np.sum(repeats * squares / (design @ sizes + TINY), axis=0)
    channels = (noise.channels * ratio + _CHANNEL_PRIOR) / (repeats.sum() + _CHANNEL_PRIOR)
    return Noise(float(np.sqrt(sizes[0])), float(np.sqrt(sizes[1])), channels)


def _non_negative(design: Real, target: Real) -> Real:
    """Least squares for two sizes, neither of which may vanish: the data may not reach it."""
    scale = np.linalg.norm(design, axis=0) + TINY
    columns = design / scale
    sizes = np.linalg.lstsq(columns, target)[0]
    if sizes.min() < 0:
        sizes = np.where(sizes > 0, target @ columns, 0.0)
    return np.asarray(np.maximum(sizes, _LEAST_SHARE * sizes.max()) / scale)
