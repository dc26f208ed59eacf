"""`sixport measure`: Γ and Z with error bars, from a file of readings or from a board."""

import json
from dataclasses import replace
from pathlib import Path

import click

from sixport.analysis import Extension, analyse
from sixport.analysis.scatter import FEWEST_POINTS
from sixport.cli import options, sweeps
from sixport.cli.drift import drift_options, report_drift
from sixport.cli.keeping import partial_name
from sixport.cli.options import warn
from sixport.core.arrays import Real
from sixport.core.flags import summarise
from sixport.errors import InputError
from sixport.files.measurement import save_measurement
from sixport.files.readings import load_readings, save_readings
from sixport.reflectometer import measure
from sixport.reflectometer.flags import ADVICE
from sixport.reflectometer.measurement.drifted import Tracking
from sixport.views.impedance_table import impedance_table


@click.command()
@sweeps.cal_option
@click.option("--readings", type=options.FILE, help="A file of readings, in place of a board.")
@options.port_option
@click.option("--sweep", type=options.SWEEP, help="At a board.  [default: as calibrated]")
@options.samples_option
@sweeps.fast_option
@sweeps.chop_option
@click.option("--raw", type=options.output(".csv"), help="At a board: keep the readings too.")
@click.option("--z0", type=options.IMPEDANCE, help="Refer Γ to this.  [default: as calibrated]")
@click.option("--active", is_flag=True, help="The load may have gain: never assume |Γ| ≤ 1.")
@drift_options
@sweeps.extend_option
@options.plot_option
@options.json_option
@click.option(
    "-o",
    "--out",
    "outs",
    type=options.output(".csv", ".s1p"),
    multiple=True,
    help="A .csv with everything, or a .s1p. May be repeated.",
)
def command(
    cal: Path | None,
    readings: Path | None,
    port: str | None,
    sweep: Real | None,
    samples: int | None,
    fast: bool,
    chop: bool | None,
    raw: Path | None,
    z0: float | None,
    active: bool,
    drift: Tracking,
    extension: Extension | None,
    plot: Path | None,
    as_json: bool,
    outs: tuple[Path, ...],
) -> None:
    """Measure reflection and impedance. With no -o, every point is printed.

    The last line is the main answer of `sixport analyse`.
    """
    if readings:
        reason = "with --readings, which takes the place of a board"
        options.refuse_given(reason, "port", "sweep", "samples", "fast", "chop", "raw")
        if (calibration := sweeps.given_calibration(cal)) is None:
            raise InputError("a file of readings does not say which board it is from; give --cal")
        result, cut_short = (
            measure(calibration, load_readings(readings), active=active, drift=drift),
            None,
        )
    else:
        done = sweeps.at_board(
            cal, port, sweep, samples, active=active, fast=fast, chop=chop, drift=drift
        )
        result, cut_short = done.result, done.fault
        if raw:
            save_readings(partial_name(raw) if cut_short else raw, done.readings)
    found = result.drift
    result = (extension.remove(result) if extension else result).renormalised(z0 or result.z0)
    result = replace(result, drift=found)
    if cut_short:  # an earlier, whole result is never replaced by part of a sweep
        outs, plot = tuple(map(partial_name, outs)), None
    for out in outs:
        save_measurement(out, result)
    if plot:
        from sixport.views.figure import save_figure
        from sixport.views.smith import smith_chart

        save_figure(smith_chart(result, title=(readings or plot).stem), plot)
    answer = analyse(result).headline if len(result.gamma) >= FEWEST_POINTS else None
    if as_json:
        from sixport.workflows.reports import measurement_report

        report = measurement_report(result) | {
            "cut_short": cut_short and (str(cut_short) or "interrupted")
        }
        report["answer"] = answer
        click.echo(json.dumps(report, allow_nan=False))
    else:
        click.echo(impedance_table(result, most_rows=11 if outs or plot else None))
    if written := [str(path) for path in (*outs, plot) if path]:
        click.echo(f"Wrote {', '.join(written)}.", err=as_json)
    if answer and not as_json:
        click.echo(answer)
    report_drift(result.drift, result.flags, under_table=not as_json)
    warn(*summarise(result.frequency_hz, result.flags, ADVICE))
    if cut_short:
        raise cut_short
