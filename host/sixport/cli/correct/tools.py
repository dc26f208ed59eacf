"""Applying a saved calibration, de-embedding, two-tier fixtures, and assembling a three-port."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from sixport.cli.correct.calibrations import ON_PORT, TURNED, kit_in
from sixport.cli.options import FILE, NUMBER, Parsed, refuse_given
from sixport.cli.two_port import results
from sixport.cli.two_port.device import correct_device
from sixport.cli.two_port.options import band_option, device_options, guide_option, result_options
from sixport.cli.two_port.reading import Reader, delay, port_pair
from sixport.cli.two_port.trl_report import describe_reference
from sixport.cli.typed import split_names, split_pair
from sixport.errors import InputError
from sixport.files.formats.networks import read_sets
from sixport.files.limits import MAX_STORED_BYTES
from sixport.files.stored.correction import Correction, load_correction
from sixport.files.text.decoding import read_text
from sixport.files.text.kinds import is_saver_calibration
from sixport.network import (
    Budget,
    SParameters,
    TrlCalibration,
    assemble_three_port,
    deembed,
    find_fixture,
    flipped,
)

_uncertainty_option = click.option(
    "--s-uncertainty", type=NUMBER, help="Of each S-parameter in the files; else their own."
)


def _uncertain(given: SParameters, uncertainty: float | None) -> SParameters:
    if uncertainty is None:
        return given
    if not 0 <= uncertainty < 1:
        raise InputError("--s-uncertainty must be from 0 to below 1")
    return replace(given, covariance=np.eye(2 * given.ports**2) * uncertainty**2 / 2, shared=None)


def _conclude(
    result: SParameters,
    how: str,
    options: dict[str, Any],
    exact: Sequence[object] = (),
) -> None:
    """Write and print the result. `exact` names the files that came with no uncertainty."""
    title = f"sixport correct {how}"
    results.check_outputs(options, result.ports)
    results.write_result(Budget(result, {}), options, [f"By {title}"], title)
    results.print_sparameters(result)
    if result.covariance is None:
        cure = (
            "--s-uncertainty, or give files that hold them"
            if "s_uncertainty" in options
            else "a calibration's uncertainties"
        )
        click.echo(f"There are no error bars until you state {cure}.")
    elif exact:
        click.echo(f"No uncertainty came with {', '.join(map(str, exact))}, so none is assumed.")
    results.finish(options, result.frequency_hz, result.flags)


@click.command("apply")
@click.option("--cal", type=FILE, required=True, help="What --save wrote, or NanoVNA-Saver.")
@click.option("--kit", metavar="KIT", help="What NanoVNA-Saver's standards were.  [default: ideal]")
@TURNED
@ON_PORT
@band_option
@device_options
def apply_saved(cal: Path, **options: Any) -> None:
    """Correct a device by a saved calibration, TRL too."""
    if options["dut"] is None:
        raise InputError("there is no device to correct; give its raw reading with --dut")
    calibration = _saved(cal, options)
    method, on_port = calibration.method, options["on_port"]
    if on_port and method != "one-port":
        raise InputError(f"--on-port is only for a one-port calibration, and this is {method}")
    reader = Reader(band=options["band"], on_port=on_port, partial=method == "one-path")
    outcome = correct_device(calibration, reader, options)
    where = describe_reference(calibration.kit) if isinstance(calibration, TrlCalibration) else []
    outcome.write(options, [f"Corrected by a saved {method} calibration", *where])
    outcome.report(options)


def _saved(cal: Path, options: dict[str, Any]) -> Correction:
    """NanoVNA-Saver's file serves a one-port and a two-port alike, so the device decides."""
    if not is_saver_calibration(read_text(cal, most_bytes=MAX_STORED_BYTES)):
        refuse_given("with a calibration that holds its own definitions", "kit")
        return load_correction(cal)
    kit = kit_in(options)
    one_port = options["on_port"] or read_sets(options["dut"])[0].ports == 1
    calibration = load_correction(cal, kit=kit, one_port=bool(one_port))
    if kit is None:
        click.echo(f"The standards of {cal} are taken as ideal; --kit can define them.")
    return calibration


def _delays(text: str) -> tuple[float, float]:
    if text.count(",") > 1:
        raise InputError(f"{text!r} must be one delay for both ports, or two: 30ps,45ps")
    delays_s = [delay(part) for part in text.split(",")]
    return delays_s[0], delays_s[-1]


@click.command("deembed")
@click.argument("file", type=FILE)
@click.option("--left", type=FILE, help="The fixture at port 1. Its port 2 faces the device.")
@click.option("--right", type=FILE, help="The fixture at port 2. Its port 1 faces the device.")
@click.option("--flip-right", is_flag=True, help="The right fixture's port 2 faces the device.")
@click.option(
    "--delay",
    "delays_s",
    type=Parsed("delay[,delay]", _delays),
    help="Then move the planes toward the device, along matched lines.",
)
@_uncertainty_option
@band_option
@result_options
def deembed_fixtures(file: Path, **options: Any) -> None:
    """Take known fixtures off a corrected measurement."""
    if not (options["left"] or options["right"] or options["delays_s"]):
        raise InputError("there is nothing to take off; give --left, --right or --delay")
    if options["flip_right"] and not options["right"]:
        raise InputError("--flip-right has no use without --right")
    reader, whole = Reader(band=options["band"]), Reader()
    left, right = (options[side] and whole.corrected(options[side]) for side in ("left", "right"))
    if options["flip_right"]:
        right = flipped(right)
    measured, left, right = (
        None if network is None else _uncertain(network, options["s_uncertainty"])
        for network in (reader.corrected(file, whole=bool(options["right"])), left, right)
    )
    result = deembed(measured, left=left, right=right, delays_s=options["delays_s"] or (0.0, 0.0))
    given = [(file, measured), (options["left"], left), (options["right"], right)]
    exact = [path for path, one in given if one is not None and one.covariance is None]
    _conclude(result, "deembed", options, exact)


@click.command("two-tier")
@click.argument("first", metavar="FIRST.json", type=FILE)
@click.argument("second", metavar="SECOND.json", type=FILE)
@click.option("--on-port", type=click.IntRange(1), default=1, help="Of two-port calibrations.")
@click.option("--delay", "delay_s", type=Parsed("delay", delay), help="The fixture's, to 50%.")
@guide_option("What the fixture is made of throughout. It helps to settle the sign of S21.")
@result_options
def two_tier(first: Path, second: Path, **options: Any) -> None:
    """Find the fixture between two saved calibrations.

    FIRST is at the analyser's side of the fixture, which becomes its port 1. SECOND is at its far
    end. Both are made from raw readings, by TRL or a classic method.
    """
    tiers = load_correction(first), load_correction(second)
    hints = {name: options[name] for name in ("delay_s", "cutoff_hz")}
    result = find_fixture(*tiers, port=options["on_port"], **hints)
    _conclude(result, "two-tier", options)


@click.command("assemble")
@click.option(
    "--sweep",
    "sweeps",
    multiple=True,
    required=True,
    metavar="PORTS=FILE",
    help="A corrected two-port sweep. 1-3 has the device's port 1 on the analyser's port 1, and "
    "its port 3 on port 2.",
)
@click.option(
    "--termination",
    default="match",
    metavar="DEFINITION",
    help="What closed the idle port: one definition, or three, for ports 1, 2 and 3.  [match]",
)
@click.option("--kit", metavar="KIT", help="A kit's TOML file, which defines the terminations.")
@_uncertainty_option
@band_option
@result_options
def assemble(sweeps: tuple[str, ...], **options: Any) -> None:
    """Assemble a three-port from three two-port sweeps."""
    reader = Reader(kit=kit_in(options), band=options["band"])
    typed = [split_pair(text, "1-2=sweep.s2p") for text in sweeps]
    networks = {
        port_pair(ports): _uncertain(reader.corrected(file), options["s_uncertainty"])
        for ports, file in typed
    }
    if len(networks) != len(typed):
        raise InputError("a pair of ports is given twice; give 1-2, 1-3 and 2-3 once each")
    reader.z0 = float(next(iter(networks.values())).z0)
    loads = [reader.definition(name) for name in split_names(options["termination"], reader.kit)]
    result = assemble_three_port(networks, terminations=loads[0] if len(loads) == 1 else loads)
    given = zip(typed, networks.values(), strict=True)
    exact = [file for (_, file), one in given if one.covariance is None]
    _conclude(result, "assemble", options, exact)


COMMANDS = [apply_saved, deembed_fixtures, two_tier, assemble]
