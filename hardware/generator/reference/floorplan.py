"""The whole layout: line, converter, Pico and headers, from the top edge down."""

from ..board.components import SUPPLIES, Circuit
from ..board.identity import Stackup
from ..board.layout import LAYERS, POWER_MM, SIGNAL_MM, TOP, VIA_MM, Copper, Layout
from ..board.router import GRID_MM, route
from ..description import Line
from ..errors import DesignError
from ..geometry import Box, Stroke, alongside, jog
from ..pico import PITCH_MM, pin_number
from . import rf_section, silkscreen
from .circuit import HEADERS, HOLES

HEIGHT_MM = 82.0

# These lie on the router's grid, as do the converter's SPI pins.
_PICO = GRID_MM * (12 + 214j)
_FIRST_HEADER = _PICO + 2 * PITCH_MM + 6.35j
_CONVERTER = GRID_MM * 141 + 1.3 + 37.5j

_FILTER_Y_MM = 29.5
_FIRST_LANE_MM, _LANE_PITCH_MM = 22.6, 1.3


def lay_out(line: Line, circuit: Circuit) -> Layout:
    if line.length_mm < 78:
        raise DesignError(f"the parts need a board 78 mm long or more, not {line.length_mm:g} mm")
    stackup = Stackup((line.copper_mm,) * 2, (line.height_mm,), line.eps_r, line.loss_tangent)
    board = Layout(circuit, Box.around([0, complex(line.length_mm, HEIGHT_MM)]), stackup)
    rf_section.lay_out(board, line)
    _holes(board, line)
    _converter(board)
    _fan_out(board)
    _clock(board)
    _regulator(board)
    _inputs(board, line)
    _controller(board)
    _supply_tracks(board)
    board.reserved.append(Box.around([0, complex(line.length_mm, _CONVERTER.imag - 6)]))
    board.reserved.append(Box.around([_CONVERTER - 4 - 7j, _CONVERTER + 8 + 2j]))
    signals = dict.fromkeys(land.net for land in board.lands if land.net not in ("", "GND"))
    for net in sorted(signals, key=lambda net: (net in SUPPLIES, net)):
        route(board, net, POWER_MM if net in SUPPLIES else SIGNAL_MM)
    rf_section.fence(board, line)
    silkscreen.letter(board, line)
    board.stitch_all_over(3.5)
    return board


def _holes(board: Layout, line: Line) -> None:
    """The thin board is held on both sides of each connector, against the spanner."""
    spots = [
        complex(x, y) for y in (3.6, 24.5, HEIGHT_MM - 3.6) for x in (3.6, line.length_mm - 3.6)
    ]
    for reference, spot in zip(HOLES, spots, strict=True):
        board.place(reference, spot)


def _converter(board: Layout) -> None:
    """Its inputs face the line and its SPI pins the Pico. Each supply pin meets 100 nF first."""
    board.place("U1", _CONVERTER, 270)
    for supply, ground, capacitors, side in ((1, 2, "12", -1), (20, 19, "34", 1)):
        for index, number in enumerate(capacitors):
            at = board.pin("U1", supply) + 1.5 + 1.7 * index - 0.775j * side
            board.place(f"C{number}", at, 90 if side > 0 else 270)
            board.ground((f"C{number}", 2), -1.3125j * side)
        board.join(POWER_MM, ("U1", supply), *((f"C{number}", 1) for number in capacitors))
        board.ground(("U1", ground), -1.5j * side)
    board.place("C5", _CONVERTER + 2.8 + 5.45j)
    board.join(SIGNAL_MM, ("U1", 18), ("C5", 1))
    board.ground(("C5", 2), 1)


def _fan_out(board: Layout) -> None:
    """Spread the SPI pins to a pitch at which a via fits between two tracks."""
    for index, number in enumerate((16, 15, 14, 13, 12)):
        net, pin = board.circuit["U1"].nets[str(number)], board.pin("U1", number)
        end = GRID_MM * complex(round(board.pin("U1", 16).real / GRID_MM) - 4 * index, 141)
        bend = pin + 1j * (2.2 - 0.3 * index)
        board.track(net, SIGNAL_MM, pin, bend, bend + (pin.real - end.real) * (-1 + 1j), end)
        board.fan_out_ends.append(Copper(net, (TOP,), Stroke(end, end, VIA_MM + 0.1)))
    board.place("R2", _CONVERTER - 7.2 + 2.8625j)
    board.place("R3", complex(board.placements["R2"].at.real, end.imag))
    board.join(SIGNAL_MM, ("U1", 11), ("R2", 2))
    board.track(net, SIGNAL_MM, end, board.pin("R3", 2))
    board.join(POWER_MM, ("R2", 1), ("R3", 1))


def _clock(board: Layout) -> None:
    """The clock stays on the converter's digital side, over unbroken ground."""
    board.place("X1", _CONVERTER + 13 + 6j, 180)
    output = board.pin("X1", 3)
    board.place("R1", output - 2.7, 180)
    board.place("TP4", output - 6)
    board.place("C6", board.pin("X1", 4) + 1.9 - 0.775j, 90)
    board.join(SIGNAL_MM, ("X1", 3), ("R1", 1))
    board.join(SIGNAL_MM, ("R1", 2), ("TP4", 1))
    pin = board.pin("U1", 17)
    corner = complex(pin.real, output.imag)
    board.track("CLKIN", SIGNAL_MM, pin, corner - 1j, corner + 1, board.pin("TP4", 1))
    board.join(POWER_MM, ("C6", 1), ("X1", 4), ("X1", 1))
    board.ground(("X1", 2), -1.3)
    board.ground(("C6", 2), 1.1)
    board.place("TP3", _CONVERTER + 20 + 6.825j)
    board.place("FB1", _CONVERTER + 24 + 6.825j, 180)
    board.join(POWER_MM, ("FB1", 2), ("TP3", 1), ("C6", 1))
    board.join(POWER_MM, ("C4", 1), ("X1", 1))


def _regulator(board: Layout) -> None:
    rail = board.pin("C2", 1)
    board.place("TP2", rail + 3.4)
    board.place("C8", rail + 6.8 + 0.775j, 270)
    board.place("U2", rail + 10.3 - 0.95j, 180)
    board.place("C7", rail + 15 + 0.95j, 270)
    board.place("R4", rail + 18.3, 180)
    board.place("TP1", rail + 22)
    board.place("TP5", rail + 18.3 + 4.8j)
    board.join(POWER_MM, ("U2", 5), ("C8", 1), ("TP2", 1), ("C2", 1))
    board.join(POWER_MM, ("R4", 2), ("C7", 1), ("U2", 1))
    board.join(POWER_MM, ("TP1", 1), ("R4", 1))
    board.join(SIGNAL_MM, ("U2", 3), ("C7", 1))
    board.ground(("U2", 2), -1.15)
    board.ground(("C8", 2), 1.1j)
    board.ground(("C7", 2), 1.15j)


def _inputs(board: Layout, line: Line) -> None:
    """Each detector's two leads run side by side to their capacitor, then to the converter."""
    middle = (board.pin("U1", 3) + board.pin("U1", 10)).real / 2
    starts, ends = {}, {}
    for tap in line.taps:
        k = tap.number
        starts[k] = (board.pin(f"R{k}3", 2) + board.pin(f"R{k}4", 2)) / 2 + 1.5j
        ends[k] = complex(middle + 3.2 * (2.5 - k), _FILTER_Y_MM)
    for tap in line.taps:
        k, side = tap.number, rf_section.ground_side(tap)
        board.place(f"C{k}2", ends[k], 0 if side > 0 else 180)
        # A pair crosses over below every pair that it would otherwise cut.
        rightwards = [n for n in starts if ends[n].real > starts[n].real]
        cut = [n for n in starts if (n in rightwards and n < k) or (n not in rightwards and n > k)]
        lane = sum((n in rightwards) == (k in rightwards) for n in cut)
        path = jog(starts[k], ends[k] - 1.3j, _FIRST_LANE_MM + _LANE_PITCH_MM * lane, 0.7)
        for resistor, number, offset in ((f"R{k}3", 1, -0.25 * side), (f"R{k}4", 2, 0.25 * side)):
            net = board.circuit[resistor].nets["2"]
            pair, first, last = (
                alongside(path, offset),
                board.pin(resistor, 2),
                board.pin(f"C{k}2", number),
            )
            gather = complex(first.real, pair[0].imag - abs(first.real - pair[0].real))
            spread = complex(last.real, pair[-1].imag + abs(last.real - pair[-1].real))
            board.track(net, SIGNAL_MM, first, gather, *pair, spread, last)
            input_pin = next(n for n, name in board.circuit["U1"].nets.items() if name == net)
            pin = board.pin("U1", input_pin)
            slant = abs(pin.real - last.real)
            bend = pin - 0.9j - 0.3j * (2.275 - abs(pin.real - middle))
            board.track(net, SIGNAL_MM, last, complex(last.real, bend.imag - slant), bend, pin)


def _controller(board: Layout) -> None:
    """The Pico's switching regulator, at its USB end, is as far from the converter as can be."""
    board.place("A1", _PICO)
    at = _FIRST_HEADER
    for header in HEADERS:
        board.place(header.reference, at, 90)
        at += (len(header.pins) + 1) * PITCH_MM
    board.place("R5", complex(board.pin("J5", 6).real + PITCH_MM, _PICO.imag + 1), 270)
    board.place("R6", complex(board.pin("J6", 1).real, _PICO.imag + 1), 270)


def _supply_tracks(board: Layout) -> None:
    """The converter's supplies come straight from the Pico, and share no track with a header."""
    for net, name, drop_mm, load in (("+3V3", "3V3", 3, "FB1"), ("+5V", "VBUS", 4.5, "TP1")):
        start, end = board.pin("A1", pin_number(name)), board.pin(load, 1)
        corner = complex(end.real, start.imag + drop_mm)
        bends = start + drop_mm * (1 + 1j), corner - drop_mm, corner - 1j * drop_mm
        board.track(net, POWER_MM, start, *bends, end)
        board.fan_out_ends.append(Copper(net, LAYERS, Stroke(start, start, POWER_MM)))
