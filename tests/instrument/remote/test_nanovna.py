import threading

import numpy as np
import pynanovna
import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st
from nvnapython import nanoVNA
from pynanovna.hardware import Hardware

from sixport.instrument.remote import NanoVnaSession, nanovna
from tests.instrument.boards import SWEEP_HZ, true_gamma
from tests.instrument.remote.clients import Direct, Rig


@pytest.fixture
def rig():
    return Rig()


@pytest.fixture
def client(rig):
    return Direct(NanoVnaSession, rig.analyser)


@pytest.fixture(params=["prompt", "slow"])
def pace(request, monkeypatch):
    """A slow sweep pads its echo, which the clients must not mind."""
    if request.param == "slow":
        monkeypatch.setattr(nanovna, "HEARTBEAT_S", 0)


def lines(answer):
    _echo, *rest, prompt = answer.decode().split("\r\n")
    assert prompt == "ch> "
    return rest


def table(rows):
    return np.array([row.split() for row in rows], dtype=float)


@pytest.mark.parametrize("transport", ["pty", "tcp"])
def test_pynanovna_sweeps_an_antenna(rig, pace, transport, monkeypatch):
    with getattr(rig, transport)(NanoVnaSession) as server:
        if transport == "pty":
            interface = Hardware.Interface("serial", "sixport")
            interface.port = server.name
        else:
            url = f"socket://127.0.0.1:{server.port}"
            interface = serial.serial_for_url(url, timeout=0.05, do_not_open=True)
            interface.lock = threading.Lock()
        monkeypatch.setattr(Hardware, "get_interfaces", lambda: [interface])
        vna = pynanovna.VNA(logging_level="critical")
        vna.set_sweep(2e9, 3e9, 11)
        s11, s21, hertz = vna.sweep()
        interface.close()
    assert hertz.tolist() == SWEEP_HZ.tolist()
    assert s11 == pytest.approx(true_gamma(SWEEP_HZ), abs=0.005)
    assert not np.any(s21)


@pytest.mark.parametrize("transport", ["pty", "tcp"])
def test_nvnapython_sweeps_an_antenna(rig, pace, transport):
    vna = nanoVNA()
    with getattr(rig, transport)(NanoVnaSession) as server:
        if transport == "pty":
            assert vna.connect(server.name)
        else:
            vna.ser = serial.serial_for_url(f"socket://127.0.0.1:{server.port}", timeout=1)
        assert b"sixport" in vna.info()
        scan = table(vna.scan(2_000_000_000, 3_000_000_000, 11, 7).decode().splitlines())
        vna.run_sweep(2_200_000_000, 2_400_000_000, 3)
        hertz = table(vna.frequencies().decode().splitlines()).ravel()
        data = table(vna.data(0).decode().splitlines())
        vna.disconnect()
    assert scan[:, 0].tolist() == SWEEP_HZ.tolist()
    assert scan[:, 1] + 1j * scan[:, 2] == pytest.approx(true_gamma(SWEEP_HZ), abs=0.005)
    assert hertz.tolist() == SWEEP_HZ[2:5].tolist()
    assert data @ [1, 1j] == pytest.approx(true_gamma(hertz), abs=0.005)


@pytest.mark.parametrize(
    ("sent", "answer"),
    [
        (b"", b"\r\n"),
        (b"\nversion", b"version\r\n1.0.0\r\n"),
        (b"marker 1", b"marker 1\r\nmarker?\r\n"),
        (b"bandwidth", b"bandwidth\r\nusage: bandwidth {10}\r\n"),
        (b"bandwidth 10", b"bandwidth 10\r\n"),
        (b"sweep", b"sweep\r\n2000000000 3000000000 11\r\n"),
        (
            b"scan 2G 2000000002.0 2 0b001",
            b"scan 2G 2000000002.0 2 0b001\r\n2000000000\r\n2000000002\r\n",
        ),
        (b"\x1b[2J\xff", b"?[2J?\r\n?[2J??\r\n"),
        (b"x" * 100_000, b"\r\nerror: the line is too long\r\n"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_command_and_answer(client, sent, answer):
    assert client(sent) == answer + b"ch> "


@pytest.mark.parametrize(
    "line",
    ["scan", "scan 3G 2G", "scan 2G 3G 0", "scan 2G 3G 5 0x87", "scan a b", "sweep span", "data 4"],
)
def test_a_mistake_gets_one_line_and_changes_nothing(client, rig, line):
    (answer,) = lines(client(line))
    assert answer.startswith(("usage: ", "error: "))
    assert rig.analyser.plan == rig.analyser.preset


def test_the_named_forms_of_sweep(client):
    for line in ["sweep start 2100M", "sweep stop 2.5G", "sweep center 2.4G", "sweep span 200M"]:
        assert lines(client(line)) == []
    assert lines(client("sweep")) == ["2300000000 2500000000 11"]


def test_data_are_fresh_unless_paused(client):
    assert lines(client("data 0")) != lines(client("data 0"))
    client("pause")
    assert lines(client("data 0")) == lines(client("data 0"))


def test_points_outside_the_calibration_keep_their_rows_but_have_no_value(client, rig):
    for _ in range(2):
        rows = table(lines(client("scan 1G 4G 4 3")))
    assert (rows[:, 1] == 9).tolist() == [True, False, False, True]
    assert lines(client("flags"))[0] == "1000000000 nan not calibrated"
    assert rig.reported == [
        "a client asked for 1 GHz, 4 GHz; the calibration covers 2 GHz to 3 GHz"
    ]


@pytest.mark.parametrize("keep", [False, True])
def test_a_flagged_point_is_never_passed_off(keep):
    rig = Rig(keep_flagged=keep)
    rig.board.bench.temperature_c = 80
    client = Direct(NanoVnaSession, rig.analyser)
    blank = table(lines(client("data 0")))[:, 0] == 9
    flagged = np.array([not line.endswith(" ok") for line in lines(client("flags"))])
    assert flagged.any()
    assert (blank == (flagged & (not keep))).all()
    assert rig.reported


def test_any_line_ends_in_one_prompt():
    client = Direct(NanoVnaSession, Rig().analyser)
    names = st.sampled_from(lines(client("help"))[0].encode().split()[1:])
    values = st.sampled_from(
        [b"0", b"1", b"3", b"-1", b"2G", b"1e999", b"nan", b"0b", b"cw", b"span"]
    )
    junk = st.binary(max_size=6).map(lambda data: data.translate(None, b"\r\n0123456789"))
    commands = st.tuples(names | junk, st.lists(values | junk, max_size=5).map(b" ".join))

    @given(st.lists(commands.map(b" ".join), min_size=5, max_size=10))
    def survives(sent):
        for line in sent:
            assert all(row.isprintable() for row in lines(client(line)))

    survives()
