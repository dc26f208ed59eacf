"""The command `calibrate`, which leads the user through five standards."""

import gc

from sixport_fw import five_standard, flags, words
from sixport_fw.drafts import CalibrationUpload
from sixport_fw.errors import CommandError, StateError, Stopped
from sixport_fw.terminal import readout, text
from sixport_fw.terminal.standards import parse_standard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sixport_fw.terminal.shell import Shell

_SCANS = 16
_DISTINCT = 0.02
_FORMS = """Connect each standard, then type its value in one of these forms, or 'quit':
  short   open   match   0.68@81   0.3-0.2j   75+j20ohm
Add its line's one-way delay if it has one, as in 'short+120ps'. Spread them
over the Smith chart: a match and four shorts of different lengths will do."""
_DOUBTS = (
    (flags.STANDARDS_DISAGREE, "The readings do not fit these values: one is wrong or was loose."),
    (flags.MIRROR_AMBIGUITY, "Two calibrations fit equally well. A lossy standard would decide."),
    (flags.WEAK_KIT, "The standards are too alike here, or the line is blind at this frequency."),
)


def _ask(shell: Shell, prompt: str) -> str:
    answer = shell.editor.ask(prompt)
    if answer in ("q", "quit"):
        raise Stopped
    return answer


def _take_standard(
    shell: Shell, index: int, gammas: list[complex], watts: list[list[float]]
) -> None:
    """Puts a good reading at `index` of both lists, however many tries that takes."""
    instrument, meter = shell.instrument, shell.meter()
    while True:
        try:
            line = _ask(shell, f"Standard {index + 1} of 5: ")
            if not line:
                continue
            z0_ohm = instrument.settings["z0_ohm"]
            gamma = parse_standard(line, instrument.source.frequency_hz, z0_ohm)
            for other, earlier in enumerate(gammas):
                if other != index and abs(gamma - earlier) < _DISTINCT:
                    raise CommandError(f"that is the same as standard {other + 1}; use another")
        except CommandError as error:
            text.wrapped(shell.port, f"error: {error}")
            continue
        meter.begin()
        reading = meter.take(True, _SCANS)
        reading.flags &= flags.READING_FAULTS
        shell.port.say("  Gamma     %.4f @ %.2f deg" % (abs(gamma), text.degrees(gamma)))
        readout.show_detectors(shell.port, reading)
        readout.show_warnings(shell.port, reading)
        if not reading.flags:
            gammas[index : index + 1] = [gamma]
            watts[index : index + 1] = [[_seven_figures(p) for p in reading.watts]]
            return
        shell.port.say("That reading cannot be used. Mend it, and type the value again.")


def _seven_figures(value: float) -> float:
    return float("%.7g" % value)


def do_calibrate(shell: Shell, arguments: list[str]) -> None:
    words.expect(arguments, "calibrate")
    instrument, port = shell.instrument, shell.port
    frequency_hz, z0_ohm = instrument.source.frequency_hz, instrument.settings["z0_ohm"]
    instrument.sampler()
    if instrument.source.manual and not instrument.is_zeroed():
        raise StateError("the offsets have not been measured; type 'zero' first")
    if instrument.source.flags() & flags.UNFILTERED:
        raise StateError(
            f"no filter serves {words.hertz_text(frequency_hz)}, so harmonics would spoil the "
            + "calibration; "
            + text.FIT_A_FILTER
        )
    if instrument.calibration:
        text.wrapped(port, "This will replace the " + instrument.calibration.summary())
        shell.editor.confirm("Go on?")
    port.say(f"Calibrating at {words.hertz_text(frequency_hz)}, in {z0_ohm:g} ohm.\n{_FORMS}")
    gammas: list[complex] = []
    watts: list[list[float]] = []
    for index in range(5):
        _take_standard(shell, index, gammas, watts)
    matrix, raised, doubt = _solve_until_accepted(shell, gammas, watts)

    upload = CalibrationUpload(z0_ohm)
    upload.add(frequency_hz, raised, ["%.8e" % x for row in matrix for x in row])
    rows = [[g.real, g.imag] + row for g, row in zip(gammas, watts)]
    cells = [_seven_figures(x) for row in rows for x in row]
    instrument.store_calibration(upload, {"standards": cells, "doubt": _seven_figures(doubt)})
    port.say("Stored. Its misfit suggests errors of about %.1g in Gamma. Type 'read'." % doubt)


def _solve_until_accepted(
    shell: Shell, gammas: list[complex], watts: list[list[float]]
) -> tuple[list[list[float]], int, float]:
    while True:
        solved, choices = None, "or 'quit'"
        gc.collect()
        try:
            solved = five_standard.solve(gammas, watts)
        except StateError as error:
            text.wrapped(shell.port, f"error: {error}")
        if solved:
            if not solved[1]:
                return solved
            shell.port.say(next(doubt for flag, doubt in _DOUBTS if solved[1] & flag))
            choices = "'keep' it with a warning, or 'quit'"
        answer = ""
        while answer not in ("1", "2", "3", "4", "5"):
            answer = _ask(shell, f"Replace a standard (1 to 5), {choices}: ")
            if solved and answer in ("k", "keep"):
                return solved
        _take_standard(shell, int(answer) - 1, gammas, watts)
