"""`sixport match`: the networks that match a load."""

from pathlib import Path
from typing import Any

import click

from sixport.analysis.matching import match
from sixport.cli import options, sweeps


@click.command()
@sweeps.source_options
@click.option("--at", "at_hz", type=sweeps.WANTED, required=True, help="Where to match the load.")
@click.option(
    "--inductor-q", type=options.NUMBER, default=50.0, show_default=True, help="Of real inductors."
)
@click.option(
    "--capacitor-q", type=options.NUMBER, default=200.0, show_default=True, help="Of capacitors."
)
@sweeps.vswr_option
@sweeps.velocity_factor_option
@options.plot_option
@options.json_option
def command(
    at_hz: float,
    inductor_q: float,
    capacitor_q: float,
    vswr: float,
    velocity_factor: float,
    plot: Path | None,
    as_json: bool,
    **where: Any,
) -> None:
    """Design every L-network, stub and quarter-wave line that matches a load at one frequency.

    FILE is a result of sixport's, or any analyser's file. With no FILE, the board is swept.
    """
    source = sweeps.Source(**where)
    data = source.read()
    result = match(
        data,
        at_hz,
        inductor_q=inductor_q,
        capacitor_q=capacitor_q,
        vswr=vswr,
        velocity_factor=velocity_factor,
    )
    source.report(result, data, as_json, plot)
