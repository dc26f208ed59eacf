"""A board while its two outer layers are being laid out. The origin is its top left corner."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..errors import DesignError
from ..geometry import Box, Stroke, snapped, turned
from ..kicad import library
from .components import GROUND, Circuit
from .identity import Stackup

TOP = "F.Cu"
LAYERS = (TOP, "B.Cu")
CLEARANCE_MM = 0.2
EDGE_CLEARANCE_MM = 0.25
SIGNAL_MM, POWER_MM = 0.25, 0.5
VIA_MM, DRILL_MM = 0.6, 0.3


@dataclass(frozen=True)
class Copper:
    """A land, a track or a via. The net of an unconnected land is ""."""

    net: str
    layers: tuple[str, ...]
    shape: Box | Stroke


@dataclass(frozen=True)
class Text:
    """Silkscreen text, centred on `at`."""

    words: str
    at: complex
    height_mm: float = 0.8
    angle_deg: int = 0

    @property
    def box(self) -> Box:
        """Its room, by the widest of KiCad's digits and capitals."""
        size = complex(len(self.words) * self.height_mm + 0.1, self.height_mm + 0.3)
        return Box(0, size).moved(self.at, self.angle_deg)


@dataclass(frozen=True)
class Placement:
    footprint: library.Footprint
    at: complex
    angle_deg: int

    @property
    def courtyard(self) -> Box:
        return self.footprint.courtyard.moved(self.at, self.angle_deg)


@dataclass
class Layout:
    """
    Attributes:
        fan_out_ends: where the router is to take over from the tracks that are drawn already.
        unpoured: where the top ground stays away.
        unmasked: where the top solder mask is left off.
        reserved: where the router may lay nothing, on either side.
        reserved_on_top: where it may use only the underside.
        voids: where the first inner plane stays away.
    """

    circuit: Circuit
    outline: Box
    stackup: Stackup
    placements: dict[str, Placement] = field(default_factory=dict)
    lands: list[Copper] = field(default_factory=list)
    tracks: list[Copper] = field(default_factory=list)
    vias: list[Copper] = field(default_factory=list)
    fan_out_ends: list[Copper] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    reference_texts: dict[str, Text] = field(default_factory=dict)
    unpoured: list[Box] = field(default_factory=list)
    unmasked: list[Box] = field(default_factory=list)
    reserved: list[Box] = field(default_factory=list)
    reserved_on_top: list[Box] = field(default_factory=list)
    voids: list[Box] = field(default_factory=list)

    @property
    def copper(self) -> list[Copper]:
        return self.lands + self.tracks + self.vias

    def place(self, reference: str, at: complex, angle_deg: int = 0) -> None:
        """At 0° a two-ended part has pin 1 on the left; at 90°, below; at 270°, above."""
        component = self.circuit[reference]
        placement = Placement(library.footprint(component.footprint), snapped(at), angle_deg)
        for name, other in self.placements.items():
            if placement.courtyard.overlaps(other.courtyard):
                raise DesignError(f"{reference} and {name} overlap on the board; move them apart")
        self.placements[reference] = placement
        self.lands += [
            Copper(component.nets.get(land.number, ""), land.layers, land.shape(at, angle_deg))
            for land in placement.footprint.lands
        ]

    def pin(self, reference: str, number: int | str) -> complex:
        placement = self.placements[reference]
        land = next(land for land in placement.footprint.lands if land.number == str(number))
        return snapped(placement.at + turned(land.box.centre, placement.angle_deg))

    def track(self, net: str, width_mm: float, *points: complex, layer: str = TOP) -> None:
        for start, end in pairwise(snapped(point) for point in points):
            if start != end:
                self.tracks.append(Copper(net, (layer,), Stroke(start, end, width_mm)))

    def run(self, net: str, width_mm: float, start: complex, end: complex) -> None:
        """A track that goes straight and then at 45°."""
        apart = end - start
        slant = min(abs(apart.real), abs(apart.imag))
        bend = end - slant * complex(np.sign(apart.real), np.sign(apart.imag))
        self.track(net, width_mm, start, bend, end)

    def join(self, width_mm: float, start: tuple[str, int], *ends: tuple[str, int]) -> None:
        """A run from pin to pin, on the net of the first."""
        net = self.circuit[start[0]].nets[str(start[1])]
        for here, there in pairwise(self.pin(*pin) for pin in (start, *ends)):
            self.run(net, width_mm, here, there)

    def via(self, net: str, at: complex) -> None:
        via = Copper(net, LAYERS, Stroke(snapped(at), snapped(at), VIA_MM))
        if via not in self.vias:
            self.vias.append(via)

    def ground(self, pin: tuple[str, int], *offsets: complex) -> None:
        """Ground a pin through a via of its own at each offset."""
        for offset in offsets:
            self.via(GROUND, self.pin(*pin) + offset)
            self.track(GROUND, 0.4, self.pin(*pin), self.pin(*pin) + offset)

    def stitch(self, points: list[complex], spacing_mm: float) -> None:
        """Add a ground via at each point that has room for one, away from other vias."""
        spots = np.array(points)
        free = self.outline.grown(-0.9).distance(spots) == 0
        for item in self.lands + self.tracks + self.vias:
            margin_mm = 0.1 if item.net == GROUND else CLEARANCE_MM + 0.15
            free &= item.shape.distance(spots) > VIA_MM / 2 + margin_mm
        for via in self.vias:
            free &= np.abs(spots - via.shape.centre) >= spacing_mm
        lettering = [text.box for text in (*self.texts, *self.reference_texts.values())]
        for box in self.unpoured + lettering:
            free &= box.distance(spots) >= VIA_MM / 2
        for index, spot in enumerate(spots):
            if free[index]:
                self.via(GROUND, complex(spot))
                free &= np.abs(spots - spot) >= spacing_mm

    def stitch_all_over(self, pitch_mm: float) -> None:
        """Ground vias on a grid, from 1.5 mm inside the edges."""
        inside = self.outline.size - 3 - 3j
        xs, ys = (np.linspace(0, mm, round(mm / pitch_mm) + 1) for mm in (inside.real, inside.imag))
        self.stitch([1.5 + 1.5j + complex(x, y) for y in ys for x in xs], spacing_mm=1.5)
