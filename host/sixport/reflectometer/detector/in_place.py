"""Diode laws with no power meter, from several loads read at several unknown source levels.

When the source steps, all four powers change by one factor, whatever the load:
ln Pᵢ(V) = (a constant for the load and channel) + (a constant for the step). That fixes each law
up to a scale, which the calibration absorbs, and a common exponent, which physics fixes: a diode
is square law near zero, and the calibration refines it. So ln P = ln V + a polynomial,
without a constant, in ln(1 + V/V₀).
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sixport.core.arrays import Boolean, Real
from sixport.core.flags import Flag
from sixport.core.least_squares import covariance_of
from sixport.core.readings import Readings
from sixport.errors import InputError
from sixport.reflectometer.detector.fit import segment
from sixport.reflectometer.detector.law import Detector, DiodeLaw
from sixport.reflectometer.detector.smoothing import Curve
from sixport.reflectometer.noise import estimate_noise
from sixport.reflectometer.samples import Samples, gather

# V₀ is about where a diode leaves square law: low for one with a threshold, which its load pulls.
_KNEES_V = (0.1, 0.02, 0.004, 0.0008)
_NOMINAL_W_PER_V = 1e-3  # a typical Schottky detector's; the calibration absorbs it
_MOST_DEGREES = 14  # of the polynomial: a diode's one smooth bend needs fewer
_STEPS = 6  # of Gauss-Newton: the problem is nearly linear
_FLATTEST = 0.4  # no diode has a lower exponent
# The polynomial is taken on trust down to 0 V, so the exponent is less certain than the fit knows,
# by this factor. Square law still bounds it.
_ON_TRUST, _MOST_EXPONENT_UNCERTAINTY = 5.0, 0.2
_MOST_GROUPS = 2000  # more add time, and no accuracy
_LEAST_STEP = 1.2  # between the strongest and the weakest level
_WORST_UNCERTAINTY = 0.02  # a law that is known less well is no better than a published one
_LASTING_ERROR = 1e-5  # relative: no mean of samples is taken to be better
_ASSUMED_NOISE, _ASSUMED_FLOOR = 1e-3, 1e-4  # of the reading and the top one, with no repeats
_CLEAR = 20.0  # times its noise: the logarithm of a weaker reading is biased
_MISFIT = 2.0  # χ² for each degree of freedom, beyond which there is an error that repeats miss
_ACROSS_THE_BAND = 3e-5  # a law changes at least this much with frequency, and the fit is its mean


@dataclass(frozen=True)
class _Steps:
    """G groups, each one load at one frequency, read at L levels."""

    volts: Real  # (G, L, 4)
    variance: Real  # (G, L, 4), of ln V; infinite for a reading that cannot be used

    @property
    def usable(self) -> Boolean:
        return np.isfinite(self.variance)

    @property
    def good_variance(self) -> float:
        return float(np.quantile(self.variance[self.usable], 0.25))

    @property
    def top(self) -> Real:
        return np.asarray(np.max(self.volts * self.usable, axis=(0, 1)))


@dataclass(frozen=True)
class _Fit:
    knee_v: float
    coefficients: Real  # (4, D)
    covariance: Real  # (4, D, 4, D)
    chi2: float
    dof: int

    @property
    def score(self) -> float:
        """Schwarz's criterion (1978), for noise of unknown size: lower is better."""
        count = self.dof + self.coefficients.size
        return float(count * np.log(self.chi2 / self.dof) + self.coefficients.size * np.log(count))


def find_detector(loads: Sequence[Sequence[Readings]]) -> Detector:
    """The diode laws from loads that were read at several source levels, with no power meter.

    Args:
        loads: for each load, its readings in volts at each source level.

    Returns:
        The laws, with the uncertainty of their common exponent, which `calibrate` settles.

    Nothing need be known of the loads or the levels. Strongly reflecting loads over a wide sweep
    serve best, since their standing waves take every diode from a null to its highest voltage.
    The laws' watts are nominal (1 mW for 1 V at square law), which makes no difference to Γ.
    """
    steps = _gather_steps(loads)
    fit = _best_fit(steps)
    for _ in range(2):
        if fit.chi2 > _MISFIT * fit.dof:  # such an error counts most in the best readings
            excess = (fit.chi2 / fit.dof - 1) * steps.good_variance
            steps = _Steps(steps.volts, steps.variance + excess)
            fit = _best_fit(steps)
    fit, u_exponent = _without_exponent(steps, fit)
    return Detector([_law(steps, fit, channel) for channel in range(4)], u_exponent)


def _without_exponent(steps: _Steps, fit: _Fit) -> tuple[_Fit, float]:
    """The fit with the common exponent's uncertainty taken out of its covariance, and that."""
    degree = fit.coefficients.shape[1]
    terms = _terms(steps.volts, steps.top, fit.knee_v, degree)[0]
    log_watts = np.log(steps.volts) + np.einsum("glid,id->gli", terms, fit.coefficients)
    mean = np.average(log_watts, axis=(0, 1), weights=steps.usable)
    spread = (log_watts - mean) * steps.usable
    by_coefficient = np.einsum("gli,glid->id", spread, terms) / np.sum(spread**2)
    with_exponent = np.einsum("idje,je->id", fit.covariance, by_coefficient)
    variance = float(np.sum(with_exponent * by_coefficient)) + 1e-18
    rest = fit.covariance - np.multiply.outer(with_exponent, with_exponent) / variance
    uncertainty = min(_ON_TRUST * np.sqrt(variance), _MOST_EXPONENT_UNCERTAINTY)
    return replace(fit, covariance=rest), uncertainty


def _law(steps: _Steps, fit: _Fit, channel: int) -> DiodeLaw:
    seen = steps.volts[..., channel][steps.usable[..., channel]]
    volts = np.geomspace(seen.min(), seen.max(), 2001)
    terms = _terms(volts, steps.top[channel], fit.knee_v, fit.coefficients.shape[1])[0]
    # Only the shape matters, so the uncertainty is taken against a typical reading.
    shape = terms - terms[np.searchsorted(volts[:-1], np.median(seen))]
    relative = np.sqrt(np.abs(np.sum(shape @ fit.covariance[channel, :, channel] * shape, axis=1)))
    if relative.max() > _WORST_UNCERTAINTY:
        raise InputError(
            f"these readings fix the law of detector {channel + 1} only to {relative.max():.0%}; "
            "add an open and a short, more frequencies, or a wider range of levels"
        )
    log_watts = np.log(_NOMINAL_W_PER_V * volts) + terms @ fit.coefficients[channel]
    scatter = np.full_like(relative, np.sqrt(fit.chi2 / fit.dof * steps.good_variance))
    return segment(Curve(np.log(volts), log_watts, np.hypot(relative, _ACROSS_THE_BAND), scatter))


def _gather_steps(loads: Sequence[Sequence[Readings]]) -> _Steps:
    if not loads or min(map(len, loads)) < 2:
        raise InputError("each load must be read at two or more source levels")
    if any(readings.unit != "V" for load in loads for readings in load):
        raise InputError("the diode laws are found from raw readings in volts, not from watts")
    samples = [_at_shared_frequencies(load) for load in loads]
    noise = estimate_noise([level for load in samples for level in load])
    shape = (sum(load[0].count.size for load in samples), max(map(len, loads)), 4)
    volts, variance, row = np.ones(shape), np.full(shape, np.inf), 0
    for load in samples:
        for level, one in enumerate(load):
            own = noise.of_one(one) / one.count[:, None] + (_LASTING_ERROR * one.power) ** 2
            if not noise.measured:
                own += (_ASSUMED_NOISE * one.power) ** 2 + (_ASSUMED_FLOOR * one.power.max()) ** 2
            good = (one.power > _CLEAR * np.sqrt(own)) & (one.flags & ~Flag.NO_SIGNAL == 0)[:, None]
            rows = slice(row, row + one.count.size)
            volts[rows, level] = np.where(good, one.power, 1.0)
            variance[rows, level] = np.where(good, own / volts[rows, level] ** 2, np.inf)
        row += load[0].count.size
    stride = 1 + len(volts) // _MOST_GROUPS
    steps = _Steps(volts[::stride], variance[::stride])
    highest = np.max(steps.volts * steps.usable, axis=1)
    spans = highest / np.min(np.where(steps.usable, steps.volts, np.inf), axis=1)
    for i, span in enumerate(spans.max(axis=0)):
        if span < _LEAST_STEP:
            raise InputError(
                f"detector {i + 1} has no clear, unsaturated readings at different levels; "
                "step the source by 3 dB or more, and check the signal"
            )
    return steps


def _at_shared_frequencies(load: Sequence[Readings]) -> list[Samples]:
    shared = functools.reduce(np.intersect1d, [readings.sweep_hz for readings in load])
    if not shared.size:
        raise InputError("a load must be read at the same frequencies at every source level")
    # Gathered as if they were powers, since there is no law yet.
    gathered = [gather(Readings(r.frequency_hz, r.values, "W", r.flags), None) for r in load]
    return [one[np.searchsorted(one.frequency_hz, shared)] for one in gathered]


def _terms(volts: Real, top: Real, knee_v: float, degree: int) -> tuple[Real, Real]:
    """The polynomial's terms, which vanish at 0 V, and their derivatives by ln V."""
    span = np.log1p(top / knee_v)
    x = np.minimum(np.log1p(volts / knee_v) / span, 1)
    legendre = np.polynomial.legendre
    values = legendre.legvander(2 * x - 1, degree) - legendre.legvander(-1.0, degree)
    slopes = legendre.legvander(2 * x - 1, degree - 1) @ legendre.legder(np.eye(degree + 1))
    slopes *= (2 * volts / (volts + knee_v) / span)[..., None]
    return np.asarray(values[..., 1:]), np.asarray(slopes[..., 1:])


def _best_fit(steps: _Steps) -> _Fit:
    """The fit of the knee and the degree that the readings support."""
    fits = [fit for knee_v in _KNEES_V for fit in _rising_degrees(steps, knee_v)]
    if not fits:
        raise InputError("too few readings to find the diode laws; add loads or levels")
    return min(fits, key=lambda fit: fit.score)


def _rising_degrees(steps: _Steps, knee_v: float) -> list[_Fit]:
    """Fits of ever higher degree, until three in a row have brought nothing."""
    fits: list[_Fit] = []
    while len(fits) < _MOST_DEGREES and (fit := _fit(steps, knee_v, len(fits) + 1)):
        fits.append(fit)
        if np.argmin([each.score for each in fits]) < len(fits) - 3:
            break
    return fits


def _fit(steps: _Steps, knee_v: float, degree: int) -> _Fit | None:
    """Gauss-Newton on the residuals in ln V. Those in ln P would reward a law for being flat."""
    groups, levels, _ = steps.volts.shape
    terms, slopes = _terms(steps.volts, steps.top, knee_v, degree)
    constants = np.hstack([np.tile(np.eye(4), (levels, 1)), np.repeat(np.eye(levels), 4, axis=0)])
    coefficients = np.zeros((4, degree))
    for step in range(_STEPS):
        log_watts = np.log(steps.volts) + np.einsum("glid,id->gli", terms, coefficients)
        exponent = np.clip(1 + np.einsum("glid,id->gli", slopes, coefficients), _FLATTEST, 3)
        weight = (1 / (exponent * np.sqrt(steps.variance))).reshape(groups, -1, 1)
        free = constants * weight
        fitted = free @ np.linalg.pinv(free)  # what the constants of each group can explain
        leftover = np.eye(4 * levels) - fitted
        residual = leftover @ (weight * log_watts.reshape(groups, -1, 1))
        by_law = weight * terms.reshape(groups, -1, degree)
        if step:  # the first step is too far from the answer for the weights' own slope to help
            by_law -= residual * (slopes / exponent[..., None]).reshape(by_law.shape)
        design = by_law[:, :, None, :] * np.tile(np.eye(4), (levels, 1))[:, :, None]
        design = (leftover @ design.reshape(groups, 4 * levels, -1)).reshape(-1, 4 * degree)
        change = np.linalg.lstsq(design, -residual.ravel())[0]
        chi2 = float(np.sum(residual**2)) + 1e-30  # as it is, and not as the next step promises
        if step == _STEPS - 1 or np.sum((design @ change) ** 2) < 1e-4 * chi2:
            break
        coefficients = coefficients + change.reshape(4, degree)
    dof = round(steps.usable.sum() - np.einsum("gii->", fitted)) - 4 * degree
    if dof < 4 or exponent[steps.usable].min() <= _FLATTEST:  # a constant P fits any steps
        return None
    covariance = covariance_of((design.T @ design)[None])[0] * chi2 / dof
    return _Fit(knee_v, coefficients, covariance.reshape(4, degree, 4, degree), chi2, dof)
