"""The line that a kit is made of: microstrip, or any line whose ε_eff is constant."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import SPEED_OF_LIGHT, Complex, Real
from sixport.design.checks import Band, check_range
from sixport.design.microstrip import (
    Microstrip,
    check_substrate,
    line_constants,
    line_of_impedance,
    warn_if_unmakeable,
)
from sixport.design.substrates import Substrate
from sixport.errors import InputError
from sixport.standards.kit import Circuit, Definition, Offset, Tabulated

_TABLE_STEP_RAD = np.radians(20)


@dataclass(frozen=True)
class Medium:
    """`eps_eff` is the value in mid-band. Without a `microstrip`, it holds at every frequency."""

    eps_eff: float
    z0: float
    microstrip: Microstrip | None = None

    def gamma(self, frequency_hz: ArrayLike) -> Complex:
        """α + jβ (F,), at rising frequencies."""
        frequency = np.atleast_1d(np.asarray(frequency_hz, dtype=float))
        if line := self.microstrip:
            return line_constants(line.substrate, line.width_m, frequency).gamma
        return np.asarray(2j * np.pi * frequency * np.sqrt(self.eps_eff) / SPEED_OF_LIGHT)

    def beta(self, frequency_hz: ArrayLike) -> Real:
        """Radians a metre, (F,)."""
        return self.gamma(frequency_hz).imag

    def frequency_hz(self, beta: float) -> float:
        """Where the line turns `beta` radians a metre."""
        frequency = beta * SPEED_OF_LIGHT / (2 * np.pi * np.sqrt(self.eps_eff))
        for _ in range(8 if self.microstrip else 0):  # ε_eff changes slowly, so this converges fast
            frequency *= beta / self.beta(frequency)[0]
        return float(frequency)

    def delay_s(self, length_m: float) -> float:
        """One way, in mid-band."""
        return float(length_m * np.sqrt(self.eps_eff) / SPEED_OF_LIGHT)

    def table_hz(self, length_m: float, band_hz: Band) -> Real:
        """Frequencies for a table of a line's echo: close enough together to interpolate.

        They run a little past the band, since a source does not land exactly on its edges.
        """
        edges = 0.9 * band_hz[0], 1.1 * band_hz[1]
        turn = 2 * length_m * np.ptp(self.beta(edges))
        return np.linspace(*edges, 21 + int(turn / _TABLE_STEP_RAD))

    def offset_standard(
        self, name: str, end: Circuit, length_m: float, band_hz: Band, uncertainty: float = 0.0
    ) -> Definition:
        """`end` behind a line. Microstrip disperses, so its standards are tables."""
        note = f"{length_m * 1e3:.3f} mm behind the plane"
        model: Circuit | Tabulated
        if self.microstrip is None:
            model = replace(end, offset=Offset(delay_s=self.delay_s(length_m)))
        else:
            frequency = self.table_hz(length_m, band_hz)
            echo = np.exp(-2 * self.gamma(frequency) * length_m)
            model = Tabulated(frequency, end.reflection(frequency, self.z0) * echo)
        return Definition(name, model, uncertainty, z0=self.z0, note=note)

    def __str__(self) -> str:
        if line := self.microstrip:
            return (
                f"microstrip {line.width_m * 1e3:.3f} mm wide, ε_eff {self.eps_eff:.3f}, "
                f"on {line.substrate}"
            )
        return f"lines of ε_eff {self.eps_eff:.4g}"


def medium_of(
    band_hz: Band, eps_eff: float | None, substrate: Substrate | None, z0: float
) -> Medium:
    """The medium of whichever of `eps_eff` and `substrate` is given."""
    check_range("the line's impedance", z0, 1, 1000, "Ω")
    if substrate is not None and eps_eff is None:
        check_substrate(substrate, band_hz[1])
        line = line_of_impedance(substrate, z0, sum(band_hz) / 2)
        warn_if_unmakeable(line, top_hz=band_hz[1])
        return Medium(line.eps_eff, z0, line)
    if substrate is None and eps_eff is not None:
        check_range("the effective permittivity", eps_eff, 1, 128)
        return Medium(float(eps_eff), z0)
    both = ", not both" if substrate else ""
    raise InputError(f"give the lines' effective permittivity or their substrate{both}")
