"""Chip resistors: their sizes, ratings and parasitics."""

import math
from dataclasses import dataclass, replace
from typing import Self

from sixport.core.arrays import SPEED_OF_LIGHT
from sixport.design.checks import check_range
from sixport.design.discontinuities import via_drill_m, via_inductance_h
from sixport.design.microstrip import line_of_width
from sixport.design.substrates import Substrate
from sixport.errors import InputError


@dataclass(frozen=True)
class ChipResistor:
    """A resistor's package: `capacitance_f` across the element, and `inductance_h` in series."""

    name: str
    length_m: float
    width_m: float
    terminal_m: float
    rating_w: float
    inductance_h: float
    capacitance_f: float

    def __post_init__(self) -> None:
        check_range("the resistor's length", self.length_m, 0.2e-3, 0.05, "m")
        check_range("the resistor's width", self.width_m, 0.1e-3, 0.05, "m")
        check_range("the resistor's terminal", self.terminal_m, 0, 0.4 * self.length_m, "m")
        check_range("the resistor's rating", self.rating_w, 1e-3, 1e6, "W")
        check_range("the resistor's inductance", self.inductance_h, 0, 1e-6, "H")
        check_range("the resistor's capacitance", self.capacitance_f, 0, 1e-9, "F")

    @classmethod
    def named(cls, name: str, **changes: float) -> Self:
        """A size in inch code, with any field changed: `named("0402", capacitance_f=26e-15)`."""
        if name not in PACKAGES:
            raise InputError(f"there is no chip size {name!r}; choose from {', '.join(PACKAGES)}")
        return cls(**vars(replace(PACKAGES[name], name=name, **changes)))

    @property
    def gap_m(self) -> float:
        """The space between the pads."""
        return self.length_m - 2 * self.terminal_m

    def via_distance_m(self, substrate: Substrate) -> float:
        """Metres from the live pad's edge to the via's centre, which clears the other terminal."""
        return self.gap_m + self.terminal_m + via_drill_m(substrate) / 2

    def series_inductance_h(self, substrate: Substrate, *, grounded: bool) -> float:
        """Henries: the part's own, its path's over the ground plane and, if `grounded`, a via's."""
        path = line_of_width(substrate, self.width_m, 1e6)
        henry_per_m = path.z0 * math.sqrt(path.eps_eff) / SPEED_OF_LIGHT
        if not grounded:
            return self.inductance_h + henry_per_m * self.gap_m
        mounting = henry_per_m * self.via_distance_m(substrate) + via_inductance_h(substrate)
        return self.inductance_h + mounting


# The 0402's parasitics are Vishay's for a thin-film part with wrapped terminals ("Frequency
# Response of Thin Film Chip Resistors"). The others are estimates, scaled from it by size.
PACKAGES = {
    chip.name: chip
    for chip in (
        ChipResistor("0201", 0.6e-3, 0.3e-3, 0.15e-3, 0.05, 0.07e-9, 25e-15),
        ChipResistor("0402", 1.0e-3, 0.5e-3, 0.25e-3, 0.063, 0.12e-9, 39e-15),
        ChipResistor("0603", 1.6e-3, 0.8e-3, 0.3e-3, 0.1, 0.17e-9, 50e-15),
        ChipResistor("0805", 2.0e-3, 1.25e-3, 0.4e-3, 0.125, 0.2e-9, 60e-15),
        ChipResistor("1206", 3.2e-3, 1.6e-3, 0.5e-3, 0.25, 0.25e-9, 70e-15),
        ChipResistor("2512", 6.3e-3, 3.2e-3, 0.6e-3, 1.0, 0.3e-9, 100e-15),
    )
}


def chip_for(wavelength_m: float) -> ChipResistor:
    """The largest size up to 0805 that is under a twentieth of a wavelength long."""
    short = [chip for chip in PACKAGES.values() if chip.length_m <= min(wavelength_m / 20, 2e-3)]
    return short[-1] if short else PACKAGES["0201"]
