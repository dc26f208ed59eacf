"""Sparing most of a dense sweep the search for a start, by starting from a neighbour's fit.

With fewer than five known standards each frequency has many starts to try. They are tried at every
few frequencies. Those between start from the nearer of two that agree and have no rival, and are
searched like the others if they do not then fit well and tightly.
"""

from collections.abc import Callable

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.least_squares import blocks
from sixport.core.statistics import DECISIVE, OUTLIER_SIGMAS, chi2_quantile
from sixport.reflectometer.calibration import reduction
from sixport.reflectometer.calibration.evidence import Evidence, Fit
from sixport.reflectometer.calibration.refine import keep_best, refine

# From the evidence: the good fits, the index of each one's frequency, and their scores.
Search = Callable[[Evidence], tuple[Fit, Integer, Real]]

_FEWEST_SEARCHED = 40  # frequencies: a sweep of less than twice this is searched throughout
_WIDEST_STRIDE = 24  # a wider one saves little more
_BLOCK = 64  # frequencies searched at a time: each has hundreds of candidates
_CLOSE = 0.5  # in Γ: a load that moves further between two searched frequencies is not followed
# χ² has a second dip where it is shallow. Rivals were seen from a load's uncertainty of 0.018 up.
_TIGHT = 0.015
_SAME = 1e-3  # in Γ: fits that are nearer than this found the same minimum
_FAR_BEHIND = 10 * DECISIVE  # a rival further behind at both ends does not catch up between them


def solve_along(evidence: Evidence, search: Search) -> Fit:
    """The best fit at each frequency, as `search` would find it."""
    count = len(evidence)
    stride = min(count // _FEWEST_SEARCHED, _WIDEST_STRIDE)
    if stride < 2:
        return _searched(evidence, search)[0]
    nodes = np.unique(np.append(np.arange(0, count, stride), count - 1))
    found, alone = _searched(evidence[nodes], search)
    moves = _distance(evidence[nodes[1:]], found.gamma[1:], found.gamma[:-1])
    smooth = alone[1:] & alone[:-1] & (moves < _CLOSE)

    each = np.arange(count)
    fit = found[np.searchsorted((nodes[1:] + nodes[:-1]) / 2, each)]
    between = np.setdiff1d(each, nodes)
    followed = between[smooth[np.searchsorted(nodes, between) - 1]]
    done = np.isin(each, nodes)
    for at in (followed[block] for block in blocks(followed.size)):
        start = fit[at]
        fit[at] = new = refine(evidence[at], junction.matrix_of(start.vectors), start.gamma)
        done[at] = new.chi2 + reduction.gain(new.gamma) < chi2_quantile(
            evidence.dof, OUTLIER_SIGMAS
        )
        done[at] &= np.abs(new.gamma - start.gamma).max(axis=1) < _CLOSE
        done[at] &= (new.looseness if evidence.slides else new.uncertainty.max(axis=1)) < _TIGHT
    if not done.all():
        fit[~done] = _searched(evidence[~done], search)[0]
    return fit


def _searched(evidence: Evidence, search: Search) -> tuple[Fit, Boolean]:
    """The best fit at each frequency, and where no other comes near it."""
    parts, alone = [], np.ones(len(evidence), dtype=bool)
    for at in blocks(len(evidence), _BLOCK):
        fits, owner, score = search(evidence[at])
        parts.append(keep_best(fits, owner, score))
        other = np.abs(fits.gamma - parts[-1].gamma[owner]).max(axis=1) > _SAME
        alone[at][owner[other & (score < parts[-1].chi2[owner] + _FAR_BEHIND)]] = False
    return Fit.joined(parts), alone


def _distance(evidence: Evidence, gamma: Complex, other: Complex) -> Real:
    """(F,): how far the loads (F, N) lie from the `other` ones, or their mirror images do."""
    both = np.stack([gamma, reduction.mirror_loads(evidence, gamma)])
    return np.asarray(np.abs(both - other).max(axis=2).min(axis=0))
