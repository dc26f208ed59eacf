"""`calibrate`: from standards to a calibration, with its flags and their causes."""

import functools
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from sixport.core import junction
from sixport.core.arguments import check_z0, expect
from sixport.core.arrays import Integer, Real
from sixport.core.flags import Flag, describe_spans
from sixport.core.grid import SAME_FREQUENCY, nearest
from sixport.errors import CalibrationError, InputError, SixportWarning
from sixport.reflectometer.calibration.closed_form import five_standard_matrix
from sixport.reflectometer.calibration.continuity import follow_loads
from sixport.reflectometer.calibration.evidence import Evidence, Fit
from sixport.reflectometer.calibration.exponent import settle_exponent
from sixport.reflectometer.calibration.misfit import disagreement, solve_with_excess
from sixport.reflectometer.calibration.orientation import orient
from sixport.reflectometer.calibration.result import Calibration, Method
from sixport.reflectometer.calibration.solvability import check_kit, unsolvable
from sixport.reflectometer.calibration.verdict import judge
from sixport.reflectometer.detector.law import Detector, raised
from sixport.reflectometer.noise import (
    Noise,
    above_noise,
    converter_step,
    estimate_noise,
    weigh,
)
from sixport.reflectometer.samples import gather
from sixport.standards.standard import Standard

_JUDGED = Flag.BLIND_FREQUENCY | Flag.MIRROR_AMBIGUITY | Flag.WEAK_KIT


def calibrate(
    standards: Sequence[Standard],
    detector: Detector | None = None,
    *,
    method: Method = "refined",
    z0: float = 50.0,
) -> Calibration:
    """Solve the six-port at every frequency that the standards share.

    Args:
        standards: five or more known ones in any order, or three among six or more loads.
        detector: the diode laws; needed when the readings are in volts.
        method: "refined" is noise-weighted least squares from the closed form. "linear" is the
            closed form alone, and "five-standard" its textbook case. With those two, least
            squares serves only the error bars and the flags, never Γ.
        z0: the impedance in ohms to which the standards' Γ refer.

    Returns:
        The calibration. A frequency that cannot be solved is flagged, and so is one at which a
        standard's readings or definition were. CalibrationError means that none can be solved.

    The linear model is Hunter and Somlo's (IEEE Trans. MTT-33, 1985), and unknown loads follow
    Engen's reduction to a four-port (IEEE Trans. MTT-26, 1978).
    """
    if method not in get_args(Method):
        raise InputError(f"the method is 'refined', 'linear' or 'five-standard', not {method!r}")
    if detector is not None:
        expect(detector, Detector, "load_detector")
    check_z0(z0)
    check_kit(standards, method, z0)
    grid_hz = standards[0].readings.sweep_hz
    standards = [_aligned(standard, grid_hz) for standard in standards]
    frequency_hz = _shared_sweep(standards)
    if detector and detector.exponent_uncertainty:
        detector = _settled(detector, standards, frequency_hz)
    evidence, noise, flags = _weigh_standards(standards, detector, frequency_hz)
    known = [standard.name for standard in standards if standard.known]
    failed, causes = unsolvable(frequency_hz, evidence.gamma[:, evidence.known], known, method)
    if failed.all():
        raise CalibrationError(causes[0])

    fit, excess = solve_with_excess(evidence, noise.measured)
    widened = evidence.widened(excess)
    silent = Flag.NO_SIGNAL.raised(flags)
    flags |= np.where(silent, 0, np.where(failed, Flag.WEAK_KIT, judge(widened, fit)))
    excused = failed | ((Flag.NO_SIGNAL | Flag.SATURATION | Flag.BLIND_FREQUENCY).raised(flags))
    disagree, suspects = disagreement(
        evidence, [s.name for s in standards], frequency_hz, np.where(excused, 0, excess), noise
    )
    flags = np.where(disagree, flags & ~int(Flag.WEAK_KIT) | disagree, flags)
    if len(known) == 3:
        orient(widened, fit, flags == 0)
        flags |= Flag.MIRROR_AMBIGUITY.where(fit.ambiguous & ~excused)
    if len(known) < 5 and (followed := follow_loads(frequency_hz, widened, fit, flags == 0)):
        at, pinned, fit[at] = followed
        kept = np.where(failed | silent, flags, flags & ~int(_JUDGED))
        flags[at] = kept[at] | np.where(kept[at] == 0, judge(pinned, fit[at]), 0)

    for standard in (s for s in standards if s.known):
        flags |= standard.flags[np.searchsorted(standard.readings.sweep_hz, frequency_hz)]

    closed_form = _closed_form(evidence, fit, method)
    return Calibration(
        frequency_hz=frequency_hz,
        matrix=junction.matrix_of(fit.vectors) if method == "refined" else closed_form,
        error=junction.row_error(closed_form),
        excess=excess,
        reflections=fit.gamma,
        flags=flags,
        causes=tuple(causes),
        suspects=suspects,
        standards=tuple(standards),
        detector=detector,
        method=method,
        z0=float(z0),
        _junction=junction.FittedJunction(fit.vectors, fit.covariance),
        _noise=noise,
    )


def _aligned(standard: Standard, grid_hz: Real) -> Standard:
    """The standard with each frequency that only rounding parts from the grid put on the grid."""
    readings = standard.readings
    own_hz = readings.frequency_hz
    nearest_hz = grid_hz[nearest(grid_hz, own_hz)]
    if np.array_equal(nearest_hz, own_hz):
        return standard
    step_hz = min(np.diff(sweep).min(initial=np.inf) for sweep in (grid_hz, readings.sweep_hz))
    same = np.abs(nearest_hz - own_hz) <= np.minimum(SAME_FREQUENCY * own_hz, step_hz / 4)
    moved = replace(readings, frequency_hz=np.where(same, nearest_hz, own_hz))
    return replace(standard, readings=moved)


def _shared_sweep(standards: Sequence[Standard]) -> Real:
    """The frequencies at which every standard was read. Raw readings are never interpolated."""
    sweeps = [standard.readings.sweep_hz for standard in standards]
    shared: Real = functools.reduce(np.intersect1d, sweeps)
    every: Real = functools.reduce(np.union1d, sweeps)
    if shared.size < every.size:
        k = int(np.argmin([np.isin(np.concatenate(sweeps), sweep).sum() for sweep in sweeps]))
        where = describe_spans(every, ~np.isin(every, sweeps[k]))
        lack = f"standard {standards[k].name!r} has no readings at {where}"
        if not shared.size:
            raise CalibrationError(f"{lack}; read every standard over the same sweep")
        message = f"{lack}; calibrating at the {shared.size} frequencies that all share"
        warnings.warn(message, SixportWarning, stacklevel=3)
    return shared


def _weigh_standards(
    standards: Sequence[Standard], detector: Detector | None, frequency_hz: Real
) -> tuple[Evidence, Noise, Integer]:
    places = [np.searchsorted(s.readings.sweep_hz, frequency_hz) for s in standards]
    loads = [gather(s.readings, detector)[at] for s, at in zip(standards, places, strict=True)]
    noise = estimate_noise(loads, converter_step([s.readings for s in standards]))
    variances, marks = zip(*(weigh(load, noise) for load in loads), strict=True)
    power = np.stack([load.power for load in loads], axis=1)
    variance = np.stack(variances, axis=1)
    for standard, mark in zip(standards, marks, strict=True):
        if np.all(Flag.NO_SIGNAL.raised(mark)):
            raise CalibrationError(
                f"standard {standard.name!r} has no signal at any frequency; "
                "check the source and its cable, and read it again"
            )
    alive = np.asarray(above_noise(power, variance).any(axis=1))
    if not alive.any(axis=0).all():
        raise CalibrationError(
            f"detector {alive.any(axis=0).argmin() + 1} reads nothing with any standard; "
            "check its diode and its wiring"
        )
    flags = np.bitwise_or.reduce(marks) | Flag.NO_SIGNAL.where(~alive.all(axis=1))
    # A frequency with no signal still goes through the solver, so give it harmless numbers.
    silent = Flag.NO_SIGNAL.raised(flags)
    power[silent], variance[silent] = power.max(), power.max() ** 2
    gamma = np.column_stack([s.gamma[at] for s, at in zip(standards, places, strict=True)])
    stated = np.column_stack([s.uncertainty[at] for s, at in zip(standards, places, strict=True)])
    known = np.array([standard.known for standard in standards])
    return Evidence(power, variance, gamma, stated, known), noise, flags


def _settled(detector: Detector, standards: Sequence[Standard], frequency_hz: Real) -> Detector:
    """The laws with their common exponent fitted to the standards, if those are in volts."""
    evidence, _, flags = _weigh_standards(standards, detector, frequency_hz)
    if flags.all() or any(standard.readings.unit != "V" for standard in standards):
        return raised(detector, 1.0, detector.exponent_uncertainty)
    return raised(detector, *settle_exponent(evidence[flags == 0], detector.exponent_uncertainty))


def _closed_form(evidence: Evidence, fit: Fit, method: Method) -> Real:
    if method == "five-standard":
        return five_standard_matrix(evidence.gamma, evidence.power)
    return fit.closed_form
