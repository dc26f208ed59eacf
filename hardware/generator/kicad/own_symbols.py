"""The schematic symbols that KiCad's libraries lack."""

from dataclasses import dataclass

from .. import pico
from .sexpr import Node, Quoted, font, parse

_STEP_MM = 2.54
_PEN = "(stroke (width 0.254) (type default) (color 0 0 0 0))"

# The PE42482's pins, for RF1 to RF8. Pin 1 (LS) and pin 20 (unused) are best grounded too.
SWITCH_PORTS = (24, 2, 4, 6, 13, 15, 17, 19)
SWITCH_GROUNDS = (3, 5, 7, 14, 16, 18, 21, 23, 25)


@dataclass(frozen=True)
class _Pin:
    number: int
    name: str
    kind: str
    side: str
    along: float
    """Grid steps from the middle of its side: to the right, or upwards."""


def _symbol(name: str, prefix: str, drawing: list[Node], *options: Node) -> Node:
    fields = [("Reference", prefix), ("Value", name), ("Footprint", ""), ("Datasheet", "")]
    return [
        *("symbol", Quoted(name), *options, ["in_bom", "yes"], ["on_board", "yes"]),
        *(
            ["property", Quoted(key), Quoted(text), ["id", i], ["at", 0, -2.54 * i, 0], font(1.27)]
            for i, (key, text) in enumerate(fields)
        ),
        ["symbol", Quoted(f"{name}_1_1"), *drawing],
    ]


def _pin(pin: _Pin, half: complex) -> Node:
    """It stands out from a body of that half size, in grid steps. In a symbol, y points up."""
    end, angle = {
        "left": (complex(-half.real - 1.5, pin.along), 0),
        "right": (complex(half.real + 1.5, pin.along), 180),
        "top": (complex(pin.along, half.imag + 1.5), 270),
        "bottom": (complex(pin.along, -half.imag - 1.5), 90),
    }[pin.side]
    return [
        *("pin", pin.kind, "line"),
        ["at", end * _STEP_MM, angle],
        ["length", 1.5 * _STEP_MM],
        ["name", Quoted(pin.name), font(1.27)],
        ["number", Quoted(pin.number), font(1.27)],
    ]


def _block(name: str, prefix: str, half: complex, pins: list[_Pin]) -> Node:
    """A rectangle with pins."""
    corners = ["start", -half * _STEP_MM], ["end", half * _STEP_MM]
    body = ["rectangle", *corners, parse(_PEN), parse("(fill (type background))")]
    return _symbol(name, prefix, [body, *(_pin(pin, half) for pin in pins)])


def _sms7630() -> Node:
    """KiCad's diodes have the cathode on pin 1. This one has the anode there."""
    strokes = [
        (-1 + 1j, 1, -1 - 1j, -1 + 1j),
        (1.5 + 0.5j, 1.5 + 1j, 1 + 1j, 1 - 1j, 0.5 - 1j, 0.5 - 0.5j),
    ]
    drawing: list[Node] = [
        [
            *("polyline", ["pts", *(["xy", complex(p) * _STEP_MM / 2] for p in points)]),
            *(parse(_PEN), parse("(fill (type none))")),
        ]
        for points in strokes
    ]
    pins = _Pin(1, "A", "passive", "left", 0), _Pin(2, "K", "passive", "right", 0)
    drawing += [_pin(pin, 0.5) for pin in pins]
    return _symbol("SMS7630-079", "D", drawing, ["pin_names", "hide"])


def _pe42482() -> Node:
    """It is tall, so that a ladder fits between each port and the next."""
    pins = [
        _Pin(22, "RFC", "passive", "left", 0),
        _Pin(8, "VDD", "power_in", "left", 25),
        *(_Pin(9 + n, f"V{n + 1}", "input", "left", 14 - 2 * n) for n in range(4)),
        _Pin(1, "LS", "input", "left", -10),
        _Pin(20, "NC", "passive", "left", -11),
        *(_Pin(pin, "GND", "power_in", "left", -12 - n) for n, pin in enumerate(SWITCH_GROUNDS)),
        *(
            _Pin(pin, f"RF{n + 1}", "passive", "right", 10 * n - 35)
            for n, pin in enumerate(SWITCH_PORTS)
        ),
    ]
    return _block("PE42482", "U", 2.5 + 37j, pins)


def _hex_inverter() -> Node:
    """All six gates in one block."""
    pins = [_Pin(14, "VCC", "power_in", "top", 0), _Pin(7, "GND", "power_in", "bottom", 0)]
    for gate, (a, y) in enumerate([(1, 2), (3, 4), (5, 6), (9, 8), (11, 10), (13, 12)]):
        pins.append(_Pin(a, f"{gate + 1}A", "input", "left", 5 - 2 * gate))
        pins.append(_Pin(y, f"{gate + 1}Y", "output", "right", 5 - 2 * gate))
    return _block("74HC04", "U", 2.5 + 7.5j, pins)


def _ads131m04() -> Node:
    """TSSOP-20. P and N change places on channels 1 and 3."""
    pins = [
        _Pin(1, "AVDD", "power_in", "top", -2),
        _Pin(20, "DVDD", "power_in", "top", 2),
        _Pin(2, "AGND", "power_in", "bottom", -2),
        _Pin(19, "DGND", "power_in", "bottom", 2),
        _Pin(17, "CLKIN", "input", "right", 5),
        _Pin(14, "SCLK", "input", "right", 3),
        _Pin(16, "DIN", "input", "right", 2),
        _Pin(15, "DOUT", "tri_state", "right", 1),
        _Pin(12, "~{CS}", "input", "right", 0),
        _Pin(13, "~{DRDY}", "output", "right", -1),
        _Pin(11, "~{SYNC}/~{RESET}", "input", "right", -2),
        _Pin(18, "CAP", "passive", "right", -5),
    ]
    for channel, (positive, negative) in enumerate([(3, 4), (6, 5), (7, 8), (10, 9)]):
        pins.append(_Pin(positive, f"AIN{channel}P", "input", "left", 5 - 3 * channel))
        pins.append(_Pin(negative, f"AIN{channel}N", "input", "left", 4 - 3 * channel))
    return _block("ADS131M04", "U", 6 + 8j, pins)


def _pico() -> Node:
    """GP0 to GP15 on the right, supplies on top, grounds below and the rest on the left."""
    rest = [f"GP{n}" for n in (16, 17, 18, 19, 20, 21, 22, 26, 27, 28)]
    rest += ["ADC_VREF", "RUN", "3V3_EN"]
    grounds = [number for number, name in pico.PIN_NAMES.items() if name.endswith("GND")]
    pins = [
        _Pin(pico.pin_number("VBUS"), "VBUS", "power_out", "top", -3),
        _Pin(pico.pin_number("VSYS"), "VSYS", "passive", "top", 0),
        _Pin(pico.pin_number("3V3"), "3V3", "power_out", "top", 3),
    ]
    for side, names in (("right", [f"GP{n}" for n in range(16)]), ("left", rest)):
        for row, name in enumerate(names):
            kind = "bidirectional" if name.startswith("GP") else "passive"
            pins.append(_Pin(pico.pin_number(name), name, kind, side, 8 - row))
    for column, number in enumerate(grounds):
        pins.append(_Pin(number, pico.PIN_NAMES[number], "power_in", "bottom", column - 3.5))
    return _block("RaspberryPi_Pico", "A", 6 + 11j, pins)


SYMBOLS = {
    str(symbol[1]): symbol
    for symbol in (_ads131m04(), _pico(), _sms7630(), _pe42482(), _hex_inverter())
}
