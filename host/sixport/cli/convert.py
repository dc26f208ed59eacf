"""`sixport convert`: S-parameters from any file that sixport reads, to Touchstone or CSV."""

import re
from pathlib import Path

import click

from sixport.cli.options import FILE, IMPEDANCE, Parsed, output, refuse_overwriting
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.files.converting import FORMS, convert_file

_FORM = click.Choice(FORMS, case_sensitive=False)


def _port_list(text: str) -> tuple[int, ...]:
    valid = re.fullmatch(r"[1-9][0-9]?(, ?[1-9][0-9]?)*", text)
    ports = tuple(map(int, text.split(","))) if valid else ()
    if not ports or len(set(ports)) < len(ports):
        raise InputError(f"{text!r} is not a list of different ports; write it like 1 or 2,1")
    return ports


@click.command()
@click.argument("source", metavar="IN", type=FILE)
@click.option("-o", "--out", required=True, type=output(), help="A .sNp, .ts or .csv file.")
@click.option(
    "--format",
    "form",
    type=_FORM,
    default="ri",
    help="Write real and imaginary parts (the default), magnitude and angle, or dB and angle.",
)
@click.option("--z0", type=IMPEDANCE, help="Renormalise every port to this impedance.")
@click.option("--ports", type=Parsed("list", _port_list), help="Keep these ports, in this order.")
@click.option("--set", "number", type=click.IntRange(1), help="Which set, if IN holds several.")
@click.option("--pairs", type=_FORM, help="What a CSV's columns hold, if its headings do not say.")
def command(
    source: Path,
    out: Path,
    form: str,
    z0: float | None,
    ports: tuple[int, ...] | None,
    number: int | None,
    pairs: str | None,
) -> None:
    """Convert S-parameters from Touchstone, CITI or an analyser's CSV, to Touchstone or CSV.

    The reference impedance is kept unless --z0 is given. Flags and uncertainties are carried over.
    """
    refuse_overwriting([out], [source])
    written = convert_file(source, out, form=form, z0=z0, ports=ports, number=number, pairs=pairs)
    low, high = (format_quantity(at, "Hz") for at in written.frequency_hz[[0, -1]])
    points = f"{len(written.s)} points from {low} to {high}" if low != high else f"at {low}"
    click.echo(f"Wrote {out}: a {written.ports}-port, {points}.")
