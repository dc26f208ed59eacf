"""Guided calibration: the dialogue behind `sixport calibrate --port`."""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import click

from sixport.cli.dialogue import Dialogue, at_terminal, confirm_replacing, say
from sixport.cli.guided_steps import Solve, Steps
from sixport.cli.zeroing import zero_if_needed
from sixport.core.arrays import Real
from sixport.core.grid import index_near
from sixport.errors import CalibrationError, FileError, InputError
from sixport.files.stored.calibration import save_calibration
from sixport.files.stored.captures import Captures, captures_path, load_captures
from sixport.instrument import connect
from sixport.instrument.driver import DEFAULT_SAMPLES
from sixport.instrument.simulated import is_simulated
from sixport.reflectometer import Calibration
from sixport.standards.kit import Kit
from sixport.standards.presets import PRESETS
from sixport.standards.strength import UNSOLVABLE, assess_kit
from sixport.views.kit import standards_table, strength

_STALE = timedelta(hours=2)  # by then a board has drifted, or been moved


def run_guided(
    port: str | None,
    kit: Kit,
    frequency_hz: Real,
    out: Path,
    *,
    solve: Solve,
    samples: int | None = None,
    yes: bool = False,
    has_detector: bool = False,
    at_hz: float | None = None,
) -> Calibration:
    """Ask for each standard, sweep it, solve, say how it went, and save to `out`.

    `solve` gets the standards and the board's diode laws, which it can do without if
    `has_detector`. `yes` agrees to everything but the connecting of real standards.
    The listing is for `at_hz`.
    """
    simulated = port is not None and is_simulated(port)
    hands = Dialogue(unattended=simulated and (yes or not at_terminal()))
    choices = Dialogue(unattended=yes or not at_terminal())
    index_near(frequency_hz, frequency_hz > 0, at_hz)  # refuse a wrong one now, not at the end
    confirm_replacing([out], yes)
    _introduce(kit, frequency_hz, choices, simulated=simulated)
    with connect(port) as instrument:
        if not has_detector and instrument.detector is None:
            raise InputError(
                "the board holds no diode laws; find them first with `sixport detector find`, "
                "or give --detector FILE"
            )
        if instrument.identity.source != "manual":
            for end_hz in frequency_hz[[-1, 0]]:  # refused now, and not once a standard is on
                instrument.tune(end_hz)
        zero_if_needed(instrument)
        board = port if port and simulated else instrument.identity.serial_number
        fresh = Captures(board, kit.name, frequency_hz, samples or DEFAULT_SAMPLES)
        path = captures_path(out)
        steps = Steps(instrument, kit, _resumed(path, fresh, kit, choices), path, hands, choices)
        try:
            steps.take_all()
            calibration = steps.conclude(solve, at_hz)
            calibration = replace(calibration, board=instrument.identity.serial_number)
            save_calibration(out, calibration)
        except BaseException:
            if taken := len(steps.captures.readings):
                kept = f"{taken} of {len(kit.standards)} standards are kept in {path}"
                say("", f"{kept}; run the same command to resume.")
            raise
    path.unlink(missing_ok=True)
    click.echo(f"Wrote {out}.")
    return calibration


def _introduce(kit: Kit, frequency_hz: Real, choices: Dialogue, *, simulated: bool) -> None:
    """Before any cable is touched: the standards that will be needed, and whether they will do."""
    report = assess_kit(kit, frequency_hz)
    if report.weakness.min() >= UNSOLVABLE:
        cure = "`sixport kit` says which standards to add"
        raise CalibrationError(
            f"kit {kit.name!r} cannot calibrate: {report.spans[0].cause}; {cure}"
        )
    say(f"Kit {kit.name!r}:", *standards_table(kit.standards), *strength(report))
    if kit is PRESETS.get(kit.name) and not simulated:
        say(
            "These are ideal parts. If yours differ, every result will be off: describe them in "
            f"a file, starting from `sixport kit {kit.name} -o my-kit.toml`, and give --kit."
        )
    if report.spans and not choices.confirm("Go on with it as it is?", default=True, silence=True):
        raise click.Abort


def _resumed(path: Path, fresh: Captures, kit: Kit, choices: Dialogue) -> Captures:
    """The captures of an interrupted run, if they can serve and are wanted; otherwise `fresh`."""
    if not path.exists():
        return fresh
    try:
        earlier = load_captures(path)
    except FileError as error:
        raise FileError(f"{error}; delete it to start afresh") from None
    names = [standard.name for standard in kit.standards if standard.name in earlier.readings]
    if not (names and earlier.matches(fresh)):
        say("", f"{path} is from another board, sweep or kit, so it cannot be resumed.")
        if not choices.confirm("Start afresh, and lose it?", default=True, silence=True):
            raise click.Abort
        return fresh
    age = fresh.started - earlier.started
    hours, minutes = divmod(max(round(age.total_seconds() / 60), 0), 60)
    ago = f"{hours} h {minutes} min" if hours else f"{max(minutes, 1)} min"
    say("", f"A calibration that began {ago} ago already has: {', '.join(names)}.")
    # Whoever left a full set unsaved did not like it, and a script expects some fresh readings.
    wanted = age < _STALE and len(names) < len(kit.standards)
    if not choices.confirm("Resume it?", default=age < _STALE, silence=wanted):
        click.echo("Starting afresh.")
        return fresh
    click.echo("Resuming.")
    for name in earlier.readings.keys() - set(names):
        del earlier.readings[name]
    return earlier
