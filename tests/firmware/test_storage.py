"""What the board keeps in flash: whole or not at all, checked when read, and readable for good."""

import json
import zlib
from itertools import count
from pathlib import Path

import numpy as np
import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st

from sixport.errors import SixportWarning
from sixport.instrument import connect
from sixport_sim.board.flash import settings_file
from tests.firmware.client import Client, Refused
from tests.firmware.rig import GOOD_MATRIX, Terminal, Volts, basis, started, store_plain_laws

SAMPLES = Path(__file__).parents[1] / "samples"
FILES = {
    "settings.json": "sixport-board-settings",
    "laws.json": "sixport-board-laws",
    "calibration.json": "sixport-board-calibration",
}
each_table = pytest.mark.parametrize("name", ["laws.json", "calibration.json"])


def save_settings(client, version):
    client.ask(f"set z0_ohm {50 + 25 * version}")
    client.ask("save")


def save_laws(client, version):
    store_plain_laws(client, watts_per_volt=1 + version)


def save_calibration(client, version):
    client.upload_calibration([1e9, 2e9 + version], [GOOD_MATRIX] * 2)


SAVES = dict(zip(FILES, (save_settings, save_laws, save_calibration), strict=True))


def furnished():
    board, client = started()
    for save in SAVES.values():
        save(client, 0)
    return board, client


def with_frozen_files(**options):
    board, client = started(**options)
    for name, format_name in FILES.items():
        board.files[name] = (SAMPLES / f"{format_name}-v1.json").read_bytes()
    board.reset()
    return board, client


@pytest.mark.parametrize("name", FILES)
def test_power_lost_at_every_step_of_a_save_leaves_the_old_file_or_the_new(name):
    board, client = furnished()
    before = dict(board.files)
    SAVES[name](client, 1)
    after, outcomes = dict(board.files), []
    for steps in count():
        board.files.update(before)
        board.plug_in()
        board.flash.steps_to_power_cut = steps
        try:
            SAVES[name](Client(board), 1)
            break
        except serial.SerialException:
            board.plug_in()
        kept = {file: board.files[file] for file in FILES}
        outcomes.append([before, after].index(kept))
        assert not any("damaged" in text for text in Client(board).ask("status")["problems"])
    assert len(outcomes) > 5
    assert outcomes == [0] * (len(outcomes) - 1) + [1]
    assert board.files == after  # what the cuts left behind is gone too


@pytest.mark.parametrize("name", FILES)
def test_a_full_flash_is_reported_and_costs_nothing(name):
    board, client = furnished()
    before = dict(board.files)
    board.flash.capacity_bytes = sum(map(len, before.values())) + 200
    with pytest.raises(Refused, match=r"storage: .*flash full"):
        SAVES[name](client, 1)
    assert board.files == before
    assert client.samples("read data=gamma")


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff" * 300,
        b"[1, 2]",
        b"null",
        b"[" * 5000,
        settings_file({"z0_ohm": 75})[:-9],
        settings_file({"z0_ohm": 75, "version": 2}),
        settings_file({"z0_ohm": 75, "ref_low_v": 4}),
    ],
    ids=["empty", "erased", "list", "null", "deep", "cut", "newer", "contradictory"],
)
def test_a_corrupt_settings_file_gives_the_defaults_and_a_warning_everywhere(content):
    board, client = started()
    board.files["settings.json"] = content
    board.reset()
    assert client.ask("settings")["z0_ohm"] == 50
    assert "WARNING" in Terminal(board).greeting
    with pytest.warns(SixportWarning, match="damaged settings"):
        connect(board)
    assert board.files["settings.json"] == content
    client.ask("save")
    board.reset()
    assert client.ask("status")["problems"] == []


def test_a_settings_file_from_an_editor_is_read():
    board, client = started()
    board.files["settings.json"] = b"\xef\xbb\xbf" + settings_file({"frequency_hz": "2.4GHz"})
    board.reset()
    assert client.ask("status")["frequency_hz"] == 2_400_000_000


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)


@given(st.sampled_from(sorted(set(started()[1].ask("settings")) - {"z0_ohm"})), JSON)
def test_any_value_in_the_settings_file_spoils_that_setting_at_most(name, value):
    board, client = started()
    board.files["settings.json"] = settings_file({"z0_ohm": 75, name: value})
    board.reset()
    settings, problems = client.ask("settings"), client.ask("status")["problems"]
    assert settings["z0_ohm"] == 75 or name.startswith("ref_")
    assert all(name in problem for problem in problems)


@each_table
def test_a_table_is_json_with_the_crc_of_its_other_lines(name):
    content = furnished()[0].files[name]
    stored = json.loads(content)
    assert (stored["format"], stored["version"]) == (FILES[name], 1)
    assert stored["crc"] == zlib.crc32(content[: content.rindex(b'"crc"')])


@each_table
def test_a_table_that_is_damaged_anywhere_is_named_and_not_used(name):
    board, client = furnished()
    whole = board.files[name]
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in (3, 90, 200, -900)]
    for board.files[name] in (*flipped, whole[:-1], whole[:100], whole[:5], whole + b" ", b""):
        board.reset()
        assert f"{name} is damaged" in client.ask("status")["problems"][0]
        with pytest.raises(Refused, match="state: the board holds no"):
            client.samples("read data=gamma")
    SAVES[name](client, 0)
    assert client.samples("read data=gamma")


def test_the_frozen_settings_open_whole():
    frozen = json.loads((SAMPLES / "sixport-board-settings-v1.json").read_text())
    _, client = with_frozen_files(converter="ads1115")
    settings, newer = client.ask("settings"), {"chop": False, "polarity": "positive"}
    assert {"format": frozen["format"], "version": 1} | settings == frozen | newer
    assert client.ask("status")["problems"] == []


def test_the_frozen_laws_open_whole():
    with connect(with_frozen_files(converter="ads1115")[0]) as instrument:
        laws = instrument.detector.laws
    for channel, law in enumerate(laws, 1):
        assert [*law.knots_v, law.foot_v] == pytest.approx([0.001, 0.5, 2, 0.002])
        assert law.watts([0.1, 1]) == pytest.approx(np.array([0.1, 2]) * 1e-3 * channel)
        assert law.uncertainty == pytest.approx([0.02, 0.001, 0.005])


def test_the_frozen_calibration_opens_whole_and_measures():
    volts = 0.05 * GOOD_MATRIX @ basis(0.3 - 0.4j) / [1, 2, 3, 4]
    board, client = with_frozen_files(bench=Volts(volts), converter="ads1115")
    assert client.ask("cal info") == {
        "points": 1,
        "start_hz": 2_400_000_000,
        "stop_hz": 2_400_000_000,
        "z0_ohm": 75,
        "temperature_c": 21.5,
    }
    (sample,) = client.samples("read data=gamma average=4")
    assert (sample.gamma, sample.flags) == (pytest.approx(0.3 - 0.4j, abs=1e-3), 0)
    assert "0.7000 @   90.00" in Terminal(board).run("cal")
