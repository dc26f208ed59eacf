from xml.etree import ElementTree

import numpy as np
import pytest
from gerbonara import GerberFile

from sixport.design import design_divider, divider_layout
from sixport.errors import InputError
from sixport.files.layout.gerber import save_gerber
from sixport.files.layout.svg import save_svg
from tests.design.boards import Board
from tests.design.dividers.peer import BAND, DUROID


@pytest.fixture(scope="module")
def layout():
    return divider_layout(design_divider("gysel", BAND, substrate=DUROID, optimise=False))


@pytest.mark.filterwarnings("error::SyntaxWarning")
def test_the_archive_is_a_whole_two_layer_board(layout, tmp_path):
    board = Board(layout, tmp_path)
    low, high = layout.corners
    assert board.size == pytest.approx((high - low) * 1e3, abs=1e-5)
    for layer in ("bottom", "copper"), ("top", "mask"), ("bottom", "mask"):
        (x0, y0), (x1, y1) = board.stack[layer].bounding_box()
        assert (complex(x0, y0), complex(x1, y1)) == pytest.approx((0, board.size))
    assert board.holes == pytest.approx([(v.centre - low) * 1e3 for v in layout.vias], abs=1e-4)
    (drills,) = board.stack.drill_layers
    assert {(hole.tool.diameter, hole.plated) for hole in drills.objects} == {(0.3, True)}


def test_a_lone_gerber_is_the_top_copper(layout, tmp_path):
    save_gerber(tmp_path / "top.gbr", layout)
    assert len(GerberFile.open(tmp_path / "top.gbr").objects) == len(layout.copper)
    with pytest.raises(InputError, match=r"\.zip or \.gbr"):
        save_gerber(tmp_path / "top.txt", layout)


def test_the_svg_is_the_same_copper_at_true_size(layout, tmp_path):
    save_svg(tmp_path / "board.svg", layout)
    save_svg(tmp_path / "mask.svg", layout, notes=False)
    board, root = Board(layout, tmp_path), ElementTree.parse(tmp_path / "board.svg").getroot()
    assert [root.get("width"), root.get("height")] == [
        f"{size}mm" for size in root.get("viewBox").split()[2:]
    ]
    loops = root.find("*[@id='copper']/{*}path").get("d").replace("M", "").split("Z")[:-1]
    for loop, shape in zip(loops, board.shapes, strict=True):
        x, y = np.array([pair.split(",") for pair in loop.split()], dtype=float).T - 1
        assert x + 1j * (board.size.imag - y) == pytest.approx(shape[: x.size], abs=2e-4)
    assert {"P1", "Z3", "R"} <= {text.text for text in root.findall(".//{*}text")}
    assert ElementTree.parse(tmp_path / "mask.svg").findall(".//{*}text") == []
