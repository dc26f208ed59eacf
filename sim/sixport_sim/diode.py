"""A Schottky diode from its SPICE parameters, and what it does under a sine wave of any size."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sixport_sim.arrays import ROOM_C, Real

_VOLTS_PER_KELVIN = 8.617333262e-5  # k/q
_ZERO_C_IN_KELVIN = 273.15
_BARRIER_V = 0.69  # SPICE's EG and XTI, the same for all the diodes below
_SATURATION_EXPONENT = 2.0


@dataclass(frozen=True)
class Diode:
    """SPICE's IS, N, RS, CJO, VJ, M, BV and TT at 27 °C, and the package's inductance.

    Breakdown is not simulated: `breakdown_v` only tells where the model stops being true.

    Attributes:
        saturation_a, ideality, series_ohm: IS, N and RS.
        junction_f, potential_v, grading: CJO, VJ and M, of the depletion capacitance.
        breakdown_v, transit_s: BV and TT.
        package_h: in series with the junction.
    """

    saturation_a: float
    ideality: float
    series_ohm: float
    junction_f: float
    potential_v: float
    grading: float
    breakdown_v: float
    transit_s: float = 0.0
    package_h: float = 0.7e-9

    def slope_v(self, temperature_c: float) -> float:
        """n·kT/q: the voltage that multiplies the current by e."""
        return self.ideality * _VOLTS_PER_KELVIN * (temperature_c + _ZERO_C_IN_KELVIN)

    def saturation_at(self, temperature_c: float) -> float:
        """The saturation current in amperes, by SPICE's temperature law."""
        ratio = (temperature_c + _ZERO_C_IN_KELVIN) / (ROOM_C + _ZERO_C_IN_KELVIN)
        growth = np.exp((ratio - 1) * _BARRIER_V / self.slope_v(temperature_c))
        return float(self.saturation_a * ratio ** (_SATURATION_EXPONENT / self.ideality) * growth)

    def video_ohm(self, temperature_c: float = ROOM_C) -> float:
        """The junction's resistance in ohms with no signal and no bias, at `temperature_c`."""
        return self.slope_v(temperature_c) / self.saturation_at(temperature_c)

    def capacitance_f(self, junction_v: Real) -> Real:
        """The depletion capacitance in farads at each forward voltage `junction_v`.

        As in SPICE, it goes on as a straight line above VJ/2.
        """
        knee_v = self.potential_v / 2
        below = (1 - np.minimum(junction_v, knee_v) / self.potential_v) ** -self.grading
        above = 1 + self.grading * np.maximum(junction_v - knee_v, 0) / knee_v
        return self.junction_f * below * above


DIODES = {
    "SMS7630": Diode(5e-6, 1.05, 20.0, 0.14e-12, 0.34, 0.4, 2.0, 1e-11),
    "HSMS-2850": Diode(3e-6, 1.06, 25.0, 0.18e-12, 0.35, 0.5, 3.8),
    "HSMS-2860": Diode(5e-8, 1.08, 5.0, 0.18e-12, 0.65, 0.5, 7.0),
    "HSMS-2820": Diode(2.2e-8, 1.08, 6.0, 0.7e-12, 0.65, 0.5, 15.0),
    "HSMS-2810": Diode(4.8e-9, 1.08, 10.0, 1.1e-12, 0.65, 0.5, 25.0),
    "HSMS-2800": Diode(3e-8, 1.08, 30.0, 1.6e-12, 0.65, 0.5, 75.0),
}


OVERTONES = np.arange(2.0, 10.0)  # the harmonics that a junction makes, as far as they matter
_AMPLITUDES_V = np.geomspace(1e-4, 5.0, 800)


@dataclass(frozen=True, eq=False)
class DriveTable:
    """The steady state of a junction that has −bias + A·cos ωt across it, for a range of A.

    Attributes:
        bias_per_square: (M,), bias / A², which is constant in the square-law region.
        conductance_s: (M,), the in-phase current at ω, divided by A.
        capacitance_f: (M,), the charge at ω, divided by A.
        overtone_s, overtone_f: (M, K). The current at each of OVERTONES drops a voltage in the
            impedance Z that it meets, which lowers the bias by the share Re Z·(s + jω·f).
    """

    bias_per_square: Real
    conductance_s: Real
    capacitance_f: Real
    overtone_s: Real
    overtone_f: Real


def look_up(square_v2: Real, *columns: Real) -> list[Real]:
    """Columns of a DriveTable, interpolated at each A²."""
    low, high = _AMPLITUDES_V[[0, -1]] ** 2
    row = np.log(np.clip(square_v2, low, high) / low) * (
        (len(_AMPLITUDES_V) - 1) / np.log(high / low)
    )
    below = np.minimum(row.astype(int), len(_AMPLITUDES_V) - 2)
    share = row - below
    return [
        column[below]
        + (column[below + 1] - column[below]) * share[(..., *[None] * (column.ndim - 1))]
        for column in columns
    ]


@lru_cache(maxsize=64)
def drive_table(diode: Diode, loop_ohm: float, temperature_c: float) -> DriveTable:
    """Solve the junction's DC balance when its rectified current flows through `loop_ohm`."""
    slope_v, saturation_a = diode.slope_v(temperature_c), diode.saturation_at(temperature_c)
    amplitude_v = _AMPLITUDES_V[:, None]
    phase = np.pi * (np.arange(32) + 0.5) / 32  # half a cycle: the other half mirrors it
    swing = amplitude_v / slope_v * np.cos(phase)
    growth = np.exp(swing)

    # The mean current is bias/R = Is·(exp(−u)·I₀(A/nVt) − 1) with u = bias/nVt, which is
    # u + ln(1 + leak·u) = ln I₀. That is concave in u, so Newton's method rises to it from zero.
    log_bessel = np.log(growth.mean(axis=1, keepdims=True))
    leak = slope_v / (saturation_a * loop_ohm)
    u = np.zeros_like(amplitude_v)
    for _ in range(20):
        u -= (u + np.log1p(leak * u) - log_bessel) / (1 + leak / (1 + leak * u))
    bias_v = u * slope_v

    # Fourier series, from ω up: the current at kω is conducted + jω·stored.
    orders = np.append(1, OVERTONES)
    angles = phase[:, None] * orders
    conducted_a = saturation_a * np.exp(-u) * (growth @ np.cos(angles)) * (2 / len(phase))
    charging = diode.capacitance_f(slope_v * swing - bias_v) * amplitude_v * np.sin(phase)
    stored_c = (charging @ np.sin(angles)) * (2 / len(phase))
    stored_c += diode.transit_s * conducted_a * orders
    # ∂(ln bias)/∂V_k: the mean current that a volt at kω adds, against the conductance to DC.
    pull = conducted_a / 2 / (saturation_a + (bias_v + slope_v) / loop_ohm) / bias_v
    return DriveTable(
        bias_per_square=(bias_v / amplitude_v**2)[:, 0],
        conductance_s=(conducted_a / amplitude_v)[:, 0],
        capacitance_f=(stored_c / amplitude_v)[:, 0],
        overtone_s=(pull * conducted_a)[:, 1:],
        overtone_f=(pull * stored_c)[:, 1:],
    )
