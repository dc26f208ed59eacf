"""Trends along a sweep that a bad point cannot bend.

Nothing here enters a result. A trend only chooses between the answers that a point's own readings
allow, raises a flag, or sets the size of an error bar.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sixport.core.arrays import Boolean, Complex, Real

FEWEST_POINTS = 5  # two bad points among five are still outvoted
_WIDEST_WINDOW = 31  # points: enough to average noise, and few enough to follow a bend
_WIDESPREAD, _FEWEST_BAD = 0.2, 4  # a share of the nearest half of the sweep, and a count
_SPIKE, _SPIKE_STEPS = 0.02, 6  # a spike passes the first by so many of the usual steps
_SPIKE_WINDOW = 9  # points: its median outvotes a run of four bad ones
_COHERENT = 0.55  # the length of a window's mean phasor, where one point in five opposes it: 0.6
_OUTLIER = 12  # times the median square: noise passes it once in 4,000 points, at worst


def wrap(phase: Real) -> Real:
    """The same angle, within ±π."""
    return phase - 2 * np.pi * np.rint(phase / (2 * np.pi))


def follow_phase(x: Real, phase: Real, usable: Boolean) -> Real | None:
    """(F,), a smooth, unwrapped curve through `phase` against a rising `x`; None if there is none.

    It is right up to one whole number of turns for all the sweep. The median slope is taken out,
    and what is unwrapped is the mean over a window, so no single point can add a turn.
    """
    slope = _typical_slope(x, phase, usable)
    if slope is None:
        return None
    phasors = np.exp(1j * (phase - slope * x)[usable])
    window = np.ones(np.clip(len(phasors) // 16 | 1, FEWEST_POINTS, _WIDEST_WINDOW))
    mean = np.convolve(phasors, window, "same") / np.convolve(np.abs(phasors), window, "same")
    coherent = np.abs(mean) > _COHERENT
    if coherent.mean() < 0.5:
        return None
    remainder = np.unwrap(np.angle(mean[coherent]))
    trend: Real = slope * x + np.interp(x, x[usable][coherent], remainder)
    return trend


def phase_rise(x: Real, phase: Real, usable: Boolean) -> float:
    """How far `phase` rises across the `usable` points; 0 if it cannot be followed."""
    trend = follow_phase(x, phase, usable)
    if trend is None:
        return 0.0
    x, unwrapped = x[usable], (trend + wrap(phase - trend))[usable]
    lag = len(x) // 3
    slopes = (unwrapped[lag:] - unwrapped[:-lag]) / (x[lag:] - x[:-lag])
    return float(np.median(slopes) * (x[-1] - x[0]))


def running_median(values: Real, width: int) -> Real:
    """(F,), the median of the `width` nearest points."""
    ordered = np.sort(_windows(values, width), axis=-1)  # several times quicker than np.median
    last = ordered.shape[-1] - 1
    median: Real = (ordered[:, last // 2] + ordered[:, -(last // 2) - 1]) / 2
    return median


def pooled_variance(squares: Real, width: int = 61) -> Real:
    """(F,), the local mean of squared residuals. An outlier keeps its own, and spoils no other."""
    finite = np.isfinite(squares)
    if not finite.any():
        return squares
    own = squares[finite]
    ceiling = _OUTLIER * running_median(own, width)
    pooled = _windows(np.minimum(own, ceiling), width).mean(axis=-1)
    index = np.arange(len(squares))
    return np.interp(index, index[finite], np.where(own > ceiling, own, pooled))


def widespread(bad: Boolean, usable: Boolean) -> Boolean:
    """(F,), the `bad` points, and every `usable` one that lies among many of them.

    A wrong file is wrong throughout, even where it happens to fit.
    """
    count = np.append(0, np.cumsum(bad[usable]))
    points = len(count) - 1
    width = min(max(points // 2, _WIDEST_WINDOW), points)
    first = np.clip(np.arange(points) - width // 2, 0, points - width)
    spread = bad.copy()
    spread[usable] |= count[first + width] - count[first] >= max(_WIDESPREAD * width, _FEWEST_BAD)
    return spread


def spikes(x: Real, root: Complex, weight: Real) -> Boolean:
    """(F,), where a smooth `root` of either sign leaps from its course. Its noise is 1/`weight`."""
    usable, leaps = (weight > 0) & np.isfinite(root), np.zeros(len(x), dtype=bool)
    slope = _typical_slope(x, 2 * np.angle(root), usable)
    if slope is None:
        return leaps
    slow = (root**2 * np.exp(-1j * slope * x))[usable] / 2  # it moves as far as a root of size 1
    course = running_median(slow.real, _SPIKE_WINDOW) + 1j * running_median(
        slow.imag, _SPIKE_WINDOW
    )
    steps = np.abs(np.diff(slow, prepend=course[0]))
    # At an end or a gap the course lags, by steps that a bend makes longer than the usual ones.
    index = np.flatnonzero(usable).astype(float)
    lag = np.abs(index - running_median(index, _SPIKE_WINDOW))
    usual = np.maximum(running_median(steps, _WIDEST_WINDOW), running_median(steps, _SPIKE_WINDOW))
    allowed = _SPIKE + np.maximum(_SPIKE_STEPS, 2 * lag) * usual
    leaps[usable] = np.abs(slow - course) * weight[usable] > allowed
    return leaps


def _typical_slope(x: Real, phase: Real, usable: Boolean) -> float | None:
    """The median slope between usable neighbours, weighted by their distance; None if too few."""
    neighbours = usable[1:] & usable[:-1]
    if usable.sum() < FEWEST_POINTS or not neighbours.any():
        return None
    widths = np.diff(x)[neighbours]
    slopes = wrap(np.diff(phase)[neighbours]) / widths
    order = np.argsort(slopes)
    return float(slopes[order[np.searchsorted(np.cumsum(widths[order]), widths.sum() / 2)]])


def _windows(values: Real, width: int) -> Real:
    """(F, width), each point's neighbours. A window stops at the end of the sweep."""
    windows = sliding_window_view(values, min(width, len(values)))
    nearest: Real = windows[np.clip(np.arange(len(values)) - width // 2, 0, len(windows) - 1)]
    return nearest
