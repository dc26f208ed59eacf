"""The command `read`."""

import math

from sixport_fw import words
from sixport_fw.port import Port
from sixport_fw.terminal import text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sixport_fw.terminal.meter import Reading
    from sixport_fw.terminal.shell import Shell


def show_detectors(port: Port, reading: Reading) -> None:
    port.say("  Detector" + text.FOUR % (1, 2, 3, 4))
    port.say("  Voltage " + text.FOUR % tuple(text.quantity(v, "V") for v in reading.volts))
    port.say("  Power   " + text.FOUR % tuple(text.quantity(p, "W") for p in reading.watts))


def show_warnings(port: Port, reading: Reading) -> None:
    for name, remedy in reading.warnings():
        text.wrapped(port, f"WARNING: {name}: {remedy}")


def do_read(shell: Shell, arguments: list[str]) -> None:
    words.expect(arguments, "read")
    port, meter = shell.port, shell.meter()
    meter.begin()
    reading = meter.take()
    port.say("At " + words.hertz_text(shell.instrument.source.frequency_hz))
    show_detectors(port, reading)
    gamma = reading.gamma
    if gamma is not None:
        polar = "%.4f @ %.2f deg" % (abs(gamma), text.degrees(gamma))
        parts = text.rectangular(gamma, "%.4f")
        loss_db = -20 * math.log10(max(abs(gamma), 1e-6))
        z0 = shell.instrument.settings["z0_ohm"]
        stored = shell.instrument.calibration
        lasting = (
            ", and about %.1g from the calibration" % stored.doubt
            if stored and stored.doubt
            else ""
        )
        port.say("  Gamma     %s = %s" % (polar, parts))
        port.say("  Doubt     %.1g from noise%s" % (meter.noise(), lasting))
        port.say("  R + jX    %s ohm" % text.impedance(reading.impedance))
        ratio = text.vswr(gamma)
        if ratio in ("-", "active"):
            port.say("  Gain      %.2f dB in %g ohm; |Gamma| is above 1" % (-loss_db, z0))
        else:
            port.say("  VSWR      %s in %g ohm, return loss %.2f dB" % (ratio, z0, loss_db))
    show_warnings(port, reading)
    shell.show_notes()
