"""Flags for a fitted calibration: where the junction is blind, and where the kit is too weak."""

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Boolean, Integer, Real
from sixport.core.flags import Flag
from sixport.core.junction import TYPICAL_LOADS
from sixport.core.least_squares import blocks
from sixport.reflectometer.calibration.closed_form import balance
from sixport.reflectometer.calibration.evidence import Evidence, Fit
from sixport.reflectometer.calibration.sliding import unclear_circle

JUDGED = Flag.BLIND_FREQUENCY | Flag.MIRROR_AMBIGUITY | Flag.WEAK_KIT

# A good junction has a noise gain of 2 to 5 for typical loads.
BLIND_GAIN = 40.0
# Past this uncertainty in Γ, first-order error bars no longer describe the error.
HOPELESS = 0.1
# A good kit adds about as much error as one reading does.
_WEAK_KIT_GAIN = 50.0
# Readings whose third direction holds less than this of their power have only two, so no phase.
_RANK_TWO = 1e-6
# The fourth singular value of C over its first is 0.2 for Engen's junction, and 0 for q-points on
# one circle. Below this, unknown loads teach a tenth of what they should.
_NEAR_A_CIRCLE = 0.02


def judge(evidence: Evidence, fit: Fit) -> Integer:
    """(F,): the flags that the fit itself deserves."""
    return np.concatenate([_judge(evidence[at], fit[at]) for at in blocks(len(evidence))])


def needs_five_standards(evidence: Evidence, fit: Fit) -> Boolean:
    """(F,): where the readings span three dimensions because of the q-points, and not the loads."""
    if evidence.slides or evidence.detectors == 3:
        return np.zeros(len(evidence), dtype=bool)
    of_junction = _strengths(junction.matrix_of(fit.vectors))
    of_loads, of_readings = (
        _strengths(junction.basis(fit.gamma)),
        _strengths(balance(evidence.power)[0]),
    )
    flat = of_junction[:, 3] < np.minimum(_NEAR_A_CIRCLE, of_loads[:, 3])
    return np.asarray(flat & (of_readings[:, 2] > _NEAR_A_CIRCLE))  # or else it is blind


def _strengths(rows: Real) -> Real:
    """(F, 4): the singular values of `rows` (F, K, 4 or more) at unit length, over the first."""
    sizes = np.linalg.svd(rows / junction.length(rows), compute_uv=False)
    return np.asarray(sizes / sizes[:, :1])


def _judge(evidence: Evidence, fit: Fit) -> Integer:
    slopes = junction.sensitivity(fit.vectors, TYPICAL_LOADS)
    shape = junction.noise_shape(junction.response(fit.vectors, TYPICAL_LOADS))
    gain = np.median(np.sqrt(np.sum(slopes**2 * shape[:, :, None], axis=(2, 3))), axis=1)
    by_vector = junction.response_by_vector(fit.vectors, TYPICAL_LOADS)
    moves = (slopes[..., None] * by_vector[:, :, None]).reshape(
        len(slopes), -1, fit.vectors[0].size
    )
    variances = (moves @ fit.covariance * moves).reshape(*slopes.shape[:2], -1).sum(axis=2)
    from_kit = np.median(np.sqrt(np.abs(variances)), axis=1)
    relative = np.sqrt(np.mean(evidence.variance / junction.noise_shape(evidence.power), (1, 2)))
    from_one = np.hypot(gain * relative, evidence.uncertainty.max(axis=1))

    # Where all the detectors see alike, the fit is arbitrary, so ask the readings themselves.
    balanced = balance(evidence.power)[0]
    strengths = np.linalg.eigvalsh(balanced.mT @ balanced)
    blind = (gain > BLIND_GAIN) | (strengths[:, -3] < _RANK_TWO * strengths[:, -1])
    weak = ~blind & ~(from_kit < np.minimum(HOPELESS / 2, _WEAK_KIT_GAIN * from_one))
    if evidence.known.sum() < 5:
        weak |= ~blind & unclear_circle(evidence, fit)
    return (
        Flag.BLIND_FREQUENCY.where(blind)
        | Flag.WEAK_KIT.where(weak)
        | Flag.MIRROR_AMBIGUITY.where(fit.ambiguous & ~blind)
    )
