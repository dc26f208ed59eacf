"""Nodal analysis of one circuit with whole arrays of values.

The nodes are eliminated one at a time, and each entry of the admittance matrix is an array over
trials and frequencies. That uses the circuit's sparsity, where a batch of dense solves cannot.

Each port is joined through Z₀ to a source node. Once only those are left, their admittance matrix
is (Z + Z₀)⁻¹ = (I − S)/(2Z₀).
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.design.dividers.topology import GROUND, Topology

_Matrix = dict[str, dict[str, Complex]]
_NUDGE = 1e-8  # a lossless half-wave line has no admittance matrix, so it gets this many nepers


@dataclass(frozen=True)
class NodalSolution:
    """`s` is (..., F, P, P). `steps` give each node's voltage from those of later nodes."""

    s: Complex
    z0: float
    resistor_admittances: Sequence[Complex]
    steps: Sequence[tuple[str, dict[str, Complex]]]

    def voltages(self) -> dict[str, Complex]:
        """Each node's rms voltage (..., F, P) for a wave of 1 √W into each port in turn."""
        sources = 2 * np.sqrt(self.z0) * np.eye(self.s.shape[-1], dtype=complex)
        volts = {_source(port): row for port, row in enumerate(sources)}
        for node, weights in reversed(self.steps):
            volts[node] = np.sum([w[..., None] * volts[other] for other, w in weights.items()], 0)
        return volts | {GROUND: 0 * sources[0]}


def _source(port: int) -> str:
    return f"source {port}"


def solve(
    topology: Topology,
    lines: Sequence[tuple[Real, Complex]],
    resistor_admittances: Sequence[Complex],
    z0: float,
) -> NodalSolution:
    """Solve for each line's (impedance, γ·length) and each resistor's admittance, all (..., F)."""
    matrix: _Matrix = defaultdict(dict)
    for line, (impedance, exponent) in zip(topology.lines, lines, strict=True):
        _stamp(matrix, line.start, line.end, *_line_admittances(impedance, exponent))
    for part, admittance in zip(topology.resistors, resistor_admittances, strict=True):
        _stamp(matrix, part.start, part.end, admittance, -admittance)
    sources = [_source(port) for port in range(len(topology.ports))]
    conductance = np.asarray(1 / z0, dtype=complex)
    for node, source in zip(topology.ports, sources, strict=True):
        _stamp(matrix, node, source, conductance, -conductance)

    # A pivot is safe where it has a real part: at a port, and beside a node already eliminated.
    steps = []
    safe = list(topology.ports)
    while safe:
        node = min(safe, key=lambda candidate: len(matrix[candidate]))
        safe.remove(node)
        weights = _eliminate(matrix, node)
        safe += [other for other in weights if other not in safe and other not in sources]
        steps.append((node, weights))

    admittance = np.array([[matrix[row][column] for column in sources] for row in sources])
    s = np.eye(len(sources)) - 2 * z0 * np.moveaxis(admittance, (0, 1), (-2, -1))
    return NodalSolution(s, z0, resistor_admittances, steps)


def _line_admittances(impedance: Real, exponent: Complex) -> tuple[Complex, Complex]:
    """y₁₁ = coth(γl)/Z and y₂₁ = −1/(Z·sinh γl), through the transmission t = e^(−γl)."""
    t = np.exp(-exponent)
    if np.min(exponent.real) < _NUDGE:
        t = np.where(np.abs(1 - t * t) < _NUDGE, t * (1 - _NUDGE), t)
    t_squared = t * t
    scale = 1 / (impedance * (1 - t_squared))
    return (1 + t_squared) * scale, -2 * t * scale


def _add(matrix: _Matrix, row: str, column: str, value: Complex) -> None:
    total = matrix[row][column] + value if column in matrix[row] else value
    matrix[row][column] = matrix[column][row] = total


def _stamp(matrix: _Matrix, start: str, end: str, own: Complex, mutual: Complex) -> None:
    _add(matrix, start, start, own)
    if end != GROUND:
        _add(matrix, end, end, own)
        _add(matrix, start, end, mutual)


def _eliminate(matrix: _Matrix, node: str) -> dict[str, Complex]:
    """Y_ij −= Y_ik·Y_kj/Y_kk. Returns the weights of V_k = Σ w_j·V_j."""
    row = matrix.pop(node)
    inverse = -1 / row.pop(node)
    weights = {other: mutual * inverse for other, mutual in row.items()}
    neighbours = list(row)
    for index, first in enumerate(neighbours):
        del matrix[first][node]
        for second in neighbours[index:]:
            _add(matrix, first, second, weights[first] * row[second])
    return weights
