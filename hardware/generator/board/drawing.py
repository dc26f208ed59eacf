"""A schematic sheet that knows its circuit.

Wires are drawn from pin to pin, apart from the nets that the circuit gives the board, so the
comparison of KiCad's netlist with the board's is a check on both.
"""

from collections.abc import Iterable, Mapping

from ..kicad.sheet import Caption, Pin, Sheet
from .components import GROUND, SUPPLIES, Circuit

RIGHT = Caption(1.2 - 0.45j, "left")
LEFT = Caption(-1.2 - 0.45j, "right")
_ABOVE = Caption(-2.3j)


class Drawing(Sheet):
    """It places each component by its reference."""

    def __init__(self, circuit: Circuit) -> None:
        super().__init__()
        self.circuit = circuit

    def put(
        self, reference: str, at: complex, caption: Caption, angle: int = 0, mirrored: bool = False
    ) -> dict[str, Pin]:
        component = self.circuit[reference]
        part = component.part
        fields = {"Reference": reference, "Value": part.value, "Footprint": component.footprint}
        fields |= {"Datasheet": "~", "Manufacturer": part.maker, "MPN": part.number}
        return self.symbol(
            *(component.symbol, at, fields, caption),
            angle_deg=angle,
            mirrored=mirrored,
            in_bom=component.is_bought,
        )

    def series(self, reference: str, at: complex, angle: int = 90) -> tuple[complex, complex]:
        """A part that lies across the page: its left end and its right end."""
        ends = [pin.at for pin in self.put(reference, at, _ABOVE, angle).values()]
        left, right = sorted(ends, key=lambda end: end.real)
        return left, right

    def shunt(self, reference: str, top: complex, caption: Caption = RIGHT) -> None:
        """A part that hangs from `top` to ground."""
        pins = self.put(reference, top + 2.5j, caption)
        self.wire(top, pins["1"].at)
        self.power(GROUND, pins["2"].at)

    def lead(self, pin: Pin, net: str | None, length: float = 6) -> None:
        """End a pin in a label, a power symbol, or the cross that says it is not connected."""
        if net is None:
            self.no_connect(pin.at)
        elif net == GROUND or net in SUPPLIES:
            end = pin.at + pin.outward * (length if pin.outward.real else 1)
            self.wire(pin.at, end)
            self.power(net, end)
        else:
            end = pin.at + pin.outward * length
            self.wire(pin.at, end)
            self.label(net, end, leftwards=pin.outward.real > 0)

    def bare_copper(
        self, test_points: Mapping[str, str], holes: Iterable[str], top_left: complex
    ) -> None:
        """A row of test points, and below it a row of mounting holes."""
        for index, (reference, net) in enumerate(test_points.items()):
            at = top_left + 7 * index
            if net in SUPPLIES:
                self.lead(self.put(reference, at, Caption(2.5j), 180)["1"], net)
            else:
                pin = self.put(reference, at, Caption(-3.2j))["1"]
                self.lead(pin if net == GROUND else Pin(pin.at, -1), net, 3)
        for index, reference in enumerate(holes):
            hole = self.put(reference, top_left + 5.5 * index + 11j, Caption(-2.7j))
            self.lead(hole["1"], GROUND)
