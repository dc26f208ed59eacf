"""`sixport calibrate`: from files of readings, or guided at a board."""

import json
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from sixport.cli import options
from sixport.cli.options import warn
from sixport.core.arrays import Real
from sixport.errors import InputError
from sixport.files.formats.definitions import parse_definition, parse_termination
from sixport.files.readings import load_readings
from sixport.files.stored.calibration import save_calibration
from sixport.files.stored.detector import load_detector
from sixport.files.stored.kit import load_kit
from sixport.reflectometer import Calibration, Detector, Standard, calibrate
from sixport.reflectometer.calibration.result import Method
from sixport.reflectometer.calibration.solvability import check_counts
from sixport.reflectometer.on_board import board_laws
from sixport.standards.kit import Definition, Kit
from sixport.standards.sliding import positions_of
from sixport.standards.standard import Slide
from sixport.views.listing import listing, verdict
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
@click.option("--at", "at_hz", type=options.FREQUENCY, help="Where to list matrix and q-points.")
@options.yes_option
@options.json_option
@click.option("-o", "--out", type=options.output(".json"), required=True, help="The calibration.")
def command(
    known: tuple[str, ...],
    unknown: tuple[str, ...],
    shorts: tuple[str, ...],
    loads: tuple[str, ...],
    port: str | None,
    kit: str | None,
    sweep: Real | None,
    samples: int | None,
    detector: str | None,
    method: Method,
    standard_uncertainty: float | None,
    z0: float | None,
    at_hz: float | None,
    yes: bool,
    as_json: bool,
    out: Path,
) -> None:
    """Calibrate from files of readings or, with no --standard, step by step at a board.

    DEFINITION is short, open, match, an offset one (short+50ps), a polar value (0.68@81), a
    Touchstone file, or the name of a standard of --kit.
    """
    options.refuse_overwriting([out], [Path(detector) if detector else None])
    laws = None
    if detector:
        laws = Detector.preset(detector) if detector == "1990" else load_detector(detector)
    from_files = bool(known or unknown or shorts or loads)
    chosen_kit = None if from_files and kit is None else load_kit(kit or "default")
    if chosen_kit and z0 not in (None, chosen_kit.z0):
        raise InputError(f"the kit is for {chosen_kit.z0:g} ohm; state another z0 in a kit file")
    ohms = chosen_kit.z0 if chosen_kit else z0 or 50.0
    if standard_uncertainty is not None and not 0 <= standard_uncertainty < 1:
        raise InputError("--standard-uncertainty is an error in Γ, from 0 to below 1")

    def solve(standards: list[Standard], diode_laws: Detector | None) -> Calibration:
        if standard_uncertainty is not None:
            standards = [replace(s, uncertainty=np.array(standard_uncertainty)) for s in standards]
        return calibrate(standards, diode_laws, method=method, z0=ohms)

    with redirect_stdout(sys.stderr if as_json else sys.stdout):
        if chosen_kit and not from_files:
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
            calibration = solve(_read_standards(known, unknown, slides, chosen_kit, ohms), laws)
            report = [listing(calibration, at_hz), "", *verdict(calibration)]
            save_calibration(out, calibration)
            click.echo("\n".join([*report, f"Wrote {out}."]))
            warn(*calibration_warnings(calibration))
    if as_json:
        click.echo(json.dumps(calibration_report(calibration), allow_nan=False))


def _read_standards(
    known: Sequence[str],
    unknown: Sequence[str],
    slides: dict[Slide, tuple[str, ...]],
    kit: Kit | None,
    z0: float,
) -> list[Standard]:
    pairs = [_split(text, needs_definition=True) for text in known]
    pairs += [_split(text, needs_definition=False) for text in unknown]
    definitions = [_definition(text, path, kit, z0) for text, path in pairs]
    for slide, lists in slides.items():
        files = [
            name
            for text in lists
            for name in ([text] if os.path.lexists(text) else text.split(","))
        ]
        definitions += positions_of(slide, len(files), z0=z0)
        pairs += [("", Path(name).expanduser()) for name in files]
    paths = [path.resolve() for _, path in pairs]
    if twice := next((path for _, path in pairs if paths.count(path.resolve()) > 1), None):
        raise InputError(f"{twice} is given for two standards; each needs its own readings")
    names = [definition.name for definition in definitions]
    standards = []
    for k, (definition, (_, path)) in enumerate(zip(definitions, pairs, strict=True)):
        name = definition.name if names.count(definition.name) == 1 else str(path)
        named = replace(definition, name=name, known=definition.known and k < len(known))
        standards.append(named.measured(load_readings(path)))
    return standards


def _split(text: str, *, needs_definition: bool) -> tuple[str, Path]:
    """The definition and the file. Either may itself hold an equals sign."""
    if not needs_definition and ("=" not in text or Path(text).is_file()):
        return "", Path(text)
    splits = [(text[:i], text[i + 1 :]) for i, sign in enumerate(text) if sign == "="]
    splits = [(left, right) for left, right in splits if left and right]
    if not splits:
        raise InputError(f"{text!r} is not DEFINITION=READINGS; write it like short=short.csv")
    left, right = next((s for s in splits if Path(s[1]).expanduser().is_file()), splits[0])
    return left, Path(right).expanduser()


def _definition(text: str, path: Path, kit: Kit | None, z0: float) -> Definition:
    if not text:
        return Definition(path.stem, None, known=False, z0=z0)
    if kit and text.casefold() in (standard.name.casefold() for standard in kit.standards):
        return kit[text]
    definition = parse_definition(text, z0=z0)
    # A bare value is a poor name, so messages use the name of its readings.
    is_value = isinstance(parse_termination(text), complex)
    return replace(definition, name=path.stem) if is_value else definition
