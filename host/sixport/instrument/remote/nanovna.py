"""The text shell of a NanoVNA, as far as programs written for one rely on it."""

import re
import time
from collections.abc import Callable
from dataclasses import replace
from importlib.metadata import version

import numpy as np

from sixport.core.units import parse_quantity
from sixport.core.unmeasured import NO_VALUE
from sixport.errors import InputError, SixportError
from sixport.instrument.remote.analyser import Analyser, Client, Plan, Trace
from sixport.instrument.remote.conversation import accepts

PROMPT = b"ch> "
SHELL_VERSION = "1.0.0"  # from 0.7.1 on, clients use `scan` with a mask
HEARTBEAT_S = 1.0
FREQUENCY, S11, S21 = 1, 2, 4  # the bits of a scan's mask

_USAGE = {
    "scan": "scan {start(Hz)} {stop(Hz)} [points] [mask: 1 frequency, 2 S11, 4 S21]",
    "sweep": "sweep [{start(Hz)} [stop(Hz)] [points] | {start|stop|center|span|cw} {Hz}]",
    "data": "data [0|1]",
    # Clients set their patience by the highest bandwidth on offer, so only the lowest is offered.
    "bandwidth": "bandwidth {10}",
}


def _hertz(text: str) -> float:
    return parse_quantity(text, "Hz")


def _whole(text: str) -> int:
    if not re.fullmatch(r"0b[01]{1,16}|0x[0-9a-f]{1,4}|\d{1,9}", text):
        raise InputError(f"{text!r} is not a whole number")
    return int(text) if text.isdecimal() else int(text, 0)


class NanoVnaSession:
    """One client's conversation: the echo of each command, its lines, and then the prompt."""

    def __init__(self, analyser: Analyser, client: Client) -> None:
        self._analyser = analyser
        self._client = client
        self._trace: Trace | None = None
        self._paused = False
        self._unread = False
        self._last_sent_s = 0.0
        self._commands: dict[str, Callable[..., list[str]]] = {
            "help": lambda: ["Commands: " + " ".join(self._commands)],
            "info": self._info,
            "version": lambda: [SHELL_VERSION],
            "sn": lambda: [analyser.serial_number],
            "scan": self._scan,
            "sweep": self._plan,
            "cwfreq": lambda hertz: self._plan("cw", hertz),
            "freq": lambda hertz: self._plan("cw", hertz),
            "frequencies": lambda: self._columns(FREQUENCY),
            "data": self._data,
            "flags": self._flags,
            "pause": lambda: self._hold(True),
            "resume": lambda: self._hold(False),
            "bandwidth": lambda hertz: [],
            "cal": lambda: ["cal'ed"],
        }

    def handle(self, line: bytes) -> None:
        """Echo a line, run its command, and send the answer and the prompt."""
        echo = re.sub(rb"[^ -~]", b"?", line.replace(b"\t", b" "))
        words = echo.decode().split()
        if not words:
            self._client.send(b"\r\n" + PROMPT)
            return
        self._client.send(echo)
        self._last_sent_s = time.monotonic()
        self._answer(self._run(words[0], words[1:]))

    def overlong(self) -> None:
        """Answer that the line was too long."""
        self._answer(["error: the line is too long"])

    def _answer(self, lines: list[str]) -> None:
        text = "".join(f"{line}\r\n" for line in ["", *lines])
        self._client.send(text.encode("ascii", "replace") + PROMPT)

    def _run(self, name: str, arguments: list[str]) -> list[str]:
        action = self._commands.get(name.lower())
        if action is None:
            return [f"{name}?"]
        if not accepts(action, arguments):
            return [f"usage: {_USAGE.get(name.lower(), name)}"]
        try:
            return action(*arguments)
        except SixportError as error:
            return [f"error: {error}"]

    def _heartbeat(self) -> None:
        """Pad the echo with a space each second, for clients that give up on a silent port."""
        if time.monotonic() - self._last_sent_s > HEARTBEAT_S:
            self._client.send(b" ")
            self._last_sent_s = time.monotonic()

    def _info(self) -> list[str]:
        return [
            f"sixport {version('sixport')}, a one-port six-port analyser with a NanoVNA shell",
            f"Calibrated: {self._analyser.band_text}",
        ]

    def _hold(self, paused: bool) -> list[str]:
        self._paused = paused
        return []

    def _plan(self, first: str = "", second: str = "", points: str = "") -> list[str]:
        plan = self._analyser.plan
        if not first:
            return [f"{plan.start_hz:.0f} {plan.stop_hz:.0f} {plan.points}"]
        by_name: dict[str, Callable[[float], Plan]] = {
            "start": plan.with_start,
            "stop": plan.with_stop,
            "center": lambda hertz: plan.about(hertz, min(plan.span_hz, 2 * hertz)),
            "span": lambda hertz: plan.about(plan.centre_hz, hertz),
            "cw": lambda hertz: plan.about(hertz, 0),
        }
        if first in by_name:
            self._analyser.plan = by_name[first](_hertz(second))
        else:
            self._analyser.plan = replace(
                plan,
                start_hz=_hertz(first),
                stop_hz=_hertz(second) if second else plan.stop_hz,
                points=_whole(points) if points else plan.points,
            )
        return []

    def _scan(self, start: str, stop: str, points: str = "", mask: str = "0") -> list[str]:
        columns = _whole(mask)
        if columns & ~0b111111:  # bits 3 to 5 switch corrections off, and change no column
            raise InputError("binary replies are not offered; use a mask from 0 to 7")
        self._plan(str(_hertz(start)), stop, points)
        columns &= FREQUENCY | S11 | S21
        if columns != FREQUENCY:  # clients ask for the frequencies alone before every sweep
            self._sweep()
        return self._columns(columns) if columns else []

    def _data(self, which: str = "0") -> list[str]:
        if which not in ("0", "1"):
            raise InputError("there is data 0, which is S11, and data 1, which is zero")
        if which == "0" and not (self._paused or self._unread):
            self._trace = None
        return self._columns(S11 if which == "0" else S21)

    def _flags(self) -> list[str]:
        trace = self._latest()
        rows = zip(trace.plan.frequency_hz, trace.uncertainty, trace.flag_words, strict=True)
        return [f"{hertz:.0f} {spread:.6f} {words or 'ok'}" for hertz, spread, words in rows]

    def _sweep(self) -> Trace:
        self._trace = None  # a sweep that fails must not leave the one before it to be read
        self._trace = self._analyser.sweep(self._client, self._heartbeat)
        self._unread = True
        return self._trace

    def _latest(self) -> Trace:
        if self._trace is None or self._trace.plan != self._analyser.plan:
            return self._sweep()
        return self._trace

    def _columns(self, mask: int) -> list[str]:
        plan, columns = self._analyser.plan, []
        if mask & S11:
            trace = self._latest()
            plan, self._unread = trace.plan, False
            served = trace.served_gamma(self._analyser.keep_flagged)
            gamma = np.where(np.isfinite(served), served, NO_VALUE).tolist()  # a nan stops clients
            columns.append([f"{value.real:.9f} {value.imag:.9f}" for value in gamma])
        if mask & FREQUENCY:
            columns.insert(0, [f"{hertz:.0f}" for hertz in plan.frequency_hz])
        if mask & S21:
            columns.append(["0.000000000 0.000000000"] * plan.points)
        return [" ".join(row) for row in zip(*columns, strict=True)]
