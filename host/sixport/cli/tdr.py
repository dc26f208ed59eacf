"""`sixport tdr`: reflections against distance, and gating."""

from pathlib import Path
from typing import Any

import click

from sixport.analysis import gate, tdr
from sixport.analysis.time_domain import MODES
from sixport.analysis.windows import WINDOWS
from sixport.cli import options, sweeps
from sixport.core.arrays import SPEED_OF_LIGHT
from sixport.core.units import parse_quantity
from sixport.errors import InputError
from sixport.files.corrected import save_sparameters
from sixport.files.text.table import write_csv


def _span(text: str) -> tuple[float, float, str]:
    """The two ends of a gate, and their unit, "s" or "m"."""
    if text.count(":") != 1 or not text.strip()[-1].isalpha():
        raise InputError(f"{text!r} is not a gate; write it like 1m:1.5m, or 10ns:15ns")
    unit = "s" if text.strip().endswith("s") else "m"
    start, stop = (parse_quantity(end, unit) for end in text.split(":"))
    return start, stop, unit


@click.command()
@sweeps.source_options
@sweeps.velocity_factor_option
@click.option("--mode", type=click.Choice(MODES), help="[default: low-pass where that is sound]")
@click.option("--window", type=click.Choice(list(WINDOWS)), default="kaiser", show_default=True)
@click.option(
    "--threshold",
    type=options.NUMBER,
    default=0.01,
    show_default=True,
    help="The least |Γ| to list.",
)
@click.option(
    "--gate",
    "span",
    type=options.Parsed("start:stop", _span),
    help="Keep only what lies between two distances, or two round-trip times.",
)
@click.option("--remove", is_flag=True, help="Take away what is in the gate, and keep the rest.")
@click.option("--gated", type=options.output(".s1p", ".csv"), help="Write the gated sweep.")
@click.option("-o", "--out", type=options.output(".csv"), help="Write the responses.")
@options.plot_option
@options.json_option
def command(
    velocity_factor: float,
    mode: str | None,
    window: str,
    threshold: float,
    span: tuple[float, float, str] | None,
    remove: bool,
    gated: Path | None,
    out: Path | None,
    plot: Path | None,
    as_json: bool,
    **where: Any,
) -> None:
    """Find the reflections along a cable, and its impedance against distance.

    FILE is a result of sixport's, or any analyser's file. With no FILE, the board is swept.
    """
    source = sweeps.Source(**where)
    if span is None:
        options.refuse_given("without --gate", "remove", "gated")
    data = source.read()
    if span:
        scale = 2 / (velocity_factor * SPEED_OF_LIGHT) if span[2] == "m" else 1.0
        data = gate(data, span[0] * scale, span[1] * scale, remove=remove)
    result = tdr(
        data, velocity_factor=velocity_factor, mode=mode, window=window, threshold=threshold
    )
    if gated:
        save_sparameters(gated, data)
    if out:
        write_csv(out, {**result.columns(), "flags": [result.flags] * len(result.impulse)})
    source.report(result, data, as_json, plot)
    if written := [str(path) for path in (out, gated) if path]:
        click.echo(f"Wrote {', '.join(written)}.", err=as_json)
