"""Carrying a remote protocol over TCP, or over a pseudo-terminal that looks like a serial port."""

import os
import select
import socket
import struct
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from sixport.errors import InputError
from sixport.instrument.remote.analyser import Client
from sixport.instrument.remote.conversation import Conversation, Session

MAX_CLIENTS = 32
SEND_TIMEOUT_S = 10.0
_POLL_S = 0.1
_READ_AHEAD_BYTES = 1_000_000  # a client that sends more during one sweep is not waiting for it

NewSession = Callable[[Client], Session]


class _Server:
    """Serves from a thread of its own, from when it is entered until it is left."""

    def __init__(self, new_session: NewSession) -> None:
        self._new_session = new_session
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join(SEND_TIMEOUT_S)

    def _serve(self) -> None:
        raise NotImplementedError


class _SocketClient:
    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._unread, self._ended = b"", False
        connection.settimeout(SEND_TIMEOUT_S)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)

    def send(self, data: bytes) -> None:
        self._connection.sendall(data)

    def hung_up(self) -> bool:
        """The end of a connection lies behind whatever was sent, so that has to be read first."""
        while not self._ended and len(self._unread) < _READ_AHEAD_BYTES and self._read(0):
            pass
        return self._ended or len(self._unread) >= _READ_AHEAD_BYTES

    def receive(self) -> bytes | None:
        """What the client has sent, after a short wait for it. None once it will send no more."""
        if not (self._unread or self._ended):
            self._read(_POLL_S)
        data, self._unread = self._unread, b""
        return data if data or not self._ended else None

    def _read(self, wait_s: float) -> bool:
        if not select.select([self._connection], [], [], wait_s)[0]:
            return False
        data = self._connection.recv(65536)
        self._unread, self._ended = self._unread + data, not data
        return True


class TcpServer(_Server):
    """Gives each client a session and a thread. Port 0 takes any free port."""

    def __init__(self, new_session: NewSession, host: str, port: int) -> None:
        super().__init__(new_session)
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            self._listener = socket.create_server((host, port), family=family)
        except (OSError, TypeError) as error:
            cause = str(getattr(error, "strerror", error)).partition(" (")[0]
            raise InputError(
                f"cannot listen on {host}, port {port}: {cause}; choose another port or host"
            ) from None
        self._listener.settimeout(_POLL_S)
        self._seats = threading.BoundedSemaphore(MAX_CLIENTS)
        self.host, self.port = self._listener.getsockname()[:2]

    def _serve(self) -> None:
        with self._listener:
            while not self._stopping.is_set():
                with suppress(OSError):
                    connection, _ = self._listener.accept()
                    if self._seats.acquire(timeout=_POLL_S):
                        threading.Thread(target=self._talk, args=[connection], daemon=True).start()
                    else:
                        connection.close()

    def _talk(self, connection: socket.socket) -> None:
        try:
            with connection, suppress(OSError):
                client = _SocketClient(connection)
                conversation = Conversation(self._new_session(client))
                while not self._stopping.is_set() and (data := client.receive()) is not None:
                    conversation.feed(data)
        finally:
            self._seats.release()


class PtyServer(_Server):
    """Serves one client after another on the serial port called `name`."""

    def __init__(self, new_session: NewSession) -> None:
        super().__init__(new_session)
        if not hasattr(os, "openpty"):
            raise InputError("this system has no pseudo-terminals; serve on a TCP port")
        import fcntl
        import termios
        import tty

        # The far end stays open here too, so that the port outlives each client.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        # In packet mode each read begins with a byte that tells when the far end drops its input.
        fcntl.ioctl(self._near, termios.TIOCPKT, struct.pack("i", 1))
        self._unread = b""
        self.name = os.ttyname(self._far)

    def send(self, data: bytes) -> None:
        """Write to the client. TimeoutError if it has stopped reading."""
        deadline = time.monotonic() + SEND_TIMEOUT_S
        while data:
            if time.monotonic() > deadline or self._stopping.is_set():
                raise TimeoutError("the client has stopped reading")
            if select.select([], [self._near], [], _POLL_S)[1]:
                with suppress(BlockingIOError):
                    data = data[os.write(self._near, data) :]

    def hung_up(self) -> bool:
        """Never. But a program that opens the port drops its input, and with it any answer."""
        while len(self._unread) < _READ_AHEAD_BYTES and (dropped := self._read(0)) is not None:
            if dropped:
                raise ConnectionResetError("nobody is waiting for this sweep")
        return False

    def _read(self, wait_s: float) -> bool | None:
        """Whether the client has dropped its input; None if there is nothing to read."""
        import termios

        if not select.select([self._near], [], [], wait_s)[0]:
            return None
        packet = os.read(self._near, 65536)
        self._unread += packet[1:]
        return bool(packet[0] & termios.TIOCPKT_FLUSHREAD)

    def _serve(self) -> None:
        import termios

        session = self._new_session(self)
        conversation = Conversation(session)
        while not self._stopping.is_set():
            try:
                if not self._unread:
                    self._read(_POLL_S)
                data, self._unread = self._unread, b""
                conversation.feed(data)
            except ConnectionResetError:  # it may be the same client, so its formats stay
                self._unread, conversation = b"", Conversation(session)
            except OSError:
                termios.tcflush(self._far, termios.TCIFLUSH)  # what nobody has read
                session = self._new_session(self)
                conversation = Conversation(session)
        os.close(self._near)
        os.close(self._far)
