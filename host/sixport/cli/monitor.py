"""`sixport monitor`."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, islice
from pathlib import Path

import click

from sixport.cli.drift import drift_options, report_drift
from sixport.cli.options import FILE, FREQUENCY, output, port_option, quantity, warn
from sixport.cli.streams import reader_has_left
from sixport.cli.sweeps import last_calibration
from sixport.cli.zeroing import zero_if_needed
from sixport.core.flags import Flag, explain
from sixport.core.units import format_quantity
from sixport.errors import CalibrationError, FileError
from sixport.files.stored.calibration import load_calibration
from sixport.files.text.log import csv_log
from sixport.instrument import Instrument, connect
from sixport.instrument.driver import DEFAULT_SAMPLES
from sixport.instrument.monitoring import Snapshot, watch
from sixport.reflectometer import Calibration
from sixport.reflectometer.flags import ADVICE
from sixport.reflectometer.measurement.drifted import Tracking
from sixport.views import readout


@click.command("monitor")
@port_option
@click.option("--frequency", type=FREQUENCY, help="Where to tune; otherwise where the board is.")
@click.option("--cal", type=FILE, help="A calibration; otherwise the board's own, or its last one.")
@click.option(
    "--samples",
    type=click.IntRange(2, 1024),
    default=DEFAULT_SAMPLES,
    show_default=True,
    help="Samples in each reading.",
)
@click.option(
    "--interval",
    type=quantity("time", "s", positive=True),
    default="250ms",
    show_default=True,
    help="From one reading to the next.",
)
@click.option("--count", type=click.IntRange(1, 10**12), metavar="N", help="Stop after N readings.")
@click.option("--duration", type=quantity("time", "s", positive=True), help="Stop after this long.")
@click.option("-o", "--out", "log", type=output(".csv"), help="Log each reading to a CSV file.")
@drift_options
def command(
    port: str | None,
    frequency: float | None,
    cal: Path | None,
    samples: int,
    interval: float,
    count: int | None,
    duration: float | None,
    log: Path | None,
    drift: Tracking,
) -> None:
    """Show the four levels and the impedance at one frequency, live, until Ctrl-C."""
    calibration = load_calibration(cal) if cal else None
    raised = Flag(0)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        instrument = stack.enter_context(connect(port))
        zero_if_needed(instrument)
        calibration = calibration or _remembered(instrument, frequency)
        record = stack.enter_context(csv_log(log)) if log else None
        snapshots = watch(
            instrument, calibration, frequency, samples=samples, interval_s=interval, drift=drift
        )
        first = next(snapshots)  # which may ask for a filter, before the screen is taken over
        if first.result:
            report_drift(first.result.drift, first.result.flags)
        show = stack.enter_context(_display())
        for snapshot in islice(chain([first], snapshots), count):
            if record:
                record(snapshot.row())
            show(snapshot)
            raised |= snapshot.flags
            if snapshot.time_s + interval > (duration or math.inf) or reader_has_left():
                break
    warn(*(f"{words} in some readings: {remedy}" for words, remedy in explain(raised, ADVICE)))


def _remembered(instrument: Instrument, frequency_hz: float | None) -> Calibration | None:
    """The board's last calibration, if that serves the frequency and the board holds none itself.

    The levels are worth watching without one, so a lack is no error.
    """
    if instrument.calibration_info["points"]:
        return None
    try:
        calibration = last_calibration(instrument)
    except CalibrationError:
        return None
    except FileError as error:
        warn(f"{error}, so there is no impedance")
        return None
    low, high = calibration.frequency_hz[[0, -1]]
    if frequency_hz is None or low <= frequency_hz <= high:
        return calibration
    warn(f"that calibration does not reach {format_quantity(frequency_hz, 'Hz')}: no impedance")
    return None


@contextmanager
def _display() -> Iterator[Callable[[Snapshot], None]]:
    """Redraws a terminal in place; anywhere else, prints a line for each reading."""
    if not sys.stdout.isatty():
        yield lambda snapshot: click.echo(readout.one_line(snapshot))
        return
    from rich.live import Live
    from rich.text import Text

    with Live(auto_refresh=False) as live:
        yield lambda snapshot: live.update(
            Text("\n".join([*readout.screen(snapshot), "", "Ctrl-C stops."])), refresh=True
        )
