"""Choosing between a three-standard calibration and its mirror image, from a rough hint.

A hint says nothing where the load lies near the mirror, and may be far off at the top of a band.
So neighbouring frequencies are first chained by continuity, and the hints vote for each chain.
"""

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer
from sixport.reflectometer.calibration import reduction
from sixport.reflectometer.calibration.evidence import Evidence, Fit

_PLAINLY_NEARER = 5.0  # ratio of squared distances that links two frequencies
_ENOUGH_VOTES = 6.0  # in χ² against the hints: odds of twenty to one
# A passive load may loop anticlockwise a little, or by noise. Half of its path, and more, is wrong.
_BACKWARD_SHARE, _BACKWARD_NOISE = 0.5, 0.01


def orient(evidence: Evidence, fit: Fit, sound: Boolean) -> None:
    """Turn `fit` to face the hints, and mark it ambiguous where they cannot tell.

    Only the frequencies that are `sound` take part in the chains.
    """
    images = reduction.mirror_loads(evidence, fit.gamma)
    vote = reduction.off_hint(evidence, images) - reduction.off_hint(evidence, fit.gamma)
    turn, settled = vote < 0, np.abs(vote) > _ENOUGH_VOTES

    at = np.flatnonzero(sound & ~fit.ambiguous)
    if at.size:
        chain, facing = _chains(fit.gamma[at], images[at])
        total = np.bincount(chain, vote[at] * facing)[chain]
        turn[at], settled[at] = total * facing < 0, np.abs(total) > _ENOUGH_VOTES
        loads = np.where(turn[at, None], images[at], fit.gamma[at])[:, ~evidence.known]
        settled[at] &= ~_turning_backwards(loads, chain)
    ambiguous = fit.ambiguous | ~settled
    if turn.any():
        fit[turn] = reduction.mirrored(evidence[turn], fit[turn])
    fit.ambiguous[:] = ambiguous


def _chains(gamma: Complex, images: Complex) -> tuple[Integer, Integer]:
    """Each frequency's chain, and whether it faces as the others of its chain do (±1)."""
    same = np.sum(np.abs(gamma[1:] - gamma[:-1]) ** 2, axis=1)
    other = np.sum(np.abs(images[1:] - gamma[:-1]) ** 2, axis=1)
    linked = np.maximum(same, other) > _PLAINLY_NEARER * np.minimum(same, other)
    return np.cumsum(np.append(0, ~linked)), np.cumprod(np.append(1, np.where(other < same, -1, 1)))


def _turning_backwards(loads: Complex, chain: Integer) -> Boolean:
    """Where passive loads would run anticlockwise with frequency: the hint is then wrong."""
    swept = np.sum((loads[1:] * loads[:-1].conj()).imag, axis=1)
    path = np.sum(np.abs(np.diff(loads, axis=0) * loads[1:]), axis=1)
    backwards = (np.diff(chain) == 0) & (swept > _BACKWARD_SHARE * path + _BACKWARD_NOISE)
    return np.asarray(np.append(backwards, False) | np.append(False, backwards))
