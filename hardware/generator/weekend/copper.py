"""The home-etched line's copper, and the 0805 parts that lie on it.

The origin is the middle of the line at the source's edge. The underside is left as solid copper.
"""

from dataclasses import dataclass, field

from .. import parts
from ..description import Attenuator, Line, Tap
from ..errors import DesignError
from ..geometry import Box
from ..parts import Part

GAP_MM = 0.8  # between any two pieces of copper; an 0805 part bridges it

_TOP_MM, _BOTTOM_MM = -10.0, 17.0
_LONGEST_MM = 150
_LEG_MM = 5  # the length of the lands for a connector's legs
_STRIP_MM = 13.5  # where the ground strip along the bottom edge begins
_SUPPRESSOR = Part(
    "ESD", "Polymer ESD suppressor, 0.06 pF, 0603", "Littelfuse", "PGB1010603MR", 0.4
)


@dataclass(frozen=True)
class Island:
    net: str
    box: Box


@dataclass(frozen=True)
class Bridge:
    """A part that lies across a gap, with its two ends at `start` and `end`.

    A diode's anode, which is its marked end, is at `start`.
    """

    reference: str
    part: Part
    start: complex
    end: complex


@dataclass
class Pattern:
    """`holes` each take a wire that is soldered on both sides; `outputs` take the four leads."""

    outline: Box
    width_mm: float
    laminate: str
    islands: list[Island] = field(default_factory=list)
    bridges: list[Bridge] = field(default_factory=list)
    holes: list[complex] = field(default_factory=list)
    outputs: dict[str, complex] = field(default_factory=dict)

    def add(self, net: str, corner: complex, opposite: complex) -> None:
        self.islands.append(Island(net, Box.around([corner, opposite])))

    def bridge(self, reference: str, part: Part, middle: complex, direction: complex) -> None:
        reach = direction * (0.7 if part == parts.DIODE else 0.9)
        self.bridges.append(Bridge(reference, part, middle - reach, middle + reach))


def pattern(line: Line) -> Pattern:
    if line.length_mm > _LONGEST_MM:
        raise DesignError(f"a line of {line.length_mm:g} mm is too long for the mask's page")
    length, edge = line.length_mm, 1j * line.width_mm / 2
    outline = Box.around([1j * _TOP_MM, length + 1j * _BOTTOM_MM])
    board = Pattern(outline, line.width_mm, line.laminate)

    cuts = [length - pad.position_mm for pad in line.attenuators]
    starts = [*(x + GAP_MM / 2 for x in cuts), 0.5]
    stops = [length - 0.5, *(x - GAP_MM / 2 for x in cuts)]
    for section, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        board.add(f"RF{section}", start - edge, stop + edge)
    for x in (0, length - _LEG_MM):
        board.add("GND", x - 3j, x + _LEG_MM - 6j)
        board.add("GND", x + 3j, x + _LEG_MM + 1j * _BOTTOM_MM)
    board.add("GND", 1j * _STRIP_MM, length + 1j * _BOTTOM_MM)
    board.holes += [complex(2.5 + (length - 5) * n / 6, _STRIP_MM + 1.75) for n in range(7)]
    for tap in line.taps:
        _detector(board, line, tap, length - tap.position_mm + edge)
    for pad in line.attenuators:
        _attenuator(board, pad, length - pad.position_mm)
    _protector(board, length - line.esd_mm + edge)
    _require_gaps(board)
    return board


def _detector(board: Pattern, line: Line, tap: Tap, at: complex) -> None:
    """Three islands in a column below `at`, on the line's edge, and a ground finger beside them."""
    k = tap.number
    for net, top, bottom in ((f"TAP{k}", 0.8, 3.4), (f"DET{k}", 4.2, 6.8), (f"V{k}", 7.6, 11)):
        board.add(net, at - 0.8 + 1j * top, at + 0.8 + 1j * bottom)
    left = at.real - 3.8
    left = min(left, _LEG_MM) if left < _LEG_MM + GAP_MM else left  # no sliver to etch
    board.add("GND", at - 1.6 + 1.6j, complex(left, _STRIP_MM + 0.5))
    board.holes += [at - 3 + 2.4j, at - 3 + 5j]
    board.outputs[f"v{k}"] = at + 10j
    board.bridge(f"R{k}1", parts.resistor(tap.tap_ohm, "0805"), at + 0.4j, 1j)
    board.bridge(f"R{k}2", parts.resistor(tap.return_ohm, "0805"), at - 1.2 + 2.3j, -1)
    board.bridge(f"D{k}", parts.DIODE, at + 3.8j, 1j)
    board.bridge(f"C{k}1", parts.capacitor(line.hold_f, "0805"), at - 1.2 + 5.3j, -1)
    board.bridge(f"R{k}3", parts.resistor(2 * line.leg_ohm, "0805"), at + 7.2j, 1j)


def _protector(board: Pattern, at: complex) -> None:
    """From the line's edge to a ground tab that joins the jack's land."""
    board.add("GND", at - 0.8 + 1j * GAP_MM, complex(board.outline.size.real - _LEG_MM + 0.5, 6))
    board.holes.append(at + 2.6j)
    board.bridge("D5", _SUPPRESSOR, at + 0.4j, 1j)


def _attenuator(board: Pattern, pad: Attenuator, x: float) -> None:
    near, series, far = pad.references
    edge = x - 1j * board.width_mm / 2
    reach = pad.span_mm / 2
    board.add("GND", edge - reach - 0.8 - 1j * GAP_MM, edge + reach + 0.8 - 3.6j)
    board.bridge(series, parts.resistor(pad.series_ohm, "0805"), x, 1)
    for reference, side in ((near, 1), (far, -1)):
        shunt = parts.resistor(pad.shunt_ohm, "0805")
        board.bridge(reference, shunt, edge + side * reach - 0.4j, -1j)
        board.holes.append(edge + side * reach - 2.6j)


def _require_gaps(board: Pattern) -> None:
    for index, one in enumerate(board.islands):
        for other in board.islands[:index]:
            if one.net != other.net and one.box.grown(GAP_MM - 0.01).overlaps(other.box):
                raise DesignError(f"{one.net} and {other.net} are too close together to etch")
