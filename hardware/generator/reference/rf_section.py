"""The layout of the line, its pads and its detectors. The source is on the left."""

from itertools import pairwise, product

import numpy as np

from ..board.components import GROUND
from ..board.layout import SIGNAL_MM, Layout
from ..description import Attenuator, Line, Tap
from ..errors import DesignError
from ..geometry import Box
from ..kicad.own_footprints import SMA_LAND_END_MM

LINE_Y_MM = 13.0
POUR_GAP_MM = 1.5  # twice the laminate's thickness, so that the line stays a plain microstrip
FENCE_PITCH_MM = 1.8  # a twentieth of a wavelength in FR-4 at 4 GHz

_STUB_MM = 0.45
_INNER_EDGE_MM = 0.24  # from the middle of an 0402 resistor to either land
_MASK_DAM_MM = 0.7  # from the middle of a land on the line to the bare copper


def on_line(line: Line, position_mm: float) -> complex:
    return complex(line.length_mm - position_mm, LINE_Y_MM)


def ground_side(tap: Tap) -> int:
    """+1 if a detector's ground and N lead are on its right: the converter's pins alternate."""
    return -1 if tap.number % 2 else 1


def lay_out(board: Layout, line: Line) -> None:
    if not 1.15 <= line.width_mm <= 2.0:
        raise DesignError(f"the connectors suit a line 1.15 to 2 mm wide, not {line.width_mm:g}")
    if not 0.7 <= line.thickness_mm <= 0.9:
        raise DesignError(f"the connectors suit a board 0.8 mm thick, not {line.thickness_mm:g}")
    board.place("J1", on_line(line, 0), 180)
    board.place("J2", on_line(line, line.length_mm))
    _chip_on_line(board, line, "D5", on_line(line, line.esd_mm), 1)
    board.ground(("D5", 2), -0.33 + 0.85j, 0.33 + 0.85j)
    for tap in line.taps:
        _detector(board, line, tap)
    for pad in line.attenuators:
        _attenuator(board, line, pad)
    _microstrip(board, line)
    channel = complex(line.length_mm, line.width_mm + 2 * POUR_GAP_MM)
    board.unpoured.append(Box(on_line(line, line.length_mm / 2), channel))


def fence(board: Layout, line: Line) -> None:
    """Ground vias along both sides of the line, and closer together at the connectors."""
    beside = 1j * (line.width_mm / 2 + POUR_GAP_MM + 0.35)
    for inset_mm, side in product((0.95, 1.95, 2.95, 3.95, 4.95), (-1, 1)):
        for position_mm in (inset_mm, line.length_mm - inset_mm):  # into the land underneath
            board.via(GROUND, on_line(line, position_mm) + side * beside)
    count = int(np.ceil((line.length_mm - 12) / FENCE_PITCH_MM))
    positions = np.linspace(6, line.length_mm - 6, count + 1)
    spots = [on_line(line, p) + side * beside for p in positions for side in (-1, 1)]
    behind_legs = [side * y * 1j for y in (3.7, 4.9) for side in (-1, 1)]
    spots += [on_line(line, p) + y for p in (6, line.length_mm - 6) for y in behind_legs]
    board.stitch(spots, spacing_mm=0.8)


def _chip_on_line(board: Layout, line: Line, reference: str, at: complex, side: int) -> None:
    """Stand an 0402 part across the line's edge, with its first land wholly on the line."""
    centre = at + side * 1j * (line.width_mm / 2 + _INNER_EDGE_MM + 0.01)
    board.place(reference, centre, 270 if side > 0 else 90)
    board.track(board.circuit[reference].nets["1"], _STUB_MM, at, board.pin(reference, 1))


def _detector(board: Layout, line: Line, tap: Tap) -> None:
    k, side = tap.number, ground_side(tap)
    tap_r, return_r, positive_r, negative_r = (f"R{k}{n}" for n in (1, 2, 3, 4))
    diode, hold, outwards = f"D{k}", f"C{k}1", 0 if side > 0 else 180
    _chip_on_line(board, line, tap_r, on_line(line, tap.position_mm), 1)
    node = board.pin(tap_r, 2)
    board.place(diode, node + 1.7j, 270)
    anode, cathode = board.pin(diode, 1), board.pin(diode, 2)
    board.place(return_r, anode + 1.65 * side, outwards)
    board.place(hold, cathode + 1.68 * side, outwards)
    board.join(_STUB_MM, (tap_r, 2), (diode, 1), (return_r, 1))
    board.join(_STUB_MM, (diode, 2), (hold, 1))
    # The diode's RF current runs back through the hold capacitor and the return resistor.
    board.join(_STUB_MM, (return_r, 2), (hold, 2))
    board.ground((return_r, 2), 0.8 * side)
    board.ground((hold, 2), 0.8 * side)
    board.place(positive_r, cathode + 1.5j, 270)
    board.place(negative_r, board.pin(hold, 2) + 1.5j, 270)
    board.join(SIGNAL_MM, (diode, 2), (positive_r, 1))
    board.join(SIGNAL_MM, (hold, 2), (negative_r, 1))
    board.unpoured.append(Box.around([node - side, board.pin(negative_r, 2) + 0.57 * side + 1.2j]))
    board.via(GROUND, anode - 1.4 * side + 0.1j)


def _attenuator(board: Layout, line: Line, pad: Attenuator) -> None:
    near, series, far = pad.references
    centre = on_line(line, pad.position_mm)
    board.place(series, centre)
    for shunt, side in ((near, 1), (far, -1)):
        _chip_on_line(board, line, shunt, centre + side * pad.span_mm / 2, -1)
        board.ground((shunt, 2), -0.33 - 0.85j, 0.33 - 0.85j)


def _microstrip(board: Layout, line: Line) -> None:
    """Each section's round ends taper it on to the lands of the series resistors."""
    taper_mm = _INNER_EDGE_MM + line.width_mm / 2 + 0.01
    launch_mm = 0.3 + line.width_mm / 2
    pads = line.attenuators
    joints = [line.esd_mm, *(tap.position_mm for tap in line.taps)]
    joints += [pad.position_mm + side * pad.span_mm / 2 for pad in pads for side in (-1, 1)]
    starts = [launch_mm, *(pad.position_mm + taper_mm for pad in pads)]
    stops = [*(pad.position_mm - taper_mm for pad in pads), line.length_mm - launch_mm]
    for section, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        positions = [start, *sorted(p for p in joints if start < p < stop), stop]
        board.track(f"RF{section}", line.width_mm, *(on_line(line, p) for p in positions))
    for pad in pads:
        series = pad.references[1]
        for number, side in ((1, -1), (2, 1)):
            end = on_line(line, pad.position_mm) + side * taper_mm
            net = board.circuit[series].nets[str(number)]
            board.track(net, _STUB_MM, end, board.pin(series, number))
    _bare_the_line(board, line, sorted(joints))


def _bare_the_line(board: Layout, line: Line, joints_mm: list[float]) -> None:
    """Solder mask would slow the line by an unknown amount. It stays only around the lands."""
    bounds = [SMA_LAND_END_MM, *joints_mm, line.length_mm - SMA_LAND_END_MM]
    for start, stop in pairwise(bounds):
        length_mm = stop - start - 2 * _MASK_DAM_MM
        if length_mm > 1.5 and line.section_at(start) == line.section_at(stop):
            size = complex(length_mm, line.width_mm + 0.8)
            board.unmasked.append(Box(on_line(line, (start + stop) / 2), size))
