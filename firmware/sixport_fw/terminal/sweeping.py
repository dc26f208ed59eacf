"""The command `sweep`."""

from sixport_fw import heap, words
from sixport_fw.errors import Stopped
from sixport_fw.port import COMMAND_START, NOTHING, Port
from sixport_fw.terminal import text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from sixport_fw.terminal.chart import Chart
    from sixport_fw.terminal.match import Match
    from sixport_fw.terminal.meter import Reading
    from sixport_fw.terminal.shell import Shell


def do_sweep(shell: Shell, arguments: list[str]) -> None:
    source, stored = shell.instrument.source, shell.instrument.calibration
    frequencies_hz: Iterable[int]
    if arguments or not stored:
        words.expect(arguments, "sweep START STOP POINTS, such as: sweep 400M 500M 11", 3)
        start, stop = words.with_units(arguments[0]), words.with_units(arguments[1])
        frequencies_hz = source.steps(start, stop, arguments[2])
        points = int(arguments[2], 10)
    else:
        frequencies_hz = (stored.frequency_hz(index) for index in range(stored.points))
        points = stored.points
    match: Match = heap.load("terminal.match").Match()
    chart: Chart = heap.load("terminal.chart").Chart(points)
    titles = ("|Gamma|", "deg", "R ohm", "X ohm", "VSWR")
    shell.port.say("%12s" % "MHz" + ("%8s" * 5 % titles if stored else text.FOUR % (1, 2, 3, 4)))
    before_hz = source.frequency_hz
    try:
        for index, frequency_hz in enumerate(frequencies_hz):
            _stop_on_a_key(shell.port)
            _tune(shell, frequency_hz)
            shell.meter().begin()
            reading = shell.meter().take()
            _show_row(shell.port, source.frequency_hz, reading, bool(stored))
            match.add(source.frequency_hz, reading, shell.meter().noise)
            if reading.gamma is not None:
                chart.mark(index, abs(reading.gamma), bool(reading.flags))
        shell.show_notes()
    finally:
        if not source.manual:
            source.tune(before_hz)
    if stored and chart.marked and points > 1:
        chart.show(shell.port, match.label(match.first_hz), match.label(match.last_hz))
        for sentence in match.sentences(stored.doubt):
            text.wrapped(shell.port, sentence)


def _stop_on_a_key(port: Port) -> None:
    byte = port.read(0)
    if byte == COMMAND_START:
        port.unread(byte)
    if byte != NOTHING:
        raise Stopped


def _tune(shell: Shell, frequency_hz: int) -> None:
    source = shell.instrument.source
    source.check(frequency_hz)
    for question in source.questions(frequency_hz):
        if shell.editor.ask("Please %s, then press Enter: " % question["message"]):
            raise Stopped
    source.tune_as_asked(frequency_hz)


def _show_row(port: Port, frequency_hz: int, reading: Reading, calibrated: bool) -> None:
    gamma, z = reading.gamma, reading.impedance
    remarks = ", ".join(name.split(" on ")[0] for name, _ in reading.warnings())
    if not calibrated:
        cells = text.FOUR % tuple(text.quantity(p, "W") for p in reading.watts)
    elif gamma is None:
        cells, remarks = "%8s" % "-" * 5, remarks or "not calibrated"
    else:
        cells = "%8.4f%8.2f" % (abs(gamma), text.degrees(gamma))
        cells += "%8s%8s%8s" % (text.ohms(z.real), text.ohms(z.imag), text.vswr(gamma))
    whole, part = divmod((frequency_hz + 50) // 100, 10_000)
    row = ("%7d.%04d%s  %s" % (whole, part, cells, remarks)).rstrip()
    port.say(row if len(row) < 80 else row[:76] + "...")
