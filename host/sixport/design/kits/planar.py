"""A microstrip kit of open, short, offsets and thrus, and the layouts of microstrip kits."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sixport.design.checks import Band, band_text, check_range, lengths_text, summary
from sixport.design.discontinuities import open_end_extension_m, via_inductance_h
from sixport.design.kits.coupons import Coupon, coupon_layout, short_vias_m
from sixport.design.kits.fixture import Fixture
from sixport.design.kits.trl import TrlKit, design_trl_kit
from sixport.design.layout import Layout
from sixport.design.microstrip import Microstrip
from sixport.design.substrates import Substrate
from sixport.errors import InputError
from sixport.standards.kit import Circuit, Definition, Kit, Thru

MODEL_UNCERTAINTY = 0.02  # of Γ: an assumption, for standards that are computed and not measured
_ENDS: tuple[Literal["open", "short"], ...] = ("open", "short")


@dataclass(frozen=True)
class PlanarKit:
    """The reference plane is `access_m` from the board's edge, and offsets count from there.

    `trl` holds the thru and the two or more longer ones, which serve as TRL lines.
    """

    line: Microstrip
    offsets_m: tuple[float, ...]
    trl: TrlKit

    @property
    def access_m(self) -> float:
        return self.trl.fixture.thru_m / 2

    @property
    def open_extension_m(self) -> float:
        """An open's copper stops this far short, so that it acts as an ideal open."""
        return open_end_extension_m(self.line)

    @property
    def short_inductance_h(self) -> float:
        return via_inductance_h(self.line.substrate, short_vias_m(self.line))

    @property
    def reflects(self) -> dict[str, tuple[Literal["open", "short"], float]]:
        """Each one-port standard's end, and its distance behind the plane."""
        numbered = len(self.offsets_m) > 1
        offsets = {
            f"offset_{end}" + (f"_{number}" if numbered else ""): (end, length_m)
            for number, length_m in enumerate(self.offsets_m, 1)
            for end in _ENDS
        }
        return {end: (end, 0.0) for end in _ENDS} | offsets

    @property
    def thrus_m(self) -> dict[str, float]:
        """Each two-port standard's length between the planes."""
        lines = enumerate(self.trl.lengths_m, 1)
        return {"thru": 0.0} | {f"line_{number}": length_m for number, length_m in lines}

    def to_kit(self) -> Kit:
        """The standards as a `Kit` to calibrate with, as the line and via models predict them."""
        medium, band_hz = self.trl.medium, self.trl.band_hz
        ends = {
            "open": Circuit("open"),
            "short": Circuit("short", inductance_h=(self.short_inductance_h,)),
        }
        standards = [
            medium.offset_standard(name, ends[end], length_m, band_hz, MODEL_UNCERTAINTY)
            if length_m
            else Definition(name, ends[end], MODEL_UNCERTAINTY, z0=medium.z0)
            for name, (end, length_m) in self.reflects.items()
        ]
        return Kit(str(self), tuple(standards), Thru(z0=medium.z0))

    def __str__(self) -> str:
        return f"Planar kit, {band_text(self.trl.band_hz)}"

    def __repr__(self) -> str:
        offsets, lines = lengths_text(self.offsets_m), lengths_text(self.trl.lengths_m)
        return summary(self, str(self), str(self.trl.medium), f"offsets {offsets}; lines {lines}")


def design_planar_kit(
    band_hz: Band, substrate: Substrate, *, z0: float = 50.0, access_m: float | None = None
) -> PlanarKit:
    """A kit in which, at every frequency, some offset's Γ is 20° to 160° from the flush ones'.

    Args:
        band_hz: the lowest and highest frequency.
        substrate: the board.
        z0: the impedance of the ports, in ohms.
        access_m: from the board's edge to the reference plane; by default, as suits the substrate.

    Returns:
        The kit: its line, its offsets in metres, and its thrus, which serve for TRL.
    """
    if substrate is None:
        raise InputError("a planar kit needs a substrate")
    fixture = None
    if access_m is not None:
        check_range("the access line", access_m, 2 * substrate.height_m, 0.5, "m")
        fixture = Fixture(thru_m=2 * access_m)
    fewest = design_trl_kit(band_hz, substrate=substrate, z0=z0, fixture=fixture)
    assert fewest.medium.microstrip is not None
    trl = fewest
    if len(fewest.lengths_m) == 1:  # a second line, at half the length, makes three thrus
        trl = replace(fewest, lengths_m=(fewest.lengths_m[0], fewest.lengths_m[0] / 2))
    offsets = np.array(fewest.lengths_m) / 2  # an echo travels the offset twice
    return PlanarKit(fewest.medium.microstrip, tuple(offsets.tolist()), trl)


def kit_layout(kit: PlanarKit | TrlKit) -> Layout:
    """A microstrip `kit`'s standards on one board, in metres, with room for edge connectors."""
    if isinstance(kit, PlanarKit):
        thru_m = 2 * kit.access_m
        coupons = [Coupon(name, thru_m + extra_m) for name, extra_m in kit.thrus_m.items()]
        coupons += [
            Coupon(name, thru_m + offset_m, end, kit.access_m + offset_m)
            for name, (end, offset_m) in kit.reflects.items()
        ]
        return coupon_layout(f"{kit}, {kit.trl.medium}", kit.line, coupons)
    line, plane_m = kit.medium.microstrip, kit.fixture.thru_m / 2
    if line is None:
        raise InputError("a layout needs real lines; design the kit on a substrate")
    check_range("the thru's length", kit.fixture.thru_m, 4 * line.substrate.height_m, 1, "m")
    coupons = [
        Coupon(name, span_m, "open", plane_m, mirrored=True)
        if name == "reflect"
        else Coupon(name, span_m)
        for name, span_m in kit.carriers_m.items()
        if name != "device"
    ]
    return coupon_layout(f"{kit}, {kit.medium}", line, coupons)
