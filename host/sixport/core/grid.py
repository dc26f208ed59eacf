"""Frequency grids: picking a point, and moving values to other frequencies where that is safe."""

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.units import format_quantity, format_span, parse_quantity
from sixport.errors import InputError

SAME_FREQUENCY = 1e-6  # relative: files round their frequencies to seven figures or so
_NEAR_AN_END = 0.01  # relative: people round the end of a sweep when they ask for it
_LOWEST_WHOLE_HZ = 2_000_000  # a smaller whole number is an index: no sweep has more points
_GAP = 1.5  # times the usual step: a wider one has lost a point, and its phase may be aliased
_MAX_TURN = np.pi / 2  # between neighbours; much more could be a turn the other way
_MAX_BACKWARD_TURN = np.pi / 8  # a steady turn against the delay is a fast one with it, aliased
_MAX_BEND = 0.01  # between a cubic and a straight line, as a bound on the cubic's error
_NEGLIGIBLE = 0.02  # the phase of anything smaller does not matter


def nearest(known_hz: Real, frequency_hz: Real) -> Integer:
    """The index of the known frequency that is nearest to each."""
    return np.searchsorted((known_hz[1:] + known_hz[:-1]) / 2, frequency_hz).astype(np.int64)


def describe_band(low_hz: float, high_hz: float) -> str:
    """Such as "300 MHz to 4.4 GHz", or one frequency."""
    return format_span(low_hz, high_hz, 4)


def index_near(frequency_hz: Real, trusted: Boolean, at_hz: float | None) -> int:
    """The point nearest `at_hz`; by default, the middle one of those that are trusted."""
    if at_hz is None:
        good = np.flatnonzero(trusted)
        return int(good[good.size // 2]) if good.size else frequency_hz.size // 2
    return int(points_at(frequency_hz, float(at_hz))[0])


def points_at(frequency_hz: Real, points: ArrayLike) -> Integer:
    """The indices that a mask, indices or frequencies pick. Frequencies must lie in the sweep."""
    wanted = np.atleast_1d(points)
    if wanted.dtype == bool or not wanted.size or _are_indices(wanted):
        return np.arange(len(frequency_hz))[wanted if wanted.size else []]
    wanted_hz = np.array([_hertz(one) for one in wanted.tolist()])
    low_hz, high_hz = frequency_hz.min(), frequency_hz.max()
    inside = (wanted_hz >= (1 - _NEAR_AN_END) * low_hz) & (
        wanted_hz <= (1 + _NEAR_AN_END) * high_hz
    )
    if not inside.all():
        at = format_quantity(wanted_hz[~inside][0], "Hz")
        raise InputError(f"{at} is outside the sweep, which is {describe_band(low_hz, high_hz)}")
    order = np.argsort(frequency_hz, kind="stable")
    return order[nearest(frequency_hz[order], wanted_hz)]


def points_within(frequency_hz: Real, band: slice) -> Integer:
    """The indices in a slice of indices, or of frequencies with both ends included."""
    ends = [end for end in (band.start, band.stop) if end is not None]
    if not ends or _are_indices(np.array(ends)):
        return np.arange(len(frequency_hz))[band]
    low_hz = 0.0 if band.start is None else _hertz(band.start)
    high_hz = np.inf if band.stop is None else _hertz(band.stop)
    slack = _slack_hz(frequency_hz, frequency_hz)
    inside = (frequency_hz + slack >= low_hz) & (frequency_hz - slack <= high_hz)
    if not inside.any():
        raise InputError(f"no point lies in that band; the sweep is {describe_sweep(frequency_hz)}")
    return np.flatnonzero(inside)[:: band.step]


def _are_indices(points: np.ndarray) -> bool:
    return points.dtype.kind in "iu" and bool(points.max() < _LOWEST_WHOLE_HZ)


def _hertz(frequency: float | str) -> float:
    return parse_quantity(frequency, "Hz") if isinstance(frequency, str) else float(frequency)


def _slack_hz(known_hz: Real, frequency_hz: Real) -> Real:
    """How far each frequency may lie from a known one and be the same, but for rounding."""
    step_hz = np.abs(np.diff(known_hz)).min(initial=np.inf)
    return np.asarray(np.minimum(SAME_FREQUENCY * frequency_hz, step_hz / 100))


def is_known(known_hz: Real, frequency_hz: Real) -> Boolean:
    """Which frequencies are among the known ones, but for rounding."""
    step_hz = min(np.diff(hz).min(initial=np.inf) for hz in (known_hz, frequency_hz))
    apart_hz = np.abs(frequency_hz - known_hz[nearest(known_hz, frequency_hz)])
    return np.asarray(apart_hz <= np.minimum(SAME_FREQUENCY * frequency_hz, step_hz / 100))


def flags_on(known_hz: Real, flags: Integer, frequency_hz: Real) -> Integer:
    """The flags at other frequencies. A point between two known ones takes those of both."""
    index = nearest(known_hz, frequency_hz)
    side = np.where(frequency_hz > known_hz[index], 1, -1) * ~is_known(known_hz, frequency_hz)
    both: Integer = flags[index] | flags[np.clip(index + side, 0, len(flags) - 1)]
    return both


def describe_sweep(frequency_hz: Real) -> str:
    """Such as "1 GHz to 6 GHz"."""
    return format_span(frequency_hz.min(), frequency_hz.max())


def resample(known_hz: Real, values: Complex, frequency_hz: ArrayLike, name: str) -> Complex:
    """`values` (K, ...), given at rising `known_hz`, at each of `frequency_hz`.

    Known frequencies keep their values. Between them, each element's delay is removed and a cubic
    spline follows what is left. InputError, naming `name`, refuses extrapolation and coarse data.
    """
    wanted = np.asarray(frequency_hz, dtype=float)
    flat, columns = wanted.ravel(), values.reshape(len(values), -1)
    index = nearest(known_hz, flat)
    between = ~(np.abs(flat - known_hz[index]) <= _slack_hz(known_hz, flat))
    result = columns[index].astype(complex)
    if between.any():
        result[between] = _interpolate(known_hz, columns, flat[between], name)
    return result.reshape(wanted.shape + values.shape[1:])


def _interpolate(known_hz: Real, values: Complex, wanted: Real, name: str) -> Complex:
    outside = ~((wanted > known_hz[0]) & (wanted < known_hz[-1]))
    if outside.any():
        low, high, at = (format_quantity(f, "Hz") for f in (*known_hz[[0, -1]], wanted[outside][0]))
        raise InputError(
            f"{name} covers {low} to {high}, and {at} is needed; "
            "narrow the sweep, or use data that covers it"
        )
    if not np.isfinite(values).all():
        raise InputError(f"{name} has points with no value, so it cannot be interpolated")
    from scipy.interpolate import CubicSpline

    gaps = np.diff(known_hz)[:, None]
    scale = max(1.0, float(np.abs(values).max()))
    matters = np.minimum(np.abs(values[1:]), np.abs(values[:-1])) > _NEGLIGIBLE * scale
    turn = np.angle(values[1:] * values[:-1].conj()) * matters
    slope = np.median(turn / gaps, axis=0)  # radians a hertz: -2π times the delay
    slow = values * np.exp(-1j * slope * known_hz[:, None])

    left = np.searchsorted(known_hz, wanted) - 1
    share = (wanted - known_hz[left])[:, None] / gaps[left]
    cubic = CubicSpline(known_hz, slow)(wanted)
    bend = np.abs(cubic - (1 - share) * slow[left] - share * slow[left + 1])
    # Passing by a null turns the phase at once, and harmlessly, so a turn must also move S far.
    far = np.abs(np.diff(values, axis=0)) > 5 * _NEGLIGIBLE * scale
    steady = slope * gaps * matters
    spins = (
        ((np.abs(turn) > _MAX_TURN) & far) | (steady < -_MAX_TURN) | (steady > _MAX_BACKWARD_TURN)
    )
    unsafe = (spins[left] | (bend > _MAX_BEND * scale)).any(axis=1)
    if unsafe.any():
        first = left[unsafe][0]
        low, high = (format_quantity(f, "Hz") for f in known_hz[first : first + 2])
        raise InputError(
            f"{name} changes too fast between {low} and {high} to be interpolated; "
            "use the same frequencies throughout, or data with more points"
        )
    return np.asarray(cubic * np.exp(1j * slope * wanted[:, None]), dtype=complex)


def phase_slope(frequency_hz: Real, values: Complex) -> Real:
    """(K,): the median turn of `values` (F, K) in radians per hertz."""
    turns, gaps = np.angle(values[1:] * values[:-1].conj()), np.diff(frequency_hz)
    return np.asarray(np.median((turns / gaps[:, None])[gaps <= _GAP * np.median(gaps)], axis=0))
