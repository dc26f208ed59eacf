"""`calibrate`: from standards to a calibration, with its flags and their causes."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from sixport.core import junction
from sixport.core.arguments import check_z0, expect
from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.flags import Flag, describe_spans
from sixport.errors import CalibrationError, InputError, SixportWarning
from sixport.reflectometer.calibration.closed_form import five_standard_matrix
from sixport.reflectometer.calibration.continuity import follow_loads
from sixport.reflectometer.calibration.dead import inert_detector, with_dead_rows
from sixport.reflectometer.calibration.evidence import Evidence, Fit
from sixport.reflectometer.calibration.exponent import settle_exponent
from sixport.reflectometer.calibration.misfit import disagreement, solve_with_excess
from sixport.reflectometer.calibration.offset_load import with_load_found
from sixport.reflectometer.calibration.orientation import has_gain, orient
from sixport.reflectometer.calibration.result import Calibration, Method
from sixport.reflectometer.calibration.solvability import check_kit, unsolvable
from sixport.reflectometer.calibration.verdict import JUDGED, judge, needs_five_standards
from sixport.reflectometer.calibration.weighing import aligned, shared_sweep, weigh_standards
from sixport.reflectometer.detector.law import Detector, raised
from sixport.reflectometer.drift.settling import settle
from sixport.standards.counts import shortage
from sixport.standards.standard import Standard

_ROUGH_LAW = 0.03  # laws that are known less well make the best kit look weak


def calibrate(
    standards: Sequence[Standard],
    detector: Detector | None = None,
    *,
    method: Method = "refined",
    z0: float = 50.0,
    drift: bool = True,
) -> Calibration:
    """Solve the six-port at every frequency that the standards share.

    Args:
        standards: five or more known ones in any order, or three among six or more loads, or
            the positions of a `sliding_short` and a `sliding_load` with at least one known.
            All are read by the same three to eight detectors.
        detector: the diode laws; needed when the readings are in volts.
        method: "refined" is noise-weighted least squares from the closed form. "linear" is the
            closed form alone, and "five-standard" its textbook case. With those two, least
            squares serves only the error bars and the flags, never Γ.
        z0: the impedance in ohms to which the standards' Γ refer.
        drift: allow for a board that warmed or cooled from one standard to the next.

    Returns:
        The calibration. A frequency that cannot be solved is flagged, and so is one at which a
        standard's readings or definition were. CalibrationError means that none can be solved.
        A dead detector is named in a warning, and left out if enough remain.

    The linear model is Hunter and Somlo's (IEEE Trans. MTT-33, 1985), and unknown loads follow
    Engen's reduction to a four-port (IEEE Trans. MTT-26, 1978).
    """
    if method not in get_args(Method):
        raise InputError(f"the method is 'refined', 'linear' or 'five-standard', not {method!r}")
    if detector is not None:
        expect(detector, Detector, "load_detector")
    check_z0(z0)
    check_kit(standards, method, z0)
    standards = [aligned(standard, standards[0].readings.sweep_hz) for standard in standards]
    frequency_hz = shared_sweep(standards)

    def solve(kit: list[Standard]) -> Calibration:
        return _solve(kit, detector, frequency_hz, method, float(z0), drift)

    calibration = solve(with_load_found(standards, frequency_hz, solve, _measured))
    for number in calibration.dead:
        others = len(calibration._live)
        message = f"{_dead_words(number)} (the calibration uses the other {others})"
        warnings.warn(message, SixportWarning, stacklevel=2)
    return calibration


def _measured(calibration: Calibration, standard: Standard) -> tuple[Complex, Real]:
    """A standard's Γ and its uncertainty, at the calibration's frequencies."""
    from sixport.reflectometer.measurement.measuring import measure

    own = standard.readings
    rows = np.isin(own.frequency_hz, calibration.frequency_hz)
    parts = {name: getattr(own, name)[rows] for name in ("frequency_hz", "values", "flags")}
    result = measure(calibration, replace(own, **parts), drift=False)
    return result.gamma, result.uncertainty


def _solve(
    standards: list[Standard],
    detector: Detector | None,
    frequency_hz: Real,
    method: Method,
    z0: float,
    drift: bool,
    numbers: Integer | None = None,
) -> Calibration:
    """The calibration. `numbers` (D,) are the detectors' own, if a dead one has been left out."""
    count, given = standards[0].readings.values.shape[1], detector
    own = np.arange(1, count + 1) if numbers is None else numbers

    def with_only(live: Boolean) -> Calibration:
        lack = "it takes three detectors that work"
        if live.sum() < 3 or (
            lack := shortage(evidence.known.tolist(), evidence.slide, int(live.sum()))
        ):
            raise CalibrationError(f"{_dead_words(own[live.argmin()])} ({lack})")
        rest = [replace(s, readings=s.readings.of_detectors(live)) for s in standards]
        laws = given and given.of_detectors(live)
        solved = _solve(rest, laws, frequency_hz, method, z0, drift, own[live])
        return with_dead_rows(solved, live, standards, given)

    evidence, noise, flags, live = weigh_standards(standards, detector, frequency_hz)
    if not live.all():
        return with_only(live)
    if detector and detector.exponent_uncertainty:
        in_volts = all(standard.readings.unit == "V" for standard in standards)
        detector = _settled(detector, evidence[(flags == 0) & in_volts])
        evidence, noise, flags, _ = weigh_standards(standards, detector, frequency_hz)
    names = [standard.name for standard in standards]
    failed, causes = unsolvable(frequency_hz, evidence, names, method)
    if failed.all():
        raise CalibrationError(causes[0])

    fit, excess = solve_with_excess(evidence, noise.measured)
    if (inert := inert_detector(evidence, excess, noise.measured)) is not None:
        return with_only(np.arange(count) != inert)
    settled = None
    if method == "refined" and (typical := float(np.median(excess))):
        sound = (flags == 0) & ~failed & (judge(evidence.widened(excess), fit) == 0)
        settled = settle(
            frequency_hz,
            evidence,
            fit,
            sound,
            detector,
            typical,
            noise_known=noise.measured,
            drift=drift,
        )
    if settled:
        evidence = settled.evidence
        fit, excess = solve_with_excess(evidence, noise.measured)
        fit.covariance[:] += settled.covariance(frequency_hz, evidence.widened(excess), fit)
    widened = evidence.widened(excess)
    silent = Flag.NO_SIGNAL.raised(flags)
    flags |= np.where(silent, 0, np.where(failed, Flag.WEAK_KIT, judge(widened, fit)))
    excused = failed | ((Flag.NO_SIGNAL | Flag.SATURATION | Flag.BLIND_FREQUENCY).raised(flags))
    disagree, suspects = disagreement(
        evidence, names, frequency_hz, np.where(excused, 0, excess), noise
    )
    flags = np.where(disagree, flags & ~int(Flag.WEAK_KIT) | disagree, flags)
    if evidence.known.sum() < 5:
        delays_s = np.array([standard.delay_s for standard in standards], dtype=float)
        flags = _with_few_known(
            frequency_hz, widened, fit, flags, failed | silent, excused, delays_s
        )
        if (in_vain := Flag.NEEDS_FIVE_STANDARDS.raised(flags)).any():
            causes.append(
                f"the q-points lie near one circle at {describe_spans(frequency_hz, in_vain)}, so "
                "unknown loads teach almost nothing; this junction needs five known standards"
            )
    flags = np.where(failed, flags, _blaming_laws(flags, detector))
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
        z0=z0,
        bend=settled.bend if settled else None,
        warmer_k=settled.warmer_k if settled else (),
        _junction=junction.FittedJunction(fit.vectors, fit.covariance),
        _noise=noise,
    )


def _blaming_laws(flags: Integer, detector: Detector | None) -> Integer:
    """The flags, with a weak kit put down to the laws if those are too uncertain for any kit."""
    if not detector or max(np.median(law.uncertainty) for law in detector.laws) < _ROUGH_LAW:
        return flags
    swapped = flags & ~int(Flag.WEAK_KIT) | Flag.OUTSIDE_DIODE_TABLE
    return np.where(Flag.WEAK_KIT.raised(flags), swapped, flags)


def _dead_words(number: int) -> str:
    return f"detector {number} reads nothing of the standards; check its diode and its wiring"


def _with_few_known(
    frequency_hz: Real,
    evidence: Evidence,
    fit: Fit,
    flags: Integer,
    lost: Boolean,
    excused: Boolean,
    delays_s: Real,
) -> Integer:
    """The flags, once `fit` has been turned the right way and has learnt from its neighbours."""
    if evidence.known.sum() == 3 or evidence.slides:
        orient(frequency_hz, evidence, fit, flags == 0, delays_s)
        flags = flags | Flag.MIRROR_AMBIGUITY.where(fit.ambiguous & ~excused)
    if not evidence.slides and (followed := follow_loads(frequency_hz, evidence, fit, flags == 0)):
        at, pinned, fit[at] = followed
        kept = np.where(lost, flags, flags & ~int(JUDGED))
        flags[at] = kept[at] | np.where(kept[at] == 0, judge(pinned, fit[at]), 0)
    flags = flags | Flag.STANDARDS_DISAGREE.where(has_gain(evidence, fit) & (flags == 0))
    in_vain = needs_five_standards(evidence, fit) & JUDGED.raised(flags) & ~lost
    return np.where(in_vain, flags & ~int(JUDGED) | Flag.NEEDS_FIVE_STANDARDS, flags)


def _settled(detector: Detector, sound: Evidence) -> Detector:
    """The laws with their common exponent fitted to the `sound` frequencies, if there are any."""
    prior = detector.exponent_uncertainty
    return raised(detector, *(settle_exponent(sound, prior) if len(sound) else (1.0, prior)))


def _closed_form(evidence: Evidence, fit: Fit, method: Method) -> Real:
    # Three detectors leave the textbook one equation short, which the row identity supplies.
    if method == "five-standard" and evidence.detectors > 3:
        return five_standard_matrix(evidence.gamma, evidence.power)
    return fit.closed_form
