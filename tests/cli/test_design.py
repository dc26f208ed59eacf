import json
from pathlib import Path

import numpy as np
import pytest
import skrf
from matplotlib.image import imread

from sixport.cli.design.group import TOOLS

GYSEL = "divider gysel --band 15GHz:21GHz"


@pytest.fixture
def design(cli):
    return lambda words: cli("design", *words.split())


def document(run):
    return json.loads(run.succeeded().out, parse_constant=pytest.fail)


@pytest.mark.parametrize("tool", TOOLS)
def test_every_tool_is_listed_and_has_help(design, tool):
    assert tool in design("--help").succeeded().out
    assert f"Usage: sixport design {tool}" in design(f"{tool} --help").succeeded().out


def test_microstrip_as_json_and_touchstone(design):
    board = "--er 2.55 --height 1.524mm --copper 17.78um --frequency 1.5GHz"
    line = document(design(f"microstrip --z0 50 {board} --angle 45 --json -o line.s2p"))
    assert line["width_m"] == pytest.approx(4.198e-3, rel=0.02)
    assert line["eps_eff"] == pytest.approx(2.12, abs=0.01)
    assert skrf.Network("line.s2p")["1.5ghz"].s_deg[0, 1, 0] == pytest.approx(-45, abs=0.01)


def test_copper_in_ounces_angles_in_degrees_and_power_in_dbm(design):
    line = document(design("microstrip --substrate FR4 --copper 0.5oz --angle 45deg --json"))
    assert (line["substrate"]["copper_m"], line["angle_deg"]) == pytest.approx((17.5e-6, 45))
    assert document(design(f"{GYSEL} --textbook --power 40dBm --json"))["input_w"] == 10


def test_a_resistor_too_long_to_be_lumped_is_warned_of(design):
    assert "no lumped part" in design(f"{GYSEL} --substrate 5880 --textbook --chip 1206").err


def test_a_thin_line_is_a_warning_beside_clean_json(design):
    run = design("microstrip --z0 140 --substrate fr4 --json")
    assert document(run)["width_m"] < 0.3e-3
    assert "too thin" in run.err


def test_the_gysels_touchstone_file_meets_the_four_limits(design):
    assert design(f"{GYSEL} -o gysel.s3p").succeeded().err == ""
    network = skrf.Network("gysel.s3p")
    worst = network.s_db.max(axis=0)
    assert network.f[[0, -1]].tolist() == [15e9, 21e9]
    assert worst[0, 0] <= -25
    assert network.s_db[:, 1:, 0].min() >= -3.3
    assert worst[1:, 1:].max() <= -15


def test_resistor_power_follows_the_loads_and_is_checked_against_the_rating(design):
    narrow = "divider wilkinson --band 999MHz:1001MHz --textbook --power 8W --json"
    heat = document(design(f"{narrow} --load short --load open"))["resistor_power_w"]
    assert heat == pytest.approx({"port 2 to port 3": 8}, rel=1e-4)
    assert "rated 0.25 W" in design(f"{narrow} --substrate FR4 --chip 1206").succeeded().err


@pytest.mark.parametrize(
    ("words", "text", "key"),
    [
        ("microstrip --substrate FR4 --etch 50um", "draw it", "mask_width_m"),
        (f"{GYSEL} --substrate 5880 --textbook", "R is size 0201", "chip"),
        ("divider all --band 15GHz:21GHz --textbook", "three-branch", "dividers"),
        ("yield tee --band 2GHz:2.1GHz --substrate FR4 --trials 20", "of 20 simulated", "causes"),
        ("trl-kit --band 1GHz:40GHz --eps-eff 1.88 --channel-width 3.5mm", "42.8 GHz", "lines"),
        ("planar-kit --band 15GHz:21GHz --substrate 5880", "offset_open", "thrus_m"),
        ("offset-kit --band 2GHz:3GHz --offsets 2", "Worst weakness", "offsets"),
    ],
)
def test_each_tool_gives_text_json_and_a_plot(design, words, text, key):
    assert text in design(f"{words} --plot plot.png").succeeded().out
    assert np.ptp(imread("plot.png")[..., :3], axis=-1).max() > 0.3  # something is in colour
    assert document(design(f"{words} --json"))[key]


@pytest.mark.parametrize("tool", ["divider tee --textbook", "trl-kit", "planar-kit"])
def test_layouts_are_written(design, tool):
    files = "--gerber b.zip --svg b.svg --mask m.svg"
    design(f"{tool} --band 2GHz:3GHz --substrate FR4 {files}").succeeded()
    assert sorted(path.name for path in Path().iterdir()) == ["b.svg", "b.zip", "m.svg"]


def test_a_designed_kit_is_accepted_by_the_kit_command(design, cli):
    design("offset-kit --band 2GHz:3GHz -o kit.toml").succeeded()
    assert cli("kit", "kit.toml", "--sweep", "2GHz:3GHz:51").succeeded().err == ""


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("microstrip --er 4.4", "--height"),
        ("microstrip --substrate FR4 --z0 50 --width 1mm", "not both"),
        ("microstrip --substrate FR4 --z0 500", "nearest possible"),
        ("microstrip --substrate FR4 --height 1.6", "metres"),
        (f"{GYSEL} --s11 -30dB --set R=50 --textbook -o g.s3p", "S11 ≤ -30 dB"),
        (f"{GYSEL} -o g.s2p", ".s3p"),
        (f"{GYSEL} -o g.s3p --svg g.svg", "substrate"),
        (f"{GYSEL} --set Z1", "Z1=67.3"),
        (f"{GYSEL} --load short --load open --load open -o g.s3p", "3 loads for 2"),
        (f"{GYSEL} --mismatch 2", "at most 1"),
        (f"{GYSEL} --chip-inductance 1nH", "--chip"),
        ("divider all --band 1GHz:2GHz -o g.s3p", "one divider"),
        ("yield gysel --band 15GHz:21GHz", "--substrate"),
        ("trl-kit --band 1GHz:40GHz --eps-eff 2 --lines 1", "5 GHz to 40 GHz"),
        ("planar-kit --band 1GHz:2GHz", "--substrate"),
        ("planar-kit --band 5MHz:1GHz --substrate FR4 -o k.toml --svg k.svg", "1.2 m at most"),
        ("divider tee --band 2GHz:3GHz --ways 4 --substrate FR4 --svg t.svg", "cascade 2-way"),
        ("trl-kit --band 1GHz:2GHz --substrate FR4 --svg k.svg --plot k.svg", "given twice"),
        ("trl-kit --band 1GHz:6GHz --substrate FR4 --channel-width 2mm", "possible is 6.24 mm"),
        ("trl-kit --band 1GHz:40GHz --eps-eff 2 --channel-height 8mm", "above 18.7 GHz"),
        ("offset-kit --band 1MHz:6GHz", "band is 30.03 MHz to 6 GHz"),
        ("microstrip --substrate FR4 --sweep 1GHz:2GHz:3", "no use without -o"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(design, words, cause):
    design(words).refused(cause)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("name", "eps_r"), [("5880NS", 2.2), ("RT/duroid 5880LZ", 1.96), ("Taconic TLC-30", 3)]
)
def test_a_substrate_by_its_makers_name(cli, name, eps_r):
    assert f"εr {eps_r}," in cli("design", "microstrip", "--substrate", name).succeeded().out


def test_no_copper_is_said_to_be_a_perfect_conductor(cli):
    words = ["design", "microstrip", "--substrate", "FR4"]
    run = cli(*words, "--copper", "0um").succeeded()
    assert "copper taken as perfect" in run.out
    assert "taken as perfect" in cli(*words, "--copper", "0oz", "--json").err
    assert "perfect" not in cli(*words).out
