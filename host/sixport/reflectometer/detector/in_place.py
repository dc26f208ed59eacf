"""Diode laws with no power meter, from several loads read at several unknown source levels.

When the source steps, all the powers change by one factor, whatever the load:
ln Pᵢ(V) = (a constant for the load and channel) + (a constant for the step). That fixes each law
up to a scale, which the calibration absorbs, and a common exponent, which physics fixes: a diode
is square law near zero, and the calibration refines it. So ln P = ln V + a polynomial,
without a constant, in ln(1 + V/V₀).
"""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sixport.core.flags import Flag
from sixport.core.readings import DETECTOR_COUNTS, Readings
from sixport.errors import InputError
from sixport.reflectometer.detector.fit import dead_law, report_dead, segment
from sixport.reflectometer.detector.law import Detector, DiodeLaw, Law
from sixport.reflectometer.detector.smoothing import Curve
from sixport.reflectometer.detector.step_fit import (
    PLAIN_DIODES,
    SourceSteps,
    StepFit,
    best_fit,
    law_terms,
)
from sixport.reflectometer.noise import estimate_noise
from sixport.reflectometer.samples import Samples, gather

_NOMINAL_W_PER_V = 1e-3  # a typical Schottky detector's; the calibration absorbs it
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


def find_detector(loads: Sequence[Sequence[Readings]]) -> Detector:
    """The diode laws from loads that were read at several source levels, with no power meter.

    Args:
        loads: for each load, its readings in volts at each source level. They are of 3 to 8 diodes
            of either polarity, with any pedestal taken off.

    Returns:
        The laws, with the uncertainty of their common exponent, which `calibrate` settles.

    Nothing need be known of the loads or the levels. Strongly reflecting loads over a wide sweep
    serve best, since their standing waves take every diode from a null to its highest voltage.
    The laws' watts are nominal (1 mW for 1 V at square law), which makes no difference to Γ.
    """
    every = _checked(loads)
    volts = np.concatenate([readings.values for readings in every])
    polarity = np.where(np.nanmedian(volts, axis=0) < 0, -1, 1)
    steps = _gather_steps(
        [[replace(r, values=r.values * polarity) for r in load] for load in loads]
    )
    live = steps.spans >= _LEAST_STEP
    if live.sum() < min(DETECTOR_COUNTS):
        raise InputError(
            f"detector {live.argmin() + 1} has no clear, unsaturated readings at different levels; "
            f"step the source by 3 dB or more, and check the signal. {PLAIN_DIODES}"
        )
    report_dead(live.tolist(), "does not follow the source's level")
    steps = SourceSteps(steps.volts[..., live], steps.variance[..., live])
    fit = best_fit(steps)
    for _ in range(2):
        if fit.chi2 > _MISFIT * fit.dof:  # such an error counts most in the best readings
            excess = (fit.chi2 / fit.dof - 1) * steps.good_variance
            steps = SourceSteps(steps.volts, steps.variance + excess)
            fit = best_fit(steps)
    fit, u_exponent = _without_exponent(steps, fit)
    laws: list[Law] = [dead_law(np.nan_to_num(column)) for column in volts.T]
    for channel, i in enumerate(np.flatnonzero(live).tolist()):
        laws[i] = replace(_law(steps, fit, channel, i + 1), polarity=int(polarity[i]))
    return Detector(laws, u_exponent)


def _without_exponent(steps: SourceSteps, fit: StepFit) -> tuple[StepFit, float]:
    """The fit with the common exponent's uncertainty taken out of its covariance, and that."""
    degree = fit.coefficients.shape[1]
    terms = law_terms(steps.volts, steps.top, fit.knee_v, degree)[0]
    log_watts = np.log(steps.volts) + np.einsum("glid,id->gli", terms, fit.coefficients)
    mean = np.average(log_watts, axis=(0, 1), weights=steps.usable)
    spread = (log_watts - mean) * steps.usable
    by_coefficient = np.einsum("gli,glid->id", spread, terms) / np.sum(spread**2)
    with_exponent = np.einsum("idje,je->id", fit.covariance, by_coefficient)
    variance = float(np.sum(with_exponent * by_coefficient)) + 1e-18
    rest = fit.covariance - np.multiply.outer(with_exponent, with_exponent) / variance
    uncertainty = min(_ON_TRUST * np.sqrt(variance), _MOST_EXPONENT_UNCERTAINTY)
    return replace(fit, covariance=rest), uncertainty


def _law(steps: SourceSteps, fit: StepFit, channel: int, number: int) -> DiodeLaw:
    seen = steps.volts[..., channel][steps.usable[..., channel]]
    volts = np.geomspace(seen.min(), seen.max(), 2001)
    terms = law_terms(volts, steps.top[channel], fit.knee_v, fit.coefficients.shape[1])[0]
    # Only the shape matters, so the uncertainty is taken against a typical reading.
    shape = terms - terms[np.searchsorted(volts[:-1], np.median(seen))]
    relative = np.sqrt(np.abs(np.sum(shape @ fit.covariance[channel, :, channel] * shape, axis=1)))
    if relative.max() > _WORST_UNCERTAINTY:
        raise InputError(
            f"these readings fix the law of detector {number} only to {relative.max():.0%}; "
            "add an open and a short, more frequencies, or a wider range of levels. " + PLAIN_DIODES
        )
    log_watts = np.log(_NOMINAL_W_PER_V * volts) + terms @ fit.coefficients[channel]
    scatter = np.full_like(relative, np.sqrt(fit.chi2 / fit.dof * steps.good_variance))
    return segment(Curve(np.log(volts), log_watts, np.hypot(relative, _ACROSS_THE_BAND), scatter))


def _checked(loads: Sequence[Sequence[Readings]]) -> list[Readings]:
    every = [readings for load in loads for readings in load]
    if not loads or min(map(len, loads)) < 2:
        raise InputError("each load must be read at two or more source levels")
    if any(readings.unit != "V" for readings in every):
        raise InputError("the diode laws are found from raw readings in volts, not from watts")
    if len({readings.values.shape[1] for readings in every}) > 1:
        raise InputError("the readings are of different numbers of detectors; give each the same")
    return every


def _gather_steps(loads: Sequence[Sequence[Readings]]) -> SourceSteps:
    samples = [_at_shared_frequencies(load) for load in loads]
    noise = estimate_noise([level for load in samples for level in load])
    groups = sum(load[0].count.size for load in samples)
    shape = (groups, max(map(len, loads)), loads[0][0].values.shape[1])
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
    return SourceSteps(volts[::stride], variance[::stride])


def _at_shared_frequencies(load: Sequence[Readings]) -> list[Samples]:
    shared = functools.reduce(np.intersect1d, [readings.sweep_hz for readings in load])
    if not shared.size:
        raise InputError("a load must be read at the same frequencies at every source level")
    # Gathered as if they were powers, since there is no law yet.
    gathered = [gather(Readings(r.frequency_hz, r.values, "W", r.flags), None) for r in load]
    return [one[np.searchsorted(one.frequency_hz, shared)] for one in gathered]
