"""The χ² thresholds behind every flag."""

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Real

# Noise lets the wrong one of two answers win by this much χ² at most four times in a million.
DECISIVE = 20.0
# Noise alone passes this many standard deviations at three points in a million, so a long sweep
# of sound readings has no outlier.
OUTLIER_SIGMAS = 4.5


def chi2_quantile(dof: ArrayLike, sigmas: float) -> Real:
    """The χ² that is as rare as `sigmas` of a normal distribution (Wilson and Hilferty, 1931)."""
    k = np.maximum(dof, 1)
    return np.asarray(k * np.maximum(1 - 2 / (9 * k) + sigmas * np.sqrt(2 / (9 * k)), 0.1) ** 3)


def as_rare(chi2: float, dof: int) -> float:
    """The χ² of `dof` degrees of freedom that is about as rare as `chi2` is for one."""
    sigmas = np.sqrt(chi2)
    return float(chi2 * chi2_quantile(dof, sigmas) / chi2_quantile(1, sigmas))


def pooled_excess(chi2: Real, dof: ArrayLike) -> float:
    """The factor by which a sweep's χ² typically exceeds its expectation; 1 if chance explains it.

    It rests on the median, so that a few bad points do not widen the others' error bars.
    """
    if not chi2.size:
        return 1.0
    ratio = float(np.median(chi2 / chi2_quantile(dof, 0)))
    # The median of n values strays by 1.25/√n standard deviations; allow three times that.
    chance = chi2_quantile(dof, 3 * 1.25 / np.sqrt(chi2.size))
    return ratio if np.median(chi2 / chance) > 1 else 1.0
