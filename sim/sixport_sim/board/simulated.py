"""The whole board in this process: the real firmware on modelled chips, behind a serial port."""

import contextlib
import functools
import time
import weakref
from collections.abc import Callable, Mapping
from typing import Any, Self

import serial

from sixport_sim.board.buses import Buses
from sixport_sim.board.console import Console
from sixport_sim.board.flash import Flash, settings_file
from sixport_sim.board.hardware import Detectors, Hardware, build_settings
from sixport_sim.board.repl import sit_at_repl
from sixport_sim.board.runtime import Runtime

_GLANCE_US = 50_000
_GLANCE_BYTES = 1024
_LONGEST_WAIT_S = 10.0


def _program(hardware: Hardware, flash: Flash, console: Console) -> None:
    while True:
        with contextlib.suppress(KeyboardInterrupt):
            Runtime(Buses(hardware), console, flash).run_main()
        sit_at_repl(console)


class SimulatedBoard:
    """A board that stands in for a `serial.Serial`. Its time passes only within its methods.

    Args:
        bench: the RF world: a `Bench`, or anything with its `detector_volts`.
        converter: "ads131m04", "ads1115" or "pico".
        source: "adf4351" or "manual".
        settings: further settings, as if they had been saved on the board.
        seed: chooses the converter's noise and the serial number.

    Attributes:
        hardware: the chips and pins, to watch or to break.
        flash: the file system. `files` is its content, by name.
        corrupt, corrupt_input: functions that damage the bytes to the host, and from it.
    """

    def __init__(
        self,
        bench: Detectors,
        *,
        converter: str = "ads131m04",
        source: str = "adf4351",
        settings: Mapping[str, Any] | None = None,
        seed: int | None = 0,
    ) -> None:
        built = build_settings(converter, source, settings)
        self.bench: Any = bench
        self.hardware = Hardware(bench, built, seed)
        self.files = {"settings.json": settings_file(built)}
        self.flash = Flash(self.files)
        self.corrupt: Callable[[bytes], bytes] | None = None
        self.corrupt_input: Callable[[bytes], bytes] | None = None
        self.port = "sim"
        self.timeout: float | None = 1.0
        self.write_timeout: float | None = None
        self.is_open = True
        self._power_up()

    @property
    def time_s(self) -> float:
        """Seconds on the board's own clock."""
        return self.hardware.clock.now_us / 1e6

    @property
    def dtr(self) -> bool:
        """Set it to False for a host that has let go of the port, as a killed program does."""
        return self._console.dtr

    @dtr.setter
    def dtr(self, high: bool) -> None:
        self._console.dtr = high

    @property
    def in_waiting(self) -> int:
        """How many bytes can be read at once. With none, the board first runs for a moment."""
        console = self._connected()
        if not console.to_host:
            console.run(_GLANCE_US, _GLANCE_BYTES, to_idle=True)
        return len(console.to_host)

    def read(self, size: int = 1) -> bytes:
        """`size` bytes, or as many as come within `timeout` seconds of the board's time."""
        console = self._connected()
        wait_s = _LONGEST_WAIT_S if self.timeout is None else self.timeout
        end_s, data = self.time_s + wait_s, bytearray()
        while True:
            console.run(max(end_s - self.time_s, 1e-3) * 1e6, min(size - len(data), _GLANCE_BYTES))
            part = console.to_host[: size - len(data)]
            del console.to_host[: len(part)]
            data += part
            if len(data) == size or self.time_s >= end_s or not console.powered:
                break
        if not data and console.idle:
            time.sleep(min(wait_s, 0.005))  # the caller's own deadline is in real time
        return bytes(data)

    def write(self, data: bytes) -> int:
        """Sends `data` and lets the board act on it. Returns the number of bytes."""
        sent = bytes(data)
        console = self._connected()
        console.send(self.corrupt_input(sent) if self.corrupt_input else sent)
        console.run(_GLANCE_US, len(console.to_host) + _GLANCE_BYTES, to_idle=True)
        return len(data)

    def run_for(self, duration_s: float) -> None:
        """Lets `duration_s` seconds of the board's time pass with nobody reading."""
        self._console.corrupt = self.corrupt
        self._console.run(duration_s * 1e6)

    def take_output(self) -> bytes:
        """All that waits to be read, with no time passing."""
        waiting = self._connected().to_host
        data = bytes(waiting)
        waiting.clear()
        return data

    def reset_input_buffer(self) -> None:
        """Throws away all that waits to be read."""
        self.take_output()

    def flush(self) -> None:
        """Only checks the connection, since a write is never held back."""
        self._connected()

    def open(self) -> None:
        """Opens the port again. SerialException if the board is unplugged."""
        if not self._console.powered:
            raise serial.SerialException("could not open port: the board is unplugged")
        self.is_open = True

    def close(self) -> None:
        """Closes the port. The board stays powered, and goes on with whatever it was doing."""
        self.is_open = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def unplug(self) -> None:
        """Cuts the power. The port fails from now on, and the flash keeps its files."""
        self._console.power_off()

    def plug_in(self) -> None:
        """Powers the board up afresh, with its port open."""
        self.unplug()
        self.flash.steps_to_power_cut = None
        self.is_open = True
        self._power_up()

    def reset(self) -> None:
        """Restarts the firmware with the port still open. What it had sent can still be read."""
        unread = self._console.to_host
        self.unplug()
        self._power_up()
        self._console.to_host[:0] = unread

    def enter_repl(self) -> None:
        """Interrupts the firmware, and leaves the board at MicroPython's prompt."""
        for _ in range(2):
            self._console.send(b"\x03")
            self._console.run(1e6, to_idle=True)

    def _power_up(self) -> None:
        program = functools.partial(_program, self.hardware, self.flash)
        self._console = Console(self.hardware.clock, program)
        weakref.finalize(self, self._console.power_off, wait=False)
        self._console.run(1e6, to_idle=True)

    def _connected(self) -> Console:
        if not self.is_open:
            raise serial.PortNotOpenError
        if not self._console.powered:
            raise serial.SerialException("device disconnected: the board is unplugged")
        self._console.corrupt = self.corrupt
        return self._console
