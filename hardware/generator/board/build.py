"""Writes a board's files, and has KiCad check them."""

import re
import shutil
import tempfile
from pathlib import Path

from ..kicad import library, verdicts
from ..kicad.sexpr import child, dump, parse
from ..kicad.tools import KiCad
from ..parts import Purchase, cost_by_group, write_parts_list
from . import board_file, ordering
from .identity import Identity
from .layout import Layout
from .picture import write_pictures


def write_board(
    identity: Identity, board: Layout, schematic: str, purchases: list[Purchase], folder: Path
) -> list[str]:
    """Fill the empty `folder`, and return a line for each thing that was established."""
    used = {name for part in board.circuit.values() for name in (part.symbol, part.footprint)}
    library.write_own_library(folder, used)
    for suffix, text in {
        "kicad_pro": board_file.project_text(),
        "kicad_sch": schematic,
        "kicad_pcb": board_file.board_text(board, identity),
    }.items():
        (folder / f"{identity.name}.{suffix}").write_text(text, encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:  # KiCad litters, and rewrites the project file
        copy = shutil.copytree(folder, Path(scratch, identity.name))
        findings = _check_and_export(KiCad(copy, identity.name), folder)
    write_parts_list(folder / "parts.csv", purchases)
    ordering.write_placements(folder / "placements.csv", board)
    write_pictures(folder, board)
    return [*findings, cost_by_group(purchases)]


def _check_and_export(kicad: KiCad, folder: Path) -> list[str]:
    verdicts.require_clean_drc(kicad.drc_report())
    verdicts.require_clean_erc(kicad.erc_report())
    exported = kicad.netlist()
    netlist = verdicts.schematic_netlist(exported)
    on_board = verdicts.board_netlist(kicad.board.read_text(encoding="utf-8"))
    verdicts.require_same_netlist(netlist, on_board)

    # Dates and paths are left out, so that the same design always gives the same bytes.
    nets = ["export", ["version", "E"], child(parse(exported), "nets")]
    (folder / f"{kicad.board.stem}.net").write_text(dump(nets) + "\n", encoding="utf-8")
    pdf = re.sub(rb"/CreationDate \(.*\)", lambda m: b" " * len(m[0]), kicad.schematic_pdf())
    (folder / "schematic.pdf").write_bytes(pdf)
    shutil.copy(kicad.board, folder)
    ordering.write_gerbers(kicad.folder / "gerbers", folder)
    return [
        "ERC: no errors and no warnings",
        "DRC: no violations and nothing unconnected",
        f"netlist: all {len(netlist)} pins are on the same nets in the schematic and on the board",
    ]
