"""What a board house, an assembler and a distributor each need."""

import csv
import re
import zipfile
from dataclasses import replace
from pathlib import Path

from ..kicad.sexpr import child
from ..parts import Purchase
from .components import Circuit, Component
from .layout import Layout

_DATED_LINE = re.compile(r"^.*(CreationDate|Created by KiCad|DRILL file \{KiCad).*\n", re.MULTILINE)


def fitted_parts(circuit: Circuit) -> list[Purchase]:
    """All that is soldered to the board, with one purchase for each maker's number."""
    alike: dict[str, list[Component]] = {}
    for reference in sorted(circuit, key=_in_counting_order):
        if circuit[reference].is_bought:
            alike.setdefault(circuit[reference].part.number, []).append(circuit[reference])
    fitted = []
    for components in alike.values():
        value = ", ".join(dict.fromkeys(component.part.value for component in components))
        references = " ".join(component.reference for component in components)
        fitted.append(
            Purchase(replace(components[0].part, value=value), len(components), references)
        )
    return fitted


def _in_counting_order(reference: str) -> tuple[str, int]:
    letters = reference.rstrip("0123456789")
    return letters, int(reference[len(letters) :])


def write_placements(path: Path, board: Layout) -> None:
    """The surface-mount parts, from the Gerbers' origin with y upwards, as assemblers ask."""
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(
            ["Designator", "Value", "MPN", "Mid X", "Mid Y", "Rotation", "Layer", "Note"]
        )
        for reference in sorted(board.placements, key=_in_counting_order):
            placement, component = board.placements[reference], board.circuit[reference]
            if "smd" in child(placement.footprint.node, "attr") and reference[0] != "J":
                x_mm, y_mm = placement.at.real, board.outline.size.imag - placement.at.imag
                where = [f"{x_mm:.3f}mm", f"{y_mm:.3f}mm", placement.angle_deg, "Top"]
                part = component.part
                table.writerow([reference, part.value, part.number, *where, component.note])


def write_gerbers(plotted: Path, folder: Path) -> None:
    """Copy the Gerbers and drills without their dates, loose and in one archive."""
    (folder / "gerbers").mkdir()
    with zipfile.ZipFile(folder / "gerbers.zip", "w") as archive:
        for path in sorted(plotted.iterdir()):
            text = _DATED_LINE.sub("", path.read_text(encoding="utf-8"))
            (folder / "gerbers" / path.name).write_text(text, encoding="utf-8")
            archive.writestr(zipfile.ZipInfo(path.name), text, zipfile.ZIP_DEFLATED)
