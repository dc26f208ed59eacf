"""The filter board's schematic, on one A3 page."""

from ..board.components import FILTER_HEADER, GROUND, Circuit
from ..board.drawing import LEFT, RIGHT, Drawing
from ..description import FILTER_NETS
from ..kicad.own_symbols import SWITCH_PORTS
from ..kicad.sheet import Caption, Pin
from .circuit import (
    BANDS,
    HOLES,
    IDENTITY,
    PLACES,
    SWITCH_TIED_LOW,
    TEST_POINTS,
    band_mhz,
    ladder_reference,
    node,
)


def draw(circuit: Circuit) -> str:
    page = Drawing(circuit)
    _amplifier(page)
    _bank(page)
    _control(page)
    page.frame("Test points and mounting holes", 6 + 87j, 63 + 110j)
    page.bare_copper(TEST_POINTS, HOLES, 12 + 95j)
    return page.text(IDENTITY.title_block)


def _amplifier(page: Drawing) -> None:
    page.frame("Pad and amplifier", 6 + 6j, 63 + 42j)
    line, rail = 29j, 15j
    jack = page.put("J1", 9 + line, Caption(-2.5j), mirrored=True)
    page.power(GROUND, jack["2"].at)
    amplifier = page.put("U1", 38 + line, Caption(2 + 2.5j, "left"))
    pad, block_in, block_out = (
        page.series(name, x + line) for name, x in (("R2", 19), ("C1", 28), ("C2", 51))
    )
    for net, start, end in (
        ("RF_IN", jack["1"].at, pad[0]),
        ("PADDED", pad[1], block_in[0]),
        ("AMP_IN", block_in[1], amplifier["2"].at),
        ("AMP_OUT", amplifier["7"].at, block_out[0]),
    ):
        page.wire(start, end)
        page.label(net, start + 0.5)
    page.lead(Pin(block_out[1], 1), "AMPLIFIED", 7)
    page.shunt("R1", 15 + line)
    page.shunt("R3", 23 + line)
    page.lead(amplifier["9"], GROUND)
    page.wire(amplifier["5"].at, amplifier["5"].at - 2j, amplifier["5"].at - 4 - 2j)
    page.power(GROUND, amplifier["5"].at - 4 - 2j)

    left, right = page.series("FB2", 15 + rail)
    page.wire(10 + rail, left)
    page.power("+3V3", 10 + rail)
    page.wire(right, 53 + rail)
    page.power("PWR_FLAG", 19 + rail)
    page.power("VDD", 39 + rail)
    page.wire(39 + rail, amplifier["1"].at)
    for reference, x in (("C5", 22), ("C3", 30), ("C4", 53)):
        page.shunt(reference, x + rail)
    choke = page.put("FB1", 47 + 22j, LEFT, 180)
    page.wire(47 + rail, choke["2"].at)
    page.wire(47 + line, choke["1"].at)
    page.note(
        "The gain comes before the filters, so that they remove its harmonics too.\n"
        "The pad keeps U1 out of compression at +5 dBm. C2 keeps DC off U2.",
        7 + 39j,
    )


def _bank(page: Drawing) -> None:
    page.frame("Switches and ladders", 65 + 6j, 159 + 97j)
    first = _switch(page, "U2", 79 + 52j, 0)
    second = _switch(page, "U3", 143 + 52j, 180)
    page.lead(first["22"], "AMPLIFIED", 7)
    jack = page.put("J2", 156 + 52j, Caption(-2.5j))
    page.wire(second["22"].at, jack["1"].at)
    page.label("RF_OUT", second["22"].at + 1)
    page.power(GROUND, jack["2"].at)
    for band in BANDS:
        here = first[str(SWITCH_PORTS[band])].at
        page.note(f"{band}: {band_mhz(band)} MHz", here - 0.8 - 2.6j)
        for place in PLACES:
            at = complex(83.5 + 5.5 * place, here.imag)
            if place % 2:
                page.shunt(ladder_reference(band, place), at)
                page.label(node(band, place), at + 0.3)
            else:
                entry, leaving = page.series(ladder_reference(band, place), at)
                page.wire(here, entry)
                here = leaving
        page.wire(here, second[str(SWITCH_PORTS[-1 - band])].at)
    page.note(
        "With LS and V4 low, a switch chooses port 1 + 4 V1 + 2 V2 + V3. U3 faces U2, so its ports "
        "run the other way, and it takes the inverted bits.",
        66 + 95j,
    )


def _switch(page: Drawing, reference: str, at: complex, angle: int) -> dict[str, Pin]:
    pins = page.put(reference, at, Caption(-39j), angle)
    for number in ("8", "9", "10", "11"):
        page.lead(pins[number], page.circuit[reference].nets[number], 7)
    page.lead(pins["12"], GROUND, 1)
    grounds = [pins[str(number)] for number in SWITCH_TIED_LOW if number != 12]
    ends = sorted((pin.at + 2 * pin.outward for pin in grounds), key=lambda end: end.imag)
    for pin in grounds:
        page.wire(pin.at, pin.at + 2 * pin.outward)
    page.wire(ends[0], ends[-1] + 1j)
    page.power(GROUND, ends[-1] + 1j)
    return pins


def _control(page: Drawing) -> None:
    page.frame("Band select, from the six-port's J3", 6 + 44j, 63 + 85j)
    header = page.put("J3", 22 + 59j, Caption(1.2 - 2j, "left"))
    for pin, net in zip(header.values(), FILTER_HEADER.pins.values(), strict=True):
        page.lead(pin, net, 8)
    for net, at in (("+3V3", 12 + 52j), (GROUND, 20 + 51j)):
        page.power(net, at)
        page.wire(at, at + 3)
        page.power("PWR_FLAG", at + 3)
    for number, pin in page.put("U4", 45 + 60j, Caption(2 + 8.5j, "left")).items():
        page.lead(pin, page.circuit["U4"].nets.get(number), 7)
    for bit, net in enumerate(FILTER_NETS):
        top = complex(13 + 8 * bit, 76)
        page.shunt(f"R{4 + bit}", top)
        page.lead(Pin(top, -1), net, 4)
    for index, reference in enumerate(("C6", "C7", "C8")):
        top = complex(41 + 7 * index, 76)
        page.shunt(reference, top, RIGHT)
        page.power("+3V3", top)
    page.note("One each at U2, U3 and U4", 42 + 83j)
