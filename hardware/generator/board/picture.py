"""Pictures of the board: its Gerbers in their real colours, with the parts drawn on top."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from .. import gerber, pico
from ..geometry import Box
from .layout import Layout

_PER_MM = 30
_MARGIN_MM = 11 + 2j

Colour = tuple[int, int, int]
_PAPER, _LAMINATE, _TIN, _INK = (255, 255, 255), (150, 140, 90), (205, 208, 212), (245, 245, 240)
_MASK, _MASK_ON_COPPER = (10, 66, 36), (22, 108, 58)
_BLACK, _GREY, _GOLD, _DARK_GOLD = (30, 30, 32), (95, 95, 98), (222, 182, 80), (165, 128, 45)
_CHIP_SIZES = {"0402": 1 + 0.5j, "0603": 1.6 + 0.8j, "0805": 2 + 1.25j}
_BODIES = {
    "SC-79": 1.2 + 0.8j,
    "X1SON": 1 + 0.6j,
    "TSSOP-20": 4.4 + 6.5j,
    "SOIC-14": 3.9 + 8.7j,
    "SOT-23": 1.6 + 2.9j,
    "QFN-24": 4 + 4j,
    "WSON-8": 2 + 2j,
    "Oscillator": 3.2 + 2.5j,
}

Patch = tuple[Box, Colour]


def write_pictures(folder: Path, board: Layout) -> None:
    window = Box(board.outline.centre, board.outline.size + 2 * _MARGIN_MM)
    top = _bare_board(folder / "gerbers", board, window, "gtl", "gts", "gto")
    _add_parts(top, board, window)
    bottom = _bare_board(folder / "gerbers", board, window, "gbl", "gbs")
    flipped = bottom.transpose(Image.Transpose.FLIP_LEFT_RIGHT)
    for name, image in (("board.png", top), ("underside.png", flipped)):
        small = image.reduce(2).quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        small.save(folder / name, optimize=True)


def _bare_board(folder: Path, board: Layout, window: Box, *suffixes: str) -> Image.Image:
    drills, copper, openings, *inks = (
        gerber.pixels(gerber.objects(next(folder.glob(f"*.{suffix}"))), window, _PER_MM)
        for suffix in ("drl", *suffixes)
    )
    colours = np.full((*copper.shape, 3), _PAPER, dtype=np.uint8)
    left, top, right, bottom = _in_pixels(board.outline, window)
    colours[top:bottom, left:right] = _MASK
    colours[copper] = _MASK_ON_COPPER
    colours[openings] = _LAMINATE
    colours[openings & copper] = _TIN
    for ink in inks:
        colours[ink & ~openings] = _INK
    colours[drills] = _MASK
    colours[drills & openings] = _PAPER
    return Image.fromarray(colours)


def _in_pixels(box: Box, window: Box) -> tuple[int, int, int, int]:
    low, high = ((box.corners[i] - window.corners[0]) * _PER_MM for i in (0, 2))
    return round(low.real), round(low.imag), round(high.real), round(high.imag)


def _add_parts(image: Image.Image, board: Layout, window: Box) -> None:
    parts = Image.new("RGBA", image.size)
    pen = ImageDraw.Draw(parts)
    for reference, placement in board.placements.items():
        for box, colour in _body(board, reference):
            corners = _in_pixels(box.moved(placement.at, placement.angle_deg), window)
            pen.rounded_rectangle(corners, radius=2, fill=colour)
    shadow = parts.getchannel("A").filter(ImageFilter.GaussianBlur(4)).point(lambda a: a // 2)
    image.paste(_BLACK, (3, 4), shadow)
    image.paste(parts, mask=parts)


def _body(board: Layout, reference: str) -> Iterator[Patch]:
    """A part as seen from above, in its footprint's own coordinates. The Pico is left unplugged."""
    footprint = board.circuit[reference].footprint
    lands = [land.box for land in board.placements[reference].footprint.lands]
    chip = next((size for code, size in _CHIP_SIZES.items() if code in footprint), None)
    if chip:
        yield Box(0, chip), _TIN
        colour = {"R": _BLACK, "C": (178, 136, 84), "L": (70, 110, 190)}.get(reference[0], _GREY)
        yield Box(0, complex(0.6 * chip.real, chip.imag)), colour
    elif "SMA" in footprint:
        yield from _sma(4.76 if "0.8mm" in footprint else 3.25)
    elif "Pico" in footprint or "PinHeader" in footprint:
        yield from ((Box(land.centre, pico.PITCH_MM * (1 + 1j)), _BLACK) for land in lands)
        contact = _GREY if "Pico" in footprint else _GOLD
        yield from ((Box(land.centre, 0.8 + 0.8j), contact) for land in lands)
    elif package := next((name for name in _BODIES if name in footprint), None):
        yield from _package(package, lands[0].centre)


def _package(name: str, first_pin: complex) -> Iterator[Patch]:
    """Its body, and its mark by pin 1."""
    body = Box(0, _BODIES[name])
    yield body, _GOLD if name == "Oscillator" else _BLACK
    if name == "SC-79":
        yield Box(first_pin / 2, 0.2 + 0.8j), _INK
    elif name == "Oscillator":
        yield body.grown(-0.25), _TIN
    elif name != "X1SON":
        yield Box(complex(0.4 - body.size.real / 2, first_pin.imag), 0.4 + 0.4j), _GREY


def _sma(half_flange_mm: float) -> Iterator[Patch]:
    yield Box.around([-9.5 - 2.7j, 2.7j]), _DARK_GOLD
    yield from ((Box(-8.2 + 0.7 * turn, 0.42 + 6.3j), _GOLD) for turn in range(8))
    yield Box(-0.825, 1.65 + 2j * half_flange_mm), _GOLD
    for side in (-1, 1):
        yield Box(2.37 + 1j * side * (half_flange_mm - 0.5), 4.75 + 1j), _GOLD
    yield Box(2, 4 + 0.76j), _GOLD
