"""`sixport calibrate`: from files of readings, or guided at a board."""

import json
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from sixport.cli import options
from sixport.cli.options import warn
from sixport.cli.standards import read_standards
from sixport.core.arrays import Real
from sixport.errors import InputError
from sixport.files.ledger import release
from sixport.files.stored.calibration import load_calibration, save_calibration
from sixport.files.stored.detector import load_detector
from sixport.files.stored.kit import load_kit
from sixport.reflectometer import Calibration, Detector, Standard, calibrate, refresh
from sixport.reflectometer.calibration.result import Method
from sixport.reflectometer.calibration.solvability import check_counts
from sixport.reflectometer.on_board import board_laws
from sixport.standards.kit import Kit
from sixport.standards.standard import Slide
from sixport.views.listing import is_bad, listing, verdict
from sixport.workflows.reports import calibration_report, calibration_warnings

_DEFAULT_SWEEP = "300MHz:4.4GHz:101"


@click.command()
@click.option(
    "--standard",
    "known",
    multiple=True,
    metavar="DEFINITION=READINGS",
    help="A standard and its readings. Give five or more, or three with unknown loads.",
)
@click.option(
    "--unknown",
    multiple=True,
    metavar="[HINT=]READINGS",
    help="A load whose Γ is not known. At least one needs a rough hint, such as open+150ps.",
)
@click.option(
    "--sliding-short",
    "shorts",
    multiple=True,
    metavar="READINGS,READINGS,...",
    help="A sliding short's positions, in order away from the port. None need be measured.",
)
@click.option(
    "--sliding-load",
    "loads",
    multiple=True,
    metavar="READINGS,READINGS,...",
    help="A sliding load's positions, likewise.",
)
@click.option(
    "--refresh",
    "old",
    is_flag=False,
    flag_value="",
    metavar="[FILE]",
    help="Renew this calibration, or the board's last one, from the open port alone.",
)
@click.option(
    "--cable", is_flag=True, help="With --refresh: move it to a cable's end, by open, short, match."
)
@click.option("--cal", type=options.FILE, hidden=True)  # as the other commands name a calibration
@options.port_option
@click.option("--kit", metavar="KIT", help="A kit file, or default, vhf, four-shorts or sol.")
@click.option("--sweep", type=options.SWEEP, help=f"At a board.  [default: {_DEFAULT_SWEEP}]")
@options.samples_option
@click.option("--detector", metavar="FILE", help="Diode laws, or 1990. A board has its own.")
@click.option(
    "--method",
    type=click.Choice(["refined", "linear", "five-standard"]),
    default="refined",
    show_default=True,
    help="Least squares, the closed form alone, or its textbook case.",
)
@click.option(
    "--standard-uncertainty",
    type=options.NUMBER,
    help="How well every standard's Γ is known, in place of what the kit states.",
)
@click.option(
    "--z0", type=options.IMPEDANCE, help="The standards' system impedance.  [default: 50]"
)
@click.option("--no-drift", is_flag=True, help="Take the board to be alike for all the standards.")
@click.option("--at", "at_hz", type=options.FREQUENCY, help="Where to list matrix and q-points.")
@options.yes_option
@options.json_option
@click.option(
    "-o",
    "--out",
    type=options.output(".json", holds="calibration"),
    required=True,
    help="The calibration.",
)
def command(
    known: tuple[str, ...],
    unknown: tuple[str, ...],
    shorts: tuple[str, ...],
    loads: tuple[str, ...],
    old: str | None,
    cable: bool,
    cal: Path | None,
    port: str | None,
    kit: str | None,
    sweep: Real | None,
    samples: int | None,
    detector: str | None,
    method: Method,
    standard_uncertainty: float | None,
    z0: float | None,
    no_drift: bool,
    at_hz: float | None,
    yes: bool,
    as_json: bool,
    out: Path,
) -> None:
    """Calibrate from files of readings or, with no --standard, step by step at a board.

    DEFINITION is short, open, match, an offset one (short+50ps), a polar value (0.68@81), a
    Touchstone file, or the name of a standard of --kit.

    A --refresh from files takes one --standard at the same port, or three at a new cable's end.
    """
    laws = None
    if detector:
        laws = Detector.preset(detector) if detector == "1990" else load_detector(detector)
    from_files = bool(known or unknown or shorts or loads)
    defaulted = kit is None and (from_files or old is not None)
    chosen_kit = None if defaulted else load_kit(kit or "default")
    if chosen_kit and z0 not in (None, chosen_kit.z0):
        raise InputError(f"the kit is for {chosen_kit.z0:g} ohm; state another z0 in a kit file")
    ohms = chosen_kit.z0 if chosen_kit else z0 or 50.0
    if standard_uncertainty is not None and not 0 <= standard_uncertainty < 1:
        raise InputError("--standard-uncertainty is an error in Γ, from 0 to below 1")

    if old is None:
        options.refuse_given("without --refresh", "cable", "cal")
    else:
        kept = ("unknown", "shorts", "loads", "detector", "method", "z0", "no_drift")
        options.refuse_given("with --refresh, which keeps the rest of the calibration", *kept)
        cal = Path(old).expanduser() if old else cal

    def stated(standards: list[Standard]) -> list[Standard]:
        if standard_uncertainty is None:
            return standards
        return [replace(s, uncertainty=np.array(standard_uncertainty)) for s in standards]

    def solve(standards: list[Standard], diode_laws: Detector | None) -> Calibration:
        return calibrate(stated(standards), diode_laws, method=method, z0=ohms, drift=not no_drift)

    with redirect_stdout(sys.stderr if as_json else sys.stdout):
        if old is not None and not from_files:
            from sixport.cli.guided import run_refresh

            options.refuse_given("at a board; state it in a --kit", "standard_uncertainty")
            calibration = run_refresh(
                port,
                cal,
                chosen_kit,
                sweep,
                out,
                cable=cable,
                samples=samples,
                yes=yes,
                at_hz=at_hz,
            )
        elif chosen_kit and not from_files:
            from sixport.cli.guided import run_guided

            check_counts(chosen_kit.standards, method)
            calibration = run_guided(
                port,
                chosen_kit,
                options.SWEEP(_DEFAULT_SWEEP) if sweep is None else sweep,
                out,
                solve=solve,
                samples=samples,
                yes=yes,
                detector=laws and replace(laws, laws=tuple(board_laws(laws))),
                at_hz=at_hz,
            )
        else:
            reason = "with --standard, whose files hold the readings"
            options.refuse_given(reason, "port", "sweep", "samples")
            slides = {Slide("sliding_short", 1.0): shorts, Slide("sliding_load", None): loads}
            if old is None:
                calibration = solve(read_standards(known, unknown, slides, chosen_kit, ohms), laws)
            else:
                earlier = _to_refresh(cal, chosen_kit, len(known), cable)
                standards = read_standards(known, (), {}, chosen_kit, earlier.z0, earlier)
                calibration = refresh(earlier, stated(standards))
            click.echo("\n".join([listing(calibration, at_hz), "", *verdict(calibration)]))
            warn(*calibration_warnings(calibration))
            _save(out, calibration)  # last, so that a refusal has its reasons above it
            click.echo(f"Wrote {out}.")
    if as_json:
        click.echo(json.dumps(calibration_report(calibration), allow_nan=False))


def _save(out: Path, calibration: Calibration) -> None:
    if not is_bad(calibration):
        release(out)  # which spares reading the new file back to judge it
    save_calibration(out, calibration)


def _to_refresh(cal: Path | None, kit: Kit | None, standards: int, cable: bool) -> Calibration:
    """The calibration that so many standards from files are to renew."""
    if cal is None:
        raise InputError(
            "files of readings do not say which board they are from; give --refresh FILE"
        )
    if cable and standards < 3:
        raise InputError("--cable takes three standards: an open, a short and a match")
    calibration = load_calibration(cal)
    if kit and kit.z0 != calibration.z0:
        raise InputError(f"the kit is not for the calibration's {calibration.z0:g} ohm")
    return calibration
