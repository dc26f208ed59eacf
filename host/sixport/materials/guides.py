"""The lines that hold a sample: rectangular waveguide in its TE10 mode, and coaxial air line."""

import math
import re
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import SPEED_OF_LIGHT, Complex, Real
from sixport.errors import InputError

_INCH_M = 0.0254
# The inside width and height of each EIA size, in inches.
_WR_INCHES = {
    2300: (23.0, 11.5),
    2100: (21.0, 10.5),
    1800: (18.0, 9.0),
    1500: (15.0, 7.5),
    1150: (11.5, 5.75),
    975: (9.75, 4.875),
    770: (7.7, 3.85),
    650: (6.5, 3.25),
    510: (5.1, 2.55),
    430: (4.3, 2.15),
    340: (3.4, 1.7),
    284: (2.84, 1.34),
    229: (2.29, 1.145),
    187: (1.872, 0.872),
    159: (1.59, 0.795),
    137: (1.372, 0.622),
    112: (1.122, 0.497),
    90: (0.9, 0.4),
    75: (0.75, 0.375),
    62: (0.622, 0.311),
    51: (0.51, 0.255),
    42: (0.42, 0.17),
    34: (0.34, 0.17),
    28: (0.28, 0.14),
    22: (0.224, 0.112),
    19: (0.188, 0.094),
    15: (0.148, 0.074),
    12: (0.122, 0.061),
    10: (0.1, 0.05),
    8: (0.08, 0.04),
    6: (0.065, 0.0325),
    5: (0.051, 0.0255),
    4: (0.043, 0.0215),
    3: (0.034, 0.017),
}


@dataclass(frozen=True)
class Waveguide:
    """A rectangular guide, by its inside size. The height matters only to an air gap."""

    width_m: float
    height_m: float | None = None

    def __post_init__(self) -> None:
        if not 0 < self.width_m < math.inf:
            raise InputError("a waveguide's width must be more than zero")
        if self.height_m is not None and not 0 < self.height_m <= self.width_m:
            raise InputError("a waveguide's height must lie between zero and its width")

    @classmethod
    def named(cls, name: str) -> "Waveguide":
        """The guide of an EIA size, from "WR-2300" to "WR-3", with its width and height."""
        match = re.fullmatch(r"\s*WR[-_ ]?(\d{1,4})\s*", name, re.IGNORECASE)
        if match is None or int(match[1]) not in _WR_INCHES:
            sizes = ", ".join(map(str, _WR_INCHES))
            raise InputError(f"{name!r} is not a known guide; give its width, or WR- and {sizes}")
        width, height = _WR_INCHES[int(match[1])]
        return cls(width * _INCH_M, height * _INCH_M)

    @property
    def cutoff_hz(self) -> float:
        """The frequency below which the empty guide carries no wave."""
        return SPEED_OF_LIGHT / (2 * self.width_m)

    @property
    def second_mode_hz(self) -> float:
        """The frequency above which the empty guide carries TE20 too."""
        return 2 * self.cutoff_hz


@dataclass(frozen=True)
class Coax:
    """A coaxial air line. Its diameters matter only to air gaps and to the second mode."""

    inner_diameter_m: float | None = None
    outer_diameter_m: float | None = None

    def __post_init__(self) -> None:
        inner, outer = self.inner_diameter_m, self.outer_diameter_m
        if inner is None and outer is None:
            return
        if inner is None or outer is None or not 0 < inner < outer < math.inf:
            raise InputError("a coaxial line needs two diameters, the inner less than the outer")

    @property
    def cutoff_hz(self) -> float:
        """Zero: the TEM wave has no cut-off."""
        return 0.0

    @property
    def second_mode_hz(self) -> float:
        """About where the empty line starts to carry TE11; infinite without the diameters."""
        if self.inner_diameter_m is None or self.outer_diameter_m is None:
            return math.inf
        return 2 * SPEED_OF_LIGHT / (math.pi * (self.inner_diameter_m + self.outer_diameter_m))


Guide = Waveguide | Coax


def wavenumber(frequency_hz: Real | float) -> Real:
    """k₀ = ω/c, in radians a metre."""
    return np.asarray(np.multiply(2 * np.pi / SPEED_OF_LIGHT, frequency_hz), dtype=float)


def propagation(guide: Guide, frequency_hz: Real, eps_mu: Complex | complex = 1.0) -> Complex:
    """γ = j√(k₀²εμ − k_c²) of the guide, filled with a material whose ε·μ is `eps_mu`."""
    square = wavenumber(frequency_hz) ** 2 * eps_mu - wavenumber(guide.cutoff_hz) ** 2
    gamma = 1j * np.sqrt(square + 0j)
    # Of the two roots, the one that travels forward or, below cut-off, dies away.
    forward: Complex = np.where(gamma.real + gamma.imag < 0, -gamma, gamma)
    return forward


def filling(guide: Guide, frequency_hz: Real, gamma: Complex) -> Complex:
    """ε·μ = (k_c² − γ²)/k₀² of the material in which the guide's wave has this γ."""
    eps_mu: Complex = (wavenumber(guide.cutoff_hz) ** 2 - gamma**2) / wavenumber(frequency_hz) ** 2
    return eps_mu
