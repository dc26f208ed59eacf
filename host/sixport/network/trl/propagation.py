"""The propagation constant γ from the lines' transmissions, and the branch of its logarithm.

`transmission` is (..., N, F), and `extra_m` (N,) is how much longer than the thru each line is.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from sixport.core.arrays import SPEED_OF_LIGHT, Boolean, Complex, Real
from sixport.network.trends import FEWEST_POINTS, follow_phase, running_median, widespread, wrap
from sixport.network.trl.kit import TrlStandards

_ESTIMATE_TOLERANCE = 0.22  # of β: an estimate of ε_eff may be 30% off either way
_EMPTY_GUIDE_TOLERANCE = 0.01  # air is known, so only the guide's size and length are ambiguous
_PHASE_NOISE = 0.08  # rad: the uncertainty of one line's phase, which no real kit passes threefold
_WORST_PHASE = 3 * _PHASE_NOISE
_SHARPENED = 10  # how much better β is known once the sweep's sound points have given it
_DISPERSION = 0.05  # how far the group delay may be from the phase delay
_NEAR_MISS = 1.5  # times the tolerance: a count this near is still a rival, if it is steadier
_FADED = 0.1  # below this transmission, noise outweighs the errors of connection and length
_LOST = 0.03  # and below this, no phase can be counted on
_MOST_TURNS = 1000  # that an estimate is searched for, either way


def fit_gamma(transmission: Complex, extra_m: Real, beta: Real) -> tuple[Complex, Complex]:
    """γ (..., F) on the branch nearest to `beta` (F,), and each line's residual in nepers.

    This is the Gauss-Markov estimate: ln T against length, with a free intercept because the thru
    is no better known than the other lines. A line that loses its signal loses its weight.
    """
    length = extra_m[:, None]
    magnitude = np.abs(transmission)
    logarithm = np.log(magnitude) + 1j * wrap(np.angle(transmission) + beta * length)
    weight = 1 / (1 + (_FADED / magnitude) ** 2)
    weight /= weight.sum(axis=-2, keepdims=True)
    lever = length - (weight * length).sum(axis=-2, keepdims=True)
    slope = (weight * lever * logarithm).sum(axis=-2) / (weight * lever**2).sum(axis=-2)
    centred = logarithm - (weight * logarithm).sum(axis=-2, keepdims=True)
    return 1j * beta - slope, centred - slope[..., None, :] * lever


def find_branch(transmission: Complex, kit: TrlStandards, usable: Boolean) -> tuple[Real, Boolean]:
    """β (F,), close enough to count every line's turns, and where that count is ambiguous.

    Pairs of lines sharpen the kit's rough estimate in turn, from the closest in length. A pair so
    far apart that it might be out by a turn is followed along the `usable` points of the sweep.
    """
    rough, rough_tolerance = beta, tolerance = _estimate(kit)
    ambiguous = np.abs(transmission[~kit.is_thru]).max(axis=0) < _LOST
    for apart_m, lag in _pairs(transmission, kit.extra_m):
        expected, reach = beta * apart_m, tolerance * apart_m
        if reach.max() > np.pi / 2:
            dense = np.abs(np.diff(rough_tolerance)).max(initial=0) * apart_m < np.pi
            trend = follow_phase(rough, lag - rough * apart_m, usable) if dense else None
            if trend is None:
                ambiguous |= reach > np.pi
            else:
                phase = rough * apart_m + trend
                turns, sure = _count_turns(kit, apart_m, phase, expected, reach, usable)
                expected = phase + 2 * np.pi * turns
                ambiguous |= not sure
        measured = (expected + wrap(lag - expected)) / apart_m
        beta = beta + (measured - beta) * reach**2 / (reach**2 + _PHASE_NOISE**2)
        tolerance = np.minimum(tolerance, _WORST_PHASE / apart_m)
    if usable.any():  # no line's index doubles along a sweep, unless turns were lost
        index = beta / rough
        typical = abs(np.median(index[usable]))
        ambiguous |= widespread(usable & ~((typical / 2 < index) & (index < 2 * typical)), usable)
    return beta, ambiguous


def find_direction(
    transmission: Complex, kit: TrlStandards, known: Boolean
) -> tuple[Boolean, Boolean]:
    """Where the waves must be running backwards, and where either direction fits; both (F,).

    This serves the points that are not `known`: their ports are too badly matched to tell.
    """
    beta, tolerance = _estimate(kit)
    if known.sum() >= FEWEST_POINTS:
        found = find_branch(transmission, kit, known)[0]
        ratio = running_median((found / beta)[known], FEWEST_POINTS)
        beta, tolerance = beta * np.interp(beta, beta[known], ratio), tolerance / _SHARPENED
    forwards, backwards = _misfits(transmission, kit, beta, tolerance)
    reverse = (forwards > 1) & (backwards < forwards)
    return ~known & reverse, ~known & ((forwards > 1) == (backwards > 1))


def fits_only_backwards(transmission: Complex, kit: TrlStandards, usable: Boolean) -> bool:
    """Whether the estimate rules these waves out somewhere, but nowhere their reverse."""
    forwards, backwards = _misfits(transmission, kit, *_estimate(kit))[:, usable] > 1
    return bool(forwards.any() and not backwards.any())


def _misfits(transmission: Complex, kit: TrlStandards, beta: Real, tolerance: Real) -> Real:
    """(2, F), the worst pair's miss of `beta` over what is allowed: forwards, and backwards."""
    misses = [
        np.abs(wrap(np.outer([1, -1], lag) - beta * apart_m)) / (tolerance * apart_m + _WORST_PHASE)
        for apart_m, lag in _pairs(transmission, kit.extra_m)
    ]
    worst: Real = np.max(misses, axis=0)
    return worst


def _estimate(kit: TrlStandards) -> tuple[Real, Real]:
    """The rough β, and how far out it may be. Towards a guide's cut-off, that grows."""
    beta = kit.estimated_beta
    cutoff = 2 * np.pi * kit.cutoff_hz / SPEED_OF_LIGHT
    if not cutoff:
        return beta, _ESTIMATE_TOLERANCE * beta
    tolerance = _EMPTY_GUIDE_TOLERANCE if kit.eps_eff == 1 else _ESTIMATE_TOLERANCE
    return beta, tolerance * (beta + cutoff**2 / beta)


def _pairs(transmission: Complex, extra_m: Real) -> Iterator[tuple[float, Real]]:
    """Each pair of unequal lines, the closest first: their difference in length and in phase."""
    phase = np.angle(transmission)
    pairs = combinations(np.argsort(extra_m), 2)
    for apart_m, short, long in sorted((extra_m[j] - extra_m[i], i, j) for i, j in pairs):
        if apart_m > 0:
            yield apart_m, phase[short] - phase[long]


def _count_turns(
    kit: TrlStandards, apart_m: float, phase: Real, expected: Real, reach: Real, usable: Boolean
) -> tuple[int, bool]:
    """The whole turns that a pair's smooth `phase` lacks, and whether their count is sure.

    They must bring it within `reach` of `expected` at both ends of the sweep. If several counts do,
    the right one gives a permittivity that hardly changes over the lowest octave.
    """
    points = np.flatnonzero(usable)
    ends = np.array([points[:FEWEST_POINTS], points[-FEWEST_POINTS:]])
    lacking, leeway = (np.median(x[ends], axis=1) / (2 * np.pi) for x in (expected - phase, reach))
    search = min(int(leeway[0]) + 2, _MOST_TURNS)
    turns = round(lacking[0]) + np.arange(-search, search + 1)
    misfit = (np.abs(turns[:, None] - lacking) / leeway).max(axis=1)

    octave = np.searchsorted(kit.frequency_hz[points], 2 * kit.frequency_hz[points[0]])
    pair = points[[0, min(octave, len(points) - 1)]]
    wavenumber = 2 * np.pi * kit.frequency_hz[pair] / SPEED_OF_LIGHT
    beta = (phase[pair] + 2 * np.pi * turns[:, None]) / apart_m
    index = np.hypot(beta, 2 * np.pi * kit.cutoff_hz / SPEED_OF_LIGHT) / wavenumber  # √ε
    change = np.abs(np.log(index[:, 1] / index[:, 0]))
    span = np.log(wavenumber[1] / wavenumber[0])
    steady = change < _DISPERSION * span + _PHASE_NOISE / expected[points[0]]

    fits = misfit <= 1
    if fits.sum() > 1:
        return turns[fits][change[fits].argmin()], steady[fits].sum() == 1
    best, second = np.argsort(misfit)[:2]
    clear = fits[best] or misfit[second] > 2 * misfit[best]
    rivalled = not steady[best] and steady[misfit < _NEAR_MISS].any()
    return turns[best], clear and not rivalled
