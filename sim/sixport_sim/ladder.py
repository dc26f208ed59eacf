"""LC low-pass ladders of real 0402 parts, on their lands.

──land─┬─land── L2 ──land─┬─land── L4 ── … ──land─┬─land──
       C1                 C3                      C9
       ⏚                  ⏚                       ⏚
"""

from dataclasses import dataclass

import numpy as np

from sixport_sim.arrays import Z0_OHM, Complex, Real

_Q_HZ = 250e6  # where makers state the Q of these coils; skin effect makes it grow as √f
# Above its self-resonance a coil resonates again, in series, and lets the signal back through.
# These four numbers are fitted to Murata's S-parameters of the LQW18AN18NG00.
_REENTRY_RATIO = 1.68  # of the self-resonant frequency
_REENTRY_INDUCTANCE = 1.15  # of the coil's own
_REENTRY_Q = 43.0
_WINDING_LOSS_TANGENT = 0.03


@dataclass(frozen=True)
class Strays:
    """What real parts and their lands add to a ladder's values.

    Attributes:
        coil_q: at 250 MHz.
        coil_f: the capacitance that sets each coil's self-resonance.
        capacitor_h, capacitor_ohm: in series with each capacitor, its ground vias included.
        land_ohm, land_s: the impedance and delay of the copper between a capacitor and a coil.
    """

    coil_q: float = 25.0
    coil_f: float = 0.06e-12
    capacitor_h: float = 0.42e-9
    capacitor_ohm: float = 0.25
    land_ohm: float = 37.5
    land_s: float = 7.4e-12

    def coil(self, henry: Real | float, frequency_hz: Real) -> Complex:
        """The impedance of a wire-wound inductor. The arguments broadcast."""
        omega = 2 * np.pi * frequency_hz
        winding = omega * henry * (1j + 1 / (self.coil_q * np.sqrt(frequency_hz / _Q_HZ)))
        reentry_omega = _REENTRY_RATIO / np.sqrt(henry * self.coil_f)
        detuning = omega / reentry_omega - reentry_omega / omega
        reentry = reentry_omega * _REENTRY_INDUCTANCE * henry * (1 / _REENTRY_Q + 1j * detuning)
        # At the self-resonance, that branch supplies this share of the capacitance.
        share = 1 / (_REENTRY_INDUCTANCE * (_REENTRY_RATIO**2 - 1))
        across = omega * self.coil_f * (1j * (1 - share) + _WINDING_LOSS_TANGENT)
        return np.asarray(1 / (1 / winding + 1 / reentry + across))

    def capacitor(self, farad: Real | float, frequency_hz: Real) -> Complex:
        """The impedance of a grounded capacitor. The arguments broadcast."""
        omega = 2 * np.pi * frequency_hz
        return np.asarray(
            self.capacitor_ohm + 1j * (omega * self.capacitor_h - 1 / (omega * farad))
        )


def transmission(values: Real, strays: Strays, frequency_hz: Real) -> Complex:
    """S21 between 50 Ω ends.

    Args:
        values: (..., parts): shunt C, series L, shunt C and so on, in farads and henries.
        strays: of the parts and their lands.
        frequency_hz: broadcasts with `values[..., 0]`, and so gives the result's shape.
    """
    angle = 2 * np.pi * frequency_hz * strays.land_s
    cos, sin = np.cos(angle), 1j * np.sin(angle)

    def along_land(volts: Complex, amps: Complex) -> tuple[Complex, Complex]:
        return (
            volts * cos + amps * strays.land_ohm * sin,
            amps * cos + volts / strays.land_ohm * sin,
        )

    volts = np.ones_like(sin)  # in the load; the walk is from there to the source
    amps = volts / Z0_OHM
    for place in reversed(range(values.shape[-1])):
        if place % 2:
            volts = volts + amps * strays.coil(values[..., place], frequency_hz)
        else:
            volts, amps = along_land(volts, amps)
            amps = amps + volts / strays.capacitor(values[..., place], frequency_hz)
            volts, amps = along_land(volts, amps)
    return np.asarray(2 / (volts + Z0_OHM * amps))
