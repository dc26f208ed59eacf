"""A divider's circuit in ideal lines or in microstrip, for a batch of dimensions at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sixport.core.arrays import SPEED_OF_LIGHT, Complex, Real
from sixport.design.dividers.chips import ChipResistor
from sixport.design.dividers.nodal import NodalSolution, solve
from sixport.design.dividers.topology import GROUND, Topology
from sixport.design.microstrip import line_constants
from sixport.design.substrates import Substrate


@dataclass(frozen=True)
class Board:
    """What turns an ideal circuit into a real one."""

    substrate: Substrate
    chip: ChipResistor


@dataclass(frozen=True)
class Values:
    """The value of each line (..., L) and resistor (..., R), in the topology's order.

    A line's size is its width on a board. An ideal line is in air, and its size is its impedance.
    """

    sizes: Real
    lengths_m: Real
    resistances: Real


@dataclass(frozen=True)
class Model:
    """All that is fixed while the values vary."""

    topology: Topology
    z0: float
    board: Board | None

    def line(self, size: Real, frequency_hz: Real) -> tuple[Real, Complex]:
        """The impedance and propagation constant (..., F) of lines of the sizes (...)."""
        if self.board is None:
            beta = 2 * np.pi * frequency_hz / SPEED_OF_LIGHT
            impedance, gamma = np.broadcast_arrays(size[..., None], 1j * beta)
            return impedance, np.asarray(gamma, dtype=complex)
        line = line_constants(self.board.substrate, size, frequency_hz)
        return line.z0, line.gamma

    @cached_property
    def parasitics(self) -> tuple[float, float]:
        """Each resistor's series inductance and parallel capacitance."""
        if self.board is None or not self.topology.resistors:
            return 0.0, 0.0
        chip, grounded = self.board.chip, self.topology.resistors[0].end == GROUND
        return chip.series_inductance_h(self.board.substrate, grounded=grounded), chip.capacitance_f

    def solve(self, values: Values, frequency_hz: Real) -> NodalSolution:
        """The circuit's response at the frequencies (F,)."""
        sizes, lengths, resistances = (
            np.moveaxis(value, -1, 0)
            for value in (values.sizes, values.lengths_m, values.resistances)
        )
        impedance, gamma = self.line(sizes, frequency_hz)
        lines = list(zip(impedance, gamma * lengths[..., None], strict=True))
        inductance, capacitance = self.parasitics
        jw = 2j * np.pi * frequency_hz
        resistors = 1 / (1 / (1 / resistances[..., None] + jw * capacitance) + jw * inductance)
        return solve(self.topology, lines, list(resistors), self.z0)
