"""A finished layout as KiCad's board file and project file. KiCad pours the ground afterwards."""

import json

from ..geometry import Box, Stroke, turned
from ..kicad.sexpr import Node, Quoted, child, dump, font, identifier, parse, point, without
from .components import GROUND, SUPPLIES
from .identity import Identity, Stackup
from .layout import (
    CLEARANCE_MM,
    DRILL_MM,
    EDGE_CLEARANCE_MM,
    LAYERS,
    SIGNAL_MM,
    TOP,
    VIA_MM,
    Layout,
    Text,
)

_ON_PAGE = 50 + 50j
_OTHER_LAYERS = """((31 "B.Cu" signal)
    (34 "B.Paste" user) (35 "F.Paste" user) (36 "B.SilkS" user "B.Silkscreen")
    (37 "F.SilkS" user "F.Silkscreen") (38 "B.Mask" user) (39 "F.Mask" user)
    (40 "Dwgs.User" user "User.Drawings") (44 "Edge.Cuts" user) (45 "Margin" user)
    (46 "B.CrtYd" user "B.Courtyard") (47 "F.CrtYd" user "F.Courtyard")
    (48 "B.Fab" user) (49 "F.Fab" user))"""

Nets = dict[str, Node]


def board_text(board: Layout, identity: Identity) -> str:
    nets, stackup = _nets(board), board.stackup
    corners = [corner + _ON_PAGE for corner in board.outline.corners]
    items = [_footprint(board, reference, nets) for reference in board.placements]
    items += [
        ["gr_line", ["start", start], ["end", end], ["layer", "Edge.Cuts"], ["width", 0.1]]
        for start, end in zip(corners, corners[1:] + corners[:1], strict=True)
    ]
    items += [
        ["gr_poly", _outline(box), ["layer", "F.Mask"], ["width", 0], ["fill", "solid"]]
        for box in board.unmasked
    ]
    items += [
        ["gr_text", Quoted(t.words), ["at", t.at + _ON_PAGE, t.angle_deg], *_in_silk(t)]
        for t in board.texts
    ]
    items += _tracks_and_vias(board, nets)
    items += [_pour(board.outline, layer, nets[GROUND]) for layer in stackup.layers]
    items += [_keep_pour_out(box, TOP) for box in board.unpoured]
    items += [_keep_pour_out(box, stackup.layers[1]) for box in board.voids]
    upper_layers = [[n, Quoted(name), "signal"] for n, name in enumerate(stackup.layers[:-1])]
    document = [
        *("kicad_pcb", ["version", 20211014], ["generator", "sixport"]),
        ["general", ["thickness", stackup.thickness_mm]],
        *(["paper", Quoted("A4")], identity.title_block),
        ["layers", *upper_layers, *parse(_OTHER_LAYERS)],
        _setup(stackup, bottom_left=corners[3]),
        ["net", 0, Quoted("")],
        *nets.values(),
        *(item if item[0] == "footprint" else _stamped(item) for item in items),
    ]
    return dump(document) + "\n"


def project_text() -> str:
    """The design rules, which every cheap service meets with room to spare."""
    rules = {
        "min_clearance": CLEARANCE_MM,
        "min_copper_edge_clearance": EDGE_CLEARANCE_MM,
        "min_hole_clearance": 0.25,
        "min_hole_to_hole": 0.3,
        "min_through_hole_diameter": DRILL_MM,
        "min_track_width": 0.2,
        "min_via_annular_width": 0.14,
        "min_via_diameter": VIA_MM,
    }
    default = {"name": "Default", "clearance": CLEARANCE_MM, "track_width": SIGNAL_MM}
    default |= {"via_diameter": VIA_MM, "via_drill": DRILL_MM}
    project = {
        "meta": {"version": 1},
        "board": {"design_settings": {"meta": {"version": 2}, "rules": rules}},
        "net_settings": {"meta": {"version": 2}, "classes": [default]},
    }
    return json.dumps(project, indent=2) + "\n"


def _nets(board: Layout) -> Nets:
    """Each net's number and name as KiCad gives it. A lone pin has a net of its own."""
    names = {}
    for reference, placement in board.placements.items():
        for land in placement.footprint.lands:
            net = _net_of(board, reference, land.number)
            is_label = net not in (GROUND, *SUPPLIES) and not net.startswith("unconnected")
            names[net] = f"/{net}" if is_label else net
    return {net: ["net", n, Quoted(names[net])] for n, net in enumerate(sorted(names), start=1)}


def _net_of(board: Layout, reference: str, number: str) -> str:
    return board.circuit[reference].nets.get(number, f"unconnected-({reference}-Pad{number})")


def _setup(stackup: Stackup, bottom_left: complex) -> Node:
    """The Gerbers and drills take the bottom left corner as their origin."""
    coppers = [
        f'(layer "{name}" (type "copper") (thickness {mm}))'
        for name, mm in zip(stackup.layers, stackup.copper_mm, strict=True)
    ]
    kinds = ("core",) if len(coppers) == 2 else ("prepreg", "core", "prepreg")
    dielectrics = [
        f'(layer "dielectric {n + 1}" (type "{kinds[n]}") (thickness {mm}) (material "FR4") '
        f"(epsilon_r {stackup.eps_r}) (loss_tangent {stackup.loss_tangent})) {coppers[n + 1]}"
        for n, mm in enumerate(stackup.dielectrics_mm)
    ]
    layers = f"""(stackup
        (layer "F.SilkS" (type "Top Silk Screen")) (layer "F.Paste" (type "Top Solder Paste"))
        (layer "F.Mask" (type "Top Solder Mask") (thickness 0.01))
        {coppers[0]} {" ".join(dielectrics)}
        (layer "B.Mask" (type "Bottom Solder Mask") (thickness 0.01))
        (layer "B.Paste" (type "Bottom Solder Paste"))
        (layer "B.SilkS" (type "Bottom Silk Screen"))
        (copper_finish "HAL lead-free") (dielectric_constraints no))"""
    return ["setup", parse(layers), ["pad_to_mask_clearance", 0], ["aux_axis_origin", bottom_left]]


def _footprint(board: Layout, reference: str, nets: Nets) -> Node:
    component, placement = board.circuit[reference], board.placements[reference]
    items: list[Node] = []
    for original in placement.footprint.node[2:]:
        item = without(original, "tstamp")
        if item[0] in ("pad", "fp_text"):  # these two hold their angle on the board
            angle_deg = sum(int(angle) for angle in child(item, "at")[3:]) + placement.angle_deg
            item[item.index(child(item, "at"))] = ["at", point(item, "at"), angle_deg % 360]
        if item[0] == "pad" and item[1]:  # one with no number is a window in the stencil
            item.append(nets[_net_of(board, reference, item[1])])
        elif item[:2] == ["fp_text", "value"]:
            item[2] = Quoted(component.part.value)
            item.insert(item.index(child(item, "effects")), "hide")
        elif item[:2] == ["fp_text", "reference"]:
            item = _reference(board, reference)
        if item[0] == "pad" or item[0].startswith("fp_"):
            item = _stamped(item, reference)
        items.append(item)
    return [
        *("footprint", Quoted(component.footprint), ["tstamp", identifier("board", reference)]),
        ["at", placement.at + _ON_PAGE, placement.angle_deg],
        ["path", Quoted(f"/{identifier(reference)}")],
        *without(items, "version", "generator"),
    ]


def _reference(board: Layout, reference: str) -> Node:
    placement = board.placements[reference]
    text = board.reference_texts.get(reference, Text(reference, placement.at))
    place = ["at", turned(text.at - placement.at, -placement.angle_deg), text.angle_deg]
    layer, effects = _in_silk(text)
    hidden = [] if reference in board.reference_texts else ["hide"]
    return ["fp_text", "reference", Quoted(reference), place, layer, *hidden, effects]


def _in_silk(text: Text) -> tuple[Node, Node]:
    pen_mm = max(0.15, 0.14 * text.height_mm)
    return ["layer", "F.SilkS"], font(text.height_mm, thickness_mm=pen_mm)


def _tracks_and_vias(board: Layout, nets: Nets) -> list[Node]:
    items: list[Node] = []
    for track in dict.fromkeys(board.tracks):
        assert isinstance(track.shape, Stroke)
        ends = ["start", track.shape.start + _ON_PAGE], ["end", track.shape.end + _ON_PAGE]
        style = ["width", track.shape.width], ["layer", *track.layers]
        items.append(["segment", *ends, *style, nets[track.net][:2]])
    for via in board.vias:
        sizes = ["size", VIA_MM], ["drill", DRILL_MM]
        place = ["at", via.shape.centre + _ON_PAGE]
        items.append(["via", place, *sizes, ["layers", *LAYERS], nets[via.net][:2]])
    return items


def _pour(outline: Box, layer: str, ground: Node) -> Node:
    rules = parse(
        "((hatch edge 0.508) (connect_pads (clearance 0.25)) (min_thickness 0.25) "
        "(fill yes (thermal_gap 0.25) (thermal_bridge_width 0.35)))"
    )
    polygon = ["polygon", _outline(outline.grown(-0.3))]
    return ["zone", ground[:2], ["net_name", ground[2]], ["layer", layer], *rules, polygon]


def _keep_pour_out(box: Box, layer: str) -> Node:
    rules = parse(
        '((net 0) (net_name "") (hatch edge 0.508) (keepout (tracks allowed) (vias allowed) '
        "(pads allowed) (copperpour not_allowed) (footprints allowed)))"
    )
    return ["zone", ["layer", layer], *rules, ["polygon", _outline(box)]]


def _outline(box: Box) -> Node:
    return ["pts", *(["xy", corner + _ON_PAGE] for corner in box.corners)]


def _stamped(item: Node, owner: str = "") -> Node:
    return [*item, ["tstamp", identifier(owner, dump(item))]]
