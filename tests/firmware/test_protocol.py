"""The board against docs/protocol.md, through a client that was written from that page."""

import random
import re
from pathlib import Path

import numpy as np
import pytest

import sixport_fw
from sixport.reflectometer import Flag
from tests.firmware.client import Refused, line
from tests.firmware.rig import (
    GOOD_MATRIX,
    Terminal,
    Volts,
    basis,
    calibrated,
    firmware_module,
    started,
    store_plain_laws,
)

PAGE = (Path(__file__).parents[2] / "docs/protocol.md").read_text(encoding="utf-8")


def documented(command):
    """The row of the page's tables that describes a command."""
    return re.search(rf"^\| `{command}\b.*", PAGE, re.MULTILINE)[0]


def test_the_page_lists_every_command_and_no_other():
    listed = re.findall(
        r"^\| `([a-z]+)[ `]", "".join(re.findall(r"\| Command .*?\n\n", PAGE, re.S)), re.M
    )
    assert set(listed) == set(firmware_module("remote")._COMMANDS)


@pytest.mark.parametrize(
    ("command", "arguments"),
    [
        ("id", ""),
        ("status", ""),
        ("freq", "2000000000"),
        ("level", "2"),
        ("source", "on"),
        ("phase", "1"),
        ("zero", ""),
        ("law get", "1 0"),
        ("cal info", ""),
    ],
)
def test_a_reply_has_the_keys_on_the_page(command, arguments):
    reply = calibrated()[1].ask(f"{command} {arguments}")
    assert set(reply) == set(re.findall(r'"(\w+)":', documented(command)))


def test_the_flags_and_the_version_are_the_hosts():
    flags = firmware_module("flags")
    shared = set(Flag) - {Flag.NEEDS_FIVE_STANDARDS, Flag.DOUBTFUL_INPUT}  # those are the host's
    assert {flag: getattr(flags, flag.name) for flag in shared} == {flag: flag for flag in shared}
    assert started()[1].ask("id")["firmware"] == sixport_fw.VERSION


def test_the_pages_worked_exchange_is_what_the_board_sends():
    command, frame = re.search(r"sent +([^\n]+)\nreceived +(.+?)\n```", PAGE, re.S).groups()
    board, client = started()
    board.write(command.encode() + b"\r")
    client.buffer += bytes.fromhex(frame)
    shown, real = client.frame(), client.frame()
    assert vars(shown) | {"time_us": 0} == vars(real) | {"time_us": 0}


@pytest.mark.parametrize("ending", [b"\r", b"\n", b"\r\n"])
def test_any_line_ending_gives_one_reply_and_no_prompt(ending):
    board, client = started()
    board.take_output()
    board.write(line(7, "stop").rstrip() + ending + line(8, "stop").rstrip() + ending)
    received = board.read(100)
    client.buffer += received
    assert (client.frame().tag, client.frame().tag, len(received)) == (7, 8, 2 * 22)


def test_samples_are_numbered_and_timed_through_the_wrap_of_the_clock():
    _, client = started()
    samples = client.samples("stream samples=700")
    times_us = np.array([sample.time_us for sample in samples])
    assert [sample.sequence for sample in samples] == list(range(700))
    assert (np.diff(times_us) < 0).sum() == 1
    assert np.diff(times_us) % 2**30 == pytest.approx(754, abs=5)


@pytest.mark.parametrize("converter", ["ads131m04", "ads1115", "pico"])
def test_no_wait_is_upset_by_the_wrap_of_the_clock(converter):
    for ahead_us in (100, 700, 1500, 2500, 4000, 9000):
        board, client = started(converter=converter, settings={"auto_zero": False})
        client.samples("read")
        board.run_for(0.5 - board.time_s - ahead_us / 1e6)  # the simulated ticks wrap at 0.5 s
        samples = client.samples("sweep 1000000000 2000000000 3")
        assert [sample.flags for sample in samples] == [0, 0, 0]
        assert board.time_s < 0.6


@pytest.mark.parametrize("idle_s", [600, 1074, 7 * 86400])
def test_a_board_that_was_idle_for_long_measures_at_once(idle_s):
    board, client = started(Volts(), converter="ads1115")
    client.samples("stream samples=2")
    board.run_for(idle_s)
    board.bench.offsets += 3e-4
    began_s = board.time_s
    assert client.volts("read")[0] == pytest.approx(board.bench.volts, abs=3e-5)
    assert board.time_s - began_s < 1


def test_a_slow_measurement_is_never_silent_for_a_second():
    _, client = started(settings={"oversampling": 16384})
    client.send("read average=80")
    frames = [client.frame()]
    while frames[-1].kind != "R":
        frames.append(client.frame())
    assert "".join(frame.kind for frame in frames).startswith("BBBB")
    assert (np.diff([frame.time_us for frame in frames]) % 2**30).max() < 1e6


def test_the_next_command_stops_a_stream_and_is_carried_out():
    _, client = started()
    client.send("stream")
    client.until("V")
    client.port.write(line(99, "id"))
    samples, reply = client.until("R")
    assert reply.body == {"samples": 1 + len(samples), "stopped": True}
    assert client.frame().body["product"] == "sixport"


def test_enter_stops_a_stream_that_a_client_left_running():
    board, client = started()
    client.send("stream")
    client.until("V")
    assert "sixport> " in Terminal(board).greeting


def test_a_host_that_pauses_loses_nothing_and_one_that_leaves_is_given_up():
    board, client = started()
    client.send("stream samples=300")
    board.run_for(3)
    assert [sample.sequence for sample in client.until("R")[0]] == list(range(300))
    client.send("stream")
    board.run_for(8)
    board.take_output()
    assert board.read(1) == b""
    assert client.samples("read")


def test_a_listed_sweep_keeps_its_order_and_the_list_can_be_mended():
    _, client = started(settings={"settle_us": 300})
    hertz = [10**8 * n for n in random.Random(0).sample(range(1, 45), 44)]
    client.ask("points 0 " + " ".join(map(str, hertz[:30])))
    client.ask("points 30 " + " ".join(map(str, hertz[30:])))
    assert client.ask("points 40 2400000000") == {"points": 41}
    samples = client.samples("sweep list samples=2")
    assert [s.frequency_hz for s in samples] == np.repeat([*hertz[:40], 24 * 10**8], 2).tolist()


def test_gamma_is_exact_at_a_point_flagged_between_two_and_absent_outside():
    _, client = started(Volts(0.02 * GOOD_MATRIX @ basis(0.5j)))
    store_plain_laws(client)
    client.upload_calibration([1e9, 2e9], [GOOD_MATRIX, 1e-6 * GOOD_MATRIX])
    at, between, _, outside = client.samples("sweep 1000000000 2500000000 4 data=gamma")
    assert [at.gamma, between.gamma] == pytest.approx([0.5j, 0.5j], abs=1e-3)
    assert np.isnan(outside.gamma)
    assert [at.flags, between.flags, outside.flags] == [0, *[Flag.SPARSE_CALIBRATION] * 2]


def test_the_largest_calibration_fits_and_no_larger():
    _, client = started()
    longest = " -1.23456789e-10" * 16
    client.ask("cal begin")
    for point in range(1001):
        client.ask(f"cal add {199_000_000_000 + point} 65535{longest}")
    with pytest.raises(Refused, match="at most 1001"):
        client.ask(f"cal add 200000000000 0{longest}")
    client.ask("cal end 1001")
    assert client.ask("cal info")["stop_hz"] == 199_000_001_000


def test_every_command_can_be_sent_twice():
    def files_after(times):
        board, client = started()
        once = client.ask
        client.ask = lambda command: [once(command) for _ in range(times)][-1]
        store_plain_laws(client)
        client.upload_calibration([1e9, 2e9], [GOOD_MATRIX] * 2)
        return board.files

    assert files_after(2) == files_after(1)


@pytest.mark.parametrize(
    ("commands", "refusal"),
    [
        ("launch", "command: there is no command 'launch'"),
        ("id now", "command: usage: id"),
        ("freq soon", "command: 'soon' is not a frequency"),
        ("level 3", "command: level_dbm is -4, -1, 2 or 5"),
        ("phase 8", "command: phase is a whole number from 0 to 7"),
        ("set gain nan", "command: gain is a number"),
        ("set ref_high_v 0.5;set ref_low_v 1", "command: ref_high_v must be above"),
        ("read samples=0", "command: samples is a whole number"),
        ("read colour=red", "command: there is no option 'colour'"),
        ("sweep 1G 2G", "command: usage"),
        ("sweep list", "state: the list of frequencies is empty"),
        ("points 5 1G", "command: the index"),
        ("read data=watts", "state: the board holds no diode laws"),
        ("law add 1 1 1 1", "state: no upload"),
        ("law begin;law add 2 1 1 1;law add 1 1 1 1", "command: send the channels"),
        ("law begin;law add 1 1 1 1;law end 2 2 2 2", "command: channel 2 has no segment"),
        ("law begin;law add 1 1 1 0", "command: n is from"),
        ("cal begin;cal add 1 0 1 2 3", "command: usage"),
        ("cal begin;cal end 1", "command: 0 points have arrived"),
    ],
)
def test_a_bad_command_is_refused_with_its_cause(commands, refusal):
    _, client = started()
    *leading, last = commands.split(";")
    for command in leading:
        client.ask(command)
    with pytest.raises(Refused, match=refusal):
        client.ask(last)
    assert client.samples("read")


@pytest.mark.parametrize(
    "sent",
    [
        line(1, "set gain 2").replace(b"2*", b"3*"),
        line(0, "set gain 2"),
        line(256, "set gain 2"),
        line(1, "set gain " + " " * 400 + "2"),
        line(1, "set gain 2\x80"),
        b"$1 set gain 2\n",
        b"$\n",
    ],
    ids=["flipped", "tag 0", "tag 256", "overlong", "not ascii", "no crc", "empty"],
)
def test_a_damaged_line_is_not_carried_out(sent):
    board, client = started()
    board.write(sent)
    error = client.frame()
    assert (error.kind, error.tag, error.body["error"]) == ("E", 0, "checksum")
    assert client.ask("settings")["gain"] == 1


def test_half_a_command_is_dropped_at_the_next_or_after_a_second():
    board, client = started()
    board.write(line(1, "set gain 2")[:-4])
    assert client.ask("settings")["gain"] == 1
    board.write(line(1, "set gain 2")[:-1])
    board.run_for(1.1)
    assert Terminal(board).run("set gain").split()[-1] == "1"
