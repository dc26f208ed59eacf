"""Microstrip analysis and synthesis, on scikit-rf's line model.

The static values and copper thickness follow Hammerstad and Jensen (1980), and dispersion follows
Kirschning and Jansen (1982). The permittivity is taken as given, at every frequency.
"""

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import SPEED_OF_LIGHT, Complex, Real
from sixport.core.units import DB_PER_NEPER, format_quantity
from sixport.design.checks import (
    HIGHEST_HZ,
    LOWEST_HZ,
    band_text,
    check_range,
    summary,
)
from sixport.design.substrates import Substrate
from sixport.errors import InputError, SixportWarning

if TYPE_CHECKING:
    import skrf

COPPER_OHM_M = 1.68e-8
NARROWEST, WIDEST = 0.01, 100.0  # the model's range of width, in substrate heights
_FOAM_EPS_R = 1.3  # Kirschning and Jansen's impedance has a pole at an ε_eff of 1.02


@dataclass(frozen=True)
class LineConstants:
    """A line's impedance, effective permittivity and losses: arrays of one shape, (..., F)."""

    frequency_hz: Real
    z0: Real
    eps_eff: Real
    conductor_db_per_m: Real
    dielectric_db_per_m: Real

    @property
    def loss_db_per_m(self) -> Real:
        return self.conductor_db_per_m + self.dielectric_db_per_m

    @property
    def gamma(self) -> Complex:
        """The propagation constant α + jβ, per metre."""
        beta = 2 * np.pi * self.frequency_hz / SPEED_OF_LIGHT * np.sqrt(self.eps_eff)
        return np.asarray(self.loss_db_per_m / DB_PER_NEPER + 1j * beta)

    def __repr__(self) -> str:
        band = band_text((self.frequency_hz[0], self.frequency_hz[-1]))
        return summary(self, band, f"{self.z0.min():.4g} to {self.z0.max():.4g} ohm")


def line_constants(
    substrate: Substrate, width_m: ArrayLike, frequency_hz: ArrayLike
) -> LineConstants:
    """The constants (..., F) of lines of the widths (...) at the rising frequencies (F,)."""
    from skrf import Frequency
    from skrf.media import MLine

    frequency = np.atleast_1d(np.asarray(frequency_hz, dtype=float))
    width = np.asarray(width_m, dtype=float)[..., None]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Conductor loss calculation invalid")  # floored below
        line = MLine(
            Frequency.from_f(frequency, unit="Hz"),
            w=width,
            h=substrate.height_m,
            t=substrate.copper_m,
            ep_r=max(substrate.eps_r, 1 + 1e-9),  # the filling factor is 0/0 in air
            tand=substrate.loss_tangent,
            rho=COPPER_OHM_M,
            rough=substrate.roughness_m,
            diel="frequencyinvariant",
            disp="kirschningjansen" if substrate.eps_r > _FOAM_EPS_R else "hammerstadjensen",
            compatibility_mode="qucs",  # a real impedance
        )
    z0, conductor = line.z0_characteristic, line.alpha_conductor
    if substrate.copper_m > 0:
        # Once the skin is deeper than the copper, the loss stays at R/(2·Z₀), R being that at DC.
        conductor = np.maximum(conductor, COPPER_OHM_M / (width * substrate.copper_m) / (2 * z0))
    losses = DB_PER_NEPER * conductor, DB_PER_NEPER * line.alpha_dielectric
    return LineConstants(frequency, *np.broadcast_arrays(z0, line.ep_reff_f, *losses))


def checked_sweep(frequency_hz: ArrayLike) -> Real:
    """The frequencies as a rising array (F,)."""
    try:
        frequency = np.atleast_1d(np.asarray(frequency_hz, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"frequencies are numbers in hertz, not {frequency_hz!r}") from None
    if frequency.ndim != 1 or frequency.size == 0 or not np.all(np.diff(frequency) > 0):
        raise InputError("the frequencies must be one list that rises")
    for edge in frequency[0], frequency[-1]:
        check_range("the frequency", edge, LOWEST_HZ, HIGHEST_HZ, "Hz")
    return frequency


@dataclass(frozen=True)
class Microstrip:
    """A line of a finished width, and its values at one frequency."""

    substrate: Substrate
    width_m: float
    frequency_hz: float
    z0: float
    eps_eff: float
    conductor_db_per_m: float
    dielectric_db_per_m: float

    @property
    def loss_db_per_m(self) -> float:
        return self.conductor_db_per_m + self.dielectric_db_per_m

    @property
    def wavelength_m(self) -> float:
        return SPEED_OF_LIGHT / (self.frequency_hz * math.sqrt(self.eps_eff))

    @property
    def mask_width_m(self) -> float:
        """The width to draw, so that etching leaves `width_m`."""
        return self.width_m + self.substrate.etch_m

    @property
    def single_mode_hz(self) -> float:
        """Where a second mode starts: a resonance across the strip, or a surface wave."""
        eps_r, height = self.substrate.eps_r, self.substrate.height_m
        across = SPEED_OF_LIGHT / (math.sqrt(eps_r) * (2 * self.width_m + 0.8 * height))
        return min(across, SPEED_OF_LIGHT / (4 * height * math.sqrt(max(eps_r - 1, 1e-9))))

    def length_m(self, angle_deg: float) -> float:
        """The length in metres that delays a wave by `angle_deg` degrees, at `frequency_hz`."""
        return self.wavelength_m * angle_deg / 360

    def sweep(self, frequency_hz: ArrayLike) -> LineConstants:
        """The line's `z0`, `eps_eff`, losses and `gamma`, (F,) each, at rising `frequency_hz`."""
        return line_constants(self.substrate, self.width_m, checked_sweep(frequency_hz))

    def to_network(
        self, length_m: float, frequency_hz: ArrayLike, *, z0: float = 50.0
    ) -> "skrf.Network":
        """A piece of the line, as a scikit-rf two-port.

        Args:
            length_m: of the piece.
            frequency_hz: (F,), rising.
            z0: the impedance of the ports, in ohms.
        """
        from skrf import Frequency
        from skrf.media import DefinedGammaZ0

        check_range("the line's length", length_m, 0, 100, "m")
        line = self.sweep(frequency_hz)
        frequency = Frequency.from_f(line.frequency_hz, unit="Hz")
        medium = DefinedGammaZ0(frequency, z0_port=z0, z0=line.z0, gamma=line.gamma)
        return medium.line(length_m, "m", name="microstrip")


def line_of_width(substrate: Substrate, width_m: float, frequency_hz: float) -> Microstrip:
    """`analyse_microstrip` without its checks and warnings."""
    line = line_constants(substrate, width_m, frequency_hz)
    values = line.z0, line.eps_eff, line.conductor_db_per_m, line.dielectric_db_per_m
    return Microstrip(substrate, float(width_m), float(frequency_hz), *(v.item() for v in values))


def line_of_impedance(substrate: Substrate, z0: float, frequency_hz: float) -> Microstrip:
    """`synthesise_microstrip` without its warnings."""
    check_substrate(substrate, frequency_hz)
    check_range("the impedance", z0, 0, math.inf, "Ω")
    widths = substrate.height_m * np.geomspace(NARROWEST, WIDEST, 65)
    impedance = line_constants(substrate, widths, frequency_hz).z0[:, 0]
    if not impedance[-1] <= z0 <= impedance[0]:
        raise InputError(_out_of_reach(substrate, z0, frequency_hz, widths[[0, -1]]))
    for _ in range(3):  # each pass narrows the bracket 64 times
        wider = int(np.clip(np.argmax(impedance <= z0), 1, 64))
        widths = np.linspace(widths[wider - 1], widths[wider], 65)
        impedance = line_constants(substrate, widths, frequency_hz).z0[:, 0]
    return line_of_width(substrate, float(np.interp(-z0, -impedance, widths)), frequency_hz)


def _out_of_reach(substrate: Substrate, z0: float, frequency_hz: float, widths: Real) -> str:
    thinnest, widest = (line_of_width(substrate, width, frequency_hz) for width in widths)
    if z0 < widest.z0:
        return (
            f"a line of {z0:g} Ω would be over {WIDEST:g} times as wide as the substrate is high; "
            f"the nearest possible is {math.ceil(widest.z0 * 10) / 10:g} Ω"
        )
    makeable = line_of_width(substrate, max(substrate.min_width_m, widths[0]), frequency_hz)
    return (
        f"a line of {z0:g} Ω would be under {NARROWEST:g} of the substrate's height wide; the "
        f"nearest possible is {math.floor(thinnest.z0 * 10) / 10:g} Ω, and the nearest that can "
        f"be etched is {math.floor(makeable.z0 * 10) / 10:g} Ω"
    )


def check_substrate(substrate: Substrate, frequency_hz: float) -> None:
    """Refuse a frequency at which the substrate is too thick to guide a microstrip wave."""
    if not isinstance(substrate, Substrate):
        raise InputError(f"{substrate!r} is not a Substrate; make one like Substrate.named('FR4')")
    check_range("the frequency", frequency_hz, LOWEST_HZ, HIGHEST_HZ, "Hz")
    hz_m = 0.13 * SPEED_OF_LIGHT  # the dispersion model holds to a height of 0.13 λ₀
    if frequency_hz * substrate.height_m > hz_m:
        raise InputError(
            f"at {format_quantity(frequency_hz, 'Hz')} the substrate is over 0.13 wavelengths "
            f"high, too thick for microstrip; stay under "
            f"{format_quantity(hz_m / substrate.height_m, 'Hz', 3)}, or take a height under "
            f"{format_quantity(hz_m / frequency_hz, 'm', 3)}"
        )


def warn_if_unmakeable(line: Microstrip, name: str = "the line", top_hz: float = 0.0) -> None:
    """Warn of a line that is too thin to etch, or carries a second mode below `top_hz`."""
    least = line.substrate.min_width_m
    if line.width_m < least * (1 - 1e-6):
        nearest = line_of_width(line.substrate, least, line.frequency_hz)
        warnings.warn(
            f"{name} is {line.width_m * 1e3:.3g} mm wide, too thin to make: the least width is "
            f"{least * 1e3:g} mm, which gives {nearest.z0:.1f} Ω; take a thicker substrate, or "
            "lower the least width if your process allows",
            SixportWarning,
            stacklevel=3,
        )
    if max(top_hz, line.frequency_hz) > line.single_mode_hz:
        warnings.warn(
            f"{name} carries a second mode above {format_quantity(line.single_mode_hz, 'Hz', 3)}, "
            "which the prediction leaves out; take a thinner substrate",
            SixportWarning,
            stacklevel=3,
        )


def analyse_microstrip(substrate: Substrate, width_m: float, frequency_hz: float) -> Microstrip:
    """A line of known width (Hammerstad and Jensen 1980; Kirschning and Jansen 1982).

    Args:
        substrate: the board.
        width_m: the finished width, after etching.
        frequency_hz: one frequency, at which the values hold.

    Returns:
        The line, with its impedance in ohms, effective permittivity and loss in dB/m.
    """
    check_substrate(substrate, frequency_hz)
    height = substrate.height_m
    check_range("the line's width", width_m, NARROWEST * height, WIDEST * height, "m")
    line = line_of_width(substrate, width_m, frequency_hz)
    warn_if_unmakeable(line)
    return line


def synthesise_microstrip(substrate: Substrate, z0: float, frequency_hz: float) -> Microstrip:
    """The line of a given impedance, by inverting `analyse_microstrip`.

    Args:
        substrate: the board.
        z0: the line's impedance, in ohms.
        frequency_hz: one frequency, at which it has that impedance.

    Returns:
        The line, with its finished width in metres, effective permittivity and loss in dB/m.
    """
    line = line_of_impedance(substrate, z0, frequency_hz)
    warn_if_unmakeable(line)
    return line
