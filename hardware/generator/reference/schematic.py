"""The reference board's schematic, on one A3 page."""

from itertools import pairwise

from ..board.components import GROUND, Circuit
from ..board.drawing import LEFT, RIGHT, Drawing
from ..description import Attenuator, Line, Tap
from ..kicad.sheet import Caption, Pin
from .circuit import HEADERS, HOLES, IDENTITY, TEST_POINTS

_LINE_Y = 16


def draw(line: Line, circuit: Circuit) -> str:
    page = Drawing(circuit)
    _sampled_line(page, line)
    _converter(page)
    _supplies(page)
    _controller(page)
    _headers(page)
    page.frame("Test points and mounting holes", 80 + 82j, 117 + 110j)
    page.bare_copper(TEST_POINTS, HOLES, 84 + 93j)
    return page.text(IDENTITY.title_block)


def _sampled_line(page: Drawing, line: Line) -> None:
    page.frame("Sampled line and detectors", 6 + 6j, 159 + 40j)
    page.note(
        f"50 ohm microstrip, {line.width_mm:g} mm wide and {line.length_mm:g} mm long, on "
        f"{line.laminate}. Positions are from the board's edge at the test port.\n"
        "Each detector's DC returns through its own resistor. Its N input is taken from the ground "
        "of its own hold capacitor, so that no ground drop is measured.\n"
        "The mark on an SMS7630-079LF is its ANODE, pin 1, unlike most diodes. It faces the line. "
        "D5 clamps static, and goes either way round.",
        7 + 36.5j,
    )
    source = page.put("J2", complex(10, _LINE_Y), Caption(-2.5j), mirrored=True)
    test = page.put("J1", complex(155, _LINE_Y), Caption(-2.5j))
    for connector in (source, test):
        page.power(GROUND, connector["2"].at)
    taps = line.taps[::-1]
    tap_xs = [30, 61, 92, 123]
    for tap, x in zip(taps, tap_xs, strict=True):
        _detector(page, tap, complex(x, _LINE_Y))

    here = source["1"].at
    page.label(f"RF{len(line.attenuators)}", here)
    positions_mm = [line.length_mm, *(tap.position_mm for tap in taps), 0]
    gaps = zip(pairwise([12, *tap_xs, 149]), pairwise(positions_mm), strict=True)
    for (left, right), (far_mm, near_mm) in gaps:
        pads = [pad for pad in line.attenuators[::-1] if near_mm < pad.position_mm < far_mm]
        for index, pad in enumerate(pads):
            x = round(left + (right - left) * (index + 0.5) / len(pads))
            entry, leaving = _attenuator(page, pad, complex(x, _LINE_Y))
            page.wire(here, entry)
            here = leaving
    page.wire(here, test["1"].at)
    clamp = page.put("D5", complex(149, _LINE_Y + 4), RIGHT, 270)
    page.wire(complex(149, _LINE_Y), clamp["1"].at)
    page.power(GROUND, clamp["2"].at)


def _attenuator(page: Drawing, pad: Attenuator, at: complex) -> tuple[complex, complex]:
    near, series, far = pad.references
    page.shunt(far, at - 3, LEFT)
    page.shunt(near, at + 3)
    page.note(f"pad at {pad.position_mm:g} mm", at - 3.5 - 4j)
    page.label(f"RF{pad.number - 1}", at + 3.5)
    return page.series(series, at)


def _detector(page: Drawing, tap: Tap, top: complex) -> None:
    k, node = tap.number, top + 10j
    page.note(f"v{k} at {tap.position_mm:g} mm", top - 3 - 1.5j)
    pins = page.put(f"R{k}1", top + 4j, RIGHT)
    page.wire(top, pins["1"].at)
    page.shunt(f"R{k}2", node + 1j)
    anode, cathode = page.series(f"D{k}", node + 5, 0)
    page.wire(pins["2"].at, node, node + 1j)
    page.wire(node, anode)
    page.label(f"TAP{k}", node + 0.5)
    page.label(f"DET{k}", node + 9.5)

    hold = page.put(f"C{k}1", node + 9 + 3j, RIGHT)
    across = page.put(f"C{k}2", node + 18 + 3j, RIGHT)
    page.power(GROUND, node + 9 + 6j)
    for pin, reference, start, net in (
        ("1", f"R{k}3", cathode, f"V{k}_P"),
        ("2", f"R{k}4", node + 9 + 6j, f"V{k}_N"),
    ):
        rail = 1j * start.imag
        left, right = page.series(reference, node.real + 14.5 + rail)
        page.wire(start, left)
        for capacitor in (hold[pin], across[pin]):
            page.wire(capacitor.at, capacitor.at.real + rail)
        page.lead(Pin(right, 1), net, 7)


def _converter(page: Drawing) -> None:
    page.frame("Converter and clock", 6 + 42j, 78 + 80j)
    pins = page.put("U1", 26 + 65j, Caption(4 + 9j, "left"))
    for number in [*range(2, 17), 19]:
        page.lead(pins[str(number)], page.circuit["U1"].nets[str(number)])
    for number, net, side, capacitors in (("1", "+3.3VA", -1, "12"), ("20", "VDD", 1, "34")):
        top = pins[number].at - 7j
        page.wire(pins[number].at, top, top + 11 * side)
        page.power(net, top)
        for index, capacitor in enumerate(capacitors):
            page.shunt(f"C{capacitor}", top + (5 + 6 * index) * side)
    page.wire(pins["18"].at, pins["18"].at + 5)
    page.label("CAP", pins["18"].at + 1)
    page.shunt("C5", pins["18"].at + 5)

    clock = page.put("X1", 60 + 60j, Caption(2.5 + 3j, "left"), mirrored=True)
    left, right = page.series("R1", 49 + 60j, 270)
    page.wire(pins["17"].at, left)
    page.wire(right, clock["3"].at)
    page.label("CLKIN", pins["17"].at + 1)
    page.label("OSC", right + 2)
    page.wire(clock["4"].at, 60 + 54j, 70 + 54j)
    page.wire(clock["1"].at, 65 + 54j)
    page.power("VDD", 60 + 54j)
    page.shunt("C6", 70 + 54j)
    page.lead(clock["2"], GROUND)
    for reference, x in (("R2", 57), ("R3", 70)):
        _pull_up(page, reference, complex(x, 73))


def _pull_up(page: Drawing, reference: str, at: complex) -> None:
    pins = page.put(reference, at, RIGHT)
    page.power("+3V3", pins["1"].at)
    page.wire(pins["2"].at, at + 3j)
    page.lead(Pin(at + 3j, -1), page.circuit[reference].nets["2"])


def _supplies(page: Drawing) -> None:
    page.frame("Supplies", 6 + 82j, 78 + 110j)
    rail = 93j
    regulator = page.put("U2", 34 + rail + 1j, Caption(-3.8j))
    left, right = page.series("R4", 14 + rail)
    page.wire(10 + rail, left)
    page.power("+5V", 10 + rail)
    page.wire(right, regulator["1"].at)
    page.wire(regulator["3"].at, 29 + rail)
    page.label("LDO_IN", 22 + rail)
    page.power("PWR_FLAG", 17 + rail)
    page.shunt("C7", 20 + rail)
    page.lead(regulator["2"], GROUND)
    page.wire(regulator["5"].at, 46 + rail)
    page.shunt("C8", 41 + rail)
    page.power("+3.3VA", 46 + rail)

    left, right = page.series("FB1", 62 + rail)
    page.wire(56 + rail, left)
    page.power("+3V3", 56 + rail)
    page.wire(right, 71 + rail)
    page.power("PWR_FLAG", 67 + rail)
    page.power("VDD", 71 + rail)
    page.note(
        "+5V is the USB supply. +3V3 comes from the Pico's switching regulator, and feeds only "
        "logic.\n+3.3VA is the converter's analogue supply: R4 and C7 filter the input of U2 "
        "above 2 kHz.\nVDD feeds the converter's logic and its clock.",
        7 + 105j,
    )


def _controller(page: Drawing) -> None:
    page.frame("Controller", 80 + 42j, 117 + 80j)
    pins = page.put("A1", 98 + 62j, Caption(6.8 + 10j, "left"))
    nets = page.circuit["A1"].nets
    grounds = [pin.at for number, pin in pins.items() if nets.get(number) == GROUND]
    for number, pin in pins.items():
        if pin.at not in grounds:
            page.lead(pin, nets.get(number), 7)
    for ground in grounds:
        page.wire(ground, ground + 2j)
    page.wire(grounds[0] - 4 + 2j, grounds[-1] + 2j)
    page.power("PWR_FLAG", grounds[0] - 4 + 2j)
    page.power(GROUND, grounds[-1] + 2j)


def _headers(page: Drawing) -> None:
    page.frame("Headers", 119 + 42j, 159 + 97j)
    for header, y in zip(HEADERS, (52, 64, 77, 89), strict=True):
        top = -(len(header.pins) // 2) * 1j
        pins = page.put(header.reference, complex(139, y), Caption(1.2 + top, "left"))
        for pin, net in zip(pins.values(), header.pins.values(), strict=True):
            page.lead(pin, net, 8)
    page.note("The low-pass filter's band,\nin binary. 3.3 V logic.", 144 + 51j)
    page.note("The phase switch's state\nin a two-port set-up,\nin binary. 3.3 V logic.", 144 + 63j)
    _pull_up(page, "R5", 154 + 77j)
    left, right = page.series("R6", 150 + 91j)
    page.lead(Pin(left, -1), "BUZZER", 5)
    page.lead(Pin(right, 1), "PIEZO", 5)
