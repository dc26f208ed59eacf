"""What is drawn of a measurement, with its 95% bands, for the pictures and the browser alike."""

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Real
from sixport.core.covariance import square_root
from sixport.reflectometer.measurement.result import Measurement

COVERAGE_95 = 1.96  # standard deviations that hold 95%
_COVERAGE_IN_A_PLANE = float(np.sqrt(-2 * np.log(0.05)))  # the same, along two axes at once
_MOST_DB = 120.0
_MOST_VSWR = 1000.0

Line = tuple[Real, Real, Real]  # the values, and the ends of their 95% band
Lines = dict[str, Line]  # by label


def banded(values: Real, uncertainty: Real) -> Line:
    """Values with the band that their standard uncertainty gives."""
    return values, values - COVERAGE_95 * uncertainty, values + COVERAGE_95 * uncertainty


def ellipse_axes(covariance: Real) -> Real:
    """The half axes of 95% ellipses, as the columns of (..., 2, 2); NaN where unknown."""
    known = np.isfinite(covariance).all(axis=(-2, -1), keepdims=True)
    half_axes = square_root(np.where(known, covariance, 0.0)) * _COVERAGE_IN_A_PLANE
    return np.where(known, half_axes, np.nan)


def points(values: ArrayLike) -> Real:
    """Complex values (...) as x and y (..., 2)."""
    return np.stack([np.real(np.asarray(values)), np.imag(np.asarray(values))], axis=-1)


def polar_uncertainty(measurement: Measurement) -> tuple[Real, Real]:
    """The standard uncertainty of Γ along its radius, and across it: (F,) each."""
    direction = np.exp(1j * np.angle(measurement.gamma))
    along, across = (
        np.sqrt(np.einsum("fi,fij,fj->f", way, measurement.covariance, way).clip(0))
        for way in (points(direction), points(1j * direction))
    )
    return along, across


def _magnitude_band(measurement: Measurement) -> tuple[Real, Real, Real]:
    """|Γ|, and the ends of its 95% interval."""
    size, half = np.abs(measurement.gamma), COVERAGE_95 * polar_uncertainty(measurement)[0]
    return size, (size - half).clip(0), size + half


def return_loss_lines(measurement: Measurement) -> Lines:
    """In decibels."""
    floor = 10 ** (-_MOST_DB / 20)
    loss, most, least = (-20 * np.log10(size.clip(floor)) for size in _magnitude_band(measurement))
    return {"": (loss, least, most)}


def vswr_lines(measurement: Measurement) -> Lines:
    """A point with gain has none."""
    size, low, high = _magnitude_band(measurement)
    size = np.where(np.isnan(measurement.passive_vswr), np.nan, size)
    ratio, *edges = ((1 + m) / np.abs(1 - m).clip(2 / _MOST_VSWR) for m in (size, low, high))
    most = np.where((low < 1) & (high > 1), _MOST_VSWR, np.maximum(*edges))
    return {"": (ratio, np.minimum(*edges), most)}


def impedance_lines(measurement: Measurement) -> Lines:
    """ "R" and "X", in ohms."""
    impedance, covariance, lines = measurement.impedance, measurement.impedance_covariance, {}
    for k, (label, ohms) in enumerate((("R", impedance.real), ("X", impedance.imag))):
        half = np.minimum(COVERAGE_95 * np.sqrt(covariance[:, k, k].clip(0)), 1e9)
        finite = np.where(np.isfinite(ohms), ohms, np.nan)
        lines[label] = finite, finite - half, finite + half
    return lines


def phase_lines(measurement: Measurement) -> Lines:
    """In degrees."""
    spread = measurement.phase_uncertainty_deg[:, 0, 0].clip(max=180 / COVERAGE_95)
    return {"": banded(np.angle(measurement.gamma, deg=True), spread)}
