"""Clients that misbehave. Each server here is the test's own, on a free loopback port."""

import random
import socket
import struct
import threading
from contextlib import ExitStack, suppress

import pytest
import serial

from sixport.errors import InputError
from sixport.instrument.remote import NanoVnaSession, ScpiSession, TcpServer
from sixport.instrument.remote import server as server_module
from sixport.instrument.remote.conversation import MAX_LINE_BYTES, Conversation
from tests.instrument.remote.clients import Rig, dial, read_until

pytestmark = pytest.mark.timeout(120)

# The session; a sweep of many minutes; and a short one, with how its answer ends.
PROTOCOLS = {
    "scpi": (
        ScpiSession,
        b"SWE:POIN 10001;:AVER:COUN 200;:INIT;*OPC?\n",
        b"\n*RST;SWE:POIN 2;:INIT;:CALC:DATA:FLAG:TEXT?\n",
        b'"",""\n',
    ),
    "nanovna": (
        NanoVnaSession,
        b"scan 2G 3G 10001 2\r",
        b"\rscan 2G 3G 2\rflags\r",
        b" ok\r\nch> ",
    ),
}


@pytest.fixture
def rig():
    return Rig()


@pytest.fixture(params=PROTOCOLS)
def protocol(request):
    return PROTOCOLS[request.param]


def sweeps(connection, protocol):
    connection.sendall(protocol[2])
    return read_until(connection, protocol[3])


@pytest.mark.parametrize(
    "nonsense", [random.Random(0).randbytes(20_000), b"A" * 20_000_000], ids=["garbage", "endless"]
)
def test_the_same_client_is_served_after_nonsense(rig, protocol, nonsense):
    with rig.tcp(protocol[0]) as server, dial(server) as connection:
        connection.sendall(nonsense)
        assert sweeps(connection, protocol)


def test_an_endless_line_takes_no_memory():
    conversation = Conversation(None)
    for _ in range(100):
        conversation.feed(b"A" * 10_000)
    assert len(conversation._line) <= MAX_LINE_BYTES + 1


def when_sweeping(rig):
    sweeping = threading.Event()
    rig.board.corrupt = lambda data: (b"\x18\x00V" in data and sweeping.set()) or data
    return sweeping


@pytest.mark.parametrize(("abruptly", "more"), [(False, b""), (True, b""), (False, b"*OPC?\n")])
def test_a_client_that_vanishes_in_mid_sweep_does_not_hold_up_the_next(
    rig, protocol, abruptly, more
):
    sweeping = when_sweeping(rig)
    with rig.tcp(protocol[0]) as server:
        with dial(server) as first:
            first.sendall(protocol[1])
            assert sweeping.wait(60)
            first.sendall(more)
            if abruptly:
                first.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        with dial(server) as second:
            assert sweeps(second, protocol)


def test_nor_does_one_that_leaves_a_serial_port(rig, protocol):
    sweeping = when_sweeping(rig)
    with rig.pty(protocol[0]) as server:
        with serial.Serial(server.name) as first:
            first.write(protocol[1])
            assert sweeping.wait(60)
        with serial.Serial(server.name, timeout=60) as second:
            second.write(protocol[2])
            assert second.read_until(protocol[3]).endswith(protocol[3])


def test_what_is_sent_during_a_sweep_is_answered_after_it(rig):
    sweeping = when_sweeping(rig)
    with rig.tcp(ScpiSession) as server, dial(server) as connection:
        connection.sendall(b"SWE:POIN 101;:INIT\n")
        assert sweeping.wait(60)
        connection.sendall(b"*OPC?\nSWE:POIN?\n")
        assert read_until(connection, b"101\n") == b"1\n101\n"


def test_a_client_that_has_finished_sending_still_gets_its_answer(rig, protocol):
    with rig.tcp(protocol[0]) as server, dial(server) as connection:
        connection.sendall(protocol[2])
        connection.shutdown(socket.SHUT_WR)
        assert read_until(connection, protocol[3])


def test_idle_clients_hold_up_nobody_and_their_number_is_limited(rig, protocol, monkeypatch):
    monkeypatch.setattr(server_module, "MAX_CLIENTS", 3)
    with rig.tcp(protocol[0]) as server, ExitStack() as stack:
        *_, third, fourth = [stack.enter_context(dial(server)) for _ in range(4)]
        assert fourth.recv(1) == b""
        assert sweeps(third, protocol)


def test_a_browser_is_turned_away_before_its_text_is_obeyed(rig):
    with rig.tcp(ScpiSession) as server, dial(server) as connection:
        connection.sendall(b"POST / HTTP/1.1\r\n\r\nSWE:POIN 2\n*OPC?\n")
        with suppress(ConnectionResetError):
            assert connection.recv(10) == b""
    assert rig.analyser.plan == rig.analyser.preset


def test_the_pty_outlives_a_client_that_never_reads(rig, monkeypatch):
    monkeypatch.setattr(server_module, "SEND_TIMEOUT_S", 0.2)
    with rig.pty(NanoVnaSession) as server:
        with serial.Serial(server.name, timeout=60) as first:
            first.write(b"scan 2G 3G 10001 1\r")
            first.read(1)
        threading.Event().wait(1)
        with serial.Serial(server.name, timeout=60) as second:
            second.write(b"version\r")
            assert second.read_until(b"1.0.0\r\nch> ").endswith(b"version\r\n1.0.0\r\nch> ")


def test_a_port_in_use_is_explained(rig):
    with rig.tcp(ScpiSession) as server, pytest.raises(InputError, match="choose another port"):
        TcpServer(None, "127.0.0.1", server.port)
