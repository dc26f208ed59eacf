"""MicroPython's raw REPL, reached through mpremote, with a deadline on every step."""

import io
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from sixport.errors import InstrumentError
from sixport.instrument.ports import open_serial
from sixport.instrument.uf2 import HOW_TO_INSTALL

_TIMEOUTS_A_STEP = 3


class _DeadlinePort:
    """A port that fails once its deadline has passed. Some of mpremote's loops have no end."""

    def __init__(self, port: Any, timeout_s: float) -> None:
        self._port = port
        self._step_s = _TIMEOUTS_A_STEP * timeout_s
        port.timeout = port.write_timeout = timeout_s
        self.renew()

    def renew(self) -> None:
        self._deadline_s = time.monotonic() + self._step_s

    def __getattr__(self, name: str) -> Any:
        if time.monotonic() > self._deadline_s:
            raise TransportError("no answer")
        return getattr(self._port, name)


class Repl(SerialTransport):  # type: ignore[misc]
    """mpremote's transport, with one deadline a step in place of its own fixed time-outs."""

    def __init__(self, port: str, timeout_s: float) -> None:
        open_serial(port).close()  # says why a port cannot be opened, which mpremote does not
        super().__init__(port)
        self.raw_port = self.serial  # type: ignore[has-type]
        self.serial = _DeadlinePort(self.raw_port, timeout_s)

    def read_until(
        self,
        min_num_bytes: int,
        ending: bytes,
        timeout: float | None = None,
        data_consumer: Callable[[bytes], object] | None = None,
        timeout_overall: float | None = None,
    ) -> Any:
        """As mpremote's, but the port's own deadline takes the place of its time-outs."""
        return super().read_until(min_num_bytes, ending, None, data_consumer)

    def exec_raw_no_follow(self, command: str | bytes) -> None:
        """As mpremote's, with a fresh deadline for each command."""
        self.serial.renew()
        super().exec_raw_no_follow(command)

    def interrupt(self) -> None:
        """Leave whatever is running. A Ctrl-C may be used up in returning to its prompt."""
        for _ in range(2):
            self.serial.write(b"\x03")
            time.sleep(0.1)
        self.enter_raw_repl(soft_reset=False)


@contextmanager
def raw_repl(port: str, timeout_s: float) -> Iterator[Repl]:
    """The board's raw REPL. Whatever goes wrong inside becomes an InstrumentError."""
    repl, entered = None, False
    try:
        with redirect_stdout(io.StringIO()):  # mpremote prints what it cannot understand
            repl = Repl(port, timeout_s)
            repl.interrupt()
        entered = True
        yield repl
    except (TransportError, OSError) as error:
        if not entered:
            raise InstrumentError(
                f"MicroPython does not answer on {port}; if it is not installed, {HOW_TO_INSTALL}"
            ) from None
        raise InstrumentError(_what_failed(port, error)) from None
    finally:
        if repl:
            with suppress(OSError):
                repl.raw_port.write(b"\r\x02")  # back to the ordinary REPL
            repl.raw_port.close()


def _what_failed(port: str, error: Exception) -> str:
    said = error.error_output if isinstance(error, TransportExecError) else str(error)
    if getattr(error, "errno", None) == 28 or "ENOSPC" in said or "OSError: 28" in said:
        return f"the flash of the board on {port} is full; delete some files with `mpremote rm`"
    cause = said.strip().rpartition("\n")[2]
    return f"copying to {port} failed ({cause}); plug the board in again, and run `sixport flash`"
