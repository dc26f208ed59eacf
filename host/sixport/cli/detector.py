"""`sixport detector`: the diode laws, from a metered table or with no meter."""

from contextlib import ExitStack
from pathlib import Path

import click
import numpy as np

from sixport.cli import options
from sixport.cli.options import warn
from sixport.cli.typed import split_list
from sixport.core.arrays import Real
from sixport.errors import InputError
from sixport.files.readings import load_diode_table, load_readings
from sixport.files.stored.detector import save_detector
from sixport.reflectometer import Detector, Readings, find_detector, fit_detector
from sixport.reflectometer.detector.fit import is_dead
from sixport.workflows import Operator, check_detector_table, read_levels

_out_option = click.option(
    "-o",
    "--out",
    type=options.output(".json", holds="detector"),
    required=True,
    help="The detector file.",
)


@click.group()
def command() -> None:
    """Find the diode laws, which turn each detector's voltage into power."""


@command.command()
@click.argument("table", type=options.FILE)
@_out_option
def fit(table: Path, out: Path) -> None:
    """Fit the laws to a table: power_w, power_mw or power_dbm, then v1, v2, v3 ...

    It takes 3 to 8 detectors. Diodes of either polarity, a pedestal and logarithmic amplifiers are
    recognised.
    """
    power_w, volts = load_diode_table(table)
    try:
        detector = fit_detector(power_w, volts)
    except InputError as error:
        raise InputError(f"{table}: {error}") from None
    save_detector(out, detector)
    errors, warnings = check_detector_table(detector, power_w, volts)
    _report(detector, "worst error at the table's points", errors, out)
    warn(*warnings)


@command.command()
@click.option(
    "--load",
    "loads",
    multiple=True,
    metavar="READINGS,READINGS,...",
    help="One load's readings in volts, a file for each source level. Repeat it for each load.",
)
@options.port_option
@click.option(
    "--sweep", type=options.SWEEP, default="300MHz:4.4GHz:41", show_default=True, help="At a board."
)
@options.samples_option
@_out_option
def find(
    loads: tuple[str, ...], port: str | None, sweep: Real, samples: int | None, out: Path
) -> None:
    """Find the laws with no power meter, from a few loads at several source levels.

    Nothing need be known of the loads or the levels. With no --load, a board takes the readings.
    """
    with ExitStack() as until_saved:
        if loads:
            reason = "with --load, whose files hold the readings"
            options.refuse_given(reason, "port", "sweep", "samples")
            readings = [[load_readings(path) for path in split_list(load)] for load in loads]
        else:
            readings = _read_at_board(port, sweep, samples, out, until_saved)
        detector = find_detector(readings)
        save_detector(out, detector)
    _report(
        detector,
        "worst uncertainty",
        np.array([law.uncertainty.max() for law in detector.laws]),
        out,
    )


def _read_at_board(
    port: str | None, sweep: Real, samples: int | None, out: Path, until_saved: ExitStack
) -> list[list[Readings]]:
    from sixport.cli.dialogue import Dialogue, at_terminal
    from sixport.cli.progress import sweep_progress
    from sixport.cli.resuming import resumable
    from sixport.cli.zeroing import zero_if_needed
    from sixport.instrument import connect
    from sixport.instrument.driver import DEFAULT_SAMPLES
    from sixport.workflows.detector import LEVEL_STEPS
    from sixport.workflows.resuming import KeptSweeps

    with connect(port) as instrument:
        board = str(port) if instrument.bench else instrument.identity.serial_number
        count = samples or DEFAULT_SAMPLES
        kept = KeptSweeps(out, board, "diode laws", sweep, count)
        until_saved.enter_context(resumable(kept, LEVEL_STEPS, Dialogue(not at_terminal())))
        zero_if_needed(instrument)
        operator = Operator(ask=_wait, progress=sweep_progress)
        return read_levels(instrument, sweep, samples=count, operator=operator, kept=kept)


def _wait(request: str) -> None:
    click.prompt(f"{request}, and press Enter", default="", show_default=False, prompt_suffix=" ")


def _report(detector: Detector, label: str, figures: Real, out: Path) -> None:
    for channel, (law, figure) in enumerate(zip(detector.laws, figures, strict=True), start=1):
        words = "dead" if is_dead(law) else f"{law.summary}, {label} {figure:.2%}"
        click.echo(f"v{channel}: {words}")
    click.echo(f"Wrote {out}.")
