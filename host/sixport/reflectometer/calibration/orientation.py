"""Choosing between a three-standard calibration and its mirror image.

Passive loads have no gain, and turn clockwise as the frequency rises. Where only one of the two
images makes them do so, the readings decide. Elsewhere the loads' rough hints must.

A hint says nothing where the load lies near the mirror, and may be far off at the top of a band.
So neighbouring frequencies are first chained by continuity, and the hints vote for each chain.
"""

import warnings
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.hints import LONGEST, SHORTEST, typical_delay
from sixport.core.statistics import DECISIVE, OUTLIER_SIGMAS
from sixport.errors import SixportWarning
from sixport.reflectometer.calibration import reduction
from sixport.reflectometer.calibration.evidence import Evidence, Fit

_PLAINLY_NEARER = 5.0  # ratio of squared distances that links two frequencies
_ENOUGH_VOTES = 6.0  # in χ² against the hints: odds of twenty to one
# A passive load may loop anticlockwise a little, or by noise. Half of its path, and more, is wrong.
_BACKWARD_SHARE, _BACKWARD_NOISE = 0.5, 0.01
# A slide's step of more than half a turn looks like one the other way. Scaled from the lowest
# frequency it must stay below this, which leaves room for a waveguide's dispersion.
_WIDEST_STEP = np.radians(120)
_STEADY, _SHORTEST_CHAIN = 0.8, 4  # of the path in one sense, over this many points, is no chance
_FINE_STEP = np.radians(90)  # of a load between points: an alias would be three times as fast
_JUMP = 0.1  # the mean change of |Γ| between points: far more than a cable's or a pad's
_MOST_GAIN = 1.05  # |Γ| that a passive load may show, for the errors of the known standards


def orient(
    frequency_hz: Real, evidence: Evidence, fit: Fit, sound: Boolean, delays_s: Real
) -> None:
    """Turn `fit` to face the hints and the slides, and mark it ambiguous where they cannot tell.

    Only the frequencies that are `sound` take part in the chains. `delays_s` (N,) holds the rough
    delay behind each hint, or NaN where it must be read from the hint's phase.
    """
    images, lead = reduction.mirror_loads(evidence, fit.gamma), np.zeros(len(evidence))
    if evidence.slides:  # the standards need not lie on the mirror, and may then decide
        other = reduction.mirrored(evidence, fit)
        came_back = np.abs(other.gamma - fit.gamma).sum(1) < np.abs(other.gamma - images).sum(1)
        lead = np.where(came_back, 2 * DECISIVE, other.chi2 - fit.chi2)
    decided = np.abs(lead) > DECISIVE
    delays_s = np.where(np.isnan(delays_s), typical_delay(frequency_hz, evidence.gamma), delays_s)
    lag = 2 * np.pi * np.outer(frequency_hz, delays_s)
    own, mirror = (_off_hints(lag, evidence, gamma) for gamma in (fit.gamma, images))
    vote = mirror - own
    vote = np.where(decided, np.sign(lead) * DECISIVE, vote)
    turn, settled = vote < 0, np.abs(vote) > _ENOUGH_VOTES

    at = np.flatnonzero(sound & ~fit.ambiguous)
    if at.size:
        smooth = evidence.known | _is_smooth(fit.gamma[at], images[at], evidence.known)
        gamma, image = fit.gamma[at][:, smooth], images[at][:, smooth]
        chain, facing = _chains(gamma, image)
        total = np.bincount(chain, vote[at] * facing).astype(float)
        if evidence.slides:
            aligned = np.where(facing[:, None] > 0, fit.gamma[at], images[at])
            total += _slides_vote(frequency_hz[at], aligned, chain, evidence.slides.values())
        else:
            total = _overruled(
                total, _loads_vote(evidence[at].of_loads(smooth), gamma, image, chain, facing)
            )
        turn[at], settled[at] = total[chain] * facing < 0, np.abs(total[chain]) > _ENOUGH_VOTES
        loads = np.where(turn[at, None], images[at], fit.gamma[at])[:, smooth & ~evidence.known]
        settled[at] &= ~_turning_backwards(loads, chain)
    turn, ambiguous = np.where(decided, lead < 0, turn), fit.ambiguous | ~(settled | decided)
    if turn.any():
        fit[turn] = reduction.mirrored(evidence[turn], fit[turn])
    fit.ambiguous[:] = ambiguous


def _off_hints(lag: Real, evidence: Evidence, gamma: Complex) -> Real:
    """(F,), χ² of the loads `gamma` against their hints, whose `lag` (F, N) may be 50% off."""
    hints = evidence.gamma
    ends = np.array([SHORTEST - 1, LONGEST - 1])[:, None, None] * lag
    middle, reach = ends.mean(axis=0), np.ptp(ends, axis=0) / 2
    beyond = np.angle(hints * gamma.conj() * np.exp(-1j * middle))
    nearest = hints * np.exp(-1j * (middle + np.clip(beyond, -reach, reach)))
    return reduction.off_hint(replace(evidence, gamma=nearest), gamma)


def has_gain(evidence: Evidence, fit: Fit) -> Boolean:
    """(F,), where an unknown load reflects more than it receives, beyond its uncertainty."""
    excess = np.abs(fit.gamma) - OUTLIER_SIGMAS * fit.uncertainty
    return np.asarray((excess[:, ~evidence.known] > _MOST_GAIN).any(axis=1))


def _loads_vote(
    evidence: Evidence, gamma: Complex, images: Complex, chain: Integer, facing: Integer
) -> Integer:
    """For each chain, 1 if only `gamma` times its facing is passive, −1 if only its image is."""
    unknown, within = ~evidence.known, np.diff(chain) == 0
    hints = evidence.gamma[:, unknown]
    # A load that turns by over half a turn a step seems to run backwards. Its hint would show that.
    hinted = np.nan_to_num(np.abs(np.angle(hints[1:] * hints[:-1].conj()))).max(axis=1, initial=0)

    def of_chains(steps: Real | Boolean) -> Real:
        return np.bincount(chain[1:], steps * within, chain[-1] + 1).astype(float)

    def judged(loads: Complex) -> tuple[Boolean, Boolean]:
        """Whether each chain's loads are plainly not passive, and whether they plainly are."""
        swept = (loads[1:] * loads[:-1].conj()).imag.sum(axis=1)
        path = np.abs(np.diff(loads, axis=0) * loads[1:]).sum(axis=1)
        step = np.abs(np.angle(loads[1:] * loads[:-1].conj())).max(axis=1, initial=0)
        fine = (step < _FINE_STEP) & (hinted < _WIDEST_STEP)
        steady = of_chains(fine) >= np.maximum(_STEADY * of_chains(within), _SHORTEST_CHAIN - 1)
        sense = steady * of_chains(swept) / (of_chains(path) + _BACKWARD_NOISE)
        active = np.bincount(chain, (np.abs(loads) > _MOST_GAIN).any(axis=1)) / np.bincount(chain)
        return (sense > _BACKWARD_SHARE) | (active > _STEADY), (sense < -_BACKWARD_SHARE) & (
            active == 0
        )

    own, other = (
        np.where(facing[:, None] > 0, a, b)[:, unknown]
        for a, b in ((gamma, images), (images, gamma))
    )
    (own_wrong, own_right), (other_wrong, other_right) = judged(own), judged(other)
    return np.asarray((own_right & other_wrong) * 1 - (other_right & own_wrong))


def _overruled(by_hints: Real, by_loads: Integer) -> Real:
    """Each chain's votes, with the loads' in place of the hints' wherever the loads decide."""
    if np.any(by_hints * by_loads < -_ENOUGH_VOTES):
        warnings.warn(
            "the unknown loads' hints point to the mirror image of the calibration, in which those "
            "loads would not be passive; the readings are followed, so check the hints",
            SixportWarning,
            stacklevel=2,
        )
    return np.where(by_loads, by_loads * DECISIVE, by_hints)


def _slides_vote(
    frequency_hz: Real, gamma: Complex, chain: Integer, slides: Iterable[Integer]
) -> Real:
    """Each chain's vote for `gamma` (F, N) as it stands, and against its mirror image.

    A slide turns clockwise as it moves away, and so does each position as the frequency rises.
    """
    positions = max(slides, key=lambda at: np.abs(gamma[:, at]).mean())  # the clearest slide
    gamma, first = gamma[:, positions], np.flatnonzero(np.diff(chain, prepend=-1))
    steps = np.angle(gamma[first, 1:] * gamma[first, :-1].conj())
    by_order = np.all(steps < 0, axis=1) * 1.0 - np.all(steps > 0, axis=1)
    by_order[1:] *= (np.abs(steps[0]).max() * frequency_hz[first] / frequency_hz[0])[
        1:
    ] < _WIDEST_STEP

    turns = np.angle(gamma[1:] * gamma[:-1].conj()) * (np.diff(chain) == 0)[:, None]
    net, path = (np.bincount(chain[1:], x.sum(axis=1), len(first)) for x in (turns, np.abs(turns)))
    steady = (np.abs(net) > _STEADY * path) & (np.bincount(chain) >= _SHORTEST_CHAIN)
    return np.asarray((by_order - np.sign(net) * steady) * 1.5 * _ENOUGH_VOTES)


def _is_smooth(gamma: Complex, images: Complex, known: Boolean) -> Boolean:
    """(N,), the loads whose |Γ| changes little between frequencies; all, if no unknown one's does.

    One that jumps about would only hide the continuity of the others.
    """
    size = np.minimum(np.abs(gamma), np.abs(images))
    smooth = np.abs(np.diff(size, axis=0)).sum(axis=0) <= _JUMP * (len(size) - 1)
    return np.asarray(smooth | (not smooth[~known].any()))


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
