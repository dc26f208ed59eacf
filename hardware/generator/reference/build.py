"""Writes the reference board's files."""

from pathlib import Path

from .. import parts
from ..board.build import write_board
from ..board.components import Circuit
from ..board.ordering import fitted_parts
from ..description import Line
from ..parts import Part, Purchase
from . import floorplan, schematic
from .circuit import HOLES, IDENTITY, design


def build(line: Line, folder: Path) -> list[str]:
    """Fill the empty `folder`, and return a line for each thing that was established."""
    circuit = design(line)
    board, drawing = floorplan.lay_out(line, circuit), schematic.draw(line, circuit)
    return write_board(IDENTITY, board, drawing, purchases(circuit, line.laminate), folder)


def purchases(circuit: Circuit, laminate: str) -> list[Purchase]:
    """The group "board" is all that the board needs. The other groups feed it."""
    socket = Part(
        "Socket", "Socket for the Pico, 1 x 20, 2.54 mm", "Sullins", "PPTC201LFBN-RC", 1.2
    )
    bare = Part(
        "Bare board", f"Two layers, {laminate}; the smallest order, of five", "any", "", 5.0
    )
    return [
        *fitted_parts(circuit),
        Purchase(socket, 2),
        Purchase(bare),
        Purchase(parts.STAND_OFF, len(HOLES)),
        *parts.source_and_filters(),
    ]
