"""The transport: one command at a time to a board, tried again when damaged, and never hanging."""

import random
import re
import time
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import serial

from sixport.errors import InputError, InstrumentError
from sixport.instrument import frames
from sixport.instrument.frames import Frame, FrameDecoder
from sixport.instrument.ports import Port, why_not_opened

ATTEMPTS = 8  # a link that damages half of its commands still passes 255 in 256
_POLL_S = 0.05  # how late a time-out or Ctrl-C may be noticed
_BANNER = b"sixport firmware"
_REPL_PROMPT = b"\n>>> "
_RESTART_FROM_REPL = b"\x03\x03\x02\x04"
# A board that only ever says "busy" is given up after this many time-outs. One sample can be the
# mean of thousands of slow scans, so a measurement is given longer.
_BUSY_TIMEOUTS = {"request": 10, "measurement": 100}


class NoAnswerError(InstrumentError):
    """A command or its answer was lost. Trying again may work."""

    def __init__(self, message: str, *, silent: bool) -> None:
        super().__init__(message)
        self.silent = silent


class RestartError(InstrumentError):
    """The firmware stopped, or started afresh."""


class Link:
    """Commands and frames over a port. `timeout_s` is the silence that counts as a fault."""

    def __init__(self, port: Port, timeout_s: float) -> None:
        self.port = port
        self.name = str(port.port)
        self.timeout_s = timeout_s
        self._decoder = FrameDecoder()
        self._arrived: deque[Frame] = deque()
        self._tag = random.randint(1, 255)  # unlikely to be that of an earlier program's stream
        self._commands_sent = 0
        self._bytes_read = 0
        self._running = False
        self._exception = ""
        with self._port_faults():
            port.timeout, port.write_timeout = min(_POLL_S, timeout_s), timeout_s

    def greet(self, *, wake: bool = True) -> dict[str, Any]:
        """The board's identity, whatever it was doing. With `wake`, even if it is at the REPL."""
        identity = self._identify(silences=2, prompts=1)
        if identity is None and wake:
            for byte in _RESTART_FROM_REPL:
                self.write(bytes([byte]))
                self._listen(self.timeout_s / 30)
            # Those bytes bring prompts of their own, which may still be on their way.
            identity = self._identify(silences=6, prompts=2 * len(_RESTART_FROM_REPL))
        if identity is None:
            raise InstrumentError(self._why_no_firmware())
        self._decoder.forget()
        self._exception = ""
        return identity

    def request(self, command: str) -> dict[str, Any]:
        """Send a command that takes no samples, and return its reply."""
        silences = 0
        for attempts_left in reversed(range(ATTEMPTS)):
            try:
                *_, reply = self._exchange(command, "request", self.timeout_s)
                break
            except NoAnswerError as error:
                silences += error.silent
                if silences == 2 or not attempts_left:
                    raise
        return reply.body()

    def measure(self, command: str) -> Generator[Frame, None, None]:
        """Send a measuring command once, and yield its frames, of which the reply is the last.

        It ends with no reply if another command is sent meanwhile. If it is closed early, the
        board is told to stop.
        """
        mine = self._commands_sent + 1
        try:
            for frame in self._exchange(command, "measurement", self.timeout_s):
                yield frame
                if self._commands_sent != mine:
                    return
        finally:
            if self._commands_sent == mine:
                self._stop()

    def write(self, data: bytes) -> None:
        """Send bytes as they are, such as the answer to a pause."""
        with self._port_faults():
            self.port.write(data)

    def close(self) -> None:
        """Stop any measurement, and close the port."""
        self._stop()
        with suppress(OSError):
            self.port.close()

    def reopen(self) -> None:
        """Close the port and open it again. InstrumentError says why it cannot be."""
        self.close()
        self._decoder.forget()
        try:
            self.port.open()
        except OSError as error:
            raise InstrumentError(why_not_opened(self.name, error)) from None

    def _stop(self) -> None:
        if self._running:
            with suppress(InstrumentError):
                self._send("stop")
            self._running = False

    def _send(self, command: str) -> None:
        self._tag = self._tag % 255 + 1
        line = frames.encode_command(self._tag, command)
        self._commands_sent += 1
        self._arrived.clear()
        self.write(line)
        self._running = True

    def _exchange(self, command: str, kind: str, timeout_s: float) -> Iterator[Frame]:
        self._send(command)
        answered, sequence, stalled_s = False, -1, 0.0
        while stalled_s < _BUSY_TIMEOUTS[kind] * timeout_s:
            began_s = time.monotonic()
            frame = self._next_frame(timeout_s, answered)
            stalled_s += time.monotonic() - began_s
            answered = True
            self._running = frame.kind not in (frames.REPLY, frames.ERROR)
            if frame.kind == frames.ERROR:
                raise _refusal(frame.body())
            if kind == "measurement" and frame.is_sample and frame.sequence != sequence:
                sequence, stalled_s = frame.sequence, 0.0
            if kind == "measurement" or frame.kind == frames.REPLY:
                yield frame
            if frame.kind == frames.REPLY:
                return
        raise InstrumentError(
            f"the board on {self.name} stays busy and gives no result; unplug it and plug it in"
        )

    def _next_frame(self, timeout_s: float, answered: bool) -> Frame:
        """The next frame of the present command."""
        deadline_s, bytes_before = time.monotonic() + timeout_s, self._bytes_read
        while True:
            if not answered and self._decoder.has_seen(_BANNER):
                self._arrived.clear()  # an answer from after a reset, without the user's settings
            while self._arrived:
                frame = self._arrived.popleft()
                if frame.tag == self._tag:
                    return frame
                if frame.tag == 0 and frame.kind == frames.ERROR and not answered:
                    raise self._no_answer(silent=False)
            self._check_for_restart()
            late = time.monotonic() > deadline_s
            self._receive()  # once more even if late: it may be this computer that was held up
            if late and not any(frame.tag == self._tag for frame in self._arrived):
                raise self._no_answer(silent=self._bytes_read == bytes_before)

    def _receive(self) -> None:
        with self._port_faults():
            data = self.port.read(max(1, self.port.in_waiting))
        self._bytes_read += len(data)
        self._arrived.extend(self._decoder.feed(data))

    def _listen(self, duration_s: float) -> None:
        deadline_s = time.monotonic() + duration_s
        while time.monotonic() < deadline_s:
            self._receive()

    def _check_for_restart(self) -> None:
        if self._decoder.has_seen(_BANNER):
            self._decoder.forget()
            raise RestartError(
                f"the board on {self.name} was reset, and has lost any unsaved settings; "
                "check its supply, and try again"
            )
        if self._decoder.has_seen(_REPL_PROMPT):
            raise RestartError(
                f"the firmware on {self.name} has stopped{self._last_exception()}; "
                "connect again to restart it"
            )

    def _identify(self, silences: int, prompts: int) -> dict[str, Any] | None:
        """Asks until it is answered, or has met that many silences or prompts of the REPL."""
        for _ in range(4 * ATTEMPTS):  # what an earlier program left behind may spoil several
            self._last_exception()
            self._decoder.text = b""
            began_s = time.monotonic()
            try:
                *_, reply = self._exchange("id", "request", self.timeout_s / 3)
                if (identity := reply.body()).get("product") == "sixport":
                    return identity
            except RestartError:
                prompts -= self._decoder.has_seen(_REPL_PROMPT)
            except NoAnswerError:
                silences -= time.monotonic() - began_s >= self.timeout_s / 3
            if not (silences and prompts):
                break
        return None

    def _last_exception(self) -> str:
        """The last exception that MicroPython printed, in brackets. Ours are SyntaxErrors."""
        if found := re.findall(rb"\n((?!Syntax)\w+Error:[ -~]*)[\r\n]", self._decoder.text):
            self._exception = f" ({found[-1].decode()[:100]})"
        return self._exception

    def _why_no_firmware(self) -> str:
        if self._decoder.has_seen(_REPL_PROMPT):
            return (
                f"{self.name} has MicroPython, but the sixport firmware does not start"
                f"{self._last_exception()}; run `sixport flash`"
            )
        return (
            f"no sixport firmware answers on {self.name}; check that this is the board's port, "
            "plug the board in again, or run `sixport flash`"
        )

    def _no_answer(self, *, silent: bool) -> NoAnswerError:
        if silent:
            message = f"the board on {self.name} has stopped answering; unplug it and plug it in"
        else:
            message = f"the data to or from {self.name} keep being damaged; try another USB cable"
        return NoAnswerError(message, silent=silent)

    @contextmanager
    def _port_faults(self) -> Iterator[None]:
        if not self.port.is_open:
            raise InstrumentError(f"the connection to {self.name} is closed; connect again")
        try:
            yield
        except serial.SerialTimeoutException:
            if isinstance(self.port, serial.Serial):
                self.port.reset_output_buffer()  # or closing the port would wait for it to drain
            raise InstrumentError(
                f"the board on {self.name} takes no data; unplug it and plug it in"
            ) from None
        except OSError:
            self._running = False
            self.close()  # or the system gives the board another name when it comes back
            raise InstrumentError(
                f"the board on {self.name} was unplugged or lost power; "
                "plug it in, and connect again"
            ) from None


def _refusal(error: dict[str, Any]) -> InputError | InstrumentError:
    message = str(error.get("message", "the board reports a fault"))
    return InputError(message) if error.get("error") == "command" else InstrumentError(message)
