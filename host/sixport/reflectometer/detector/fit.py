"""Diode laws from a table of metered power against voltage."""

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Real
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.reflectometer.detector.law import MAX_SEGMENTS, Detector, DiodeLaw
from sixport.reflectometer.detector.smoothing import Curve, smooth_table

_MOST_ROWS = 200  # a longer table is averaged down to this many
_NOISE_SHARE = 0.02  # of the top voltage: disorder below it is noise, above it a mistake
_NEIGHBOURS = 1.06  # rows within a quarter of a decibel may change places by noise alone
_THRESHOLD_EXPONENT = 0.95  # a diode that is below this at its foot never reaches square law
_BELOW_FOOT = 50.0  # its curve then goes on down to this many times less voltage

# Chords this far inside a table's scatter add nothing to the error of a measurement.
_SHARE_OF_SCATTER = 0.35
# A shorter table cannot tell its own scatter from the diode's bend, and is followed loosely.
_SHORT_TABLE, _SHORT_TOLERANCE = 20, 0.005


def fit_detector(power_w: ArrayLike, volts: ArrayLike) -> Detector:
    """One continuous, rising law for each channel, from a table of metered power.

    Args:
        power_w: (N,), in watts.
        volts: (N, 4), what each channel read at that power.

    Returns:
        The laws, with the uncertainty that the table leaves in them.

    A law has just enough segments to stay within the table's own scatter, or within 0.5% for a
    table of fewer than 20 rows.
    Rows may come in any order. Rows of equal power are averaged, and those lost in the noise
    at the foot of the table are left out.
    """
    power, table = np.asarray(power_w, dtype=float), np.asarray(volts, dtype=float)
    if power.ndim != 1 or table.shape != (power.size, 4):
        raise InputError("a diode table needs a power and four voltages in each row")
    if not (np.isfinite(power).all() and np.isfinite(table).all()) or np.any(power < 0):
        raise InputError("a diode table needs finite voltages, and powers from zero up")
    levels, row = np.unique(power, return_inverse=True)
    laws = []
    for channel in range(4):
        mean = np.bincount(row, table[:, channel]) / np.bincount(row)
        usable = _usable_rows(levels[levels > 0], mean[levels > 0], f"v{channel + 1}")
        least = _SHORT_TOLERANCE if usable[0].size < _SHORT_TABLE else 0.0
        laws.append(segment(smooth_table(*usable), least))
    return Detector(laws)


def _usable_rows(watts: Real, volts: Real, name: str) -> tuple[Real, Real]:
    if watts.size < 3:
        raise InputError(f"a diode table needs at least 3 different powers, not {watts.size}")
    if volts[-1] <= 0:
        raise InputError(f"{name} is not positive at the highest power; is its diode reversed?")
    if watts.size > _MOST_ROWS:
        starts = np.linspace(0, watts.size, _MOST_ROWS, endpoint=False).astype(int)
        counts = np.diff(starts, append=watts.size)
        watts, volts = (np.add.reduceat(x, starts) / counts for x in (watts, volts))
    earlier = np.searchsorted(watts, watts / _NEIGHBOURS) - 1
    disordered = (earlier >= 0) & (volts <= volts[earlier])
    wrong = disordered & (volts[earlier] > _NOISE_SHARE * volts.max())
    if wrong.any():
        raise InputError(
            f"{name} does not rise with power at {format_quantity(watts[wrong][0], 'W', 4)}; "
            "correct the rows there, or remove them if the converter was saturated"
        )
    first = np.max(np.flatnonzero(disordered | (volts <= 0)), initial=-1) + 1
    if watts.size - first < 3 or volts[-1] <= volts[first]:
        raise InputError(f"{name} has fewer than 3 rows above its noise; measure at higher powers")
    return watts[first:], volts[first:]


def segment(curve: Curve, least_tolerance: float = 0.0) -> DiodeLaw:
    """The law with the fewest segments that stays within the curve's scatter."""
    x, y = curve.log_volts, curve.log_watts
    if np.any(np.diff(x) <= 0) or np.any(np.diff(y) <= 0):
        raise InputError("the voltages do not rise steadily with power; look for a wrong reading")
    # The best chord over a width h misses a curvature κ by κ·h²/16.
    curvature = np.abs(np.gradient(np.gradient(y, x), x))
    tolerance = np.maximum(_SHARE_OF_SCATTER * curve.scatter, least_tolerance)
    needed = np.cumsum(np.sqrt(curvature / (16 * tolerance)) * np.gradient(x) + 1e-9)
    count = int(np.clip(np.ceil(needed[-1]), 1, MAX_SEGMENTS))
    knots = np.interp(np.linspace(needed[0], needed[-1], count + 1), needed, x)
    hats = np.stack([np.interp(x, knots, peak) for peak in np.eye(count + 1)], axis=1)
    at_knots = np.linalg.lstsq(hats, y)[0]
    variance = (hats @ at_knots - y) ** 2 + curve.uncertainty**2
    n = np.diff(at_knots) / np.diff(knots)
    knots_v = np.exp(knots)
    if n[0] < _THRESHOLD_EXPONENT:
        knots_v[0] /= _BELOW_FOOT
    return DiodeLaw(
        knots_v=knots_v,
        foot_v=float(np.exp(knots)[0]),
        k=np.exp(at_knots[:-1] - n * knots[:-1]),
        n=n,
        uncertainty=np.sqrt(variance @ hats / hats.sum(axis=0)),
    )
