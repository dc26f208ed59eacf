"""Naming the standard that spoils a calibration, by trying the kit without it or with a swap."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sixport.core.arrays import Real
from sixport.core.statistics import chi2_quantile
from sixport.reflectometer.calibration.evidence import Evidence, spread_over
from sixport.reflectometer.calibration.solve import solve
from sixport.standards.counts import shortage

_FREQUENCIES_TRIED = 9  # enough for a majority, and each explanation costs a solve of them
_MOST_STANDARDS_SWAPPED = 12  # the pairs grow as the square
_MOST_LEFT = 0.015  # no explanation may leave a larger relative misfit
_MAJORITY = 0.6  # of those frequencies: a wrong standard is right by chance at a few
_CHANCE = 1e-4  # of blaming any one sound standard
_FITS_SIGMAS = 2.5  # a true explanation passes this at 99% of frequencies
_MOST_NAMED = 3  # a longer list of suspects helps nobody


def find_suspects(evidence: Evidence, names: Sequence[str], excess: Real, where: str) -> str | None:
    """A sentence that names the wrong standard, given the frequencies that misfit by `excess`.

    An explanation must leave at most a fifth of the misfit, at most of the frequencies tried.
    With few frequencies it must do better, since leaving out any standard may do that by luck.
    """
    at = spread_over(len(evidence), _FREQUENCIES_TRIED)
    evidence = evidence[at].widened(np.minimum(excess[at] / 5, _MOST_LEFT))
    before = solve(evidence, thorough=False).chi2

    def share_explained(trial: Evidence) -> float:
        # Of a sum of squares, d terms hold less than a share x with a chance of about x^(d/2).
        by_luck = before * _CHANCE ** (2 / (trial.dof * np.ceil(_MAJORITY * len(trial))))
        limit = np.minimum(chi2_quantile(trial.dof, _FITS_SIGMAS), by_luck)
        return float(np.mean(solve(trial, thorough=False).chi2 < limit))

    for hypotheses, remedy in (
        (_swaps(evidence, names), "exchange their readings, or take both again"),
        (_omissions(evidence, names), "check its definition and its connector, and take it again"),
    ):
        shares = {words: share_explained(trial) for words, trial in hypotheses}
        best = max(shares.values(), default=0.0)
        likely = [words for words, share in shares.items() if share == best]
        if best > _MAJORITY and len(likely) <= _MOST_NAMED:
            return f"{', or '.join(likely)}{where}; {remedy}"
    return None


def _swaps(evidence: Evidence, names: Sequence[str]) -> Iterator[tuple[str, Evidence]]:
    if evidence.known.sum() < 5:
        return  # the unknown loads would follow any exchange of three standards
    for a, b in itertools.combinations(np.flatnonzero(evidence.known)[:_MOST_STANDARDS_SWAPPED], 2):
        gamma = evidence.gamma.copy()
        gamma[:, [a, b]] = gamma[:, [b, a]]
        words = f"standards {names[a]!r} and {names[b]!r} seem to be swapped"
        yield words, replace(evidence, gamma=gamma)


def _omissions(evidence: Evidence, names: Sequence[str]) -> Iterator[tuple[str, Evidence]]:
    for k, name in enumerate(names):
        rest = evidence.of_loads(np.arange(len(names)) != k)
        solvable = not shortage(rest.known.tolist(), rest.slide, rest.detectors)
        if solvable and (
            rest.known.sum() >= 5 or ((rest.slides or not evidence.known[k]) and rest.dof >= 2)
        ):
            yield f"standard {name!r} disagrees with the others", rest
