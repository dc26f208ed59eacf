"""Guided calibration: how the dialogue of `sixport calibrate --port` begins and ends."""

from pathlib import Path

import click

from sixport.cli.dialogue import Dialogue, at_terminal, confirm_replacing, say
from sixport.cli.guided_steps import Steps
from sixport.cli.resuming import offer_to_resume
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
    hands = Dialogue(unattended=simulated and (yes or not at_terminal()))
    choices = Dialogue(unattended=yes or not at_terminal())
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
        zero_if_needed(instrument)
        offer_to_resume(guide, len(kit.standards), choices)
        steps = Steps(guide, hands, choices)
        try:
            steps.take_all()
            steps.conclude(at_hz)
            calibration = guide.save(force=True)
        except BaseException:
            if guide.taken:
                kept = f"{len(guide.taken)} of {len(kit.standards)} standards are kept"
                say("", f"{kept} in {guide.path}; run the same command to resume.")
            raise
    click.echo(f"Wrote {out}.")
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
