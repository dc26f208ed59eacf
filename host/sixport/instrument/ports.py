"""Finding and opening serial ports, with the reason in words when that fails."""

import errno
import math
import os
from typing import Protocol

import serial
from serial.tools import list_ports

from sixport.core.units import parse_quantity
from sixport.errors import InputError, InstrumentError

PICO_USB_ID = (0x2E8A, 0x0005)  # shared by every Pico that runs MicroPython
DEFAULT_TIMEOUT_S = 3.0


class Port(Protocol):
    """The part of a pyserial port that the driver uses."""

    timeout: float | None
    write_timeout: float | None

    @property
    def port(self) -> str | None: ...
    @property
    def is_open(self) -> bool: ...
    @property
    def in_waiting(self) -> int: ...
    def open(self) -> None: ...
    def close(self) -> None: ...
    def read(self, size: int, /) -> bytes: ...
    def write(self, data: bytes, /) -> int | None: ...


def chosen_timeout(timeout_s: float | None) -> float:
    """The silence that counts as a fault: `timeout_s`, or else SIXPORT_TIMEOUT, or else 3 s."""
    if timeout_s is None:
        try:
            text = os.environ.get("SIXPORT_TIMEOUT")
            timeout_s = parse_quantity(text, "s") if text else DEFAULT_TIMEOUT_S
        except InputError as error:
            raise InputError(f"SIXPORT_TIMEOUT: {error}") from None
    if not 0 < timeout_s < math.inf:
        raise InputError(f"the time-out must be a number of seconds above zero, not {timeout_s}")
    return timeout_s


def pico_ports() -> list[str]:
    """The ports of the Picos that are running MicroPython."""
    return sorted(p.device for p in list_ports.comports() if (p.vid, p.pid) == PICO_USB_ID)


def open_serial(name: str) -> serial.Serial:
    """Open a port for this program alone."""
    try:
        return serial.Serial(name, 115200, exclusive=True)
    except (OSError, ValueError) as error:
        raise InstrumentError(why_not_opened(name, error)) from None


def why_not_opened(name: str, error: Exception) -> str:
    """The cause and the cure, in one line, of the `error` that opening the port `name` gave."""
    code = getattr(error, "errno", None)
    # pyserial gives Windows' errors as text only. There, a port in use is one with access denied.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return f"{name} is busy; close the terminal, editor or script that has it open"
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"you are not permitted to open {name}; join the group that owns it "
            "(`sudo usermod -aG dialout $USER`, or uucp on Arch), and log in again"
        )
    found = pico_ports()
    advice = f"there is a Pico on {', '.join(found)}" if found else "is the board plugged in?"
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        return f"there is no port {name}; {advice}"
    return f"{name} cannot be opened as a serial port; {advice}"
