"""The values of a divider that an optimiser may change: where they start, and their bounds.

A point holds the size of each name of line, then their lengths, then the resistance.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sixport.core.arrays import Real
from sixport.design.checks import Band, check_range
from sixport.design.dividers.divider import Divider, Section
from sixport.design.dividers.limits import Decibels
from sixport.design.dividers.model import Model, Values
from sixport.design.dividers.topology import FEED
from sixport.design.microstrip import NARROWEST, line_of_impedance, line_of_width
from sixport.errors import InputError

_IMPEDANCE_RANGE = (0.5, 2.5)  # in units of Z₀, and wider where the textbook value needs it
_RESISTANCE_RANGE = (0.4, 5.0)  # the search's bounds, as ratios
_LENGTH_RANGE = (0.7, 1.3)  # of the nominal length
_SQUATTEST = 0.1  # width in wavelengths: a line much wider than this is mostly junction


@dataclass(frozen=True)
class Space:
    """A value is held where `low` equals `high`."""

    kind: str
    model: Model
    centre_hz: float
    start: Real
    low: Real
    high: Real

    @property
    def names(self) -> list[str]:
        return list(self.model.topology.quarter_waves)

    def values(self, point: Real) -> Values:
        """The value of every line and resistor, for points (..., 2·names + 1)."""
        topology, names = self.model.topology, self.names
        lines = np.array([names.index(line.name) for line in topology.lines])
        resistances = np.repeat(point[..., -1:], len(topology.resistors), axis=-1)
        sizes, lengths = self._sizes_and_lengths(point)
        return Values(sizes[..., lines], lengths[..., lines], resistances)

    def _sizes_and_lengths(self, point: Real) -> tuple[Real, Real]:
        names, as_long_as = self.names, self.model.topology.as_long_as
        sources = np.array([names.index(as_long_as.get(name, name)) for name in names])
        return point[..., : len(names)], point[..., len(names) + sources]

    def holding_resistance(self, resistance: float) -> "Space":
        """The same space, with the resistance held."""
        start, low, high = (
            np.append(x[:-1], resistance) for x in (self.start, self.low, self.high)
        )
        return replace(self, start=start, low=low, high=high)

    def divider(self, point: Real, band_hz: Band, limits_db: Decibels) -> Divider:
        """The divider at one point."""
        sizes, lengths = self._sizes_and_lengths(point)
        impedance, gamma = self.model.line(sizes, np.array([self.centre_hz]))
        degrees = np.degrees(gamma.imag[:, 0] * lengths)
        rows = zip(*(x.tolist() for x in (impedance[:, 0], degrees, sizes, lengths)), strict=True)
        lines = {
            name: Section(z0, angle, *((size, length) if self.model.board else (None, None)))
            for name, (z0, angle, size, length) in zip(self.names, rows, strict=True)
        }
        resistance = float(point[-1]) if self.model.topology.resistors else None
        return Divider(
            self.kind, band_hz, lines, resistance, limits_db, self.model, self.values(point)
        )


def space_of(
    kind: str,
    model: Model,
    centre_hz: float,
    fixed: Mapping[str, float],
    feed_m: float | None,
    *,
    optimise: bool,
) -> Space:
    """The space about the textbook design. `fixed` holds impedances and the resistance, in Ω."""
    topology = model.topology
    adjustable = [name for name in topology.textbook if name != FEED]
    for name, ohms in fixed.items():
        if name not in adjustable:
            raise InputError(f"a {kind} has no {name!r}; choose from {', '.join(adjustable)}")
        check_range(name, ohms, model.z0 / 50, model.z0 * 200, "Ω")
    nominal = {name: model.z0 * ratio for name, ratio in topology.textbook.items()} | dict(fixed)
    free = [name for name in adjustable if optimise and name not in fixed]

    sizes, lengths = [], []  # each a triple: start, low, high
    for name, quarter_waves in topology.quarter_waves.items():
        sizes.append(_size_range(model, nominal[name], centre_hz, free=name in free))
        beta = model.line(np.array(sizes[-1][0]), np.array([centre_hz]))[1].imag.item()
        length = feed_m if name == FEED and feed_m else quarter_waves * np.pi / 2 / beta
        # Ideal lines are best a quarter wave long. On a board, length tunes out the parasitics.
        tuned = optimise and model.board is not None and name != FEED
        lengths.append(length * np.array([1, *(_LENGTH_RANGE if tuned else (1, 1))]))
    resistance = nominal.get("R", model.z0) * np.array(
        [1, *(_RESISTANCE_RANGE if "R" in free else (1, 1))]
    )
    return Space(kind, model, centre_hz, *np.array([*sizes, *lengths, resistance]).T)


def _size_range(model: Model, ohms: float, centre_hz: float, *, free: bool) -> Real:
    least = min(_IMPEDANCE_RANGE[0] * model.z0, ohms / 1.2)
    most = max(_IMPEDANCE_RANGE[1] * model.z0, ohms * 1.2)
    if model.board is None:
        return np.array([ohms, least, most] if free else [ohms] * 3)
    substrate = model.board.substrate
    if not free:
        return np.full(3, line_of_impedance(substrate, ohms, centre_hz).width_m)
    thinnest_m = max(substrate.min_width_m, NARROWEST * substrate.height_m * 1.01)
    ceiling = line_of_width(substrate, thinnest_m, centre_hz).z0
    start, low, widest = (
        line_of_impedance(substrate, min(z0, ceiling), centre_hz) for z0 in (ohms, most, least)
    )
    high_m = max(start.width_m, min(widest.width_m, _SQUATTEST * start.wavelength_m))
    return np.array([start.width_m, low.width_m, high_m])
