"""The filter board's whole layout: the RF path, and below it the header and the inverters."""

from ..board.components import FILTER_HEADER, Circuit
from ..board.identity import Stackup
from ..board.layout import LAYERS, POWER_MM, SIGNAL_MM, VIA_MM, Copper, Layout, Text
from ..board.lettering import beside, letter_header
from ..board.router import GRID_MM, route
from ..description import FILTER_NETS
from ..geometry import Box, Stroke
from . import rf_section
from .circuit import BANDS, HOLES, IDENTITY, INVERTED_NETS, PLACES, TEST_POINTS, band_mhz
from .rf_section import CENTRE, LENGTH_MM, SWITCHES, ladder_point

HEIGHT_MM = 57.0
# The usual cheap four-layer board, with one sheet of 7628 prepreg under each outer layer.
STACKUP = Stackup((0.035, 0.0152, 0.0152, 0.035), (0.21, 1.08, 0.21), 4.4, 0.02)

_RF_BOTTOM_MM = 45.0
_BUS_END_MM = GRID_MM * 143
_HEADER = GRID_MM * (40 + 159j)


def lay_out(circuit: Circuit) -> Layout:
    board = Layout(circuit, Box.around([0, complex(LENGTH_MM, HEIGHT_MM)]), STACKUP)
    corners = board.outline.grown(-3.6).corners
    for reference, corner in zip(HOLES, corners, strict=True):
        board.place(reference, corner)
    rf_section.lay_out(board)
    _switch_logic(board)
    _controls(board)
    _letter(board)
    rf_section.fence(board)
    board.reserved_on_top.append(Box.around([0, complex(LENGTH_MM, _RF_BOTTOM_MM)]))
    for net in (*FILTER_NETS, *INVERTED_NETS):
        route(board, net, SIGNAL_MM)
    route(board, "+3V3", POWER_MM)
    rf_section.fence_ladders(board)
    board.stitch_all_over(2.5)
    return board


def _on_grid(point: complex) -> complex:
    return GRID_MM * complex(round(point.real / GRID_MM), round(point.imag / GRID_MM))


def _drop(board: Layout, pin: tuple[str, int], near: complex, *, to_edge: bool = False) -> None:
    """Take a pin to the underside by a via, and perhaps from there straight out of the RF part."""
    net, at = board.circuit[pin[0]].nets[str(pin[1])], _on_grid(near)
    board.run(net, SIGNAL_MM, board.pin(*pin), at)
    board.via(net, at)
    end = complex(at.real, _BUS_END_MM) if to_edge else at
    board.track(net, SIGNAL_MM, at, end, layer=LAYERS[1])
    board.fan_out_ends.append(Copper(net, LAYERS[1:], Stroke(end, end, VIA_MM)))


def _switch_logic(board: Layout) -> None:
    """It leaves by the free lane between the switches, and runs under both ground planes."""
    for (switch, (at, sense)), bypass in zip(SWITCHES.items(), ("C6", "C7"), strict=True):
        board.place(bypass, at + sense * (3.9 + 1.4j), 0 if sense > 0 else 180)
        board.join(SIGNAL_MM, (switch, 8), (bypass, 1))
        board.ground((bypass, 2), 0.8 * sense)
        _drop(board, (bypass, 1), board.pin(bypass, 1) + sense * (0.5 + 1j))
        for number, between_capacitors in ((9, -1.4 + 0.3j), (10, -4.2 - 0.6j), (11, -7 - 1.5j)):
            _drop(board, (switch, number), CENTRE + sense * between_capacitors, to_edge=True)
    _drop(board, ("FB2", 1), board.pin("FB2", 1) - 1.3j)


def _controls(board: Layout) -> None:
    board.place("J3", _HEADER, 90)
    for bit in range(len(FILTER_NETS)):
        pull_down = f"R{4 + bit}"
        board.place(pull_down, board.pin("J3", 2 + bit) - 3.4j, 90)
        board.join(SIGNAL_MM, ("J3", 2 + bit), (pull_down, 1))
        board.ground((pull_down, 2), -1j)
    board.place("U4", CENTRE.real + 51.5j, 270)
    board.place("C8", board.pin("U4", 14) + 2.2, 0)
    board.join(POWER_MM, ("U4", 14), ("C8", 1))
    board.ground(("C8", 2), 0.8)
    board.ground(("U4", 7), -1.1)
    for spare_input in (9, 11, 13):
        board.ground(("U4", spare_input), -1.6j)
    board.place("TP2", board.pin("TP1", 1) - 4j)


def _letter(board: Layout) -> None:
    """There is no room for the ladders' references, so their rows and columns are numbered."""
    board.texts += [
        Text("sixport", 14 + 8.3j, 2),
        Text("filters", 14 + 11.5j, 1.4),
        Text(f"rev {IDENTITY.revision}", 14 + 13.9j),
        Text("J1 IN", 4.5 + 32j, 1.4),
        Text("from ADF4351", 6 + 34.2j),
        Text("J2 OUT", LENGTH_MM - 4.2 + 31.4j, 1.2),
        Text("C or L, 1, band, place", 11.5 + 38.5j),
        Text("as in C101 to C179", 11.5 + 40j),
        Text("place", ladder_point(BANDS[-1], -1.5) - 3.5j),
    ]
    board.texts += [Text(str(place), ladder_point(BANDS[-1], place) - 3.5j) for place in PLACES]
    for band in BANDS:
        board.texts.append(Text(f"B{band}", ladder_point(band, 0) - 1.8j))
        board.texts.append(Text(band_mhz(band).split("-")[1], ladder_point(band, 10.7) - 1.8j))
    board.reference_texts["U4"] = Text("U4", board.placements["U4"].at + 6.2)
    letter_header(board, FILTER_HEADER)
    for reference, net in TEST_POINTS.items():
        board.texts.append(beside(board, reference, net))
    for reference in board.placements:
        if reference[0] in "RCUF" and len(reference) < 4 and reference != "U4":
            board.reference_texts[reference] = beside(board, reference, reference)
