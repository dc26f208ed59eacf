"""The footprints that KiCad's libraries lack."""

from itertools import pairwise

from .. import pico
from ..geometry import Box
from .sexpr import Node, Quoted, font

SMA_LAND_END_MM = 5.1


def _footprint(name: str, description: str, kind: str, items: list[Node]) -> Node:
    pen = font(1.0, thickness_mm=0.15)
    return [
        *("footprint", Quoted(name), ["version", 20211014], ["generator", "sixport"]),
        ["layer", Quoted("F.Cu")],
        ["tedit", 0],
        ["descr", Quoted(description)],
        ["attr", kind],
        ["fp_text", "reference", Quoted("REF**"), ["at", 0, -7], ["layer", "F.SilkS"], pen],
        ["fp_text", "value", Quoted(name), ["at", 0, 7], ["layer", "F.Fab"], pen],
        *items,
    ]


def _rectangle(box: Box, layer: str, width_mm: float) -> Node:
    corners = ["start", box.corners[0]], ["end", box.corners[2]]
    return ["fp_rect", *corners, ["layer", layer], ["width", width_mm], ["fill", "none"]]


def _sma(name: str, description: str, legs_mm: tuple[float, float]) -> Node:
    """The origin is on the board's edge. The legs' lands span `legs_mm` from the centre line.

    Underneath, one land spans both legs: the flange can then be soldered to the ground right
    below the pin, and the return current need not go round by the legs.
    """

    def land(number: int, y_mm: float, width_mm: float, side: str) -> Node:
        box = Box.around(
            [0.3 + 1j * (y_mm - width_mm / 2), SMA_LAND_END_MM + 1j * (y_mm + width_mm / 2)]
        )
        return [
            *("pad", Quoted(number), "smd", "rect", ["at", box.centre], ["size", box.size]),
            ["layers", f"{side}.Cu", f"{side}.Mask"],
            ["zone_connect", 2],
        ]

    inner, outer = legs_mm
    items = [
        _rectangle(Box.around([-1.65 - 4.76j, 4.76j]), "F.Fab", 0.1),
        _rectangle(Box.around([-9.5 - 3.17j, -1.65 + 3.17j]), "F.Fab", 0.1),
        _rectangle(Box.around([-9.75 - 5.85j, 5.35 + 5.85j]), "F.CrtYd", 0.05),
        land(1, 0, 1.15, "F"),
        *(land(2, side * (inner + outer) / 2, outer - inner, "F") for side in (-1, 1)),
        land(2, 0, 2 * outer, "B"),
    ]
    return _footprint(name, description, "smd", items)


def _two_lands(pitch_mm: float, size: complex) -> list[Node]:
    """Pin 1 is on the left."""
    layers = ["layers", "F.Cu", "F.Paste", "F.Mask"]
    return [
        ["pad", Quoted(n), "smd", "rect", ["at", (n - 1.5) * pitch_mm, 0], ["size", size], layers]
        for n in (1, 2)
    ]


def _sc79() -> Node:
    """Pin 1 is the marked end, which on an SMS7630-079LF is the anode.

    That is from Skyworks' sheet 200041AH, table 1 and figure 4. KiCad's SOD-523 has the same lands,
    but its pin 1 and its mark are the cathode. The silkscreen closes round the marked end.
    """
    bracket = [0.7 + 0.6j, -1.18 + 0.6j, -1.18 - 0.6j, 0.7 - 0.6j]
    items = [
        _rectangle(Box(0, 1.2 + 0.8j), "F.Fab", 0.1),
        _rectangle(Box(-0.35, 0.1 + 0.8j), "F.Fab", 0.1),
        _rectangle(Box(0, 2.5 + 1.4j), "F.CrtYd", 0.05),
        *(
            ["fp_line", ["start", start], ["end", end], ["layer", "F.SilkS"], ["width", 0.15]]
            for start, end in pairwise(bracket)
        ),
        *_two_lands(1.4, 0.6 + 0.7j),
    ]
    description = "SC-79 for the SMS7630-079LF, whose pin 1 and mark are its anode"
    return _footprint("SC-79_AnodeMarked", description, "smd", items)


def _x1son() -> Node:
    """Its terminals are underneath, 0.65 mm apart. The lands reach out to where an iron can go."""
    outlines = [
        _rectangle(Box(0, 1 + 0.6j), "F.Fab", 0.1),
        _rectangle(Box(0, 1.8 + 1j), "F.CrtYd", 0.05),
    ]
    items = outlines + _two_lands(0.95, 0.55 + 0.55j)
    return _footprint("X1SON-2", "TI's DPY0002A, 1.0 x 0.6 mm", "smd", items)


def _pico() -> Node:
    """The origin is pin 1, and the USB socket points left."""
    pins: list[Node] = []
    for number in pico.PIN_NAMES:
        column, row = (number - 1, 0) if number <= 20 else (40 - number, 1)
        pins.append(
            [
                *("pad", Quoted(number), "thru_hole", "rect" if number == 1 else "circle"),
                ["at", complex(column * pico.PITCH_MM, -row * pico.ROW_SPACING_MM)],
                *(["size", 1.7, 1.7], ["drill", 1.0], ["layers", "*.Cu", "*.Mask"]),
            ]
        )
    body = Box(complex(9.5 * pico.PITCH_MM, -pico.ROW_SPACING_MM / 2), 51 + 21j)
    outlines = [
        _rectangle(body, "F.Fab", 0.1),
        _rectangle(body, "F.SilkS", 0.15),
        _rectangle(body.grown(0.25), "F.CrtYd", 0.05),
    ]
    description = "Raspberry Pi Pico in two 20-way sockets"
    return _footprint("RaspberryPi_Pico_Socket", description, "through_hole", outlines + pins)


_JACKS = (
    _sma("SMA_Edge_0.8mm", "SMA end-launch jack, Johnson 142-0701-881", (3.1, 5.6)),
    _sma("SMA_Edge_1.6mm", "SMA end-launch jack with a 6.5 or 9.5 mm flange", (1.9, 5.0)),
)
FOOTPRINTS = {str(node[1]): node for node in (*_JACKS, _pico(), _sc79(), _x1son())}
