"""The etch mask at 1:1, and the drawing of where each part goes."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.patches import Circle, PathPatch
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from .. import parts
from ..geometry import Box, unit
from . import drawing
from .copper import Bridge, Pattern

UNDERCUT_MM = 0.025  # the etchant takes this from each edge, so a line is drawn 50 µm wider

_COPPER, _LAMINATE = "#e3a467", "#f3efd9"


def write_mask(board: Pattern, folder: Path) -> None:
    """An A4 page, which fits on US Letter too."""
    figure, axes = drawing.page(210 + 297j)
    drawing.write(axes, "sixport weekend build: etch mask, 1:1", 105 + 25j, 15)
    advice = (
        "Print at 100%, not to fit the page, and measure both rulers. Black is copper.\n"
        f"Use double-sided {board.laminate}, and keep all the copper of the underside.\n"
        "Fit each SMS7630 with its mark, which is the anode, towards the line."
    )
    drawing.write(axes, advice, 105 + 38j)
    mirrored = "Mirrored: lay the printed side against the copper."
    views = [
        ("mirrored", mirrored, 62),
        ("spare", "A spare of the same.", 112),
        ("direct", "As the etched board must look, with TEST on the right.", 162),
    ]
    for name, caption, y in views:
        drawing.write(axes, caption, complex(105, y - 8))
        origin = complex(105 - board.outline.size.real / 2, y) - board.outline.corners[0]
        _mask(axes, board, origin, name)
    for start, direction in ((55 + 215j, 1), (22 + 80j, 1j)):
        _ruler(axes, start, direction)
    for suffix in ("pdf", "svg"):
        drawing.save(figure, folder / f"mask.{suffix}")


def _mask(axes: Axes, board: Pattern, origin: complex, name: str) -> None:
    length = board.outline.size.real
    view = Affine2D() if name == "direct" else Affine2D().scale(-1, 1).translate(length, 0)
    on_page = view.translate(origin.real, origin.imag) + axes.transData
    drawing.rectangle(axes, board.outline.grown(0.4), "none", "black", lw=0.3, transform=on_page)
    for index, island in enumerate(board.islands):
        box, label = island.box.grown(UNDERCUT_MM), f"{name}-{island.net}-{index}"
        drawing.rectangle(axes, box, "black", transform=on_page, gid=label)
    for hole in board.holes:  # a dimple that centres the drill
        axes.add_patch(Circle((hole.real, hole.imag), 0.25, fc="white", transform=on_page))
    for word, x in (("SOURCE", 1.0), ("TEST", length - 8.5)):
        letters = TextPath((0, 0), word, size=3).transformed(
            Affine2D().scale(1, -1).translate(x, -7)
        )
        axes.add_patch(PathPatch(letters, color="black", lw=0.4, transform=on_page))


def _ruler(axes: Axes, start: complex, direction: complex) -> None:
    drawing.stroke(axes, [start, start + 100 * direction], "black", 0.5)
    for mm in range(0, 101, 10):
        mark = start + mm * direction
        drawing.stroke(axes, [mark, mark + 2j * direction], "black", 0.5)
        drawing.write(axes, f"{mm} mm" if mm == 100 else str(mm), mark + 8j * direction, 7)


def write_assembly(board: Pattern, folder: Path) -> None:
    scale = 3.4
    figure, axes = drawing.page(scale * (board.outline.size + 4 + 7j))
    corner = board.outline.corners[0] - 2 - 2j
    size = board.outline.size + 4 + 7j
    axes.set(
        xlim=(corner.real, corner.real + size.real), ylim=(corner.imag + size.imag, corner.imag)
    )
    drawing.rectangle(axes, board.outline, _LAMINATE, "grey")
    for island in board.islands:
        drawing.rectangle(axes, island.box, _COPPER)
    for hole in board.holes:
        axes.add_patch(Circle((hole.real, hole.imag), 0.4, fc="white", ec="black", lw=0.6))
    for bridge in board.bridges:
        _part(axes, bridge)
    for name, at in board.outputs.items():
        drawing.write(axes, name, at, weight="bold")
    drawing.write(axes, "SOURCE", 5 - 8j, 11)
    drawing.write(axes, "TEST", board.outline.size.real - 4 - 8j, 11)
    key = "○ is a 0.8 mm hole, wired through. A diode's mark is its ANODE, and faces the line."
    drawing.write(
        axes, key, complex(board.outline.centre.real, board.outline.corners[2].imag + 2.5)
    )
    drawing.save(figure, folder / "assembly.png")


def _part(axes: Axes, bridge: Bridge) -> None:
    """Its value is written on it. A diode has the mark on its anode instead."""
    along, middle = unit(bridge.end - bridge.start), (bridge.start + bridge.end) / 2
    is_diode = bridge.part == parts.DIODE
    half = along * (0.7 + 0.45j if is_diode else 1 + 0.625j)
    drawing.rectangle(axes, Box.around([middle - half, middle + half]), "#222222")
    if is_diode:
        drawing.stroke(axes, [bridge.start + 0.3j + x for x in (-0.35, 0.35)], "white", 2)
        drawing.write(axes, bridge.reference, middle + 1, 7, ha="left")
        return
    angle = 0 if along.real else 90
    drawing.write(axes, bridge.part.value, middle, 5.5, color="white", rotation=angle)
