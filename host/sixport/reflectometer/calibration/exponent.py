"""The common exponent of diode laws that were found with no meter, settled by the standards.

Source steps fix the laws only up to P → Pᵖ. Square law near zero says roughly what p is, and
hardly at all for a diode with a threshold. But only true powers fit the six-port's model.
"""

from dataclasses import replace

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Real
from sixport.reflectometer.calibration.evidence import Evidence
from sixport.reflectometer.calibration.refine import refine
from sixport.reflectometer.calibration.solve import solve

_SAMPLED = 24  # frequencies: several times the number that count as independent
_EXPONENTS = (0.5, 2.0)  # a diode's law lies between square and linear, so p cannot be further off
# A standard's error is alike at neighbouring frequencies, so a sweep counts as this many at most.
_INDEPENDENT = 4


def settle_exponent(evidence: Evidence, prior: float) -> tuple[float, float]:
    """p and its standard uncertainty, from `evidence` and a prior of p = 1 ± `prior`."""
    few = evidence.sample(_SAMPLED)
    exponent, left, fit = 1.0, prior, None
    for _ in range(4):
        # Until p is known it is an error like any other, which keeps χ² close to a parabola.
        loose = few.widened(np.full(len(few), left / 10))
        if fit is None or few.known.sum() >= 5:
            fit = solve(_raised(loose, exponent), thorough=False)
        else:  # with unknown loads a search is dear, and the last fit is a good start
            fit = refine(_raised(loose, exponent), junction.matrix_of(fit.vectors), fit.gamma)
        start, step = junction.matrix_of(fit.vectors), left + 1e-6
        low, middle, high = (
            refine(_raised(loose, exponent + shift), start, fit.gamma).chi2
            for shift in (-step, 0, step)
        )
        slope, bend = (high - low) / (2 * step), np.maximum(high + low - 2 * middle, 0) / step**2
        lowest = middle - slope**2 / (2 * bend + junction.TINY)
        share = min(_INDEPENDENT / len(few), 1) / np.maximum(lowest / few.dof, 1)
        information = share @ bend / 2 + 1 / prior**2
        exponent -= float((share @ slope / 2 + (exponent - 1) / prior**2) / information)
        exponent, left = float(np.clip(exponent, *_EXPONENTS)), float(information**-0.5)
    return exponent, left


def _raised(evidence: Evidence, exponent: float) -> Evidence:
    """The evidence with each power raised to `exponent`. Those lost in the noise stay linear."""
    size = np.hypot(evidence.power, np.sqrt(evidence.variance))
    gain: Real = (size / size.mean(axis=1, keepdims=True)) ** (exponent - 1)
    variance = evidence.variance * (exponent * gain) ** 2
    return replace(evidence, power=evidence.power * gain, variance=variance)
