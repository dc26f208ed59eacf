"""The layout of a two-way divider. Lengths run along centre lines, from junction to junction.

The input is on the left edge, port 2 on the top edge, and port 3 on the bottom one.
"""

import cmath
import math
from dataclasses import dataclass, field

import numpy as np

from sixport.core.arrays import Complex
from sixport.design.discontinuities import VIA_RING_M, via_drill_m
from sixport.design.dividers.divider import Divider
from sixport.design.dividers.model import Board
from sixport.design.dividers.topology import FEED
from sixport.design.layout import Label, Layout, Path, Via, bounds, rectangle, start_at
from sixport.design.substrates import Substrate
from sixport.errors import InputError

_BEND_RADIUS = 1.5  # in line widths
_FULLEST = 0.8  # of the room between two lines: more copper couples them


@dataclass
class _Sketch:
    """A layout in the making."""

    divider: Divider
    board: Board
    copper: list[Complex] = field(default_factory=list)
    feeds: list[Path] = field(default_factory=list)
    vias: list[Via] = field(default_factory=list)
    parts: list[Complex] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def width(self, name: str) -> float:
        return self.divider.lines[name].width_m or 0.0

    def length(self, name: str) -> float:
        return self.divider.lines[name].length_m or 0.0

    def strip(self, start: complex, heading: complex, length_m: float, width_m: float) -> None:
        path = start_at(start, heading).then(length_m)
        self.copper.append(path.track(width_m, self.board.substrate))

    def line(self, name: str, start: complex, heading: complex, turn_rad: float = 0.0) -> Path:
        path = start_at(start, heading).then(self.length(name), turn_rad)
        self.copper.append(path.track(self.width(name), self.board.substrate))
        middle = start_at(start, heading).then(self.length(name) / 2, turn_rad / 2)
        self.labels.append(Label(middle.end, name))
        return path

    def feed(self, start: complex, heading: complex, final_heading: complex) -> None:
        """The next port's feed, which bends at once to meet its edge squarely."""
        turn = cmath.phase(final_heading / heading)
        bend_m = abs(turn) * _BEND_RADIUS * self.width(FEED)
        path = start_at(start, heading)
        path = path.then(bend_m, turn) if bend_m else path
        self.feeds.append(path.then(self.length(FEED) - bend_m))

    def resistor(self, centre: complex, heading: complex) -> None:
        """A body, and a pad under each terminal."""
        chip = self.board.chip
        body = start_at(centre - heading * chip.length_m / 2, heading).then(chip.length_m)
        self.parts.append(body.strip(chip.width_m))
        self.labels.append(Label(centre, "R"))
        for way in heading, -heading:
            self.strip(centre + way * chip.gap_m / 2, way, chip.terminal_m, chip.width_m)

    def grounded_resistor(self, edge: complex, heading: complex) -> None:
        """A resistor with one terminal on the line whose edge is at `edge`."""
        chip, substrate = self.board.chip, self.board.substrate
        self.resistor(edge + heading * chip.gap_m / 2, heading)
        drill_m, distance_m = via_drill_m(substrate), chip.via_distance_m(substrate)
        self.vias.append(Via(edge + heading * distance_m, drill_m))
        land_m = drill_m + 2 * VIA_RING_M
        pad_m = distance_m - chip.gap_m + land_m / 2
        self.strip(edge + heading * chip.gap_m, heading, pad_m, max(land_m, chip.width_m))

    def need_room(self, room_m: float, copper_m: float) -> None:
        """Refuse lines so wide that they would run together."""
        if copper_m > _FULLEST * room_m:
            height_m = self.board.substrate.height_m * 0.7 * room_m / copper_m
            raise InputError(
                f"the {self.divider.kind}'s lines are so wide for their length that they would "
                f"touch; take a substrate under about {height_m * 1e3:.2g} mm high"
            )


def _ring(sketch: _Sketch, names: list[str]) -> list[complex]:
    """Lines clockwise round a circle from its left. Returns where each starts."""
    radius = sum(map(sketch.length, names)) / (2 * math.pi)
    sketch.need_room(2 * radius, max(map(sketch.width, names)))
    sketch.need_room(min(map(sketch.length, names)), sketch.width(FEED))
    nodes = [complex(-radius)]
    for name in names:
        arc = sketch.line(name, nodes[-1], -1j * nodes[-1], -sketch.length(name) / radius)
        nodes.append(arc.end)
    for node, edge in (nodes[0], -1), (nodes[1], 1j), (nodes[-2], -1j):
        sketch.feed(node, node, edge)
    return nodes


def _load_ring(sketch: _Sketch, node: complex) -> None:
    outward, half_width = node / abs(node), max(sketch.width("Z2"), sketch.width("Z3")) / 2
    sketch.grounded_resistor(node + outward * half_width, outward)


def _gysel(sketch: _Sketch) -> None:
    nodes = _ring(sketch, ["Z1", "Z2", "Z3", "Z3", "Z2", "Z1"])
    _load_ring(sketch, nodes[2])
    _load_ring(sketch, nodes[4])


def _rat_race(sketch: _Sketch) -> None:
    _load_ring(sketch, _ring(sketch, ["Z1", "Z2", "Z3", "Z1"])[2])


def _tee(sketch: _Sketch) -> None:
    sketch.need_room(2 * sketch.length("Z1"), sketch.width(FEED))
    sketch.feed(0j, -1, -1)
    for side in 1j, -1j:
        sketch.feed(sketch.line("Z1", 0j, side).end, side, side)


def _wilkinson(sketch: _Sketch) -> None:
    """Two arcs from the fork, which stop either side of the resistor."""
    *transformer, arm = (name for name in sketch.divider.lines if name != FEED)
    sketch.feed(sketch.line("Z1", 0j, -1).end if transformer else 0j, -1, -1)
    chip, length = sketch.board.chip, sketch.length(arm)
    # The arms end at y = ±reach. An arc that leaves upward and turns by θ ends at l·sin θ/θ.
    reach = (chip.gap_m + max(sketch.width(FEED), sketch.width(arm))) / 2
    sketch.need_room(length * 2 / math.pi, max(reach, sketch.width(arm)))
    turns = np.linspace(math.pi, math.pi / 2, 4001)
    turn = float(np.interp(reach, length * np.sin(turns) / turns, turns))
    for sign in 1, -1:
        end = sketch.line(arm, 0j, sign * 1j, -sign * turn).end
        pad_edge = complex(end.real, sign * chip.gap_m / 2)
        pad_width = max(sketch.width(arm), chip.width_m)
        sketch.strip(pad_edge, sign * 1j, reach - chip.gap_m / 2, pad_width)
        sketch.feed(end, 1, sign * 1j)
    sketch.resistor(complex(end.real), 1j)


def _three_branch(sketch: _Sketch) -> None:
    rail, rung = sketch.length("Z2"), sketch.length("Z1")
    sketch.need_room(rung, sketch.width("Z2"))
    sketch.need_room(rail, (sketch.width("Z1") + sketch.width("Z3")) / 2)
    for x in 0, rail:
        sketch.line("Z2", complex(x), 1)
        sketch.line("Z2", complex(x, -rung), 1)
    for x, name in (0, "Z1"), (rail, "Z3"), (2 * rail, "Z1"):
        sketch.line(name, complex(x), -1j)
    half = sketch.width("Z1") / 2
    for y in 0, -rung:  # fill the corners out to the branch on the left, and the feed on the right
        sketch.strip(complex(0, y), -1, half, sketch.width("Z2"))
        sketch.strip(complex(2 * rail, y), 1, max(half, sketch.width(FEED) / 2), sketch.width("Z2"))
    sketch.feed(0j, -1, -1)
    sketch.feed(complex(2 * rail), 1j, 1j)
    sketch.feed(complex(2 * rail, -rung), -1j, -1j)
    sketch.grounded_resistor(complex(-half, -rung), -1)


_DRAWERS = {
    "gysel": _gysel,
    "wilkinson": _wilkinson,
    "wilkinson-transformer": _wilkinson,
    "tee": _tee,
    "rat-race": _rat_race,
    "three-branch": _three_branch,
}


def check_drawable(ways: int, substrate: Substrate | None) -> None:
    """Refuse a divider that has no layout on one copper layer."""
    if substrate is None:
        raise InputError("a layout needs real lines; design the divider on a substrate")
    if ways > 2:
        raise InputError(
            f"with {ways} outputs a divider is a star, which does not lie on one copper layer; "
            "the most outputs in a layout is 2, so cascade 2-way boards"
        )


def divider_layout(divider: Divider) -> Layout:
    """The board that the prediction of a two-way microstrip `divider` describes, in metres."""
    check_drawable(divider.ways, divider.substrate)
    board = divider.model.board
    assert board is not None
    sketch = _Sketch(divider, board)
    _DRAWERS[divider.kind](sketch)
    outline = _outline(sketch)
    feeds = [path.track(sketch.width(FEED), board.substrate) for path in sketch.feeds]
    ports = [
        Label(path.end - path.heading * sketch.length(FEED) / 4, f"P{number}")
        for number, path in enumerate(sketch.feeds, 1)
    ]
    copper, labels = (*sketch.copper, *feeds), (*sketch.labels, *ports)
    vias, parts = tuple(sketch.vias), tuple(sketch.parts)
    return Layout(str(divider), board.substrate, outline, copper, vias, parts, labels)


def _outline(sketch: _Sketch) -> Complex:
    """The rectangle that the feeds end on, with room for a connector beside each."""
    left, top, bottom = (path.end for path in sketch.feeds)
    low, high = bounds(sketch.copper)
    clearance = max(0.5e-3, sketch.board.substrate.height_m)
    room = min(low.real - left.real, top.imag - high.imag, low.imag - bottom.imag)
    bends = [abs(cmath.phase(path.heading / path.headings[0])) for path in sketch.feeds]
    least = max(
        sketch.length(FEED) + clearance - room, max(bends) * _BEND_RADIUS * sketch.width(FEED)
    )
    if sketch.length(FEED) < least:
        raise InputError(
            f"feeds of {sketch.length(FEED) * 1e3:.3g} mm do not reach past the rest of the "
            f"copper; the shortest that do are {math.ceil(least * 1e4) / 10:g} mm"
        )
    right = max(high.real + 3 * clearance, top.real + max(5e-3, 2 * sketch.width(FEED)))
    return rectangle(complex(left.real, bottom.imag), complex(right, top.imag))
