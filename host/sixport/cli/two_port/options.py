"""The options that every two-port command spells alike."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from sixport.cli.options import BAND, FILE, NUMBER, PICTURE, Parsed, output, plot_option
from sixport.core.units import parse_length
from sixport.network import Tolerances

Decorator = Callable[[Any], Any]
Options = Mapping[str, Any]


def together(*options: Decorator) -> Decorator:
    """One decorator for several options, which the help lists in this order."""

    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _one_device(_: click.Context, __: click.Parameter, paths: tuple[Path, ...]) -> Path | None:
    if len(paths) > 1:
        raise click.BadParameter(
            "give one device at a time; --save and `sixport correct apply` serve the others"
        )
    return paths[0] if paths else None


def tolerances_in(options: Options) -> Tolerances:
    """Those of the tolerances that the command takes, and that were given."""
    names = (item.name for item in fields(Tolerances))
    return Tolerances(**{name: options[name] for name in names if options.get(name) is not None})


def guide_cutoff_hz(text: str) -> float:
    """The cut-off of a waveguide that is given by its name or its width; 0 for "coax"."""
    from sixport.materials.guides import Waveguide

    if text.strip().lower() == "coax":
        return 0.0
    named = text.strip()[:1].isalpha()
    return (Waveguide.named(text) if named else Waveguide(parse_length(text))).cutoff_hz


def guide_option(what: str) -> Decorator:
    """`--guide`, with a sentence on `what` it applies to."""
    kind = Parsed("WR-90|WIDTH|coax", guide_cutoff_hz)
    return click.option("--guide", "cutoff_hz", type=kind, help=what)


band_option = click.option("--band", type=BAND, help="Use only these frequencies.")
switch_terms_option = click.option(
    "--switch-terms",
    metavar="FORWARD.s1p,REVERSE.s1p | FILE.s2p",
    help="The analyser's switch terms. One file holds forward in S21 and reverse in S12.",
)
save_option = click.option(
    "--save",
    type=output(".json", holds="correction"),
    help="Keep the calibration for `sixport correct apply`.",
)

noise_option = click.option("--noise", type=NUMBER, help="The rms noise of a raw reading.")
repeatability_option = click.option(
    "--repeatability", type=NUMBER, help="The rms reflection of one connection."
)
repeat_option = click.option(
    "--repeat",
    "repeats",
    type=FILE,
    multiple=True,
    help="Raw readings of one standard, connected anew for each: they give the repeatability.",
)
asymmetry_option = click.option(
    "--reflect-asymmetry", type=NUMBER, help="ΔΓ/Γ between the ports; 0.017 is 1°."
)

result_options = together(
    click.option(
        "-o",
        "--out",
        type=output(".s1p", ".s2p", ".s3p", ".ts", ".csv"),
        help="The result: Touchstone, or .csv with uncertainties and flags.",
    ),
    plot_option,
)
budget_options = together(
    click.option("--budget", type=output(".csv"), help="Write the uncertainty by cause."),
    click.option("--plot-budget", type=PICTURE, help="Draw the uncertainty by cause."),
)
device_options = together(
    click.option(
        "--dut",
        type=FILE,
        multiple=True,
        callback=_one_device,
        help="The raw reading of the device to correct.",
    ),
    result_options,
    budget_options,
    click.option(
        "--monte-carlo",
        type=click.IntRange(2, 10_000),
        metavar="RUNS",
        help="Check the uncertainty by so many random calibrations.",
    ),
)
