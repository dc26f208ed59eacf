"""Fitting the drift over one sweep, with each frequency's Γ and source level eliminated."""

from dataclasses import dataclass, replace

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Integer, Real
from sixport.core.junction import FittedJunction
from sixport.core.statistics import chi2_quantile
from sixport.reflectometer.drift import line as lines
from sixport.reflectometer.drift import model as numbers
from sixport.reflectometer.drift.mixture import Mixture, Posterior, fit_shared, odds_between
from sixport.reflectometer.drift.model import Drifting
from sixport.reflectometer.drift.tangent import tangent, whitening

WIDE = 1.25  # the ratio of frequencies over which drift and a fault stop looking alike
_FEWEST_SPARE = 9  # equations that must be left over to confirm a fit
# What a fit may leave at its best frequencies, over what noise and the model's own allowance give.
# The simulator's drift leaves under half of this, and most of its faults many times more.
_SOUND_SHARE, _MOST_LEFT = 0.85, 1.5
_OTHER_STARTS_K = (10.0, -10.0)  # χ² has false minima at this distance
MOST_K = 22.0  # beyond this, the model is too rough to tell drift from a fault
# A hand warms one detector of a sampled line by 4 K at most. A hybrid must be held to less, since
# there a harmonic looks just like such a gain.
_MOST_GAIN = {True: 0.03, False: 0.01}
# A harmonic of one of these shares of the power, on a board within this many kelvin, is a rival.
# Boards drift far more often than they lose a filter, so on a sampled line it must fit e⁴ times
# better. A hybrid shows no stretch to tell the two apart, so there it need only come near.
_HARMONICS, _SLIGHT_K, _RIVAL = (0.01, 0.03, 0.1), 1.0, {True: 4.0, False: -3.0}
# Drift of over so many kelvin must cause this share of the χ² that is usual for its size. The
# simulator's causes twice that or more. A harmonic is fitted by large numbers that all but cancel.
_LARGE_K, _LEAST_SHOWN = 3.0, 0.04
_INDEPENDENT = 30  # points of a sweep, at most, for the errors of the laws and the standards
_APART = 0.25  # of the common change of the diodes, by which one may differ beyond that
_LONGEST_STEP = 0.1  # in Γ: near the rim of a sampled line's chart, the tangent leads far astray
_MOST_STEPS = 8
_SETTLED = 2e-3  # a step of this size in Γ and the readings errs by its square, which is nothing


@dataclass(frozen=True, eq=False)
class DriftEvidence:
    """What the drift is fitted to. It may hold several loads, one after another."""

    drifting: Drifting
    covariance: Real  # (F, 3D, 3D), of the calibration
    variance: Real  # (F, D), of the readings
    lasting: Real  # (F, D), the part of that which is no noise
    gamma: Complex  # (F,), a start; or the load's definition
    stated: Real | None = None  # (F,), the uncertainty of a definition; None for an unknown load

    @property
    def worth(self) -> float:
        """What each point counts for, from 1 down. Errors that last are alike at neighbours."""
        share = np.median(self.lasting.sum(axis=1) / self.variance.sum(axis=1))
        return float(1 / (1 + share * max(len(self.gamma) / _INDEPENDENT - 1, 0)))

    @property
    def dof(self) -> int:
        """The spare equations at each frequency."""
        return int(self.variance.shape[1]) - (3 if self.stated is None else 1)


@dataclass(frozen=True, eq=False)
class Tracked:
    """The drift's numbers, and how far they can be believed."""

    fit: Posterior
    explains: bool  # they are of a size that warmth explains, and leave little of the misfit
    confirmed: bool  # and the sweep is wide enough to have refuted them, were this a fault
    narrow: bool = False  # it has spare equations, but too few or too much alike for that


def track(sweep: DriftEvidence, centre: Real, prior: Mixture) -> Tracked:
    """The drift's numbers, for a `prior` about `centre` (K,)."""
    hertz, line = sweep.drifting.frequency_hz, sweep.drifting.line
    if not (equations := sweep.dof * hertz.size):
        fit = fit_shared(np.zeros((1, 1, centre.size)), np.zeros((1, 1)), 0, prior)
        return Tracked(replace(fit, mean=centre), explains=True, confirmed=False)
    wide, warming = hertz.max() > WIDE * hertz.min(), np.zeros_like(centre)
    warming[[lines.STRETCH, numbers.KNEE]] = numbers.STRETCH_PER_K, numbers.KNEE_PER_K
    tried = []
    for kelvin in (0.0, *_OTHER_STARTS_K[: 2 * int(wide)]):
        fit, chi2, harmonic, faint = _descend(sweep, centre, centre + kelvin * warming, prior)
        spare = max(equations - fit.used, 1)
        left, narrow = chi2[_soundest(chi2)].sum() / spare, not wide or spare < _FEWEST_SPARE
        if left <= _MOST_LEFT * chi2_quantile(spare, 2) / spare and plausible(fit.mean, line):
            # A fit that leaves some points unexplained has lost the benefit of the doubt.
            rival = _RIVAL[line.sampled and bool(chi2.sum() < chi2_quantile(spare, 3))]
            confirmed = not (narrow or faint) and harmonic < rival
            return Tracked(fit, explains=True, confirmed=bool(confirmed), narrow=bool(narrow))
        tried.append((left, fit))
    return Tracked(min(tried, key=lambda one: one[0])[1], explains=False, confirmed=False)


def plausible(amounts: Real, line: lines.Course) -> bool:
    """Whether warmth could have moved the numbers so far."""
    gains = amounts[numbers.gains_at(line.rate.size)]
    return bool(
        abs(amounts[lines.STRETCH]) < MOST_K * numbers.STRETCH_PER_K
        and abs(amounts[numbers.KNEE]) < 1.5 * MOST_K * numbers.KNEE_PER_K
        and np.abs(gains - np.median(gains)).max()
        < _MOST_GAIN[line.sampled] + _APART * abs(amounts[numbers.KNEE])
    )


def _descend(
    sweep: DriftEvidence, centre: Real, amounts: Real, prior: Mixture
) -> tuple[Posterior, Real, float, bool]:
    """Gauss and Newton's steps from `amounts`.

    Returns the fit, the χ² (F,) that it leaves, ln of the odds on a harmonic instead, and whether
    it shows too faintly to be believed.
    """
    drifting, gamma = sweep.drifting, sweep.gamma
    for count in range(_MOST_STEPS):
        vectors, power = drifting.undone(amounts)
        if count < 2:  # the weights hardly change after that
            model = FittedJunction(vectors, sweep.covariance)
            variance = drifting.variance(amounts, sweep.variance)
            whiten = whitening(model, gamma, power, variance, sweep.stated)
        here = tangent(vectors, gamma, power, whiten, sweep.stated is not None)
        slopes = drifting.slopes(vectors, gamma, here.level)
        design, misfit = here.to_spare @ slopes, (here.to_spare @ here.residual[..., None])[..., 0]
        if sweep.stated is None:  # rounding must not seem to show what only moves Γ
            design[..., lines.LEAD : lines.MODES] = 0
        target = misfit + design @ (amounts - centre)
        fit = fit_shared(design, target, sweep.dof, prior, sweep.worth)
        change, amounts = centre + fit.mean - amounts, centre + fit.mean
        moved = slopes @ change
        step = (here.to_gamma[:, 0] * (here.residual - moved)).sum(axis=1)
        gamma = gamma + step / np.maximum(np.abs(step) / _LONGEST_STEP, 1)
        relative = np.abs(moved).sum(axis=1) / np.abs(power).sum(axis=1)
        if np.quantile(np.maximum(np.abs(step), relative), 0.9) < _SETTLED:
            break
    chi2 = np.sum((misfit - design @ change) ** 2, axis=1)
    added = here.to_spare * (here.level * junction.length(vectors)[..., 0])[:, None]
    at = _soundest(chi2)
    return (
        replace(fit, mean=amounts),
        chi2,
        _harmonic_odds(design[at], added[at], target[at], prior),
        _too_faint(design[at], fit.mean),
    )


def _too_faint(design: Real, amounts: Real) -> bool:
    """Whether large `amounts` change the misfit far less than such warmth does as a rule."""
    line, diodes = np.abs(numbers.in_kelvin(amounts, amounts[:, None])[0])
    most = max(line, diodes)  # many lines do not stretch, but one that does has warmed its diodes
    kelvin = np.where(np.arange(amounts.size) < numbers.KNEE, line, most)
    usual = np.sum((design @ numbers.per_kelvin(design.shape[1]) * kelvin) ** 2)
    shown = np.sum((design @ amounts) ** 2)
    return bool(most > _LARGE_K and shown < _LEAST_SHOWN * usual)


def _soundest(chi2: Real) -> Integer:
    """Most of the points. A fault in one band is left to flag itself, and must spoil no other."""
    return np.argsort(chi2)[: int(np.ceil(_SOUND_SHARE * chi2.size))]


def _harmonic_odds(design: Real, added: Real, target: Real, prior: Mixture) -> float:
    """ln of how much better a slight drift and power `added` (F, D, D) to each detector fit.

    That is what a harmonic does on average. For a load that hardly changes over the sweep, it
    looks much like a change of the detectors' gains.
    """
    size, detectors = design.shape[-1], added.shape[-1]
    roots = np.zeros((len(_HARMONICS), size + detectors, size + detectors))
    roots[:, :size, :size] = _SLIGHT_K * numbers.per_kelvin(detectors)
    roots[:, size:, size:] = np.multiply.outer(_HARMONICS, (np.eye(detectors) + 1 / detectors) / 2)
    rival = Mixture(roots, np.ones(len(roots)))
    both = np.concatenate([design, added], axis=-1)
    return odds_between(both, design, target, (rival, prior))
