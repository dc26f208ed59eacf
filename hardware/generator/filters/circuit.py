"""The filter board's parts and connections. The ladders' values are the simulator's.

A ladder's part is numbered 1, then its band, then its place from the input: band 3 has C131, L132,
C133 and so on to C139.

The two switches face each other, so their ports run in opposite orders. Band n leaves U2 by port
n + 1 and enters U3 by port 8 − n, and U4 gives U3 the complement of the band's number.
"""

from sixport_sim.filter_board import LANES, LOWEST_HZ, PAD_SERIES_OHM, PAD_SHUNT_OHM

from .. import parts
from ..board.components import (
    FILTER_HEADER,
    GROUND,
    Circuit,
    Component,
    bare_copper,
    capacitor,
    chip,
    jack,
    numbered,
    resistor,
)
from ..board.identity import Identity
from ..description import FILTER_NETS
from ..kicad.own_symbols import SWITCH_GROUNDS, SWITCH_PORTS
from ..parts import Part

IDENTITY = Identity("filters", "sixport filter board, 0.14 to 4.4 GHz", "A")
BANDS = range(len(LANES))
PLACES = range(1, len(LANES[0].ladder) + 1)
INVERTED_NETS = [f"NOT_{net}" for net in FILTER_NETS]
TEST_POINTS = {"TP1": "VDD", "TP2": GROUND}
HOLES = ("H1", "H2", "H3", "H4")
SWITCH_TIED_LOW = (1, 12, 20, *SWITCH_GROUNDS)  # LS and V4 low choose the plain binary table


def design() -> Circuit:
    inputs = [node(band, PLACES[0]) for band in BANDS]
    outputs = [node(band, PLACES[-1]) for band in BANDS]
    components = [
        _jack("J1", "IN", "RF_IN"),
        _jack("J2", "OUT", "RF_OUT"),
        *_amplifier(),
        _switch("U2", "AMPLIFIED", inputs, FILTER_NETS),
        _switch("U3", "RF_OUT", outputs[::-1], INVERTED_NETS),
        *(component for band in BANDS for component in _ladder(band)),
        *_control(),
        *bare_copper(TEST_POINTS, HOLES),
    ]
    return {component.reference: component for component in components}


def ladder_reference(band: int, place: int) -> str:
    return f"{'C' if place % 2 else 'L'}1{band}{place}"


def node(band: int, place: int) -> str:
    """The net at the capacitor in that place."""
    return f"B{band}_{place}"


def band_mhz(band: int) -> str:
    """Such as "140-215"."""
    low_hz = LANES[band - 1].top_hz if band else LOWEST_HZ
    return f"{low_hz / 1e6:g}-{LANES[band].top_hz / 1e6:g}"


def _jack(reference: str, name: str, net: str) -> Component:
    description = "SMA end-launch jack for a 1.6 mm board, 6 GHz"
    part = Part(name, description, "BAT Wireless", "BWSMA-KE-P001", 0.60)
    return jack(reference, part, "sixport:SMA_Edge_1.6mm", net)


def _amplifier() -> list[Component]:
    """It is fed through a bead, which has no sharp resonance as a coil would. PWDN is low."""
    gain_block = Part("TRF37A73", "Gain block, 12 dB, WSON-8", "TI", "TRF37A73IDSGR", 1.55)
    nets = numbered("VDD", "AMP_IN", "", "", GROUND, "", "AMP_OUT", "", GROUND)
    package = "Package_SON:WSON-8-1EP_2x2mm_P0.5mm_EP0.9x1.6mm"
    choke = Part("470R", "Ferrite bead for GHz, 0402", "Murata", "BLM15GG471SN1D", 0.20)
    return [
        resistor("R1", PAD_SHUNT_OHM, "RF_IN", GROUND, size="0402"),
        resistor("R2", PAD_SERIES_OHM, "RF_IN", "PADDED", size="0402"),
        resistor("R3", PAD_SHUNT_OHM, "PADDED", GROUND, size="0402"),
        capacitor("C1", 1e-9, "PADDED", "AMP_IN", size="0402"),
        Component("U1", gain_block, "RF_Amplifier:TRF37A73", package, nets),
        chip("FB1", choke, "0402", "AMP_OUT", "VDD"),
        capacitor("C2", 1e-9, "AMP_OUT", "AMPLIFIED", size="0402"),
        capacitor("C3", 1e-9, "VDD", GROUND, size="0402"),
        capacitor("C4", 1e-9, "VDD", GROUND, size="0402"),
        capacitor("C5", 10e-6, "VDD", GROUND, size="0805"),
        chip("FB2", parts.SUPPLY_BEAD, "0603", "+3V3", "VDD"),
    ]


def _switch(reference: str, common: str, ports: list[str], bits: list[str]) -> Component:
    """`ports` are the nets of RF1 to RF8. `bits` has the lowest first, and V1 is the highest."""
    part = Part(
        "PE42482", "Absorptive SP8T switch, QFN-24", "pSemi", "PE42482A-X", 6.09, "LCSC C5121458"
    )
    nets = {22: common, 8: "+3V3", 9: bits[2], 10: bits[1], 11: bits[0]}
    nets |= dict(zip(SWITCH_PORTS, ports, strict=True)) | dict.fromkeys(SWITCH_TIED_LOW, GROUND)
    package = "Package_DFN_QFN:QFN-24-1EP_4x4mm_P0.5mm_EP2.7x2.7mm"
    by_pin = {str(pin): net for pin, net in nets.items()}
    return Component(reference, part, "sixport:PE42482", package, by_pin)


def _ladder(band: int) -> list[Component]:
    components = []
    for place, value in zip(PLACES, LANES[band].ladder, strict=True):
        if place % 2:
            part, nets = parts.ladder_capacitor(value), (node(band, place), GROUND)
        else:
            part, nets = parts.ladder_coil(value), (node(band, place - 1), node(band, place + 1))
        components.append(chip(ladder_reference(band, place), part, "0402", *nets))
    return components


def _control() -> list[Component]:
    """The select lines are pulled down, since the switches' inputs would otherwise float."""
    inverter = Part("74HC04", "Six inverters, SOIC-14", "TI", "SN74HC04DR", 0.40)
    gates = [net for pair in zip(FILTER_NETS, INVERTED_NETS, strict=True) for net in pair]
    nets = numbered(*gates, GROUND, *("", GROUND) * 3, "+3V3")
    return [
        FILTER_HEADER.component,
        *(resistor(f"R{4 + bit}", 10e3, net, GROUND) for bit, net in enumerate(FILTER_NETS)),
        Component("U4", inverter, "sixport:74HC04", "Package_SO:SOIC-14_3.9x8.7mm_P1.27mm", nets),
        *(capacitor(name, 100e-9, "+3V3", GROUND, size="0402") for name in ("C6", "C7", "C8")),
    ]
