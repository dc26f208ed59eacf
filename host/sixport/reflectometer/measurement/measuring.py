"""`measure`: from readings and a calibration to Γ, its covariance and its flags."""

import warnings
from dataclasses import replace

import numpy as np

from sixport.core import junction
from sixport.core.arguments import expect
from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.flags import Flag
from sixport.core.least_squares import blocks
from sixport.core.readings import Readings
from sixport.core.statistics import DECISIVE, as_rare, pooled_excess
from sixport.errors import InputError, SixportWarning
from sixport.reflectometer.calibration.interpolation import calibration_at, check_covers
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.calibration.verdict import HOPELESS
from sixport.reflectometer.measurement.dead import dead_detector
from sixport.reflectometer.measurement.estimate import estimate, outer
from sixport.reflectometer.measurement.result import Measurement
from sixport.reflectometer.noise import weigh
from sixport.reflectometer.reflection import closed_form_reflection
from sixport.reflectometer.samples import Samples, gather

_SLIGHT_MISFIT = 0.003  # a misfit worth less than this in Γ only widens the error bar
_PLAIN_GAIN = 1.1  # more than drift makes of a short
_PLAIN_SIGMAS = 5.0  # by which |Γ| must pass that, since one point decides for the whole sweep
_NOISY = 0.03  # readings with this relative noise are to blame for a vague answer
_OWN_WIDENING = 9.0  # a χ² three deviations above the sweep's widens its point's error bar


def measure(calibration: Calibration, readings: Readings, *, active: bool = False) -> Measurement:
    """Γ at each distinct frequency of `readings`, by the calibration's own method.

    Args:
        calibration: it is interpolated between its frequencies, and refuses those outside.
        readings: in watts, or in volts if the calibration has diode laws.
        active: the load may have gain. Where Γ and its mirror image 1/Γ* fit alike, the point is
            then flagged, and otherwise the passive one is taken. Plain gain at any frequency has
            the same effect.

    Returns:
        Γ with its covariance, from the readings' noise and the calibration's, and with the flags
        of both. A detector that has died since the calibration is named in a warning, and left out
        if three remain.
    """
    expect(calibration, Calibration, "load_calibration")
    expect(readings, Readings, "load_readings")
    count = calibration.matrix.shape[1]
    if readings.values.shape[1] != count:
        raise InputError(
            f"the calibration is of {count} detectors, and the readings of "
            f"{readings.values.shape[1]}; give them a column for each detector"
        )

    def of(chosen: Integer) -> tuple[Calibration, Readings]:
        if chosen.size == count:
            return calibration, readings
        return calibration._of_detectors(chosen), readings.of_detectors(chosen)

    def measure_with(chosen: Integer) -> Measurement:
        return _measure(*of(live[chosen]), active)

    live = calibration._live
    while True:
        result = _measure(*of(live), active)
        dead = dead_detector(*of(live), result, measure_with)
        if dead is None:
            return result
        outcome = (
            f"the other {live.size - 1} serve" if live.size > 3 else "it takes three that work"
        )
        words = f"detector {live[dead] + 1} is dead or stuck; check its diode and its wiring"
        warnings.warn(f"{words} ({outcome})", SixportWarning, stacklevel=2)
        if live.size == 3:
            return replace(result, flags=result.flags | Flag.NO_SIGNAL)
        live = np.delete(live, dead)


def _measure(calibration: Calibration, readings: Readings, active: bool) -> Measurement:
    samples = gather(readings, calibration.detector)
    frequency_hz = samples.frequency_hz
    check_covers(calibration, frequency_hz)
    excess = np.interp(frequency_hz, calibration.frequency_hz, calibration.excess)
    variance, flags = weigh(samples, calibration._noise, excess[:, None])
    parts = [
        _solve(calibration, samples[at], variance[at], flags[at], active)
        for at in blocks(frequency_hz.size, 2048)
    ]
    gamma, covariance, chi2, flags, centres, radii = map(np.concatenate, zip(*parts, strict=True))
    result = Measurement(frequency_hz, gamma, covariance, flags, calibration.z0, (centres, radii))
    result = _allow_for_misfit(result, chi2, samples.power.shape[1] - 3)
    has_gain = result.trusted & (np.abs(gamma) - _PLAIN_SIGMAS * result.uncertainty > _PLAIN_GAIN)
    return _measure(calibration, readings, True) if has_gain.any() and not active else result


def _solve(
    calibration: Calibration,
    samples: Samples,
    variance: Real,
    flags: Integer,
    active: bool,
) -> tuple[Complex, Real, Real, Integer, Complex, Real]:
    local, power = calibration_at(calibration, samples.frequency_hz), samples.power
    why_vague = _why_vague(samples, variance)
    flags = flags | local.flags
    matrix = junction.matrix_of(local.junction.vectors)
    silent = Flag.NO_SIGNAL.raised(flags)
    power = np.where(silent[:, None], matrix[..., 0], power)  # harmless numbers, dropped below
    variance = np.where(silent[:, None], junction.noise_shape(power), variance)
    best, ambiguous = estimate(local.junction, power, variance, active)
    gamma, covariance = best.gamma, best.covariance
    if calibration.method != "refined":
        # An efficient estimate is uncorrelated with its gap to another, so the variances add.
        gamma = closed_form_reflection(local.matrix, power)
        covariance = covariance + outer(np.nan_to_num(gamma - best.gamma, nan=1e3, posinf=1e3))

    vague = ~(np.einsum("fii->f", covariance) < (HOPELESS * (1 + np.abs(gamma) ** 2) / 2) ** 2)
    flags |= Flag.MIRROR_AMBIGUITY.where(ambiguous & ~silent & ~Flag.BLIND_FREQUENCY.raised(flags))
    flags |= np.where(vague & (flags == 0), why_vague, 0)
    centres, radii = _circles(matrix, power / best.level[:, None])
    gamma[silent], covariance[silent], radii[silent] = complex(np.nan, np.nan), np.nan, np.nan
    return gamma, covariance, best.chi2, flags, centres, radii


def _why_vague(samples: Samples, variance: Real) -> Integer:
    """An answer too uncertain to use comes from the laws, a weak signal, or else the junction."""
    shape = junction.noise_shape(samples.power)
    total, of_laws = (np.mean(part / shape, axis=1) for part in (variance, samples.law_variance))
    cause = np.where(of_laws > total / 2, int(Flag.OUTSIDE_DIODE_TABLE), int(Flag.NO_SIGNAL))
    return np.where(total > _NOISY**2, cause, int(Flag.BLIND_FREQUENCY))


def _circles(matrix: Real, power: Real) -> tuple[Complex, Real]:
    """|Γ − q|² = P/c₂ for the three detectors with the nearest q-points, at unit level."""
    centres = junction.q_points(matrix)
    radii = np.sqrt(np.maximum(power, 0) / (matrix[..., 1] + junction.TINY))
    nearest = np.sort(np.argsort(np.abs(centres), axis=1)[:, :3], axis=1)
    return np.take_along_axis(centres, nearest, 1), np.take_along_axis(radii, nearest, 1)


def _allow_for_misfit(result: Measurement, chi2: Real, dof: int) -> Measurement:
    """The readings fix three unknowns, and the `dof` that are left over test the calibration.

    Three detectors leave none. Their χ² is above zero only where the circles fail to meet.
    """
    sound, dof = result.trusted, max(dof, 1)
    pooled, ratio = pooled_excess(chi2[sound], dof), chi2 / dof
    widening = np.where(chi2 > as_rare(_OWN_WIDENING, dof) * pooled, ratio, pooled)
    serious = result.uncertainty * np.sqrt(ratio) > _SLIGHT_MISFIT
    misfit: Boolean = (chi2 > as_rare(DECISIVE, dof)) & serious
    # A fault that shows at most frequencies is there at the others too, where it happens to hide.
    if misfit[sound].sum() > sound.sum() / 2:
        misfit = misfit | sound
    return replace(
        result,
        covariance=result.covariance * widening[:, None, None],
        flags=result.flags | Flag.DOES_NOT_FIT_CALIBRATION.where(misfit),
    )
