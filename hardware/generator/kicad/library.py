"""Symbols and footprints by name, from KiCad's installed libraries and from this project's."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..errors import DesignError
from ..geometry import Box, Stroke, turned
from .own_footprints import FOOTPRINTS
from .own_symbols import SYMBOLS
from .sexpr import Node, Quoted, child, children, dump, parse, point, without

OWN = "sixport"


def shared_file(*parts: str) -> Path:
    path = Path(os.environ.get("KICAD_SHARE", "/usr/share/kicad"), *parts)
    if not path.is_file():
        raise DesignError(
            f"{path} is missing; install KiCad 6 with its symbols and footprints "
            "(see hardware/README.md), or set KICAD_SHARE to the folder that holds them"
        )
    return path


@dataclass(frozen=True)
class SymbolPin:
    """Where the wire joins, and the direction in which it leaves, as seen on the page."""

    at: complex
    outward: complex


@dataclass(frozen=True)
class Symbol:
    node: Node
    pins: dict[str, SymbolPin]


@cache
def symbol(full_name: str) -> Symbol:
    """`full_name` is such as "Device:R"."""
    library, name = full_name.split(":")
    node = parse(dump(SYMBOLS[name])) if library == OWN else _stock_symbol(library, name)
    pins = {
        str(child(pin, "number")[1]): SymbolPin(
            point(pin, "at").conjugate(), turned(-1, int(child(pin, "at")[3]))
        )
        for part in children(node, "symbol")
        for pin in children(part, "pin")
    }
    return Symbol(["symbol", Quoted(full_name), *node[2:]], pins)


def _stock_symbol(library: str, name: str) -> Node:
    """A symbol that extends another gets that one's drawing, as a schematic needs."""
    text = shared_file("symbols", f"{library}.kicad_sym").read_text(encoding="utf-8")
    start = text.index(f'\n  (symbol "{name}"')
    node = parse(text[start : text.index("\n  )", start) + 4])
    if not children(node, "extends"):
        return node
    base_name = child(node, "extends")[1]
    base = _stock_symbol(library, base_name)
    drawing = [
        ["symbol", Quoted(part[1].replace(base_name, name)), *part[2:]]
        for part in children(base, "symbol")
    ]
    return [*without(base, "property", "symbol"), *children(node, "property"), *drawing]


@dataclass(frozen=True)
class Land:
    number: str
    box: Box
    is_round: bool
    layers: tuple[str, ...]

    def shape(self, origin: complex, angle_deg: int) -> Box | Stroke:
        box = self.box.moved(origin, angle_deg)
        return Stroke(box.centre, box.centre, box.size.real) if self.is_round else box


@dataclass(frozen=True)
class Footprint:
    node: Node
    lands: list[Land]
    courtyard: Box


@cache
def footprint(full_name: str) -> Footprint:
    """`full_name` is such as "Diode_SMD:D_SOD-523"."""
    library, name = full_name.split(":")
    if library == OWN:
        node = parse(dump(FOOTPRINTS[name]))
    else:
        path = shared_file("footprints", f"{library}.pretty", f"{name}.kicad_mod")
        node = parse(path.read_text(encoding="utf-8"))
    lands = [_land(pad) for pad in children(node, "pad") if pad[1]]  # the rest are only paste
    return Footprint(node, lands, _courtyard(node))


def _land(pad: Node) -> Land:
    named = child(pad, "layers")
    layers = tuple(layer for layer in ("F.Cu", "B.Cu") if layer in named or "*.Cu" in named)
    box = Box(point(pad, "at"), point(pad, "size"))
    return Land(str(pad[1]), box, pad[3] in ("circle", "oval"), layers)


def _courtyard(node: Node) -> Box:
    points: list[complex] = []
    for keyword in ("fp_line", "fp_rect", "fp_circle"):
        for item in children(node, keyword):
            if child(item, "layer")[1] != "F.CrtYd":
                continue
            if keyword == "fp_circle":
                centre = point(item, "center")
                points += Box(centre, abs(point(item, "end") - centre) * (2 + 2j)).corners
            else:
                points += [point(item, "start"), point(item, "end")]
    return Box.around(points)


def write_own_library(folder: Path, used: Collection[str]) -> None:
    """Our own among the `used` symbols and footprints, and the tables by which KiCad finds them."""
    pretty = folder / f"{OWN}.pretty"
    pretty.mkdir()
    footprints, symbols = (
        {name: node for name, node in nodes.items() if f"{OWN}:{name}" in used}
        for nodes in (FOOTPRINTS, SYMBOLS)
    )
    files = {pretty / f"{name}.kicad_mod": node for name, node in footprints.items()}
    files[folder / f"{OWN}.kicad_sym"] = [
        *("kicad_symbol_lib", ["version", 20211014], ["generator", OWN]),
        *symbols.values(),
    ]
    for kind, suffix in (("sym", "kicad_sym"), ("fp", "pretty")):
        files[folder / f"{kind}-lib-table"] = parse(
            f'({kind}_lib_table (lib (name "{OWN}") (type "KiCad") '
            f'(uri "${{KIPRJMOD}}/{OWN}.{suffix}") (options "") (descr "")))'
        )
    for path, node in files.items():
        path.write_text(dump(node) + "\n", encoding="utf-8")
