"""Writes the filter board's files."""

from pathlib import Path

from .. import parts
from ..board.build import write_board
from ..board.components import Circuit
from ..board.ordering import fitted_parts
from ..parts import Part, Purchase
from . import floorplan, schematic
from .circuit import HOLES, IDENTITY, design


def build(folder: Path) -> list[str]:
    """Fill the empty `folder`, and return a line for each thing that was established."""
    circuit = design()
    board, drawing = floorplan.lay_out(circuit), schematic.draw(circuit)
    return write_board(IDENTITY, board, drawing, purchases(circuit), folder)


def purchases(circuit: Circuit) -> list[Purchase]:
    """All that the board needs, and the leads that join it to the six-port."""
    loose = [
        ("Bare board", "Four layers, 1.6 mm, 7628 prepreg; the smallest order, of five", 8.0),
        ("SMA cable", "Male to male, 15 cm, from OUT to the six-port's SOURCE", 2.5),
        ("Jumper wires", "Five, female to female, 15 cm at most, from J3 to J3", 0.5),
    ]
    return [
        *fitted_parts(circuit),
        *(Purchase(Part(name, what, "any", "", usd)) for name, what, usd in loose),
        Purchase(parts.STAND_OFF, len(HOLES)),
    ]
