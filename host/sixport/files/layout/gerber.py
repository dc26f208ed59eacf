"""A layout as fabrication files: Gerber X2 layers and an Excellon drill file, in millimetres."""

import zipfile
from collections.abc import Iterable
from pathlib import Path

from sixport.core.arrays import Complex
from sixport.design.layout import Layout
from sixport.errors import InputError
from sixport.files.atomic import PathLike, check_kind, replacing, write_text

_TOP = "F_Cu.gtl"


def save_gerber(path: PathLike, layout: Layout) -> None:
    """Write every layer and the holes to a .zip for a board house, or the top copper to a .gbr.

    The solder masks are wholly open and the legends blank, since lacquer on a line changes it.

    Args:
        path: ends in .zip or .gbr.
        layout: a design's `Layout`.
    """
    check_kind(path, layout, Layout, "a Layout")
    suffix, layers = Path(path).suffix.lower(), _layers(layout)
    if suffix == ".gbr":
        write_text(path, layers[_TOP])
    elif suffix == ".zip":
        with replacing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
            for name, text in layers.items():
                entry = zipfile.ZipInfo(f"{Path(path).stem}-{name}")  # undated, so it repeats
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    else:
        raise InputError(f"cannot write Gerber to {path}: its name must end in .zip or .gbr")


def _layers(layout: Layout) -> dict[str, str]:
    """Each file's text, with the board's lower left corner as the origin."""
    origin = layout.corners[0]
    outline = layout.outline - origin
    whole_board = _regions([outline])
    layers = {
        _TOP: _gerber("Copper,L1,Top", _regions(shape - origin for shape in layout.copper)),
        "B_Cu.gbl": _gerber("Copper,L2,Bot", whole_board),
        "F_Mask.gts": _gerber("Soldermask,Top", whole_board, polarity="Negative"),
        "B_Mask.gbs": _gerber("Soldermask,Bot", whole_board, polarity="Negative"),
        "F_Silkscreen.gto": _gerber("Legend,Top", []),
        "B_Silkscreen.gbo": _gerber("Legend,Bot", []),
        "Edge_Cuts.gm1": _gerber("Profile,NP", _contour(outline)),
    }
    return layers | ({"PTH.drl": _excellon(layout)} if layout.vias else {})


def _contour(polygon: Complex) -> list[str]:
    points = [f"X{round(p.real * 1e9)}Y{round(p.imag * 1e9)}" for p in polygon.tolist()]
    return [f"{points[0]}D02*", *(f"{point}D01*" for point in (*points[1:], points[0]))]


def _regions(polygons: Iterable[Complex]) -> list[str]:
    return [line for polygon in polygons for line in ("G36*", *_contour(polygon), "G37*")]


def _gerber(function: str, body: list[str], polarity: str = "Positive") -> str:
    header = [
        "%TF.GenerationSoftware,sixport,design*%",
        f"%TF.FileFunction,{function}*%",
        f"%TF.FilePolarity,{polarity}*%",
        "%FSLAX46Y46*%",
        "%MOMM*%",
        "%LPD*%",
        "%ADD10C,0.050000*%",
        "D10*",
        "G01*",
    ]
    return "\n".join([*header, *body, "M02*", ""])


def _excellon(layout: Layout) -> str:
    tools = dict(enumerate(sorted({via.drill_m for via in layout.vias}), 1))
    lines = ["M48", "; #@! TF.FileFunction,Plated,1,2,PTH", "FMAT,2", "METRIC", ";TYPE=PLATED"]
    lines += [f"T{tool}C{drill_m * 1e3:.3f}" for tool, drill_m in tools.items()]
    lines += ["%", "G05"]
    for tool, drill_m in tools.items():
        holes = [via.centre - layout.corners[0] for via in layout.vias if via.drill_m == drill_m]
        lines += [f"T{tool}", *(f"X{p.real * 1e3:.4f}Y{p.imag * 1e3:.4f}" for p in holes)]
    return "\n".join([*lines, "M30", ""])
