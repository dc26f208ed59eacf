"""A designed divider: its dimensions and its prediction."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Real
from sixport.design.checks import Band, band_text, summary
from sixport.design.dividers.chips import ChipResistor
from sixport.design.dividers.limits import Decibels, broken_limits, figure_curves_db, worst_of
from sixport.design.dividers.model import Model, Values
from sixport.design.microstrip import checked_sweep
from sixport.design.substrates import Substrate

if TYPE_CHECKING:
    import skrf

CHECK_POINTS = 401


@dataclass(frozen=True)
class Section:
    """One name of line: its impedance and delay in mid-band, and on a board its dimensions."""

    z0: float
    angle_deg: float
    width_m: float | None
    length_m: float | None


@dataclass(frozen=True)
class Divider:
    """Port 1 is the input. With a substrate, the ports are at the board's edges."""

    kind: str
    band_hz: Band
    lines: Mapping[str, Section]
    resistance_ohm: float | None
    limits_db: Decibels
    model: Model = field(repr=False)
    values: Values = field(repr=False, compare=False)

    @property
    def ways(self) -> int:
        return len(self.model.topology.ports) - 1

    @property
    def z0(self) -> float:
        return self.model.z0

    @property
    def substrate(self) -> Substrate | None:
        return self.model.board.substrate if self.model.board else None

    @property
    def chip(self) -> ChipResistor | None:
        """The resistors' package, on a board that has resistors."""
        return self.model.board.chip if self.model.board and self.resistance_ohm else None

    @cached_property
    def worst_db(self) -> dict[str, float]:
        """S11, S21, S22 and S32 at their worst, over the band and the outputs."""
        curves = figure_curves_db(self.s(np.linspace(*self.band_hz, CHECK_POINTS)))
        return {name: float(worst_of(name, curve)) for name, curve in curves.items()}

    @property
    def broken(self) -> list[str]:
        """The limits that the design misses."""
        return broken_limits(self.worst_db, self.limits_db)

    @property
    def imbalance_db(self) -> float:
        """The greatest difference in level between two outputs, in band."""
        outputs = np.abs(self.s(np.linspace(*self.band_hz, CHECK_POINTS))[:, 1:, 0])
        return float(np.ptp(20 * np.log10(outputs), axis=-1).max())

    def s(self, frequency_hz: ArrayLike) -> Complex:
        """The S-parameters (F, ways + 1, ways + 1) at rising `frequency_hz`, by nodal analysis."""
        return self.model.solve(self.values, checked_sweep(frequency_hz)).s

    def to_network(self, frequency_hz: ArrayLike | None = None) -> "skrf.Network":
        """A scikit-rf network of the prediction, at `frequency_hz` or at 401 points in band."""
        import skrf

        in_band: Real = np.linspace(*self.band_hz, CHECK_POINTS)
        sweep = checked_sweep(in_band if frequency_hz is None else frequency_hz)
        frequency = skrf.Frequency.from_f(sweep, unit="Hz")
        return skrf.Network(frequency=frequency, s=self.s(sweep), z0=self.z0, name=self.kind)

    def __str__(self) -> str:
        medium = f"on {self.substrate}" if self.substrate else "in ideal lines"
        return f"{self.ways}-way {self.kind}, {band_text(self.band_hz)}, {medium}"

    def __repr__(self) -> str:
        worst = ", ".join(f"{name} {value:.1f} dB" for name, value in self.worst_db.items())
        verdict = f"misses {', '.join(self.broken)}" if self.broken else "meets its limits"
        return summary(self, str(self), f"worst {worst}", verdict)
