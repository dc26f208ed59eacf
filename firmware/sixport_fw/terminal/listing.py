"""The command `cal`: the stored calibration's readings, matrix, q-points and error."""

from sixport_fw import calibration, words
from sixport_fw.errors import StateError
from sixport_fw.terminal import text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sixport_fw.terminal.shell import Shell

_FAR_Q = 5.0  # past this a detector only samples the source, and its error, as |q|², says nothing


def do_cal(shell: Shell, arguments: list[str]) -> None:
    instrument, port = shell.instrument, shell.port
    if arguments != ["clear"]:
        words.expect(arguments, "cal, or cal clear")
    stored, frequency_hz = instrument.calibration, instrument.source.frequency_hz
    if not stored:
        raise StateError("no calibration is stored; type 'calibrate', or use 'sixport upload'")
    text.wrapped(port, "The board holds a " + stored.summary())
    if arguments:
        shell.editor.confirm("Erase it?")
        instrument.erase(calibration.FILE)
        port.say("Erased.")
        return
    around = [words.hertz_text(stored.frequency_hz(i)) for i in stored.around(frequency_hz)]
    if len(around) == 2:
        port.say("The nearest points are at %s and %s." % tuple(around))
    for at, row in enumerate(stored.standards()):
        gamma, powers = complex(row[0], row[1]), tuple(text.quantity(p, "W") for p in row[2:])
        port.show("" if at else "  Standard        " + "%13s" * 4 % (1, 2, 3, 4) + "\n")
        port.say("  %.4f @ %7.2f" % (abs(gamma), text.degrees(gamma)) + "%13s" * 4 % powers)
    if around:
        _show_matrix(shell, stored.matrix(frequency_hz)[0])


def _show_matrix(shell: Shell, matrix: list[list[float]]) -> None:
    largest, total = max(abs(x) for row in matrix for x in row) or 1.0, 0.0
    shell.port.say("  Matrix C%45s%11s" % ("q-point", "error"))
    for row in matrix:
        row = [x / largest for x in row]
        shell.port.show("%9.5f" * 4 % tuple(row))
        if abs(row[1]) < 1e-6:
            shell.port.say("%19s%11s" % ("infinite", "-"))
            continue
        q = complex(row[2], row[3]) / (-2 * row[1])
        error = abs(q) ** 2 - row[0] / row[1]  # (c₃² + c₄² − 4c₁c₂)/(4c₂²)
        near = abs(q) < _FAR_Q
        total += abs(error) if near else 0
        shown = "%.2g" % error if near else "reference"
        shell.port.say("%9.3f @ %7.2f%11s" % (abs(q), text.degrees(q), shown))
    shell.port.say("  Total error %.2g" % total)
