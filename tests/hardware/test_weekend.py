"""The weekend build's mask, read back from its SVG, and its wiring."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from hardware.generator.__main__ import main
from hardware.generator.description import read_line
from hardware.generator.weekend.copper import pattern
from sixport_fw import pins
from sixport_sim.line_file import PRESET_FOLDER
from tests.hardware.copper import HARDWARE, PICO_GROUNDS, PICO_PIN_OF_GPIO, rows
from tests.sim.lines import noise_gain, nominal

WEEKEND, LINE = HARDWARE / "weekend", nominal("weekend-esd")
MM_PER_POINT = 25.4 / 72


def islands(path, view):
    """{net: (left, right, height)} in millimetres on paper."""
    page = ElementTree.parse(path).getroot()
    assert page.get("width") == f"{page.get('viewBox').split()[2]}pt"
    found = {}
    for group in page.iter():
        if named := re.fullmatch(rf"{view}-(\w+)-\d+", group.get("id", "")):
            numbers = re.findall(r"[\d.]+", group[0].get("d"))
            x, y = np.array(numbers, dtype=float).reshape(-1, 2).T * MM_PER_POINT
            found[named[1]] = x.min(), x.max(), np.ptp(y)
    return found


def taps_and_pads_m(path, view):
    """From the test port. The line stops equally short of both edges, so its middle is known."""
    copper = islands(path, view)
    sections = [copper[net] for net in sorted(copper) if net.startswith("RF")]
    ends = [x for section in sections for x in section[:2]]
    towards_source = np.sign(sections[-1][0] - sections[0][0])

    def from_middle_m(x):
        return towards_source * (x - (min(ends) + max(ends)) / 2) / 1e3

    taps = [from_middle_m(np.mean(copper[f"TAP{k}"][:2])) for k in (1, 2, 3, 4)]
    cuts = np.reshape(sorted(ends)[1:-1], (-1, 2)).mean(axis=1)
    return np.array(taps), np.sort(from_middle_m(cuts)), towards_source


@pytest.mark.parametrize(("view", "source_side"), [("direct", -1), ("mirrored", 1), ("spare", 1)])
def test_the_mask_is_the_simulated_line_at_full_size(view, source_side):
    taps_m, pads_m, side = taps_and_pads_m(WEEKEND / "mask.svg", view)
    assert side == source_side
    assert taps_m + LINE.length_m / 2 == pytest.approx(LINE.tap_positions_m, abs=1e-6)
    assert pads_m + LINE.length_m / 2 == pytest.approx([p.position_m for p in LINE.pads], abs=1e-6)


def test_the_suppressor_bridges_the_line_and_a_ground_that_is_wired_through():
    board = pattern(read_line(PRESET_FOLDER / "weekend.toml"))
    (bridge,) = (bridge for bridge in board.bridges if bridge.reference == "D5")
    nets = [
        {i.net for i in board.islands if i.box.distance(end) == 0}
        for end in (bridge.start, bridge.end)
    ]
    assert nets == [{"RF0"}, {"GND"}]
    assert LINE.length_m - bridge.start.real / 1e3 == pytest.approx(LINE.esd.position_m)
    assert min(abs(hole - bridge.end) for hole in board.holes) < 1.5


def test_the_line_is_drawn_wider_by_what_the_etchant_takes():
    assert islands(WEEKEND / "mask.svg", "direct")["RF1"][2] == pytest.approx(2.9 + 0.05, abs=1e-3)


def test_the_pdf_is_a4():
    box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", (WEEKEND / "mask.pdf").read_bytes())
    assert np.array(box.groups(), dtype=float) * MM_PER_POINT == pytest.approx([210, 297])


def test_the_line_is_good_across_the_band():
    assert noise_gain(LINE, np.arange(300, 4401, 5) * 1e6, 4, 24).max() <= 5


def test_every_wire_is_on_the_pin_that_the_firmware_uses():
    wires = rows(WEEKEND / "wiring.csv")
    from_pico = {(w["to"], w["to_pin"]): int(w["from_pin"]) for w in wires if w["from"] == "Pico"}
    assert {from_pico.pop((to, "GND")) for to in ("line", "ADF4351")} <= set(PICO_GROUNDS)
    assert from_pico == {
        ("ADS1115", "SDA"): PICO_PIN_OF_GPIO[pins.I2C_SDA],
        ("ADS1115", "SCL"): PICO_PIN_OF_GPIO[pins.I2C_SCL],
        ("ADS1115", "VDD"): 36,
        ("ADF4351", "CLK"): PICO_PIN_OF_GPIO[pins.SYNTH_CLK],
        ("ADF4351", "DAT"): PICO_PIN_OF_GPIO[pins.SYNTH_DATA],
        ("ADF4351", "LD"): PICO_PIN_OF_GPIO[pins.SYNTH_LD],
        ("ADF4351", "LE"): PICO_PIN_OF_GPIO[pins.SYNTH_LE],
        ("ADF4351", "CE"): 36,
        ("ADF4351", "5V"): 40,
    }
    from_line = {wire["from_name"]: wire["to_pin"] for wire in wires if wire["from"] == "line"}
    assert from_line == {"v1": "A0", "v2": "A1", "v3": "A2", "v4": "A3", "GND": "GND"}


def test_the_committed_files_are_what_the_generator_writes(tmp_path):
    assert main(["weekend", "--out", str(tmp_path)]) == 0
    fresh = tmp_path / "weekend"
    assert {path.name for path in fresh.iterdir()} == {path.name for path in WEEKEND.iterdir()}
    for name in "parts.csv", "wiring.csv":
        assert rows(fresh / name) == rows(WEEKEND / name)
    assert islands(fresh / "mask.svg", "direct") == islands(WEEKEND / "mask.svg", "direct")


def test_a_designed_line_becomes_a_mask(cli, tmp_path):
    design = "--uniform", "1.2GHz", "--substrate", "FR4", "--height", "1.53mm", "--chip", "0805"
    cli("design", "sampled-line", *design, "-o", "line.json").succeeded()
    assert main(["weekend", "--line", "line.json", "--out", "mine"]) == 0
    line, copper = nominal("line.json"), islands(tmp_path / "mine/weekend/mask.svg", "mirrored")
    gaps_mm = np.diff([copper[f"TAP{k}"][0] for k in (1, 2, 3, 4)])
    assert gaps_mm == pytest.approx(1e3 * np.diff(line.tap_positions_m), abs=1e-3)
