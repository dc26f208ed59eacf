"""Unknown loads, pinned down at each frequency by what the other frequencies found.

By itself a frequency learns little from unknown loads, and at some a sampled line learns next to
nothing. But a cable or a pad is a delay times a slowly changing factor. A polynomial through the
other frequencies gives each load a value and an uncertainty, and it then serves as a standard.
A load that follows no such curve stays unknown.
"""

from dataclasses import dataclass, replace

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.grid import phase_slope
from sixport.core.statistics import OUTLIER_SIGMAS, chi2_quantile
from sixport.reflectometer.calibration.evidence import Evidence, Fit
from sixport.reflectometer.calibration.solve import solve

_TERMS = (2, 3, 4, 6, 9, 13, 19, 28, 41)  # of the polynomials tried: each half as many again
_POINTS_A_TERM = 2.5  # with fewer, a polynomial swings between evenly spaced points
_LEAST_POINTS = 10  # enough to tell four terms from two
_USEFUL = 0.02  # a prediction that is less certain than this makes no standard
_OUTLIER = 4.0  # standard deviations: a point further from the curve is left out of it


def follow_loads(
    frequency_hz: Real, evidence: Evidence, fit: Fit, sound: Boolean
) -> tuple[Integer, Evidence, Fit] | None:
    """The frequencies that gain from their neighbours, with their new evidence and fit.

    Only `sound` frequencies are learnt from. None means that nothing is gained.
    """
    if sound.sum() < max(_LEAST_POINTS, len(sound) / 2):
        return None
    gamma, u_gamma = evidence.gamma.copy(), evidence.uncertainty.copy()
    unknown = np.flatnonzero(~evidence.known)
    for k in unknown:
        gamma[:, k], u_gamma[:, k] = _predict(
            frequency_hz, fit.gamma[:, k], fit.uncertainty[:, k], sound
        )
    # The loads' errors go together, and n variances that do are at most n times their own.
    u_gamma[:, unknown] *= np.sqrt(unknown.size)
    smooth = ~evidence.known & (np.median(u_gamma, axis=0) < _USEFUL)
    known = evidence.known | smooth
    at = np.flatnonzero(np.all(u_gamma[:, smooth] < _USEFUL, axis=1))
    if known.sum() < 5 or not at.size:
        return None
    pinned = replace(evidence, gamma=np.where(known, gamma, fit.gamma), uncertainty=u_gamma * known)
    pinned = replace(pinned, known=known)[at]
    better = solve(pinned)
    agrees = better.chi2 < chi2_quantile(pinned.dof, OUTLIER_SIGMAS)
    return (at[agrees], pinned[agrees], better[agrees]) if agrees.any() else None


@dataclass(frozen=True)
class _Curve:
    """A weighted polynomial, at every frequency as the other frequencies predict it."""

    value: Complex
    variance: Real
    surprise: Real  # each point's squared distance from its prediction, in variances
    score: float  # generalised cross-validation: lower is better (Craven and Wahba, 1979)
    scatter: float  # χ² for each degree of freedom


def _predict(
    frequency_hz: Real, gamma: Complex, u_gamma: Real, sound: Boolean
) -> tuple[Complex, Real]:
    """One load's Γ and standard uncertainty at each frequency, with no use of that frequency."""
    weight = np.where(sound, 1 / (u_gamma**2 + 1e-14), 0.0)
    turn = np.exp(1j * phase_slope(frequency_hz[sound], gamma[sound, None]) * frequency_hz)
    x = np.interp(frequency_hz, frequency_hz[[0, -1]], [-1, 1])
    terms = [count for count in _TERMS if count * _POINTS_A_TERM <= sound.sum()]
    for _ in range(2):
        curves = [_curve(x, gamma / turn, weight, count) for count in terms]
        best = int(np.argmin([curve.score for curve in curves]))
        curve = curves[min(best + 1, len(curves) - 1)]  # one step richer, so that no bias is left
        usual = max(1.0, 2 * float(np.median(curve.surprise[sound])))
        weight = np.where(curve.surprise > _OUTLIER**2 * usual, 0.0, weight)
    # Scatter that noise does not explain is the load's own ripple, which no averaging removes.
    scale = max(curve.scatter, 1.0)
    ripple = (scale - 1) * np.count_nonzero(weight) / weight.sum()
    return curve.value * turn, np.sqrt(scale * curve.variance + ripple)


def _curve(x: Real, values: Complex, weight: Real, terms: int) -> _Curve:
    design = np.polynomial.legendre.legvander(x, terms - 1)
    _, singular, right = np.linalg.svd(design * np.sqrt(weight)[:, None], full_matrices=False)
    basis = design @ right.T / np.maximum(singular, 1e-12 * singular[0])  # orthonormal, weighted
    residual = values - basis @ (basis.T @ (weight * values))
    variance = np.sum(basis**2, axis=1)
    others = np.maximum(1 - weight * variance, 1e-9)  # the share of the fit that is not its own
    squares = weight * np.abs(residual) ** 2
    dof = max(int(np.count_nonzero(weight)) - terms, 1)
    return _Curve(
        value=values - residual / others,
        variance=variance / others,
        surprise=squares / others,
        score=float(squares.sum() / dof**2),
        scatter=float(squares.sum() / dof),
    )
