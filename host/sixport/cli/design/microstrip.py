"""`sixport design microstrip`."""

from dataclasses import asdict
from pathlib import Path

import click
import numpy as np

from sixport.cli import options
from sixport.cli.design.options import ANGLE, required, substrate_options
from sixport.cli.design.report import mm, print_json
from sixport.cli.tables import print_table
from sixport.core.arrays import Real
from sixport.core.units import format_quantity
from sixport.design import Microstrip, Substrate, analyse_microstrip, synthesise_microstrip
from sixport.design.checks import check_range
from sixport.errors import InputError


@click.command()
@click.option("--z0", type=options.IMPEDANCE, help="The impedance to reach.  [default: 50]")
@click.option("--width", type=options.POSITIVE_LENGTH, help="Analyse this finished width instead.")
@click.option("--frequency", type=options.FREQUENCY, default="1GHz", show_default=True)
@click.option("--angle", type=ANGLE, help="The electrical length.  [default: 90]")
@click.option("--length", type=options.POSITIVE_LENGTH, help="Analyse this length instead.")
@substrate_options
@click.option("--sweep", type=options.SWEEP, help="The frequencies of -o and --plot.")
@click.option("-o", "--out", type=options.output(".s2p"), help="Write the line as Touchstone.")
@options.plot_option
@options.json_option
def command(
    z0: float | None,
    width: float | None,
    frequency: float,
    angle: float | None,
    length: float | None,
    substrate: Substrate | None,
    sweep: Real | None,
    out: Path | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Find a microstrip's width from its impedance, or its impedance from its width.

    \b
    sixport design microstrip --z0 50 --substrate FR4 --frequency 2.4GHz
    sixport design microstrip --width 4.198mm --er 2.55 --height 1.524mm
    """
    if z0 is not None and width is not None:
        raise InputError("give --z0 or --width, not both: each fixes the other")
    if angle is not None and length is not None:
        raise InputError("give --angle or --length, not both: each fixes the other")
    if not (out or plot):
        options.refuse_given("without -o or --plot", "sweep")
    if width is None:
        line = synthesise_microstrip(required(substrate), z0 or 50.0, frequency)
    else:
        line = analyse_microstrip(required(substrate), width, frequency)
    if angle is not None:
        check_range("the angle", angle, 0, 1e6)
    length = length or line.length_m(90.0 if angle is None else angle)
    if sweep is None:
        sweep = np.linspace(0.01, 1, 100) * np.clip(line.single_mode_hz, frequency, 2 * frequency)
    elif frequency <= line.single_mode_hz < sweep[-1]:
        options.warn(f"the line carries a second mode above {_one_mode_to(line)}, inside the sweep")
    if out:
        from sixport.files.formats.touchstone import write_touchstone

        comment = f"Predicted: microstrip {mm(line.width_m)} by {mm(length)} on {line.substrate}"
        write_touchstone(out, line.to_network(length, sweep), [comment])
    if plot:
        from sixport.views.figure import save_figure
        from sixport.views.microstrip import microstrip_figure

        save_figure(microstrip_figure(line, sweep), plot)
    (_print_json if as_json else _print_text)(line, length)


def _one_mode_to(line: Microstrip) -> str:
    return format_quantity(line.single_mode_hz, "Hz", 3)


def _print_json(line: Microstrip, length_m: float) -> None:
    derived = ("mask_width_m", "wavelength_m", "loss_db_per_m", "single_mode_hz")
    print_json(
        asdict(line)
        | {name: getattr(line, name) for name in derived}
        | {"length_m": length_m, "angle_deg": 360 * length_m / line.wavelength_m}
    )


def _print_text(line: Microstrip, length_m: float) -> None:
    mask = f" (draw it {mm(line.mask_width_m)})" if line.substrate.etch_m else ""
    copper = f"{line.conductor_db_per_m:.3g}" if line.substrate.copper_m else "taken as perfect"
    board = (
        f"{line.dielectric_db_per_m:.3g}" if line.substrate.loss_tangent else "taken as lossless"
    )
    shares = f"copper {copper}, dielectric {board}"
    rows = [
        ["Substrate", str(line.substrate)],
        ["Frequency", format_quantity(line.frequency_hz, "Hz")],
        ["Width", mm(line.width_m) + mask],
        ["Impedance", f"{line.z0:.2f} Ω"],
        ["ε_eff", f"{line.eps_eff:.4f}"],
        ["Wavelength", mm(line.wavelength_m)],
        ["Length", f"{mm(length_m)} for {360 * length_m / line.wavelength_m:.1f}°"],
        ["Loss", f"{line.loss_db_per_m:.3g} dB/m ({shares})"],
        ["One mode to", _one_mode_to(line)],
    ]
    print_table(rows, numbers=False)
