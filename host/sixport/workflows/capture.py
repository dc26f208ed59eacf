"""Checks on a kit and on each standard's sweep, made while a mistake is still cheap to mend."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Real
from sixport.core.flags import Flag, summarise
from sixport.core.readings import Readings
from sixport.errors import CalibrationError
from sixport.reflectometer.flags import ADVICE
from sixport.standards.kit import Kit
from sixport.standards.strength import KitReport, assess_kit

# In a detector's share of all the readings: above what noise and reconnecting one standard do,
# and below what a step of `_DISTINCT` in Γ does.
_ALIKE = 0.004
_DISTINCT = 0.1  # in Γ: standards that are defined as closer than this may well read alike
_MOST_OF_THE_BAND = 0.75  # of the samples must be alike; a junction may be noisy at its ends


@dataclass(frozen=True, eq=False)
class Capture:
    """One sweep of a standard.

    Attributes:
        name: the standard's.
        readings: raw volts, with the board's flags.
        complaints: a sentence for each reason to take it again; empty if it is sound.
    """

    name: str
    readings: Readings
    complaints: tuple[str, ...]


def check_kit(kit: Kit, frequency_hz: ArrayLike) -> KitReport:
    """The kit's strength at `frequency_hz` (F,). CalibrationError if it serves at none of them."""
    report = assess_kit(kit, frequency_hz)
    if not report.usable:
        raise CalibrationError(
            f"kit {kit.name!r} cannot calibrate: {report.spans[0].cause}; "
            "`sixport kit` says which standards to add"
        )
    return report


def flag_complaints(*sweeps: Readings) -> list[str]:
    """A line for each flag that the board raised in any of `sweeps`: where, and the remedy."""
    sweep_hz, place = np.unique(np.hstack([s.frequency_hz for s in sweeps]), return_inverse=True)
    flags = np.zeros(sweep_hz.size, dtype=np.int64)
    np.bitwise_or.at(flags, place, np.hstack([sweep.flags for sweep in sweeps]))
    return summarise(sweep_hz, flags, ADVICE)


def find_doubled(
    kit: Kit, name: str, readings: Readings, earlier: Mapping[str, Readings]
) -> str | None:
    """Find a standard that was left on the port, and so was swept under two names.

    Args:
        kit: defines the standards, and so says which of them ought to read differently.
        name: the standard that `readings` are meant to be of.
        readings: its sweep, in volts or watts.
        earlier: other standards' sweeps by name, with the same frequencies and samples.

    Returns:
        The name of the one that read just the same, or None.
    """
    if np.all(readings.flags & Flag.NO_SIGNAL):
        return None
    standard, sweep_hz = kit[name], readings.sweep_hz
    for other_name, other_readings in earlier.items():
        other = kit[other_name]
        if other is standard or other_readings.values.shape != readings.values.shape:
            continue
        if any(one.slide and one.slide.magnitude is None for one in (standard, other)):
            continue  # a sliding load reads much like a match at every position
        if standard.model and other.model:
            apart = standard.reflection(sweep_hz) - other.reflection(sweep_hz)
            if np.median(np.abs(apart)) < _DISTINCT:
                continue
        gap = np.abs(_shares(readings) - _shares(other_readings)).max(axis=1)
        if np.quantile(gap, _MOST_OF_THE_BAND) < _ALIKE:
            return other_name
    return None


def _shares(readings: Readings) -> Real:
    """(N, detectors): each one's share of their sum, which the source's drift leaves alone."""
    total: Real = np.abs(readings.values).sum(axis=1, keepdims=True)
    return readings.values / (total + np.finfo(float).tiny)
