"""Reading KiCad's reports and netlists. A warning fails a check as surely as an error."""

import re

from ..errors import DesignError
from .sexpr import child, children, parse

Netlist = dict[tuple[str, str], str]
"""The net on each (reference, pin)."""


def require_clean_erc(report: str) -> None:
    if not re.search(r"ERC messages: 0 +Errors 0 +Warnings 0", report):
        raise DesignError(f"the schematic fails KiCad's ERC:\n{report}")


def require_clean_drc(report: str) -> None:
    counts = ("DRC violations", "unconnected pads", "Footprint errors")
    if not all(f"Found 0 {what}" in report for what in counts):
        raise DesignError(f"the board fails KiCad's DRC:\n{report}")


def schematic_netlist(exported: str) -> Netlist:
    return {
        (child(node, "ref")[1], child(node, "pin")[1]): child(net, "name")[1]
        for net in children(child(parse(exported), "nets"), "net")
        for node in children(net, "node")
    }


def board_netlist(board_text: str) -> Netlist:
    netlist: Netlist = {}
    for footprint in children(parse(board_text), "footprint"):
        reference = next(t[2] for t in children(footprint, "fp_text") if t[1] == "reference")
        for pad in (pad for pad in children(footprint, "pad") if pad[1]):
            net = "".join(node[2] for node in children(pad, "net"))
            if netlist.setdefault((reference, pad[1]), net) != net:
                raise DesignError(f"the lands of {reference} pin {pad[1]} are on different nets")
    return netlist


def require_same_netlist(schematic: Netlist, board: Netlist) -> None:
    differences = [
        f"{pin[0]} pin {pin[1]} is on {schematic.get(pin, 'nothing')} in the schematic "
        f"and on {board.get(pin, 'nothing')} on the board"
        for pin in sorted({*schematic, *board})
        if schematic.get(pin) != board.get(pin)
    ]
    if differences:
        raise DesignError("\n".join(["the netlists differ:", *differences]))
