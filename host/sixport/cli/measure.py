"""`sixport measure`: Γ and Z with error bars, from a file of readings or from a board."""

import json
from pathlib import Path

import click

from sixport.cli import options
from sixport.cli.options import warn
from sixport.core.arrays import Real
from sixport.core.flags import summarise
from sixport.errors import InstrumentError
from sixport.files.measurement import save_measurement
from sixport.files.readings import load_readings, save_readings
from sixport.files.stored.calibration import load_calibration
from sixport.reflectometer import Calibration, Measurement, measure
from sixport.reflectometer.calibration.interpolation import check_covers
from sixport.reflectometer.flags import ADVICE
from sixport.views.impedance_table import impedance_table


@click.command()
@click.option("--cal", type=options.FILE, required=True, help="From `sixport calibrate`.")
@click.option("--readings", type=options.FILE, help="A file of readings, in place of a board.")
@options.port_option
@click.option("--sweep", type=options.SWEEP, help="At a board.  [default: as calibrated]")
@options.samples_option
@click.option("--raw", type=options.output(".csv"), help="At a board: keep the readings too.")
@click.option("--z0", type=options.IMPEDANCE, help="Refer Γ to this.  [default: as calibrated]")
@click.option("--active", is_flag=True, help="The load may have gain: never assume |Γ| ≤ 1.")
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
    cal: Path,
    readings: Path | None,
    port: str | None,
    sweep: Real | None,
    samples: int | None,
    raw: Path | None,
    z0: float | None,
    active: bool,
    plot: Path | None,
    as_json: bool,
    outs: tuple[Path, ...],
) -> None:
    """Measure reflection and impedance. With no -o, every point is printed."""
    options.refuse_overwriting([*outs, raw], [cal, readings])
    calibration = load_calibration(cal)
    if readings:
        reason = "with --readings, which takes the place of a board"
        options.refuse_given(reason, "port", "sweep", "samples", "raw")
        result, cut_short = measure(calibration, load_readings(readings), active=active), None
    else:
        result, cut_short = _at_board(calibration, port, sweep, samples, raw, active)
    result = result.renormalised(z0 or result.z0)
    if cut_short:  # an earlier, whole result is never replaced by part of a sweep
        outs, plot = tuple(out.with_stem(f"{out.stem}.partial") for out in outs), None
    for out in outs:
        save_measurement(out, result)
    if plot:
        from sixport.views.figure import save_figure
        from sixport.views.smith import smith_chart

        save_figure(smith_chart(result, title=(readings or plot).stem), plot)
    if as_json:
        from sixport.workflows.reports import measurement_report

        report = measurement_report(result) | {"cut_short": cut_short and str(cut_short)}
        click.echo(json.dumps(report, allow_nan=False))
    else:
        click.echo(impedance_table(result, most_rows=11 if outs or plot else None))
    if written := [str(path) for path in (*outs, plot) if path]:
        click.echo(f"Wrote {', '.join(written)}.", err=as_json)
    warn(*summarise(result.frequency_hz, result.flags, ADVICE))
    if cut_short:
        raise cut_short


def _at_board(
    calibration: Calibration,
    port: str | None,
    sweep: Real | None,
    samples: int | None,
    raw: Path | None,
    active: bool,
) -> tuple[Measurement, InstrumentError | None]:
    """The measurement, and the fault that cut it short, if one did."""
    from sixport.cli.zeroing import terminal_operator
    from sixport.instrument import connect
    from sixport.instrument.driver import DEFAULT_SAMPLES
    from sixport.workflows.measuring import measure_at_board

    if sweep is not None:
        check_covers(calibration, sweep)  # before a board is even looked for
    with connect(port) as instrument:
        count, operator = samples or DEFAULT_SAMPLES, terminal_operator()
        done = measure_at_board(
            instrument, calibration, sweep, samples=count, active=active, operator=operator
        )
    if raw:
        save_readings(raw.with_stem(f"{raw.stem}.partial") if done.fault else raw, done.readings)
    return done.result, done.fault
