"""Components and their connections, and those that more than one board uses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from .. import parts
from ..description import FILTER_NETS
from ..parts import Part

GROUND = "GND"
SUPPLIES = ("+5V", "+3V3", "+3.3VA", "VDD")

_METRIC = {"0402": "0402_1005Metric", "0603": "0603_1608Metric", "0805": "0805_2012Metric"}
_CHIP_LIBRARIES = {"R": "Resistor_SMD", "C": "Capacitor_SMD", "L": "Inductor_SMD"}


@dataclass(frozen=True)
class Component:
    """`nets` gives the net on each pin, by number; a pin that it leaves out is not connected.

    `note` goes to the assembler, in the list of placements.
    """

    reference: str
    part: Part
    symbol: str
    footprint: str
    nets: dict[str, str]
    is_bought: bool = True
    note: str = ""


Circuit = dict[str, Component]


@dataclass(frozen=True)
class Header:
    """`pins` gives each pin's net, by the word that is printed beside it."""

    reference: str
    name: str
    pins: dict[str, str]

    @property
    def component(self) -> Component:
        count = len(self.pins)
        return Component(
            self.reference,
            parts.header(self.name, count),
            f"Connector_Generic:Conn_01x{count:02}",
            f"Connector_PinHeader_2.54mm:PinHeader_1x{count:02}_P2.54mm_Vertical",
            numbered(*self.pins.values()),
        )


def select_pins(letter: str, nets: list[str]) -> dict[str, str]:
    return {"3V3": "+3V3", **{f"{letter}{i}": net for i, net in enumerate(nets)}, "GND": GROUND}


# It is J3 on both boards, and a straight lead joins the two.
FILTER_HEADER = Header("J3", "FILTER", select_pins("F", FILTER_NETS))


def numbered(*nets: str) -> dict[str, str]:
    """The nets of pins 1, 2 and so on. An empty name leaves its pin unconnected."""
    return {str(number): net for number, net in enumerate(nets, start=1) if net}


def chip(reference: str, part: Part, size: str, *nets: str) -> Component:
    """A resistor, a capacitor, an inductor or a ferrite bead, as its reference says."""
    is_bead = reference.startswith("FB")
    kind = "L" if is_bead else reference[0]
    symbol = "Device:FerriteBead_Small" if is_bead else f"Device:{kind}"
    footprint = f"{_CHIP_LIBRARIES[kind]}:{kind}_{_METRIC[size]}"
    return Component(reference, part, symbol, footprint, numbered(*nets))


def resistor(reference: str, ohm: float, *nets: str, size: str = "0603") -> Component:
    return chip(reference, parts.resistor(ohm, size), size, *nets)


def capacitor(reference: str, farad: float, *nets: str, size: str = "0603") -> Component:
    return chip(reference, parts.capacitor(farad, size), size, *nets)


def jack(reference: str, part: Part, footprint: str, net: str) -> Component:
    return Component(reference, part, "Connector:Conn_Coaxial", footprint, numbered(net, GROUND))


def bare_copper(test_points: Mapping[str, str], holes: Iterable[str]) -> list[Component]:
    """Test points, each on its net, and grounded M3 holes. There is nothing to buy."""

    def bare(reference: str, value: str, net: str, symbol: str, footprint: str) -> Component:
        part = Part(value, "", "", "", 0.0)
        return Component(reference, part, symbol, footprint, {"1": net}, is_bought=False)

    spot = "Connector:TestPoint", "TestPoint:TestPoint_Pad_D1.5mm"
    hole = "Mechanical:MountingHole_Pad", "MountingHole:MountingHole_3.2mm_M3_ISO14580_Pad"
    return [
        *(bare(reference, net, net, *spot) for reference, net in test_points.items()),
        *(bare(reference, "M3", GROUND, *hole) for reference in holes),
    ]
