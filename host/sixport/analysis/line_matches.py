"""Matching with lines alone (Pozar, "Microwave Engineering", sections 5.2 and 5.4)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sixport.analysis.answers import Answer, Quantity
from sixport.analysis.uncertain import Uncertain
from sixport.core.arrays import Real


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Stub(Answer):
    """A stub in shunt across the feed, both of the port's impedance and free of loss.

    Attributes:
        distance_m: from the load to the stub.
        open_length_m, shorted_length_m: the stub's length, for either kind of end.
    """

    distance_m: Quantity
    open_length_m: Quantity
    shorted_length_m: Quantity

    def _sentence(self) -> str:
        return (
            f"A stub {_length(self.distance_m)} from the load, {_length(self.open_length_m)} long "
            f"if open or {_length(self.shorted_length_m)} if shorted."
        )


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class QuarterWave(Answer):
    """A quarter-wave line of `impedance_ohm`, `distance_m` from the load, where that looks real."""

    distance_m: Quantity
    impedance_ohm: Quantity
    length_m: float

    def _sentence(self) -> str:
        return (
            f"A quarter-wave line of {self.impedance_ohm.text('Ω')}, "
            f"{_length(Quantity(self.length_m))} long, {_length(self.distance_m)} from the load."
        )


def _length(metres: Quantity) -> str:
    return metres.text("m") if metres >= 1 else f"{metres.scaled(1e3).text()} mm"


def stubs(load: Uncertain, wavelength_m: float, flags: str) -> tuple[Stub, ...]:
    """Both places within half a wavelength at which the load's conductance is the port's."""

    def stub(sign: int) -> Stub:
        def turns(p: Real) -> list[ArrayLike]:
            size, angle = _polar(p)
            needed = sign * 2 * size / np.sqrt(1 - size**2)  # the stub's susceptance
            opened = np.arctan(needed) / (2 * np.pi)
            return [(angle - sign * np.arccos(-size)) / (4 * np.pi), opened, opened + 0.25]

        distance, opened, shorted = (_folded(t, wavelength_m) for t in load.map(turns).estimates())
        return Stub(
            distance_m=distance, open_length_m=opened, shorted_length_m=shorted, flags=flags
        )

    return tuple(sorted(map(stub, (1, -1)), key=lambda stub: stub.distance_m))


def quarter_waves(
    load: Uncertain, wavelength_m: float, z0: float, flags: str
) -> tuple[QuarterWave, ...]:
    """A transformer at the crest of the standing wave and one at its trough, the nearer first."""

    def line(sign: int) -> QuarterWave:
        def numbers(p: Real) -> list[ArrayLike]:
            size, angle = _polar(p)
            ohms = z0 * np.sqrt((1 + sign * size) / (1 - sign * size))
            return [angle / (4 * np.pi) + (sign < 0) / 4, ohms]

        turns, ohms = load.map(numbers).estimates()
        distance = _folded(turns, wavelength_m)
        return QuarterWave(
            distance_m=distance, impedance_ohm=ohms, length_m=wavelength_m / 4, flags=flags
        )

    return tuple(sorted(map(line, (1, -1)), key=lambda line: line.distance_m))


def _polar(parts: Real) -> tuple[Real, Real]:
    """|Γ| and its angle, which does not jump by a turn within the batch."""
    gamma = parts[0] + 1j * parts[1]
    return np.abs(gamma), np.angle(gamma[0]) + np.angle(gamma / gamma[0])


def _folded(wavelengths: Quantity, wavelength_m: float) -> Quantity:
    """In metres, less any whole half wavelengths."""
    return Quantity(round(wavelengths, 12) % 0.5, wavelengths.uncertainty).scaled(wavelength_m)
