"""What the lines alone tell of the error boxes, in closed form, with no estimate of γ.

Behind any two error boxes, the points (M11, M22, det M) of matched lines of all lengths lie on one
straight line in three complex dimensions. Fitting it by least squares weights every pair of lines
as multiline TRL does (Marks 1991), at a cost that grows with the lines and not with their pairs.
Each port's directivity is then a root of a quadratic, as in TRL (Engen and Hoer 1979).

Readings have the shape (..., N, F, 2, 2), with their switch terms removed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.core.roots import nearest_root
from sixport.network.error_terms import ErrorBox, ErrorTerms, entries


@dataclass(frozen=True, eq=False)
class _Quadratic:
    """c·z² − 2h·z − b = 0. Its roots are what a port reads of Γ = 0 and of Γ = ∞."""

    c: Complex
    h: Complex
    b: Complex

    def root_spacing(self, near: Complex) -> Complex:
        """√(h² + b·c), with the sign that puts it closer to `near`."""
        return nearest_root(self.h**2 + self.b * self.c, near)

    def box(self, spacing: Complex) -> ErrorBox:
        """The box whose directivity is (h + spacing)/c, scaled to a tracking of one."""
        plus, minus = self.h + spacing, self.h - spacing
        # Two forms of one root: the second holds where c = 0, which is a perfectly matched port.
        directivity = np.where(np.abs(plus) > np.abs(minus), plus / self.c, -self.b / minus)
        return ErrorBox(directivity, self.c / (2 * spacing), np.ones_like(spacing))


@dataclass(frozen=True, eq=False)
class LineSolution:
    """The calibration but for one unknown: how the tracking is shared between the ports.

    Attributes:
        terms: at the middle of the thru. Port 1's tracking is taken as one.
        readings: (..., N, F, 2, 2), of the lines.
        spacing: (..., F), the square root whose sign chose between the two solutions.
    """

    terms: ErrorTerms
    readings: Complex
    spacing: Complex

    @cached_property
    def lines(self) -> Complex:
        """(..., N, F, 2, 2), the lines corrected by `terms`."""
        return correct_each(self.terms, self.readings)

    @property
    def transmission(self) -> Complex:
        """(..., N, F), each line's e^(−γ·(l − l_thru))."""
        return (self.lines[..., 1, 0] + self.lines[..., 0, 1]) / 2

    @property
    def loop_gain(self) -> Real:
        """(..., F), |e11·e22|. The other solution, where every wave runs backwards, has 1/this."""
        return np.abs(self.terms.port1.match * self.terms.port2.match)


def solve_lines(readings: Complex, is_thru: Boolean, near: Complex | None = None) -> LineSolution:
    """Solve the lines. Those that `is_thru` (N,) marks are averaged, and set the plane.

    Of the two solutions this takes the one whose `spacing` is closer to `near`, or else the one
    whose ports are passive, |e11·e22| ≤ 1.
    """
    first, second = _fit_quadratics(readings)
    if near is None:
        near = first.c * readings[..., 0, :, 0, 0] - first.h  # e11·e22 = (near − √)/(near + √)
    spacing = first.root_spacing(near)
    port1, port2 = first.box(spacing), second.box(second.root_spacing(spacing))

    # Under these boxes a thru reads the two transmission trackings, whose product is t₁·t₂.
    unscaled = ErrorTerms(port1, port2, port1.tracking)
    thrus = unscaled.correct(np.moveaxis(readings, -4, 0)[is_thru]).mean(axis=0)
    forward, product = thrus[..., 1, 0], thrus[..., 1, 0] * thrus[..., 0, 1]
    terms = ErrorTerms(port1, ErrorBox(port2.directivity, port2.match * product, product), forward)
    return LineSolution(terms, readings, spacing)


def correct_each(terms: ErrorTerms, standards: Complex) -> Complex:
    """Correct a stack of standards, (..., N, F, 2, 2), by terms of the shape (..., F)."""
    return np.moveaxis(terms.correct(np.moveaxis(standards, -4, 0)), 0, -4)


def figure_of_merit(transmission: Complex) -> Real:
    """(F,), the inverse of the factor by which the lines amplify errors in their readings.

    A thru and one lossless line have |sin βl|. N well spread lines approach √(N/2).
    """
    round_trip = transmission**2  # a line reads M11 ≈ directivity + match·round_trip
    mean = round_trip.mean(axis=-2)
    spread = (np.abs(round_trip - mean[..., None, :]) ** 2).sum(axis=-2)
    count = transmission.shape[-2]
    # var(intercept) + var(slope) = 1/N + (|mean|² + 1)/spread
    merit: Real = np.sqrt(spread / (spread / count + np.abs(mean) ** 2 + 1))
    return merit


def _fit_quadratics(readings: Complex) -> tuple[_Quadratic, _Quadratic]:
    m11, m12, m21, m22 = entries(readings)
    loop = m12 * m21
    determinant = m11 * m22 - loop
    # A coordinate along the straight line. It is about t₁·t₂·e^(−2γl), whatever the boxes' scale.
    position = loop - (m11 - m11[..., :1, :]) * (m22 - m22[..., :1, :])
    share = 1 / position.shape[-2]  # np.mean divides, which is slow for complex numbers
    weight = (position - share * position.sum(axis=-2, keepdims=True)).conj()

    centre11, centre22, centre_det = (share * part.sum(axis=-2) for part in (m11, m22, determinant))
    slope11, slope22, slope_det = ((weight * part).sum(axis=-2) for part in (m11, m22, determinant))
    skew = slope11 * centre22 - slope22 * centre11
    return (
        _Quadratic(-slope22, (skew - slope_det) / 2, slope_det * centre11 - slope11 * centre_det),
        _Quadratic(-slope11, (-skew - slope_det) / 2, slope_det * centre22 - slope22 * centre_det),
    )
