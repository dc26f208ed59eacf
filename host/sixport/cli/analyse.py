"""`sixport analyse`: the answers that a sweep holds."""

from pathlib import Path
from typing import Any

import click

from sixport.analysis.analysing import KINDS, analyse
from sixport.cli import options, sweeps


@click.command()
@sweeps.source_options
@click.option("--as", "kind", type=click.Choice(KINDS), help="What it is, if the guess is wrong.")
@sweeps.vswr_option
@click.option("--target", type=sweeps.WANTED, help="Say how to trim an antenna to this.")
@click.option(
    "--length",
    type=options.POSITIVE_LENGTH,
    help="A cable's, to find its velocity factor; or an antenna's, for the trim in millimetres.",
)
@click.option(
    "--velocity-factor",
    type=sweeps.VELOCITY_FACTOR,
    help="A cable's, or its name, to find its length.  [default: 0.66]",
)
@click.option("--at", "at_hz", type=sweeps.WANTED, help="Where to give ESR, Q, loss and delay.")
@options.plot_option
@options.json_option
def command(
    kind: str | None,
    vswr: float,
    target: float | None,
    length: float | None,
    velocity_factor: float | None,
    at_hz: float | None,
    plot: Path | None,
    as_json: bool,
    **where: Any,
) -> None:
    """Find resonances, Q and bands; a component's value; a cable's length; a two-port's loss.

    FILE is a result of sixport's, or any analyser's Touchstone, CITI or CSV file. With no FILE,
    the board is swept.
    """
    source = sweeps.Source(**where)
    data = source.read(most_ports=2)
    result = analyse(
        data,
        vswr=vswr,
        kind=kind,
        at_hz=at_hz,
        target_hz=target,
        length_m=length,
        velocity_factor=velocity_factor,
    )
    source.report(result, data, as_json, plot)
