"""What only the real interpreter can show: its heap, and its own strings, numbers and JSON."""

import random
import re

import pytest
import serial

from tests.firmware.client import Client, Refused
from tests.firmware.heap_run import stream_under_micropython
from tests.firmware.rig import GOOD_MATRIX, Junction, Terminal, store_plain_laws
from tests.firmware.test_fuzz import fuzz_commands, keys
from tests.firmware.test_guided import PADDED, gamma_read
from tests.instrument.boards import micropython_board, needs_micropython

pytestmark = needs_micropython
PATIENCE_S = 60  # for a busy machine


@pytest.fixture
def board():
    with micropython_board(Junction(0.5j), settings={"auto_zero": False}) as board:
        yield board


@pytest.fixture
def port(board):
    with serial.Serial(board.port, timeout=0.05) as port:
        store_plain_laws(Client(port, PATIENCE_S))
        yield port


def test_a_stream_of_powers_allocates_nothing():
    run = stream_under_micropython("watts", 4000)
    assert (run.frames, run.flagged, run.allocated.max()) == (4000, 0, 0)


@pytest.mark.parametrize("option", ["chop=on", "lease=on"])
def test_nor_does_one_that_is_chopped_or_leased(option):
    run = stream_under_micropython(f"watts {option}", 400)
    assert (run.frames, run.allocated[1:].max()) == (400, 0)  # the first look sees it set up


def test_a_stream_of_gamma_leaves_the_heap_as_it_was():
    run = stream_under_micropython("gamma", 10_000)
    assert (run.frames, run.flagged) == (10_000, 0)
    assert run.allocated.max() > 0 >= run.growth


def test_a_whole_sitting_at_the_terminal_fits_the_heap(board, port):
    terminal = Terminal(port, PATIENCE_S)
    printed = "".join(map(terminal.run, ["help", "freq 2.4 GHz", "set z0 75 ohm", "read", "save"]))
    printed += terminal.run("live", "filt") + terminal.type("q")
    printed += terminal.calibrate(board.bench, PADDED)
    board.bench.connect(0.3 - 0.4j)
    assert gamma_read(terminal)[0] == pytest.approx(0.3 - 0.4j, abs=1e-3)
    printed += "".join(
        map(terminal.run, ["cal", "sweep", "sweep 2.4G 2.4G 2", "settings", "status", "zero"])
    )
    assert "error:" not in printed
    assert re.search(r"frequency_hz +2\.4GHz", printed)


def test_nonsense_never_reaches_an_exception(board, port):
    client, chance, printed = Client(port, PATIENCE_S), random.Random(7), bytearray()
    client.upload_calibration([1e9, 2e9], [GOOD_MATRIX] * 2)
    fuzz_commands(client, chance, 250)
    client.ask("stop")
    read = port.read
    port.read = lambda size: printed.extend(data := read(size)) or data
    for _ in range(25):
        port.write(b"".join(keys(chance) for _ in range(10)) + b"\r")
        client.ask("stop")
    assert b"error: " in printed
    assert re.findall(rb"(?s).{0,200}fault in the firmware.{0,200}", bytes(printed)) == []


def test_unknown_words_are_not_kept(port):
    client, terminal, free = Client(port, PATIENCE_S), Terminal(port, PATIENCE_S), []
    for batch in range(2):
        for word in (f"unknown_word_{batch}_{n}" for n in range(150)):
            terminal.run(word)
            with pytest.raises(Refused):
                client.ask("remote_" + word)
        free.append(client.ask("status")["heap_free"])
    assert free[0] - free[1] < 500
