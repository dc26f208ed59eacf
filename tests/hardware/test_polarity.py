"""Everything that tells a builder or a machine which way round the diodes go.

Skyworks' sheet 200041AH, table 1 and figure 4: on an SMS7630-079LF the mark is at pin 1, and is
the anode. The simulator's detectors have the anode at the tap, and so read positive.
"""

import re

import numpy as np
import pytest
from PIL import Image

from hardware.generator.kicad.sexpr import child, children, parse
from tests.hardware.copper import HARDWARE, REFERENCE, bought, pixel, reference_board, rows

DIODES = ("D1", "D2", "D3", "D4")
each_diode = pytest.mark.parametrize("diode", DIODES)


def towards_line(board, diode):
    """The diode's middle, and the direction from there to the line."""
    middle = (board.land(diode, 1) + board.land(diode, 2)) / 2
    return middle, 1j * np.sign(board.land("J1", 1).imag - middle.imag)


@pytest.mark.parametrize("build", ["reference", "weekend"])
def test_the_diode_that_is_bought_is_the_one_whose_mark_is_its_anode(build):
    assert {bought(HARDWARE / build)[name]["part_number"] for name in DIODES} == {"SMS7630-079LF"}


def test_the_schematic_has_pin_1_as_the_anode_and_on_the_tap():
    nets = children(child(parse((REFERENCE / "sixport.net").read_text("utf-8")), "nets"), "net")
    found = {
        (child(node, "pin")[1], child(node, "pinfunction")[1], child(net, "name")[1][1:4])
        for net in nets
        for node in children(net, "node")
        if child(node, "ref")[1] in DIODES
    }
    assert found == {("1", "A", "TAP"), ("2", "K", "DET")}


@each_diode
def test_the_silkscreen_marks_the_end_that_faces_the_line(diode):
    board = reference_board()
    middle, up = towards_line(board, diode)
    across = np.linspace(-0.2, 0.2, 5)
    assert board.ink[pixel(middle + 1.18 * up + across)].all()
    assert not board.ink[pixel(middle - 1.18 * up + across)].any()


@each_diode
def test_a_machine_puts_pin_1_on_the_tap(diode):
    """At 0° a two-ended part has pin 1 on the left, and angles are anticlockwise (IPC-7351)."""
    (row,) = (row for row in rows(REFERENCE / "placements.csv") if row["Designator"] == diode)
    middle = complex(*(float(row[axis].removesuffix("mm")) for axis in ("Mid X", "Mid Y")))
    first_pin = middle - 0.7 * np.exp(1j * np.radians(float(row["Rotation"])))
    board = reference_board()
    assert board.net_at(first_pin) == board.net(f"R{diode[1]}1", 2)
    assert "ANODE" in row["Note"]


@each_diode
def test_the_picture_shows_the_mark_towards_the_line(diode):
    board, picture = reference_board(), Image.open(REFERENCE / "board.png").convert("L")
    middle, up = towards_line(board, diode)

    def brightness(at):
        offset = 15 * (at - board.outline.centre).conjugate()  # 15 pixels a millimetre
        return picture.getpixel((picture.width / 2 + offset.real, picture.height / 2 + offset.imag))

    assert brightness(middle + 0.35 * up) > 200 and brightness(middle - 0.35 * up) < 60


def test_the_weekend_drawing_shows_the_mark_towards_the_line():
    grey = np.asarray(Image.open(HARDWARE / "weekend" / "assembly.png").convert("L"))
    per_mm = grey.shape[1] / 94  # the board is 90 mm long, with 2 mm round it

    def brightness(from_test_port_mm, below_line_mm):
        return grey[int((12 + below_line_mm) * per_mm), int((92 - from_test_port_mm) * per_mm)]

    for tap_mm in 11, 37.4, 44.85, 80.9:  # each diode's middle is 5.25 mm below the line's
        assert brightness(tap_mm, 5.25 - 0.4) > 200 and brightness(tap_mm, 5.25 + 0.4) < 60


def test_the_mask_says_it():
    assert "which is the anode, towards the line" in (HARDWARE / "weekend/mask.svg").read_text()


@pytest.mark.parametrize("page", ["build-guide.md", "weekend-build.md"])
def test_the_guides_say_it(page):
    text = " ".join((HARDWARE.parent / "docs" / page).read_text("utf-8").split())
    assert "mark towards the line" in text and "is its anode" in text
    assert not re.search(r"(bar|mark) away from the line", text)
