"""How much longer than the thru a TRL kit's lines should be.

The work is done in the phase constant β, so dispersion needs no special care.
"""

import math

import numpy as np

from sixport.core.arrays import Real
from sixport.design.minimax import minimise_worst

_OVERLAP = 1.05  # neighbouring lines both serve over at least this ratio of frequencies
_POINTS_PER_HALF_TURN = 16
_SCOUTING_POINTS = 1_500_000
_REFINING_POINTS = 200_000
_MOST_STARTS = 12
_BLOCKS = 160
_CROWDED = 0.1  # of the least gap between two lengths: what the optimiser may leave unmet


def line_ratio(margin_rad: float) -> float:
    """The ratio of the band that one line serves: 8 for 20° to 160°."""
    return (math.pi - margin_rad) / margin_rad


def widest_ratio(lines: int, margin_rad: float) -> float:
    """The ratio of the widest band that so many lines serve, with their overlaps."""
    return float(line_ratio(margin_rad) ** lines / _OVERLAP ** (lines - 1))


def lines_needed(ratio: float, margin_rad: float) -> int:
    """The fewest lines that serve a band of this ratio."""
    gain = math.log(line_ratio(margin_rad) / _OVERLAP)
    return max(1, math.ceil(math.log(ratio / _OVERLAP) / gain - 1e-9))


def classic_lengths(beta: Real, lines: int, longest_m: float) -> Real:
    """Lengths (N,), the longest first, with the same margin at both ends of each one's band.

    `beta` is the pair at the band's edges. Under `longest_m` the lines close ranks.
    """
    # Each line's band has the ratio r, and r^N / overlap^(N−1) is the whole band's.
    each = (beta[1] / beta[0] * _OVERLAP ** (lines - 1)) ** (1 / lines)
    lows = beta[0] * (each / _OVERLAP) ** np.arange(lines)
    lengths = np.pi / (lows * (1 + each))  # 90° in the middle
    if lengths[0] <= longest_m:
        return np.asarray(lengths)
    return np.geomspace(longest_m, min(lengths[-1], longest_m / _OVERLAP ** (lines - 1)), lines)


def classic_error(beta: Real, lengths_m: Real) -> Real:
    """(F,): 1/|sin φ| of the best line, by which TRL magnifies the scatter of the connections."""
    return np.asarray(1 / np.abs(np.sin(beta[:, None] * lengths_m)).max(axis=-1).clip(1e-6))


def multiline_error(beta: Real, lengths_m: Real) -> Real:
    """(..., F): the same factor for lossless lines (..., N) that are all used at once.

    This is Marks's normalised standard deviation. Over the M standards, the thru among them,
    σ² = M/(2·Σ sin²φ_ij) = 2M/(M² − |Σ e^(2jβl)|²), which is 1 for one line at 90°.
    """
    count = lengths_m.shape[-1] + 1
    total = 1 + np.exp(2j * beta[:, None] * lengths_m[..., None, :]).sum(axis=-1)
    return np.asarray(np.sqrt(2 * count / (count**2 - np.abs(total) ** 2).clip(1e-12)))


def beta_grid(beta: Real, longest_m: float) -> Real:
    """Values across the band, close enough to follow the ripple of the longest line."""
    half_turns = (beta[1] - beta[0]) * longest_m / np.pi
    blocks_of = math.ceil(half_turns * _POINTS_PER_HALF_TURN / _BLOCKS)
    return np.linspace(beta[0], beta[1], _BLOCKS * min(blocks_of, 1000))


def multiline_lengths(beta: Real, lines: int, longest_m: float) -> Real:
    """Lengths (N,), the longest first, that make the worst `multiline_error` least.

    The error has many local minima, so the best of many seeded random sets are refined.
    """
    high = min(longest_m, np.pi * lines / (lines + 1) / beta[0])
    low = min(0.2 / beta[1], high / (4 * lines))
    grid = beta_grid(beta, high)
    count = int(np.clip(_SCOUTING_POINTS / (grid.size * lines), 64, 2000))
    rng = np.random.default_rng(0)
    # Half the scouts are rough geometric series, which suit wide bands. The rest are anywhere.
    tops = high * rng.uniform(0.3, 1, (count, 1))
    bottoms = np.minimum(rng.uniform(0.7, 2.6, (count, 1)) / beta[1], tops)
    steps = np.linspace(0, 1, lines) + rng.uniform(-0.4, 0.4, (count, lines)) / lines
    scouts = tops * (bottoms / tops) ** steps
    scouts[::2] = rng.uniform(low, high, scouts[::2].shape)
    scouts = scouts.clip(low, high)

    def costs(lengths_m: Real) -> tuple[Real, Real]:
        errors = multiline_error(grid, lengths_m).reshape(len(lengths_m), _BLOCKS, -1)
        crowding = 1 - np.diff(np.sort(lengths_m), axis=-1) / low  # no two lines may be alike
        return errors.max(axis=-1), crowding

    starts = int(np.clip(_REFINING_POINTS / (grid.size * lines**2), 1, _MOST_STARTS))
    best = scouts[np.argsort(costs(scouts)[0].max(axis=-1))[:starts]]
    bounds = np.full(lines, low), np.full(lines, high)
    refined = np.array([minimise_worst(costs, start, *bounds) for start in best])
    errors, crowding = costs(refined)
    crowded = crowding.max(axis=-1, initial=0) > _CROWDED
    return np.sort(refined[np.lexsort([errors.max(axis=-1), crowded])[0]])[::-1]
