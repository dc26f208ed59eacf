"""The live view: one line, redrawn after a carriage return, so that any terminal can show it."""

import math

from micropython import const

from sixport_fw import words
from sixport_fw.port import COMMAND_START, CR
from sixport_fw.terminal import text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sixport_fw.terminal.meter import Reading
    from sixport_fw.terminal.shell import Shell

_PAUSE_MS = const(150)
_BAR = const(8)
_DECADES = const(4)  # of voltage, below full scale
_REPEAT_AFTER = const(10)  # a warning is said again once it has been away for this many lines
_MODES = {ord("s"): "sngl", ord("f"): "filt", ord("h"): "hold"}
_QUIT = (ord("q"), ord("Q"), CR, COMMAND_START)


def _bar(share: float, clipped: int) -> str:
    if clipped:
        return "!" * _BAR
    halves = round(2 * _BAR * (1 + math.log10(max(share, 1e-9)) / _DECADES))
    halves = min(max(halves, 0), 2 * _BAR)
    return ("#" * (halves // 2) + "-" * (halves % 2) + "." * _BAR)[:_BAR]


def _line(reading: Reading, full_scale_v: float, calibrated: bool, mode: str) -> str:
    bars = [_bar(v / full_scale_v, reading.clipped >> i & 1) for i, v in enumerate(reading.volts)]
    gamma = reading.gamma
    if not calibrated:
        result = "%9.3f" * 4 % tuple(1000 * v for v in reading.volts)
    elif gamma is None:
        result = "%12s" % "no answer"
    else:
        size = ("%.3f" if abs(gamma) < 9.999 else "%.0f") % min(abs(gamma), 9999)
        polar = "%s@%.1f" % (size, text.degrees(gamma))
        result = "%12s%17s%7s" % (polar, text.impedance(reading.impedance, ""), text.vswr(gamma))
    return "|%s|%s%-36s %s" % ("|".join(bars), "?" if reading.flags else " ", result[:36], mode)


def do_live(shell: Shell, arguments: list[str]) -> None:
    words.expect(arguments, "live")
    port, meter, instrument = shell.port, shell.meter(), shell.instrument
    meter.begin()
    stored, frequency_hz = instrument.calibration, instrument.source.frequency_hz
    calibrated = bool(stored and stored.around(frequency_hz))
    shell.show_notes()
    port.say(f"At {words.hertz_text(frequency_hz)}. Keys: f filtered, s single, h hold, q quit.")
    titles = "%12s%17s%7s" % ("Gamma", "R+jX ohm", "VSWR")
    if not calibrated:
        titles = "%9s" * 4 % ("1 mV", "2 mV", "3 mV", "4 mV")
    port.say(" 1        2        3        4         " + titles)
    mode, running, count = "filt", "filt", 0
    last_seen: dict[str, int] = {}
    reading = None
    try:
        while True:
            if mode != "hold" or reading is None:
                reading, count = meter.take(mode == "filt"), count + 1
                for name, remedy in reading.warnings():
                    if count - last_seen.get(name, -_REPEAT_AFTER) > _REPEAT_AFTER:
                        port.show("\r" + " " * 79 + "\r")
                        text.wrapped(port, f"WARNING: {name}: {remedy}")
                    last_seen[name] = count
            port.show("\r" + _line(reading, meter.sampler.full_scale_v, calibrated, mode))
            key = port.read(_PAUSE_MS)
            if key in _QUIT:
                if key == COMMAND_START:
                    port.unread(key)
                return
            chosen = _MODES.get(key | 0x20, mode)
            mode = running if chosen == mode == "hold" and key | 0x20 in _MODES else chosen
            running = running if mode == "hold" else mode
    finally:
        port.say()
