"""The layout of a microstrip kit: one strip for each standard, the longest at the bottom.

The board's right edge is a staircase, so that every strip meets an edge at both of its ends.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sixport.core.arrays import Real
from sixport.design.discontinuities import VIA_RING_M, open_end_extension_m, via_drill_m
from sixport.design.layout import Label, Layout, Via, start_at
from sixport.design.microstrip import Microstrip

_CONNECTOR_PITCH_M = 12e-3  # an edge-mounted SMA is 9.5 mm wide
_HOLE_TO_HOLE_M = 0.3e-3


@dataclass(frozen=True)
class Coupon:
    """A strip across `span_m` of board. With an `end`, it stops `reach_m` in from the left edge.

    An open's reach is electrical: its copper stops short by the open end's extension.
    `mirrored` repeats the strip from the right edge.
    """

    name: str
    span_m: float
    end: Literal["open", "short"] | None = None
    reach_m: float = 0.0
    mirrored: bool = False


def short_vias_m(line: Microstrip) -> Real:
    """Where a short's vias lie across the line: as many as fit."""
    drill_m = via_drill_m(line.substrate)
    room_m = line.width_m - drill_m - 2 * VIA_RING_M
    count = 1 + max(int(room_m / (drill_m + _HOLE_TO_HOLE_M)), 0)
    return np.linspace(-room_m / 2, room_m / 2, count) if count > 1 else np.zeros(1)


def coupon_layout(title: str, line: Microstrip, coupons: Sequence[Coupon]) -> Layout:
    """The coupons on one board."""
    substrate, drill_m = line.substrate, via_drill_m(line.substrate)
    pitch_m = max(_CONNECTOR_PITCH_M, line.width_m + 8 * substrate.height_m)
    land_m = drill_m + 2 * VIA_RING_M
    copper, vias, labels, right_edge = [], [], [], []
    for row, coupon in enumerate(sorted(coupons, key=lambda coupon: -coupon.span_m)):
        left = 1j * (row + 0.5) * pitch_m
        length_m = coupon.reach_m if coupon.end else coupon.span_m
        length_m -= open_end_extension_m(line) if coupon.end == "open" else 0
        starts = [(left, 1), (left + coupon.span_m, -1)][: 1 + coupon.mirrored]
        for start, heading in starts:
            path = start_at(start, heading).then(length_m)
            copper.append(path.track(line.width_m, substrate))
            if coupon.end == "short":
                land = start_at(path.end - heading * land_m / 2, heading).then(land_m)
                copper.append(land.track(max(line.width_m, land_m), substrate))
                vias += [Via(path.end + 1j * across, drill_m) for across in short_vias_m(line)]
        labels.append(
            Label(left + coupon.span_m / 2 + 0.3j * pitch_m, coupon.name.replace("_", " "))
        )
        right_edge += [left + coupon.span_m + 0.5j * pitch_m * side for side in (-1, 1)]
    corners = np.array([0, *right_edge, 1j * len(coupons) * pitch_m])
    distinct = np.abs(corners - np.roll(corners, 1)) > 1e-9
    return Layout(
        title, substrate, corners[distinct], tuple(copper), tuple(vias), (), tuple(labels)
    )
