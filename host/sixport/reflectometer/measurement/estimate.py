"""The most likely Γ for the detectors' powers, and its covariance.

The fit is weighted by the readings' noise and by the calibration's covariance. It runs on the
vector u with y = (|u| + u₁, |u| − u₁, u₂, u₃), which holds the source level and Γ together, and
stays smooth for a Γ of any size. Both closed-form roots are refined, and then compared.
"""

from dataclasses import dataclass

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.covariance import inverse_root
from sixport.core.junction import TINY, FittedJunction
from sixport.core.least_squares import covariance_of, minimise
from sixport.core.statistics import DECISIVE
from sixport.reflectometer.reflection import both_roots

_LARGEST_GAMMA = 1e4  # the mirror image of a match is at infinity, and is held here
_REACH = 4.0  # standard deviations, out to which the error bar must hold
_STEPS = np.geomspace(1e-5, 3, 96)  # in Γ, at which χ² is followed: 14% apart
_BENT = 0.05  # χ² is followed where its quadratic term is this share of the linear one
_MERGED = 0.1  # of the distance between the roots: two fits nearer than this found the same one
_SLIGHT_GAIN, _LARGE_GAIN = 1.05, 1.3  # 10 K gives the first, and never the second
_ACTIVE_MARGIN = 5 * DECISIVE  # most loads are passive, so gain needs stronger evidence
_MATTERS = 0.02  # two answers nearer than this are one answer with a wider error bar
_NEAR = 0.5  # roots further apart than this are not confused by noise


@dataclass(frozen=True, eq=False)
class Estimate:
    """One answer at each of F frequencies."""

    gamma: Complex
    covariance: Real  # (F, 2, 2)
    chi2: Real  # of D − 3 degrees of freedom
    level: Real

    def where(self, chosen: Boolean, other: "Estimate") -> "Estimate":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Estimate(*(np.where(chosen, ours.T, theirs.T).T for ours, theirs in pairs))


def estimate(
    model: FittedJunction, power: Real, variance: Real, active: bool
) -> tuple[Estimate, Boolean]:
    """The best answer for `power` (F, D), and where a distant one is as good."""
    roots = both_roots(junction.matrix_of(model.vectors), power)
    first, second = (_refine(model, power, variance, root) for root in roots)
    _separate_roots(model, power, variance, first, second)
    gains = [np.zeros(len(power)) if active else _gain(one) for one in (first, second)]

    # Drift that cannot be seen gives a lossless load a slight gain, nothing beside a large one.
    sizes = np.abs([first.gamma, second.gamma])
    gains = list(np.where((sizes < _SLIGHT_GAIN) & (sizes[::-1] > _LARGE_GAIN), 0, gains))

    # Take the root with the lower χ²; an active root must win by five times the usual margin.
    # Where χ² cannot choose, take the passive root.
    lead = second.chi2 - first.chi2
    has_gain = [gain > _REACH**2 for gain in gains]
    one_passive = has_gain[0] != has_gain[1]
    surprising = one_passive & np.where(lead > 0, *has_gain)
    by_residual = np.abs(lead) > np.where(surprising, _ACTIVE_MARGIN, DECISIVE)
    by_passivity = one_passive & (np.abs(lead) <= DECISIVE)
    both_gain = has_gain[0] & has_gain[1]
    wins = np.where((np.abs(lead) > DECISIVE) | both_gain, lead, lead + gains[1] - gains[0]) > 0
    best, rival = first.where(wins, second), second.where(wins, first)

    gap = np.where(by_residual | by_passivity, 0, rival.gamma - best.gamma)
    best.covariance[:] += outer(gap) / 4  # the other root then lies two deviations away
    return best, np.abs(gap) > _MATTERS


def _separate_roots(
    model: FittedJunction, power: Real, variance: Real, first: Estimate, second: Estimate
) -> None:
    """Noise can lead both roots to one answer. Start `second` again from its near mirror image."""
    matrix = junction.matrix_of(model.vectors)
    images = both_roots(matrix, _expected(matrix, first.gamma))
    distances = np.abs(junction.gamma_of(images) - first.gamma)
    merged = np.abs(second.gamma - first.gamma) < _MERGED * distances.max(axis=0)
    at = np.flatnonzero(merged & (distances.max(axis=0) < _NEAR))
    if at.size:
        start = images[distances.argmax(axis=0)[at], at]
        again = _refine(model[at], power[at], variance[at], start)
        for name, array in vars(second).items():
            array[at] = getattr(again, name)


def outer(shift: Complex) -> Real:
    """(F, 2, 2): the covariance of an error of just this size and direction."""
    parts = np.stack([shift.real, shift.imag], axis=-1)
    return parts[:, :, None] * parts[:, None, :]


def _gain(answer: Estimate) -> Real:
    """χ² against the load being passive."""
    outward = outer(answer.gamma / (np.abs(answer.gamma) + TINY))
    radial = np.sum(outward * answer.covariance, axis=(1, 2)) + TINY
    return np.asarray(np.maximum(np.abs(answer.gamma) - 1, 0) ** 2 / radial)


def _refine(model: FittedJunction, power: Real, variance: Real, y: Real) -> Estimate:
    matrix = junction.matrix_of(model.vectors)
    gamma = _bounded(junction.gamma_of(y))
    level = np.abs(power).sum(axis=1) / _expected(matrix, gamma).sum(axis=1) + TINY**0.5
    for _ in range(2):  # the weights depend a little on Γ
        whiten = _whitening(model, gamma, level, variance)
        design, target = whiten @ matrix, (whiten @ power[..., None])[..., 0]
        gamma, level, chi2 = _fit(design, target, gamma, level)
    return Estimate(gamma, _covariance(design * level[:, None, None], target, gamma), chi2, level)


def _expected(matrix: Real, gamma: Complex) -> Real:
    return np.asarray((matrix @ junction.basis(gamma)[..., None])[..., 0])


def _bounded(gamma: Complex) -> Complex:
    return gamma / np.maximum(np.abs(gamma) / _LARGEST_GAMMA, 1)


def _whitening(model: FittedJunction, gamma: Complex, level: Real, variance: Real) -> Real:
    """(F, D, D): turns the residuals into independent ones of unit variance."""
    total = level[:, None, None] ** 2 * junction.response_covariance(model, gamma[:, None])[:, 0]
    return inverse_root(total, variance)


def _fit(design: Real, target: Real, gamma: Complex, level: Real) -> tuple[Complex, Real, Real]:
    scaled = design * level[:, None, None]
    by_length = scaled[..., 0] + scaled[..., 1]
    by_parts = np.stack([scaled[..., 0] - scaled[..., 1], scaled[..., 2], scaled[..., 3]], axis=-1)

    def model(u: Real, which: Integer) -> tuple[Real, Real]:
        direction = u / junction.length(u)
        jacobian = by_parts[which] + by_length[which, :, None] * direction[:, None, :]
        return (jacobian @ u[..., None])[..., 0] - target[which], jacobian

    start = np.stack([(1 - np.abs(gamma) ** 2) / 2, gamma.real, gamma.imag], axis=-1)
    u, chi2, _ = minimise(model, start, most_steps=40)
    first = np.maximum(junction.length(u)[:, 0] + u[:, 0], 1e-12)
    return _bounded(np.asarray((u[:, 1] + 1j * u[:, 2]) / first)), level * first, chi2


def _covariance(design: Real, target: Real, gamma: Complex) -> Real:
    """(F, 2, 2), true out to `_REACH` deviations even where χ² is far from a parabola.

    Near the rim of a sampled line's chart the two roots merge, and first-order error bars come
    out much too small or much too large. The readings are exactly quadratic in Γ, so χ² is
    followed along the major axis, and that axis is sized by how far χ² stays low.
    """
    expected = _expected(design, gamma)
    parts = np.stack([gamma.real, gamma.imag], axis=-1)
    slopes = 2 * design[..., 1:2] * parts[:, None] + design[..., 2:]
    jacobian = np.concatenate([slopes, expected[..., None]], axis=-1)
    variances, axes = np.linalg.eigh(covariance_of(jacobian.mT @ jacobian)[:, :2, :2])
    variances = np.clip(variances, 0, 1e4)

    minor, major = np.moveaxis(slopes @ axes, -1, 0)
    free = np.linalg.qr(np.stack([expected, minor], axis=-1)).Q
    terms = np.stack([expected - target, major, design[..., 1]], axis=1)
    residual, slope, bend = np.moveaxis(terms - terms @ free @ free.mT, 1, 0)
    bent = np.linalg.norm(bend, axis=1) * _REACH * variances[:, 1] > _BENT
    reach = np.zeros(bent.sum())
    for steps in (_STEPS[:, None, None], -_STEPS[:, None, None]):
        moved = residual[bent] + steps * slope[bent] + steps**2 * bend[bent]
        low = np.sum(moved**2 - residual[bent] ** 2, axis=2) < _REACH**2
        reach = np.maximum(reach, _STEPS[np.cumprod(low[:-1], axis=0).sum(axis=0)])
    variances[bent, 1] = (reach / _REACH) ** 2
    return np.asarray(axes * variances[:, None] @ axes.mT)
