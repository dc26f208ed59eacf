"""The generator's checks can fail, and a line that cannot be built is refused. No KiCad is run."""

from itertools import pairwise

import numpy as np
import pytest

from hardware.generator.__main__ import main
from hardware.generator.errors import DesignError
from hardware.generator.geometry import Stroke, alongside, jog
from hardware.generator.kicad import verdicts
from hardware.generator.kicad.sexpr import Quoted, dump, parse
from hardware.generator.parts import ladder_capacitor, ladder_coil, resistor
from sixport_sim.line_file import PRESET_FOLDER
from tests.hardware.copper import REFERENCE

CLEAN_ERC = " ** ERC messages: 0  Errors 0  Warnings 0"
CLEAN_DRC = "** Found 0 DRC violations **\n** Found 0 unconnected pads **\n"
CLEAN_DRC += "** Found 0 Footprint errors **\n"


def test_a_warning_fails_the_erc_and_so_does_an_empty_report():
    verdicts.require_clean_erc(CLEAN_ERC)
    for report in " ** ERC messages: 1  Errors 0  Warnings 1", "":
        with pytest.raises(DesignError, match="ERC"):
            verdicts.require_clean_erc(report)


@pytest.mark.parametrize("what", ["DRC violations", "unconnected pads", "Footprint errors"])
def test_any_finding_fails_the_drc(what):
    verdicts.require_clean_drc(CLEAN_DRC)
    with pytest.raises(DesignError, match=f"10 {what}"):
        verdicts.require_clean_drc(CLEAN_DRC.replace(f"0 {what}", f"10 {what}"))


def test_the_boards_netlist_is_the_schematics_and_a_moved_pin_is_named():
    schematic = verdicts.schematic_netlist((REFERENCE / "sixport.net").read_text("utf-8"))
    board = verdicts.board_netlist((REFERENCE / "sixport.kicad_pcb").read_text("utf-8"))
    verdicts.require_same_netlist(schematic, board)
    with pytest.raises(DesignError, match="U1 pin 3 is on /V1_P in the schematic and on GND"):
        verdicts.require_same_netlist(schematic, board | {("U1", "3"): "GND"})


def test_s_expressions_survive_writing_and_reading():
    node = ["pad", Quoted('say "(1)"'), *([["at", 1.5 - 2j]] * 20)]
    assert parse(dump(node)) == ["pad", 'say "(1)"', *([["at", "1.5", "-2"]] * 20)]


@pytest.mark.parametrize("across", [0, 0.01, 0.13, -0.5, 1.4, 9])
def test_a_pair_of_tracks_keeps_its_spacing_through_a_jog(across):
    path = jog(0, across + 10j, 5, 0.7)
    left, right = alongside(path, -0.25), np.array(alongside(path, 0.25))
    gaps = [Stroke(start, end, 0).distance(right).min() for start, end in pairwise(left)]
    assert min(gaps) == pytest.approx(0.5, abs=1e-3)


def test_resistors_get_their_makers_numbers():
    numbers = [resistor(ohm, "0402").number for ohm in (49.9, 560, 1000, 1500)]
    assert numbers == [f"RC0402FR-07{code}L" for code in ("49R9", "560R", "1K", "1K5")]


def test_the_ladders_parts_get_muratas_numbers():
    capacitors = [ladder_capacitor(pf * 1e-12).number for pf in (0.9, 3, 10, 33)]
    assert capacitors == [f"GJM1555C1H{code}B01D" for code in ("R90W", "3R0B", "100G", "330G")]
    coils = [ladder_coil(nh * 1e-9).number for nh in (1.5, 18)]
    assert coils == ["LQW15AN1N5B00D", "LQW15AN18NG00D"]


@pytest.mark.parametrize(
    ("build", "old", "new", "words"),
    [
        ("weekend", "tap_ohm = 560.0", "tap_ohm = 555.0", "no 555 ohm resistor"),
        ("weekend", "position_m = 0.04485", "position_m = 0.039", "too close together"),
        ("weekend", "position_m = 0.04485", "position_m = 0.02", "taps in order"),
        ("weekend", "hold_f = 1e-10", "hold_f = 1e-13", "no part number for a 0.1pF"),
        ("weekend", "length_m = 0.09", "length_m = 0.2", "too long"),
        ("weekend", "[substrate]", "[laminate]", "substrate.height_m"),
        ("weekend", "width_m = 0.0029", 'width_m = "2.9mm"', "no number for width_m"),
        ("weekend", "version = 2", "version = 9", "version is 9"),
        ("reference", "width_m = 0.00138", "width_m = 0.003", "1.15 to 2 mm wide"),
        ("reference", "height_m = 0.00073", "height_m = 0.001", "0.8 mm thick, not 1.07"),
    ],
)
def test_a_line_that_cannot_be_built(tmp_path, capsys, build, old, new, words):
    line, out = tmp_path / "line.toml", tmp_path / "out"
    line.write_text((PRESET_FOLDER / f"{build}.toml").read_text().replace(old, new))
    assert main([build, "--line", str(line), "--out", str(out)]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert words in message
    assert not out.exists()


def test_another_line_never_replaces_the_committed_builds_unasked(capsys):
    assert main(["weekend", "--line", str(PRESET_FOLDER / "reference.toml")]) == 2
    assert "--out" in capsys.readouterr().err


def test_the_filter_board_takes_no_line(tmp_path, capsys):
    line = str(PRESET_FOLDER / "reference.toml")
    assert main(["filters", "--line", line, "--out", str(tmp_path)]) == 2
    assert "reference or weekend" in capsys.readouterr().err


def test_with_no_kicad_it_says_what_to_install(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("KICAD_SHARE", str(tmp_path))
    assert main(["reference", "--out", str(tmp_path / "out")]) == 2
    assert "install KiCad 6" in capsys.readouterr().err
