"""A line's description, and what is said about a damaged one."""

import json
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

from sixport_sim import Bench, EsdProtector, Pad, load_line

SAMPLE = Path(__file__).parents[1] / "samples" / "sixport-line-v1.toml"
PROTECTED = SAMPLE.with_name("sixport-line-v2.toml")


def test_version_1_still_opens():
    line = load_line(SAMPLE)
    assert line.tap_positions_m == (0.011, 0.0374, 0.04485, 0.0809)
    assert line.pads[1] == Pad(0.062875, 43.0, (150.0, 150.0), 0.0029)
    assert {(d.tap_ohm, d.return_ohm, d.load_ohm) for d in line.detectors} == {(560, 100, 330e3)}
    assert Bench(str(SAMPLE), unit=None).junction == line
    assert line.esd is None


def test_version_2_is_version_1_with_a_protector():
    esd = EsdProtector(0.0061, 0.15e-12, 0.5e-9, 2.0, 200e-6)
    assert load_line(PROTECTED) == replace(load_line(SAMPLE), esd=esd)


def test_the_plain_preset_is_still_the_board_that_stored_calibrations_were_made_on():
    assert Bench("reference", unit=None).junction == load_line(SAMPLE)
    assert Bench("reference-esd", unit=None).junction == load_line(PROTECTED)


def test_in_version_1_a_key_called_esd_is_still_the_users_own():
    assert load_line(tomllib.loads(SAMPLE.read_text()) | {"esd": "none"}) == load_line(SAMPLE)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[esd]", "[ESD]", "write 'esd'"),
        ("capacitance_f = 1.5e-13", "capacitance_f = 0", "capacitance_f must be a number above 0"),
        ("position_m = 0.0061", "position_m = 6.1", "6100 mm is off the line"),
        ("change_per_k", "change_per_K", "write 'change_per_k'"),
    ],
)
def test_a_damaged_protector_is_named(old, new, words):
    with pytest.raises(ValueError, match=words):
        load_line(tomllib.loads(PROTECTED.read_text().replace(old, new)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_and_dictionaries_are_the_same_line(tmp_path, encoding):
    document = tomllib.loads(SAMPLE.read_text())
    (tmp_path / "line.json").write_text(json.dumps(document), encoding=encoding)
    assert load_line(tmp_path / "line.json") == load_line(document) == load_line(SAMPLE)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("sixport-line", "sixport-kit", "not a sixport-line file"),
        ("version = 1", "version = 3", "version is 3"),
        ("length_m = 0.09", "", "length_m is missing"),
        ("length_m = 0.09", "length_m = 90mm", "neither TOML nor JSON"),
        ("position_m = 0.0374", "position_m = 37.4", "37400 mm is off the line"),
        ("tap_ohm = 560.0", 'tap_ohm = "560"', "tap_ohm must be a number"),
        ("shunt_ohm = 150.0", "shunt_ohm = 0", "shunt_ohm must be a number above 0"),
        ("hold_f = 1e-10", "hold_f = nan", "hold_f must be a number"),
        ("SMS7630", "1N4148", "not one of SMS7630"),
        ("[[pad]]", "[[pads]]", "write 'pad'"),
        ("[[tap]]\nposition_m = 0.011", "[spare]", "4 taps, not 3"),
        ("eps_eff = [", "eps_eff = [3, ", "same length"),
        ("frequency_hz = [3", "frequency_hz = [93", "must rise"),
        ("[parasitics]", "[strays]", r"\[parasitics\] is missing"),
    ],
)
def test_damage_is_named_with_the_file(tmp_path, old, new, words):
    (tmp_path / "line.toml").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(ValueError, match=rf"line\.toml.*{words}"):
        load_line(tmp_path / "line.toml")


def test_a_comment_may_be_in_any_code_page(tmp_path):
    (tmp_path / "line.toml").write_text(f"# 35 µm\n{SAMPLE.read_text()}", encoding="cp1252")
    assert load_line(tmp_path / "line.toml") == load_line(SAMPLE)


def test_a_missing_file(tmp_path):
    with pytest.raises(ValueError, match="cannot read"):
        Bench(tmp_path / "line.toml")
