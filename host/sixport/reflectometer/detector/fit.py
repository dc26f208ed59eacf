"""Detector laws from a table of metered power against voltage."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Real
from sixport.core.readings import DETECTOR_COUNTS
from sixport.core.units import format_quantity
from sixport.errors import InputError, SixportWarning
from sixport.reflectometer.detector.diode import MAX_SEGMENTS
from sixport.reflectometer.detector.kinds import is_logarithmic, pedestal_of, responds
from sixport.reflectometer.detector.law import Detector, DiodeLaw, Law, LogLaw
from sixport.reflectometer.detector.smoothing import (
    SHORT_TABLE,
    Curve,
    smooth_amplifier,
    smooth_diode,
)

_MOST_ROWS = 200  # a longer table is averaged down to this many
_NOISE_SHARE = 0.02  # of the top voltage: disorder below it is noise, above it a mistake
_NEIGHBOURS = 1.06  # rows within a quarter of a decibel may change places by noise alone
_THRESHOLD_EXPONENT = 0.95  # a diode that is below this at its foot never reaches square law
_BELOW_FOOT = 50.0  # its curve then goes on down to this many times less voltage

# Chords this far inside a table's scatter add nothing to the error of a measurement.
_SHARE_OF_SCATTER = 0.35
# A few rows that span less than 15 dB are taken to be read off a meter, and are followed loosely.
_NARROW, _SHORT_TOLERANCE = 32.0, 0.005
_MOST_LOG_SEGMENTS = 400  # no board holds these, so they may follow a ripple closely
_LEVELLED = 0.3  # of its usual slope: an amplifier with less is at its floor, or compressed
_SLOPE_SPAN = 0.35  # in ln P, each way: a slope taken over 3 dB is above the table's noise


def fit_detector(power_w: ArrayLike, volts: ArrayLike) -> Detector:
    """One continuous law for each channel, from a table of metered power.

    Args:
        power_w: (N,), in watts.
        volts: (N, D), what each of 3 to 8 channels read at that power.

    Returns:
        The laws, with the uncertainty that the table leaves in them.

    Each channel's kind is recognised: a diode of either polarity, with or without a pedestal, or a
    logarithmic amplifier. One that does not respond is named in a warning.
    A law has just enough segments to stay within the table's own scatter, or a diode's within 0.5%
    for a table of fewer than 20 rows over less than 15 dB.
    Rows may come in any order. Rows of equal power are averaged, and those lost in the noise
    at the foot of the table are left out.
    """
    power, table = np.asarray(power_w, dtype=float), np.asarray(volts, dtype=float)
    if table.ndim != 2 or table.shape[:1] != power.shape or table.shape[1] not in DETECTOR_COUNTS:
        raise InputError("a diode table needs a power and from 3 to 8 voltages in each row")
    if not (np.isfinite(power).all() and np.isfinite(table).all()) or np.any(power < 0):
        raise InputError("a diode table needs finite voltages, and powers from zero up")
    levels, row = np.unique(power, return_inverse=True)
    if (count := np.count_nonzero(levels)) < 3:
        raise InputError(f"a diode table needs at least 3 different powers, not {count}")
    columns = [np.bincount(row, column) / np.bincount(row) for column in table.T]
    live = [responds(column) for column in columns]
    report_dead(live, "does not change with power in the table")
    return Detector(
        [
            _law(levels, column, f"v{i + 1}") if live[i] else dead_law(column)
            for i, column in enumerate(columns)
        ]
    )


def report_dead(live: list[bool], symptom: str) -> None:
    """Name each detector that is not `live`: in a warning if three remain, and else an error."""
    for number in np.flatnonzero(np.logical_not(live)) + 1:
        words = f"detector {number} {symptom}; check its diode and its wiring"
        if sum(live) < min(DETECTOR_COUNTS):
            raise InputError(f"{words}. It takes three detectors that work")
        warnings.warn(f"{words}. The other {sum(live)} will serve", SixportWarning, stacklevel=3)


def dead_law(volts: Real) -> DiodeLaw:
    """A law under which these `volts` are no power, and any real reading is outside the table."""
    noise_v = max(5 * float(volts.std()), 1e-6)
    at_rest = {"pedestal_v": float(volts.mean()), "pedestal_uncertainty_v": noise_v}
    return DiodeLaw([noise_v, 2 * noise_v], [1e-9], [1.0], 1.0, polarity=1, **at_rest)


def is_dead(law: Law) -> bool:
    """Whether this is a `dead_law`: nothing is known of it."""
    return bool(law.uncertainty.min() >= 1)


def _law(watts: Real, volts: Real, name: str) -> Law:
    polarity = 1 if volts[-1] > volts[0] else -1
    lit_w, lit_v = _thinned(watts[watts > 0], polarity * volts[watts > 0])
    if is_logarithmic(lit_w, lit_v):
        curve = smooth_amplifier(*_sloping_rows(lit_w, lit_v, name))
        knots, at_knots, uncertainty = _chords(curve, 0.0, _MOST_LOG_SEGMENTS)
        return LogLaw(polarity * knots, np.exp(at_knots), uncertainty)
    pedestal, u_pedestal = pedestal_of(watts, polarity * volts)
    usable = _usable_rows(lit_w, lit_v - pedestal, name)
    loosely = usable[0].size < SHORT_TABLE and usable[0][-1] < _NARROW * usable[0][0]
    law = segment(smooth_diode(*usable), _SHORT_TOLERANCE * loosely)
    pedestal_v = polarity * pedestal + 0.0  # never −0.0
    return replace(law, polarity=polarity, pedestal_v=pedestal_v, pedestal_uncertainty_v=u_pedestal)


def _thinned(watts: Real, volts: Real) -> tuple[Real, Real]:
    starts = np.unique(np.linspace(0, watts.size, _MOST_ROWS, endpoint=False).astype(int))
    counts = np.diff(starts, append=watts.size)
    return np.add.reduceat(watts, starts) / counts, np.add.reduceat(volts, starts) / counts


def _sloping_rows(watts: Real, volts: Real, name: str) -> tuple[Real, Real]:
    """An amplifier's rows, less those at either end where it has levelled off."""
    logs = np.log(watts)
    low, high = (np.clip(logs + step, logs[0], logs[-1]) for step in (-_SLOPE_SPAN, _SLOPE_SPAN))
    slope = (np.interp(high, logs, volts) - np.interp(low, logs, volts)) / (high - low)
    sloping = np.flatnonzero(slope > _LEVELLED * np.quantile(slope, 0.75))
    if sloping.size < 3:
        raise InputError(f"{name} follows the power over fewer than 3 rows; measure more between")
    if np.any(gaps := np.diff(sloping) > 1):
        raise _disorder(name, watts[sloping[:-1][gaps][0] + 1])
    return watts[sloping], volts[sloping]


def _disorder(name: str, power_w: float) -> InputError:
    return InputError(
        f"{name} does not rise with power at {format_quantity(power_w, 'W', 4)}; "
        "correct the rows there, or remove them if the converter was saturated"
    )


def _usable_rows(watts: Real, volts: Real, name: str) -> tuple[Real, Real]:
    """A diode's rows, less those that are lost in the noise."""
    earlier = np.searchsorted(watts, watts / _NEIGHBOURS) - 1
    disordered = (earlier >= 0) & (volts <= volts[earlier])
    wrong = disordered & (volts[earlier] > _NOISE_SHARE * volts.max())
    if wrong.any():
        raise _disorder(name, watts[wrong][0])
    first = np.max(np.flatnonzero(disordered | (volts <= 0)), initial=-1) + 1
    if watts.size - first < 3 or volts[-1] <= volts[first]:
        raise InputError(f"{name} has fewer than 3 rows above its noise; measure at higher powers")
    return watts[first:], volts[first:]


def _chords(curve: Curve, least_tolerance: float, most: int) -> tuple[Real, Real, Real]:
    """The fewest knots within the curve's scatter, with ln P and its uncertainty there."""
    x, y = curve.response, curve.log_watts
    if np.any(np.diff(x) <= 0) or np.any(np.diff(y) <= 0):
        raise InputError("the voltages do not move steadily with power; look for a wrong reading")
    # The best chord over a width h misses a curvature κ by κ·h²/16.
    curvature = np.abs(np.gradient(np.gradient(y, x), x))
    tolerance = np.maximum(_SHARE_OF_SCATTER * curve.scatter, least_tolerance)
    needed = np.cumsum(np.sqrt(curvature / (16 * tolerance)) * np.gradient(x) + 1e-9)
    count = int(np.clip(np.ceil(needed[-1]), 1, most))
    knots = np.interp(np.linspace(needed[0], needed[-1], count + 1), needed, x)
    hats = np.stack([np.interp(x, knots, peak) for peak in np.eye(count + 1)], axis=1)
    at_knots = np.asarray(np.linalg.lstsq(hats, y)[0], dtype=float)
    variance = (hats @ at_knots - y) ** 2 + curve.uncertainty**2
    return knots, at_knots, np.sqrt(variance @ hats / hats.sum(axis=0))


def segment(curve: Curve, least_tolerance: float = 0.0) -> DiodeLaw:
    """The diode law with the fewest segments that stays within the curve's scatter."""
    knots, at_knots, uncertainty = _chords(curve, least_tolerance, MAX_SEGMENTS)
    n = np.diff(at_knots) / np.diff(knots)
    knots_v = np.exp(knots)
    if n[0] < _THRESHOLD_EXPONENT:
        knots_v[0] /= _BELOW_FOOT
    return DiodeLaw(
        knots_v=knots_v,
        foot_v=float(np.exp(knots)[0]),
        k=np.exp(at_knots[:-1] - n * knots[:-1]),
        n=n,
        uncertainty=uncertainty,
    )
