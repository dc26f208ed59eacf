"""`sixport verify`: pass or fail, for a known load against the error bars."""

import json
from dataclasses import replace
from pathlib import Path

import click

from sixport.cli import options, sweeps
from sixport.cli.drift import drift_options, report_drift
from sixport.cli.standards import definition_for, split_standard
from sixport.cli.typed import is_file, standard_in
from sixport.core.arrays import Real
from sixport.core.flags import summarise
from sixport.errors import InputError
from sixport.files.readings import load_readings
from sixport.files.stored.kit import load_kit
from sixport.reflectometer import Calibration, Definition, Verification, verify
from sixport.reflectometer.flags import ADVICE
from sixport.reflectometer.measurement.drifted import Tracking


@click.command()
@sweeps.cal_option
@click.option(
    "--standard",
    metavar="DEFINITION[=READINGS]",
    default="match",
    show_default=True,
    help="The load, defined as for `calibrate`, and any file of its readings.",
)
@click.option("--readings", type=options.FILE, help="A file of readings, in place of a board.")
@click.option("--kit", metavar="KIT", help="The kit in which --standard is a name.")
@click.option("--standard-uncertainty", type=options.NUMBER, help="How well the load's Γ is known.")
@options.port_option
@click.option("--sweep", type=options.SWEEP, help="At a board.  [default: as calibrated]")
@options.samples_option
@drift_options
@options.json_option
def command(
    cal: Path | None,
    standard: str,
    readings: Path | None,
    kit: str | None,
    standard_uncertainty: float | None,
    port: str | None,
    sweep: Real | None,
    samples: int | None,
    drift: Tracking,
    as_json: bool,
) -> int:
    """Measure a known load, and say whether it is within the error bars.

    The exit status is 0 for PASS, and 1 for FAIL. A load that was not in the calibration's kit
    checks the kit too.
    """
    calibration, chosen_kit = sweeps.given_calibration(cal), load_kit(kit) if kit else None
    is_one_name = is_file(standard) or standard_in(chosen_kit, standard)
    if readings is None and "=" in standard and not is_one_name:
        standard, readings = split_standard(standard, chosen_kit, needs_definition=True)

    def defined(calibration: Calibration) -> Definition:
        definition = definition_for(standard, chosen_kit, calibration.z0, calibration)
        if standard_uncertainty is None:
            return definition
        return replace(definition, uncertainty=standard_uncertainty)

    if readings:
        options.refuse_given("with a file of readings", "port", "sweep", "samples")
        if calibration is None:
            raise InputError("a file of readings needs its calibration; give --cal FILE")
        read = defined(calibration).measured(load_readings(readings))
        result = verify(calibration, read, drift=drift)
    else:
        from sixport.cli.zeroing import terminal_operator
        from sixport.instrument import connect
        from sixport.instrument.driver import DEFAULT_SAMPLES
        from sixport.instrument.practice import connect_standard
        from sixport.standards.kit import Kit
        from sixport.workflows.refreshing import verify_at_board

        with connect(port) as instrument:
            calibration = calibration or sweeps.last_calibration(instrument)
            definition, operator = defined(calibration), terminal_operator()
            if instrument.bench and not (port or "").startswith("sim:"):  # unless a load is named
                connect_standard(instrument.bench, Kit("load", (definition,)), definition)
            elif operator.present and not instrument.bench:
                operator.ask(f"Connect {definition.name!r}")
            count = samples or DEFAULT_SAMPLES
            result = verify_at_board(
                instrument,
                calibration,
                definition,
                sweep,
                samples=count,
                drift=drift,
                operator=operator,
            )
    _report(result, as_json)
    return 0 if result.passed else 1


def _report(result: Verification, as_json: bool) -> None:
    if as_json:
        from sixport.workflows.reports import verification_report

        click.echo(json.dumps(verification_report(result), allow_nan=False))
    else:
        click.echo(str(result))
        if not result.passed:
            click.echo(
                "Check the load, its definition and its connector. If those are right, run "
                "`sixport calibrate --refresh`, or calibrate again."
            )
    report_drift(result.drift, result.flags)
    options.warn(*summarise(result.frequency_hz, result.flags, ADVICE))
