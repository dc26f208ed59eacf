"""A board with tracks on top and a ground plane beneath. Points are x + jy, in metres, y upward."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Complex
from sixport.design.checks import summary
from sixport.design.substrates import Substrate
from sixport.errors import InputError

LARGEST_BOARD_M = 1.2  # a whole sheet of laminate
_ARC_STEP = math.radians(2)
_OVERLAP_M = 1e-6  # so that tracks laid end to end leave no hairline between them


@dataclass(frozen=True)
class Via:
    """A plated hole to the ground plane."""

    centre: complex
    drill_m: float


@dataclass(frozen=True)
class Label:
    """Words for a drawing, centred on a point. They are not made on the board."""

    centre: complex
    text: str


@dataclass(frozen=True, eq=False)
class Layout:
    """Each shape is a polygon's corners, (K,), anticlockwise.

    `copper` is the mask, with the substrate's etch allowance, and `parts` are resistors' bodies.
    """

    title: str
    substrate: Substrate
    outline: Complex
    copper: tuple[Complex, ...]
    vias: tuple[Via, ...] = ()
    parts: tuple[Complex, ...] = ()
    labels: tuple[Label, ...] = ()

    def __post_init__(self) -> None:
        low, high = self.corners
        size_m = max((high - low).real, (high - low).imag)
        if size_m > LARGEST_BOARD_M:
            raise InputError(
                f"the board would be {size_m:.3g} m across, and a sheet of laminate is "
                f"{LARGEST_BOARD_M:g} m at most; start the band about "
                f"{math.ceil(11 * size_m / LARGEST_BOARD_M) / 10:g} times higher, or use cable"
            )

    @property
    def corners(self) -> tuple[complex, complex]:
        """The board's lower left and upper right."""
        return bounds([self.outline])

    def __repr__(self) -> str:
        low, high = self.corners
        size = (
            f"{(high - low).real * 1e3:.1f} × {(high - low).imag * 1e3:.1f} mm on {self.substrate}"
        )
        counts = f"{len(self.copper)} shapes, {len(self.vias)} vias, {len(self.parts)} parts"
        return summary(self, self.title, size, counts)


@dataclass(frozen=True, eq=False)
class Path:
    """A centre line: points (K,), and the heading at each as a complex number of size 1."""

    points: Complex
    headings: Complex

    @property
    def end(self) -> complex:
        return complex(self.points[-1])

    @property
    def heading(self) -> complex:
        return complex(self.headings[-1])

    def then(self, length_m: float, turn_rad: float = 0.0) -> "Path":
        """The path, and a straight line or a circular arc. A positive turn is to the left."""
        shares = np.linspace(0, 1, 2 + int(abs(turn_rad) / _ARC_STEP))[1:]
        turns = turn_rad * shares
        chords = length_m * shares * np.sinc(turns / (2 * np.pi)) * np.exp(0.5j * turns)
        return Path(
            np.append(self.points, self.end + self.heading * chords),
            np.append(self.headings, self.heading * np.exp(1j * turns)),
        )

    def strip(self, width_m: float, overrun_m: float = 0.0) -> Complex:
        """The polygon that the path sweeps, running `overrun_m` past both ends."""
        points = self.points.copy()
        points[[0, -1]] += overrun_m * self.headings[[0, -1]] * [-1, 1]
        left = 0.5j * width_m * self.headings
        return np.concatenate([points - left, (points + left)[::-1]])

    def track(self, width_m: float, substrate: Substrate) -> Complex:
        """The mask that etches to a strip `width_m` wide."""
        return self.strip(width_m + substrate.etch_m, substrate.etch_m / 2 + _OVERLAP_M)


def start_at(point: complex, heading: complex) -> Path:
    """A path of no length yet."""
    return Path(np.array([point], dtype=complex), np.array([heading / abs(heading)], dtype=complex))


def bounds(shapes: Sequence[Complex]) -> tuple[complex, complex]:
    """The lower left and upper right of the box round `shapes`."""
    points = np.concatenate(shapes)
    x, y = points.real, points.imag
    return complex(x.min(), y.min()), complex(x.max(), y.max())


def rectangle(low: complex, high: complex) -> Complex:
    """The polygon with these opposite corners."""
    return np.array([low, complex(high.real, low.imag), high, complex(low.real, high.imag)])
