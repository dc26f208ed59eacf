"""What is sent to a board house and a distributor."""

import re
import zipfile

import pytest

from hardware.generator.description import read_line
from hardware.generator.filters.build import purchases as filter_purchases
from hardware.generator.filters.circuit import design as filter_circuit
from hardware.generator.parts import write_parts_list
from hardware.generator.reference.build import purchases as reference_purchases
from hardware.generator.reference.circuit import design as reference_circuit
from sixport_sim.line_file import PRESET_FOLDER
from tests.hardware.copper import HARDWARE, filter_board, pixel, reference_board, rows

LINE = read_line(PRESET_FOLDER / "reference.toml")
BOARDS = {"reference": reference_board, "filters": filter_board}
on_both = pytest.mark.parametrize("build", BOARDS)


@on_both
def test_the_archive_holds_the_gerbers_that_are_tested(build):
    with zipfile.ZipFile(HARDWARE / build / "gerbers.zip") as archive:
        packed = {name: archive.read(name).decode() for name in archive.namelist()}
    loose = (HARDWARE / build / "gerbers").iterdir()
    assert packed == {path.name: path.read_text() for path in loose}


def test_the_parts_lists_are_those_of_the_present_circuits(tmp_path):
    for build, purchases in {
        "reference": reference_purchases(reference_circuit(LINE), LINE.laminate),
        "filters": filter_purchases(filter_circuit()),
    }.items():
        write_parts_list(tmp_path / "parts.csv", purchases)
        committed = rows(HARDWARE / build / "parts.csv")
        assert rows(tmp_path / "parts.csv") == committed, "run `make hardware`"


@on_both
def test_every_part_on_the_board_is_listed_once_with_a_makers_number(build):
    fitted = [row for row in rows(HARDWARE / build / "parts.csv") if row["references"]]
    listed = [name for row in fitted for name in row["references"].split()]
    on_board = {name for name, _ in BOARDS[build]().pins if not name.startswith(("TP", "H"))}
    assert sorted(listed) == sorted(on_board)
    assert all(row["maker"] and row["part_number"] for row in fitted)


@pytest.mark.parametrize(("build", "aim"), [("reference", 60), ("weekend", 60), ("filters", 45)])
def test_a_board_costs_less_than_its_aim_and_each_price_says_what_it_rests_on(build, aim):
    parts = rows(HARDWARE / build / "parts.csv")
    costs = [int(p["quantity"]) * float(p["each_usd"]) for p in parts if p["group"] == "board"]
    assert 20 < sum(costs) < aim
    assert all(re.fullmatch(r"estimate|LCSC C\d+", part["price_basis"]) for part in parts)


@on_both
def test_each_placement_is_between_its_lands(build):
    board, placements = BOARDS[build](), rows(HARDWARE / build / "placements.csv")
    assert len(placements) > 50
    for row in placements:
        lands = [board.land(*pin) for pin in board.pins if pin[0] == row["Designator"]]
        at = complex(*(float(row[axis].removesuffix("mm")) for axis in ("Mid X", "Mid Y")))
        assert abs(at - sum(lands) / len(lands)) < 0.25, row


@pytest.mark.parametrize(("build", "screws"), [("reference", 6), ("filters", 4)])
def test_the_board_is_in_the_cheapest_class_and_can_be_screwed_down(build, screws):
    board = BOARDS[build]()
    assert max(board.outline.size.real, board.outline.size.imag) <= 100
    assert min(board.holes.values()) >= 0.3
    assert list(board.holes.values()).count(3.2) == screws


@on_both
def test_the_stencil_puts_paste_on_every_chip_and_in_no_hole(build):
    board = BOARDS[build]()
    chips = {pin for pin in board.pins if pin[0][0] in "RCLDUXF"}
    for pin in chips:  # an exposed pad has windows, with vias between them
        reach = 0.5 * (build == "filters" and pin in {("U1", "9"), ("U2", "25"), ("U3", "25")})
        assert board.paste[pixel(board.land(*pin) + reach * (0.6 + 0.8j))], pin
    assert not board.paste[pixel(list(board.holes))].any()


def test_no_file_holds_a_date_or_the_path_where_it_was_made():
    telltale = re.compile(rb"CreationDate|20\d\d-\d\d-\d\d[T ]\d\d:|/tmp/|/home/|/usr/")
    files = [p for build in (*BOARDS, "weekend") for p in (HARDWARE / build).rglob("*.*")]
    assert len(files) > 20
    assert [p.name for p in files if p.is_file() and telltale.search(p.read_bytes())] == []
