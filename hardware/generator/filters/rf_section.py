"""The filter board's RF path, from the left: jack, pad, amplifier, switch, ladders, switch, jack.

All of it is microstrip on the top layer, over an unbroken plane.
"""

from itertools import pairwise, product

import numpy as np

from ..board.components import GROUND
from ..board.layout import POWER_MM, SIGNAL_MM, Layout
from ..geometry import Box, Stroke, unit
from ..kicad.own_footprints import SMA_LAND_END_MM
from ..kicad.own_symbols import SWITCH_PORTS
from .circuit import BANDS, PLACES, SWITCH_TIED_LOW, ladder_reference, node

LENGTH_MM = 68.0
LINE_MM = 0.35  # 50 Ω, with the solder mask and the ground beside it
LAND_MM = 0.6  # within a ladder, the line is as wide as the parts' lands
FENCE_PITCH_MM = 1.6  # a twentieth of a wavelength in FR-4 at 4.4 GHz

CENTRE = 41.1 + 24j  # of the ladders. The second switch is the first, turned about this point
SWITCHES = {"U2": (CENTRE - 13.1, 1), "U3": (CENTRE + 13.1, -1)}
_PLACE_PITCH_MM, _LANE_PITCH_MM = 1.4, 4.5
_CHIP_LAND_MM = 0.48  # from the middle of an 0402 part to either land
# The corners of the paths from ports 1 to 4, from the first switch's centre. Ports 8 to 5 mirror
# them. Each leaves at the width of its pin, and the first corner is where it widens.
_FAN = (
    (-2.7 + 1.25j, -3.0 + 1.25j, -4.6 + 2.85j, -4.6 + 13.5j, -0.1 + 18j),
    (-0.75 + 2.6j, -2.2 + 4.05j, -2.2 + 10j, 1.3 + 13.5j),
    (0.25 + 2.7j, 0.25 + 6.5j, 2.75 + 9j),
    (1.25 + 2.6j, 3.15 + 4.5j),
)


def ladder_point(band: int, place: float) -> complex:
    """Band 0 is at the bottom. One lane's room is left free in the middle, for the logic."""
    lane = 4 - band if band < 4 else 3 - band
    return CENTRE + complex((place - 5) * _PLACE_PITCH_MM, lane * _LANE_PITCH_MM)


def lay_out(board: Layout) -> None:
    for reference, (at, sense) in SWITCHES.items():
        _switch(board, reference, at, sense)
    for band in BANDS:
        _ladder(board, band)
    first, last = board.pin("U2", 22), board.pin("U3", 22)
    _jack(board, "J1", 1j * first.imag, 1)
    _jack(board, "J2", LENGTH_MM + 1j * last.imag, -1)
    _amplifier(board, 1j * first.imag)
    _from_switch(board, "AMPLIFIED", first, first - 0.7, board.pin("C2", 2))
    _from_switch(board, "RF_OUT", last, last + 0.7, board.pin("J2", 1))


def fence(board: Layout) -> None:
    """Ground vias along both sides of every 50 Ω line."""
    spots = []
    for track in board.tracks:
        line = track.shape
        if isinstance(line, Stroke) and line.width == LINE_MM:
            count = max(round(abs(line.end - line.start) / FENCE_PITCH_MM), 1)
            points = np.linspace(line.start, line.end, count + 1)
            beside = 0.9j * unit(line.end - line.start)
            spots += [complex(point + side * beside) for point in points for side in (-1, 1)]
    board.stitch(spots, spacing_mm=0.75)


def fence_ladders(board: Layout) -> None:
    """Ground vias between one ladder and the next, beside each coil."""
    rows = product(BANDS, PLACES[1::2], (-0.5j, 0.5j))
    spots = [ladder_point(band, place) + side * _LANE_PITCH_MM for band, place, side in rows]
    board.stitch(spots, spacing_mm=0.75)


def _jack(board: Layout, reference: str, edge: complex, inwards: int) -> None:
    """The pin's land is wide, so the first plane is cut away under it and the second takes over."""
    board.place(reference, edge, 0 if inwards > 0 else 180)
    board.voids.append(Box.around([edge - 0.85j, edge + inwards * SMA_LAND_END_MM + 0.85j]))
    for inset_mm, side in product((0.9, 1.9, 2.9, 3.9, 4.9), (-1, 1)):
        board.via(GROUND, edge + inwards * inset_mm + side * 1.3j)


def _shunt(board: Layout, reference: str, at: complex, side: int) -> None:
    """A part with its first land on the line at `at`, and two vias behind its second."""
    board.place(reference, at + side * 1j * _CHIP_LAND_MM, 270 if side > 0 else 90)
    board.ground((reference, 2), -0.33 + side * 0.7j, 0.33 + side * 0.7j)


def _amplifier(board: Layout, edge: complex) -> None:
    _shunt(board, "R1", edge + 7.2, 1)
    board.place("R2", edge + 8.7)
    _shunt(board, "R3", edge + 10.2, 1)
    board.place("C1", edge + 12)
    board.place("U1", edge + 15 + 0.25j)
    board.place("FB1", edge + 17.4 - 0.485j, 90)
    board.place("C2", edge + 19.2)
    for start, end in (("J1", 1), ("R2", 1)), (("R2", 2), ("C1", 1)), (("FB1", 1), ("C2", 1)):
        board.join(LINE_MM, start, end)
    board.join(SIGNAL_MM, ("C1", 2), ("U1", 2))
    board.join(SIGNAL_MM, ("U1", 7), ("FB1", 1))
    for block in ("C1", "C2"):
        board.via(GROUND, board.placements[block].at + 1j)
    board.ground(("U1", 9), 0, 1.25j, -1.25j)  # none under the stencil's two windows
    board.track(GROUND, SIGNAL_MM, board.pin("U1", 5), board.pin("U1", 5) - 0.7)

    rail, supply, choke = edge - 2.4j, board.pin("U1", 1), board.pin("FB1", 2)
    _shunt(board, "C3", rail + supply.real, -1)
    _shunt(board, "C4", rail + choke.real, -1)
    board.place("C5", rail + 11 - 0.95j, 90)
    board.ground(("C5", 2), -1.1j)
    board.place("FB2", rail + 8 - 0.7875j, 270)
    board.track("VDD", SIGNAL_MM, supply, rail + supply.real)
    stops = [board.pin(*pin) for pin in (("FB2", 2), ("C5", 1), ("C3", 1), ("C4", 1))]
    board.track("VDD", POWER_MM, *stops, choke)
    board.place("TP1", rail + 20 - 2j)
    board.join(POWER_MM, ("C4", 1), ("TP1", 1))


def _switch(board: Layout, reference: str, at: complex, sense: int) -> None:
    """Its common port faces its jack, and its logic pins face the other switch."""
    board.place(reference, at, 90 if sense > 0 else 270)
    for offset in (0, -0.95, 0.95, -0.95j, 0.95j):  # between the stencil's four windows
        board.via(GROUND, at + offset)
    for number in SWITCH_TIED_LOW[:-1]:
        pin = board.pin(reference, number)
        apart = pin - at
        inwards = -np.sign(apart.real) if abs(apart.real) > 1.5 else -1j * np.sign(apart.imag)
        board.track(GROUND, 0.2, pin, pin + 0.75 * inwards)
    for port, number in enumerate(SWITCH_PORTS):
        corners = _FAN[port] if port < 4 else [corner.conjugate() for corner in _FAN[7 - port]]
        band, place = (port, PLACES[0]) if sense > 0 else (7 - port, PLACES[-1])
        path = [at + sense * corner for corner in corners]
        end = ladder_point(band, place)
        _from_switch(board, node(band, place), board.pin(reference, number), *path, end)


def _from_switch(board: Layout, net: str, pin: complex, *path: complex) -> None:
    board.track(net, SIGNAL_MM, pin, path[0])
    board.track(net, LINE_MM, *path)


def _ladder(board: Layout, band: int) -> None:
    """The capacitors stand on alternate sides, so that their ground currents do not couple."""
    for place in PLACES:
        reference, at = ladder_reference(band, place), ladder_point(band, place)
        if place % 2:
            _shunt(board, reference, at, 1 if place % 4 == 1 else -1)
        else:
            board.place(reference, at)
    for before, after in pairwise(PLACES):
        ends = (
            (ladder_reference(band, before), 1 if before % 2 else 2),
            (ladder_reference(band, after), 1),
        )
        board.join(LAND_MM, *ends)
