"""The reference board's parts and connections.

Detector k has Dk, Rk1 (tap), Rk2 (DC return), Ck1 (hold), and Rk3, Rk4 and Ck2 (filter).
The pad nearest the test port has R51 (shunt), R52 (series) and R53 (shunt), the next R61 to R63.
D5 is the test port's ESD clamp.
"""

from .. import parts, pico
from ..board.components import (
    FILTER_HEADER,
    GROUND,
    Circuit,
    Component,
    Header,
    bare_copper,
    capacitor,
    chip,
    jack,
    numbered,
    resistor,
    select_pins,
)
from ..board.identity import Identity
from ..description import GPIO_OF_NET, PHASE_NETS, Attenuator, Line, Tap
from ..errors import DesignError
from ..parts import Part

IDENTITY = Identity("sixport", "sixport reference board, 0.14 to 4.4 GHz", "B")

_SYNTH_PINS = {"CLK": "SYNTH_CLK", "DAT": "SYNTH_DATA", "LD": "SYNTH_LD", "LE": "SYNTH_LE"}
HEADERS = (
    FILTER_HEADER,
    Header("J4", "PHASE", select_pins("P", PHASE_NETS)),
    Header("J5", "ADF4351", {"5V": "+5V", **_SYNTH_PINS, "CE": "SYNTH_CE", "GND": GROUND}),
    Header("J6", "PIEZO", {"+": "PIEZO", "GND": GROUND}),
)
TEST_POINTS = {"TP1": "+5V", "TP2": "+3.3VA", "TP3": "VDD", "TP4": "CLKIN", "TP5": GROUND}
HOLES = ("H1", "H2", "H3", "H4", "H5", "H6")


def design(line: Line) -> Circuit:
    if len(set(GPIO_OF_NET.values())) < len(GPIO_OF_NET):
        raise DesignError("the firmware's pins.py gives one GPIO two jobs on the reference board")
    components = [
        _connector("J1", "TEST", "RF0"),
        _clamp(),
        _connector("J2", "SOURCE", f"RF{len(line.attenuators)}"),
        *(component for tap in line.taps for component in _detector(line, tap)),
        *(component for pad in line.attenuators for component in _attenuator(pad)),
        *_converter(),
        *_supplies(),
        *_controller(),
        *bare_copper(TEST_POINTS, HOLES),
    ]
    return {component.reference: component for component in components}


def _connector(reference: str, name: str, net: str) -> Component:
    description = "SMA end-launch jack for a 0.8 mm (0.031 in) board"
    part = Part(name, description, "Cinch Johnson", "142-0701-881", 6.50)
    return jack(reference, part, "sixport:SMA_Edge_0.8mm", net)


def _clamp() -> Component:
    """At an 8 kV strike it leaves the diodes a few volts. It is the same either way round."""
    part = Part("TPD1E0B04", "ESD clamp, 0.15 pF, X1SON-2", "TI", "TPD1E0B04DPYR", 0.30)
    return Component("D5", part, "Device:D_TVS", "sixport:X1SON-2", numbered("RF0", GROUND))


def _detector(line: Line, tap: Tap) -> list[Component]:
    k, section = tap.number, f"RF{line.section_at(tap.position_mm)}"
    anode, cathode, positive, negative = f"TAP{k}", f"DET{k}", f"V{k}_P", f"V{k}_N"
    diode = "sixport:SMS7630-079", "sixport:SC-79_AnodeMarked", numbered(anode, cathode)
    note = "The marked end is the ANODE (pin 1), and faces the RF line"
    return [
        resistor(f"R{k}1", tap.tap_ohm, section, anode, size="0402"),
        resistor(f"R{k}2", tap.return_ohm, anode, GROUND, size="0402"),
        Component(f"D{k}", parts.DIODE, *diode, note=note),
        capacitor(f"C{k}1", line.hold_f, cathode, GROUND, size="0402"),
        resistor(f"R{k}3", line.leg_ohm, cathode, positive, size="0402"),
        resistor(f"R{k}4", line.leg_ohm, GROUND, negative, size="0402"),
        capacitor(f"C{k}2", line.filter_f, positive, negative),
    ]


def _attenuator(pad: Attenuator) -> list[Component]:
    near, series, far = pad.references
    test_side, source_side = f"RF{pad.number - 1}", f"RF{pad.number}"
    return [
        resistor(near, pad.shunt_ohm, test_side, GROUND, size="0402"),
        resistor(series, pad.series_ohm, source_side, test_side, size="0402"),
        resistor(far, pad.shunt_ohm, source_side, GROUND, size="0402"),
    ]


def _converter() -> list[Component]:
    converter = Part(
        "ADS131M04", "Converter, 4 x 24 bit, TSSOP-20", "TI", "ADS131M04IPWR", 4.69, "LCSC C2862562"
    )
    converter_nets = numbered(
        *("+3.3VA", GROUND, "V1_P", "V1_N", "V2_N", "V2_P", "V3_P", "V3_N", "V4_N", "V4_P"),
        *("ADC_SYNC", "ADC_CS", "ADC_DRDY", "ADC_SCLK", "ADC_DOUT", "ADC_DIN"),
        *("CLKIN", "CAP", GROUND, "VDD"),
    )
    description = "CMOS oscillator, 3.2 x 2.5 mm"
    clock = Part("8.192MHz", description, "SCTF", "SX3M8.192M20F30TNN", 0.35, "LCSC C2901557")
    tssop = "Package_SO:TSSOP-20_4.4x6.5mm_P0.65mm"
    can = "Oscillator:Oscillator_SMD_Abracon_ASE-4Pin_3.2x2.5mm"
    return [
        Component("U1", converter, "sixport:ADS131M04", tssop, converter_nets),
        capacitor("C1", 100e-9, "+3.3VA", GROUND),
        capacitor("C2", 1e-6, "+3.3VA", GROUND),
        capacitor("C3", 100e-9, "VDD", GROUND),
        capacitor("C4", 1e-6, "VDD", GROUND),
        capacitor("C5", 220e-9, "CAP", GROUND),
        Component("X1", clock, "Oscillator:ASE-xxxMHz", can, numbered("VDD", GROUND, "OSC", "VDD")),
        capacitor("C6", 100e-9, "VDD", GROUND),
        resistor("R1", 33, "OSC", "CLKIN"),
        resistor("R2", 10e3, "+3V3", "ADC_SYNC"),
        resistor("R3", 10e3, "+3V3", "ADC_CS"),
    ]


def _supplies() -> list[Component]:
    """The Pico's 3.3 V comes from a switching regulator, so AVDD has a linear one of its own."""
    regulator = Part("LP5907-3.3", "Low-noise regulator, SOT-23-5", "TI", "LP5907MFX-3.3/NOPB", 0.6)
    regulator_nets = numbered("LDO_IN", GROUND, "LDO_IN", "", "+3.3VA")
    symbol, footprint = "Regulator_Linear:LP5907MFX-3.3", "Package_TO_SOT_SMD:SOT-23-5"
    return [
        resistor("R4", 10, "+5V", "LDO_IN"),
        capacitor("C7", 10e-6, "LDO_IN", GROUND, size="0805"),
        Component("U2", regulator, symbol, footprint, regulator_nets),
        capacitor("C8", 1e-6, "+3.3VA", GROUND),
        chip("FB1", parts.SUPPLY_BEAD, "0603", "+3V3", "VDD"),
    ]


def _controller() -> list[Component]:
    by_name = {f"GP{gpio}": net for net, gpio in GPIO_OF_NET.items()}
    by_name |= {"GND": GROUND, "AGND": GROUND, "VBUS": "+5V", "3V3": "+3V3"}
    nets = numbered(*(by_name.get(name, "") for name in pico.PIN_NAMES.values()))
    symbol, footprint = "sixport:RaspberryPi_Pico", "sixport:RaspberryPi_Pico_Socket"
    return [
        Component("A1", parts.PICO, symbol, footprint, nets),
        resistor("R5", 10e3, "+3V3", "SYNTH_CE"),
        resistor("R6", 1e3, "BUZZER", "PIEZO"),
        *(header.component for header in HEADERS),
    ]
