"""`sixport live`: a Smith chart that follows the load."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import click
import numpy as np

from sixport.cli.drift import drift_options
from sixport.cli.options import (
    FREQUENCY,
    PICTURE,
    port_option,
    quantity,
    samples_option,
    warn,
)
from sixport.cli.sweeps import cal_option, given_calibration, last_calibration
from sixport.cli.zeroing import zero_if_needed
from sixport.core.flags import Flag, explain
from sixport.core.grid import index_near
from sixport.instrument import connect
from sixport.instrument.driver import DEFAULT_SAMPLES
from sixport.instrument.monitoring import Snapshot, watch
from sixport.reflectometer import Calibration
from sixport.reflectometer.calibration.interpolation import check_covers
from sixport.reflectometer.flags import ADVICE
from sixport.reflectometer.measurement.drifted import Tracking
from sixport.views.figure import save_figure
from sixport.views.live import LiveChart
from sixport.views.window import handle_events, has_display, no_display, open_window

_PAUSE_S = 0.03  # for the window's own events, between readings


@click.command()
@cal_option
@port_option
@click.option("--frequency", type=FREQUENCY, help="Where to start; otherwise in mid-band.")
@samples_option
@click.option("--trail", is_flag=True, help="Leave earlier points on the chart.")
@click.option("--duration", type=quantity("time", "s", positive=True), help="Stop after this long.")
@click.option("-o", "--out", type=PICTURE, help="Save the last picture.")
@drift_options
def command(
    cal: Path | None,
    port: str | None,
    frequency: float | None,
    samples: int | None,
    trail: bool,
    duration: float | None,
    out: Path | None,
    drift: Tracking,
) -> None:
    """Show a live Smith chart at one frequency, until its window is closed.

    Keys: h or space holds, t switches the trail, c clears it, the arrows step through the
    calibrated frequencies, s saves a picture, and q quits. With --duration and -o it
    needs no display.
    """
    given = given_calibration(cal)
    if given and frequency:
        check_covers(given, np.array([frequency]))  # before a board is even looked for
    windowed = has_display()
    if not (windowed or (duration and out)):
        raise no_display("`sixport monitor` shows the same readings in the terminal")
    with connect(port) as instrument:
        calibration = given or last_calibration(instrument)
        sweep_hz = calibration.frequency_hz
        frequency_hz = frequency or sweep_hz[index_near(sweep_hz, calibration.trusted, None)]
        check_covers(calibration, np.array([frequency_hz]))
        chart = LiveChart(calibration.z0, trailing=trail)
        zero_if_needed(instrument)
        title = f"sixport live: {instrument.port}"
        is_open = open_window(chart.figure, title) if windowed else lambda: True
        count = samples or DEFAULT_SAMPLES
        watch_at = partial(watch, instrument, calibration, samples=count, interval_s=0, drift=drift)
        raised = _follow(watch_at, calibration, chart, is_open, frequency_hz, duration)
    warn(*(f"{words} in some readings: {remedy}" for words, remedy in explain(raised, ADVICE)))
    if out:
        save_figure(chart.figure, out)
        click.echo(f"Wrote {out}.")


def _follow(
    watch_at: Callable[[float], Iterator[Snapshot]],
    calibration: Calibration,
    chart: LiveChart,
    is_open: Callable[[], bool],
    frequency_hz: float,
    duration_s: float | None,
) -> Flag:
    """Feed the chart until it is closed, time is up or Ctrl-C. Returns every flag that was seen."""
    raised, sweep_hz = Flag(0), calibration.frequency_hz
    end_s = time.monotonic() + (duration_s or math.inf)
    snapshots = watch_at(frequency_hz)
    with suppress(KeyboardInterrupt):
        while is_open():
            if chart.steps:
                index = index_near(sweep_hz, calibration.trusted, frequency_hz) + chart.steps
                frequency_hz, chart.steps = sweep_hz[np.clip(index, 0, sweep_hz.size - 1)], 0
                snapshots = watch_at(frequency_hz)
            if not chart.held:
                snapshot = next(snapshots)
                chart.show(snapshot)
                raised |= snapshot.flags
            if time.monotonic() > end_s:
                break
            handle_events(chart.figure, _PAUSE_S)
    return raised
