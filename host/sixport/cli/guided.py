"""Guided calibration: how the dialogue of `sixport calibrate --port` begins and ends."""

from pathlib import Path

import click

from sixport.cli.dialogue import Dialogue, at_terminal, confirm_replacing, say
from sixport.cli.guided_steps import Steps
from sixport.cli.resuming import offer_to_resume
from sixport.cli.sweeps import given_calibration, last_calibration
from sixport.cli.zeroing import zero_if_needed
from sixport.core.arrays import Real
from sixport.core.grid import index_near
from sixport.instrument import connect
from sixport.instrument.driver import DEFAULT_SAMPLES
from sixport.instrument.simulated import is_simulated
from sixport.reflectometer import Calibration, Detector
from sixport.standards.kit import Kit
from sixport.standards.presets import PRESETS
from sixport.views.kit import standards_table, strength
from sixport.workflows.capture import check_kit
from sixport.workflows.guided import GuidedCalibration, Solve
from sixport.workflows.refreshing import guided_refresh


def run_guided(
    port: str | None,
    kit: Kit,
    frequency_hz: Real,
    out: Path,
    *,
    solve: Solve,
    samples: int | None = None,
    yes: bool = False,
    detector: Detector | None = None,
    at_hz: float | None = None,
) -> Calibration:
    """Ask for each standard, sweep it, solve, say how it went, and save to `out`.

    `yes` agrees to everything but the connecting of real standards. The listing is for `at_hz`.
    The rest is as for `GuidedCalibration`.
    """
    simulated = port is not None and is_simulated(port)
    choices = _choices(yes)
    index_near(frequency_hz, frequency_hz > 0, at_hz)  # refuse a wrong one now, not at the end
    confirm_replacing([out], yes)
    _introduce(kit, frequency_hz, choices, simulated=simulated)
    with connect(port) as instrument:
        guide = GuidedCalibration(
            instrument,
            kit,
            frequency_hz,
            out,
            samples=samples or DEFAULT_SAMPLES,
            detector=detector,
            solve=solve,
            board=port if simulated else None,
        )
        return _run(guide, simulated=simulated, yes=yes, at_hz=at_hz)


def run_refresh(
    port: str | None,
    cal: Path | None,
    kit: Kit | None,
    frequency_hz: Real | None,
    out: Path,
    *,
    cable: bool,
    samples: int | None,
    yes: bool,
    at_hz: float | None,
) -> Calibration:
    """As `run_guided`, for a `guided_refresh` of the file `cal` or the board's last calibration."""
    given = given_calibration(cal)
    confirm_replacing([out], yes)
    with connect(port) as instrument:
        calibration = given or last_calibration(instrument)
        sweep_hz = frequency_hz if cable and frequency_hz is not None else calibration.frequency_hz
        index_near(sweep_hz, sweep_hz > 0, at_hz)
        guide = guided_refresh(
            instrument,
            calibration,
            out,
            cable=cable,
            kit=kit,
            frequency_hz=frequency_hz,
            samples=samples or DEFAULT_SAMPLES,
        )
        return _run(guide, simulated=instrument.bench is not None, yes=yes, at_hz=at_hz)


def _choices(yes: bool) -> Dialogue:
    return Dialogue(unattended=yes or not at_terminal())


def _run(
    guide: GuidedCalibration, *, simulated: bool, yes: bool, at_hz: float | None
) -> Calibration:
    choices, count = _choices(yes), len(guide.kit.standards)
    hands = Dialogue(unattended=simulated and choices.unattended)
    zero_if_needed(guide.instrument)
    offer_to_resume(guide, count, choices)
    steps = Steps(guide, hands, choices)
    try:
        steps.take_all()
        steps.conclude(at_hz)
        calibration = guide.save(force=True)
    except BaseException:
        if guide.taken:
            kept = f"{len(guide.taken)} of {count} standards are kept"
            say("", f"{kept} in {guide.path}; run the same command to resume.")
        raise
    click.echo(f"Wrote {guide.out}.")
    return calibration


def _introduce(kit: Kit, frequency_hz: Real, choices: Dialogue, *, simulated: bool) -> None:
    """Before any cable is touched: the standards that will be needed, and whether they will do."""
    report = check_kit(kit, frequency_hz)
    say(f"Kit {kit.name!r}:", *standards_table(kit.standards), *strength(report))
    if kit is PRESETS.get(kit.name) and not simulated:
        say(
            "These are ideal parts. If yours differ, every result will be off: describe them in "
            f"a file, starting from `sixport kit {kit.name} -o my-kit.toml`, and give --kit."
        )
    if report.spans and not choices.confirm("Go on with it as it is?", default=True, silence=True):
        raise click.Abort
