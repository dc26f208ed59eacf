"""A sampled line's circuit and its noise gain, for many lines and frequencies at once.

Detector i reads P = |aᵢ + bᵢ·Γ|², which is zero at its q-point −aᵢ/bᵢ.
"""

from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.units import DB_PER_NEPER
from sixport.design.microstrip import LineConstants

Z0 = 50.0
NOISE_FLOOR = 0.1  # each detector's σ is √(P² + (NOISE_FLOOR·mean P)²)
_DIODE_F = 0.14e-12  # an SMS7630's junction


@dataclass(frozen=True)
class Parts:
    """The room that the resistors of one size need, and what they add to their resistance.

    Attributes:
        tap_room_m: the least distance between two taps.
        pad_room_m: the least distance from a pad's centre to a tap.
        pad_span_m: from one of a pad's shunt resistors to the other.
        edge_room_m: the length at each end that the connector takes.
        return_ohm: the DC return under each tap resistor. With 0, a tap is a plain resistor to
            ground, and its detector reads the line's voltage without loading it.
        resistor_f, resistor_h: across and in series with each resistor.
        via_h: in series with each grounded resistor.
        node_f: from each diode's anode to ground.
    """

    tap_room_m: float
    pad_room_m: float
    pad_span_m: float
    edge_room_m: float
    return_ohm: float = 0.0
    resistor_f: float = 0.0
    resistor_h: float = 0.0
    via_h: float = 0.0
    node_f: float = 0.0

    def impedance(self, ohm: Real | float, omega: Real) -> Complex:
        """Of one resistor."""
        return np.asarray(
            1 / (1 / ohm + 1j * omega * self.resistor_f) + 1j * omega * self.resistor_h
        )

    def to_ground(self, ohm: Real | float, omega: Real) -> Complex:
        """The admittance of one resistor and its vias."""
        return np.asarray(1 / (self.impedance(ohm, omega) + 1j * omega * self.via_h))

    def tap_admittance(self, ohm: Real, omega: Real) -> Complex:
        """The load on the line of a tap resistor and the detector under it."""
        if not self.return_ohm:
            return self.to_ground(ohm, omega)
        node = self.to_ground(self.return_ohm, omega) + 1j * omega * (self.node_f + _DIODE_F)
        return np.asarray(1 / (self.impedance(ohm, omega) + 1 / node))


PARTS = MappingProxyType(
    {
        "0402": Parts(5.5e-3, 2e-3, 2.9e-3, 9e-3, 100.0, 0.05e-12, 0.4e-9, 0.25e-9, 0.1e-12),
        "0805": Parts(8e-3, 4e-3, 5e-3, 10e-3, 100.0, 0.09e-12, 0.7e-9, 0.6e-9, 0.15e-12),
        "ideal": Parts(1e-3, 0.5e-3, 0.0, 9e-3),
    }
)


@dataclass(frozen=True, eq=False)
class LineLayout:
    """Four taps, each with a place for a pi pad on its test-port side. Leading axes batch lines.

    Attributes:
        tap_m, pad_m: (..., 4), distances from the test port.
        tap_ohm: (...), the same for the four taps.
        series_ohm, shunt_ohm: (..., 4), both zero where there is no pad.
    """

    tap_m: Real
    tap_ohm: Real
    pad_m: Real
    series_ohm: Real
    shunt_ohm: Real

    @property
    def pad_db(self) -> Real:
        """(..., 4), each pad's loss between 50 Ω ports."""
        series = self.series_ohm / Z0
        shunt = Z0 / np.where(self.shunt_ohm > 0, self.shunt_ohm, np.inf)
        return 20 * np.log10((1 + shunt) * (1 + series * (1 + shunt) / 2))


def pi_pad(loss_db: Real) -> tuple[Real, Real]:
    """The series and shunt resistances of a matched pi pad."""
    nepers = loss_db / DB_PER_NEPER
    return Z0 * np.sinh(nepers), Z0 / np.tanh(nepers / 2)


def tap_voltages(layout: LineLayout, line: LineConstants, parts: Parts) -> tuple[Complex, Complex]:
    """a and b, (4, ..., F) each: the line's voltage at tap i is aᵢ + bᵢ·Γ."""
    omega, gamma = 2 * np.pi * line.frequency_hz, line.gamma
    shape = (2, *np.shape(layout.tap_ohm), len(omega))
    v = np.ones(shape, dtype=complex)  # at the test port V = 1 + Γ, and I = (1 − Γ)/Z₀
    i = np.asarray(np.stack([v[0], -v[0]]) / Z0, dtype=complex)

    def along(length_m: Real | float) -> tuple[Complex, Complex]:
        turn = np.exp(gamma * np.asarray(length_m)[..., None])
        incident, reflected = (v + line.z0 * i) * (turn / 2), (v - line.z0 * i) * (0.5 / turn)
        return incident + reflected, (incident - reflected) / line.z0

    tap = parts.tap_admittance(np.asarray(layout.tap_ohm)[..., None], omega)
    half_m, sampled = parts.pad_span_m / 2, []
    for k in range(4):
        fitted = layout.series_ohm[..., k, None] > 0
        series_ohm, shunt_ohm = (
            np.where(fitted, ohm[..., k, None], 1.0)
            for ohm in (layout.series_ohm, layout.shunt_ohm)
        )
        series = fitted * parts.impedance(series_ohm, omega)
        shunt = fitted * parts.to_ground(shunt_ohm, omega)
        v, i = along(layout.pad_m[..., k] - half_m - (layout.tap_m[..., k - 1] if k else 0))
        i = i + shunt * v
        v, i = along(half_m)
        v = v + series * i
        v, i = along(half_m)
        i = i + shunt * v
        v, i = along(layout.tap_m[..., k] - layout.pad_m[..., k] - half_m)
        i = i + tap * v
        sampled.append(v)
    a, b = np.stack(sampled, axis=1)
    return a, b


def noise_gain_at(a: Complex, b: Complex, loads: Complex) -> Real:
    """(..., L), rms |ΔΓ| for a unit of detector noise at `loads` (L,) or (..., L).

    This is the Cramér-Rao bound, with the source's level as a third unknown.
    """
    v = a[..., None] + b[..., None] * loads
    power = v.real**2 + v.imag**2
    slope = 2 * v * b[..., None].conj()  # ∂P/∂(Re Γ) + j·∂P/∂(Im Γ)
    weight = 1 / (power**2 + (NOISE_FLOOR * power.mean(axis=0)) ** 2)
    weighted_power = weight * power
    as_level = (weighted_power * slope).sum(axis=0) / (weighted_power * power).sum(axis=0)
    slope -= as_level * power  # what a change of level could mimic tells nothing about Γ
    trace = (weight * (slope.real**2 + slope.imag**2)).sum(axis=0)
    spread = np.abs((weight * slope**2).sum(axis=0))  # the eigenvalues are (trace ± spread)/2
    determinant = np.maximum(trace**2 - spread**2, 1e-24) / 4
    return np.asarray(np.sqrt(np.maximum(trace, 1e-12) / determinant))


def passive_loads(*rings: tuple[float, int]) -> Complex:
    """A match, and for each (radius, count) that many loads around a circle."""
    circles = [r * np.exp(2j * np.pi * (np.arange(n) + r / 2) / n) for r, n in rings]
    return np.concatenate([[0], *circles])


def worst_noise_gain(a: Complex, b: Complex) -> Real:
    """(F,), the largest noise gain over |Γ| ≤ 1.

    It climbs from the worst load of a grid, and from the worst of those nearest the q-points,
    where a nearly blind line has peaks that are narrower than the grid.
    """
    grid = passive_loads((0.25, 12), (0.5, 18), (0.7, 24), (0.87, 36), (1.0, 72))
    worst = []
    for start in range(0, a.shape[-1], 64):  # in blocks that stay in the cache
        block = a[:, start : start + 64], b[:, start : start + 64]
        q_points = (-block[0] / block[1]).T
        worst.append(np.maximum(_climb(*block, grid[None]), _climb(*block, q_points)))
    return np.concatenate(worst)


def _climb(a: Complex, b: Complex, loads: Complex) -> Real:
    """(F,), the peak of the noise gain near the worst of `loads` (F or 1, L), made passive."""
    patch = (np.arange(-2, 3)[:, None] + 1j * np.arange(-2, 3)).ravel() / 2
    for reach in 0.12, 0.04, 0.012, 0:
        loads = loads / np.maximum(np.abs(loads), 1)
        gain = noise_gain_at(a, b, loads)
        loads = np.take_along_axis(loads, gain.argmax(axis=-1)[:, None], axis=-1) + reach * patch
    return np.asarray(gain.max(axis=-1))


def power_matrix(a: Complex, b: Complex) -> Real:
    """(..., F, 4, 4), the matrix C in P = C·[1, |Γ|², Re Γ, Im Γ]."""
    cross = 2 * a * b.conj()
    rows = np.stack([np.abs(a) ** 2, np.abs(b) ** 2, cross.real, cross.imag], axis=-1)
    return np.moveaxis(rows, 0, -2)


def blind_clearance(matrix: Real) -> Real:
    """(B,), for lines with `matrix` (B, F, 4, 4): below 1, the line is blind somewhere in the band.

    Where det C passes through zero, the four q-points lie on one circle, and no load on that circle
    can be measured. Such a spot can be narrower than any grid of frequencies, but the determinant's
    change of sign cannot hide. The circle is n₀|Γ|² + n₁ = 2(n₂·Re Γ + n₃·Im Γ), with C·n = 0, and
    it misses the passive loads when |n₀ + n₁| / 2|n₂ + j·n₃| is above 1.
    """
    determinant = np.linalg.det(matrix)
    line, step = np.nonzero(determinant[:, :-1] * determinant[:, 1:] < 0)
    before, after = determinant[line, step], determinant[line, step + 1]
    share = (before / (before - after))[:, None, None]
    singular = (1 - share) * matrix[line, step] + share * matrix[line, step + 1]
    n = np.linalg.svd(singular)[2][:, -1]
    ratio = np.abs(n[:, 0] + n[:, 1]) / np.maximum(2 * np.hypot(n[:, 2], n[:, 3]), 1e-12)
    clearance = np.full(len(matrix), np.inf)
    np.minimum.at(clearance, line, ratio)
    return clearance
