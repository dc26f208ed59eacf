"""Sparing most of a dense sweep the search for a start, by starting from a neighbour's fit.

With fewer than five known standards each frequency has many starts to try. They are tried at every
few frequencies. Those between start from the nearer of two that agree and have no rival. Where they
do not then fit well and tightly, the same is done in finer steps, and what is left is searched.
"""

from collections.abc import Callable

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.least_squares import blocks
from sixport.core.statistics import DECISIVE, OUTLIER_SIGMAS, chi2_quantile
from sixport.reflectometer.calibration import reduction
from sixport.reflectometer.calibration.evidence import SAMPLED, Evidence, Fit, spread_over
from sixport.reflectometer.calibration.refine import keep_best, refine

# From the evidence: the good fits, the index of each one's frequency, and their scores.
Search = Callable[[Evidence], tuple[Fit, Integer, Real]]

_WIDEST_STRIDE = 24  # a wider one saves little more
# A rival was seen to last over a 170th of the band, so the finer steps are at most half of that.
_FEWEST_FINE, _FINE_STRIDE = 333, 4
_BLOCK = 64  # frequencies searched at a time: each has hundreds of candidates
_FOLLOWED_BLOCK = 256
_CLOSE = 0.5  # in Γ: a load that moves further between two searched frequencies is not followed
# χ² has a second dip where it is shallow. Rivals were seen from a load's uncertainty of 0.017 up,
# and from 0.1 up they come and go with the noise, so that a neighbour says nothing about them.
_TIGHT, _LOOSE = 0.015, 0.05
_SAME = 1e-3  # in Γ: fits that are nearer than this found the same minimum
_FAR_BEHIND = 10 * DECISIVE  # a rival further behind at both ends does not catch up between them


def solve_along(evidence: Evidence, search: Search, sampled: Fit | None = None) -> Fit:
    """The best fit at each frequency, as `search` would find it.

    `sampled` is the fit of `evidence.sample(SAMPLED)`, if that has been found already.
    """
    count, each = len(evidence), np.arange(len(evidence))
    first = spread_over(count, SAMPLED)
    fit = (sampled or _searched(evidence[first], search))[_nearest(first, each)]
    done = np.isin(each, first)

    def search_at(at: Integer) -> None:
        if (at := at[~done[at]]).size:
            fit[at], done[at] = _searched(evidence[at], search), True

    def follow_from(nodes: Integer, loosest: float) -> None:
        search_at(nodes)
        moves = _distance(evidence[nodes[1:]], fit.gamma[nodes[1:]], fit.gamma[nodes[:-1]])
        rivalled = np.logical_or.reduceat(fit.rivalled & done, nodes)[:-1] | fit.rivalled[nodes[1:]]
        smooth, between = ~rivalled & (moves < _CLOSE), each[~done]
        followed = between[smooth[np.searchsorted(nodes, between) - 1]]
        for at in (followed[block] for block in blocks(followed.size, _FOLLOWED_BLOCK)):
            fit[at], done[at] = _followed(evidence[at], fit[nodes[_nearest(nodes, at)]], loosest)

    if count >= 2 * SAMPLED:
        parts = -(-count // (SAMPLED * _WIDEST_STRIDE))  # of each step between the first ones
        follow_from(spread_over(count, (SAMPLED - 1) * parts + 1), _TIGHT)
    if not evidence.slides and (stride := min(count // _FEWEST_FINE, _FINE_STRIDE)) > 1:
        follow_from(np.append(each[:-1:stride], count - 1), _LOOSE)
    search_at(each)
    return fit


def _nearest(nodes: Integer, at: Integer) -> Integer:
    """The place in `nodes` of the one nearest to each index."""
    return np.searchsorted((nodes[1:] + nodes[:-1]) / 2, at)


def _followed(evidence: Evidence, start: Fit, loosest: float) -> tuple[Fit, Boolean]:
    """The fit from a neighbour's, and where it is good, near that one, and tight enough."""
    fit = refine(evidence, junction.matrix_of(start.vectors), start.gamma)
    good = fit.chi2 + reduction.gain(fit.gamma) < chi2_quantile(evidence.dof, OUTLIER_SIGMAS)
    good &= np.abs(fit.gamma - start.gamma).max(axis=1) < _CLOSE
    good &= (fit.looseness if evidence.slides else fit.uncertainty.max(axis=1)) < loosest
    return fit, good


def _searched(evidence: Evidence, search: Search) -> Fit:
    """The best fit at each frequency, marked where another comes near it."""
    parts = []
    for at in blocks(len(evidence), _BLOCK):
        fits, owner, score = search(evidence[at])
        parts.append(best := keep_best(fits, owner, score))
        other = np.abs(fits.gamma - best.gamma[owner]).max(axis=1) > _SAME
        best.rivalled[owner[other & (score < best.chi2[owner] + _FAR_BEHIND)]] = True
    return Fit.joined(parts)


def _distance(evidence: Evidence, gamma: Complex, other: Complex) -> Real:
    """(F,): how far the loads (F, N) lie from the `other` ones, or their mirror images do."""
    both = np.stack([gamma, reduction.mirror_loads(evidence, gamma)])
    return np.asarray(np.abs(both - other).max(axis=2).min(axis=0))
