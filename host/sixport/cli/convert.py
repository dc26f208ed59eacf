"""`sixport convert`: S-parameters from any file that sixport reads, to Touchstone or CSV."""

import re
from pathlib import Path
from typing import Any

import click

from sixport.cli.options import FILE, IMPEDANCE, Parsed, output
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.files.converting import convert_file
from sixport.files.formats.choices import FORMS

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
@click.option("--set", "number", metavar="N|NAME=VALUE", help="Which set, if IN holds several.")
@click.option("--average", is_flag=True, help="Take the mean of repeats, with its uncertainty.")
@click.option("--pairs", type=_FORM, help="What a table's columns hold, if no header says.")
@click.option("--unit", metavar="UNIT", help="Its frequencies' unit, such as MHz, likewise.")
@click.option("--symmetric", is_flag=True, help="Fill in S22 = S11 and S12 = S21, if not measured.")
@click.option("--reciprocal", is_flag=True, help="Fill in only S12 = S21.")
@click.option("--exact-zeros", is_flag=True, help="The zeros in IN are real, and no placeholders.")
def command(source: Path, out: Path, **options: Any) -> None:
    """Convert S-parameters from Touchstone, CITI, MDIF, CSV or .xlsx, to Touchstone or CSV.

    The reference impedance is kept unless --z0 is given. Flags and uncertainties are carried over.
    """
    written = convert_file(source, out, **options)
    low, high = (format_quantity(at, "Hz") for at in written.frequency_hz[[0, -1]])
    points = f"{len(written.s)} points from {low} to {high}" if low != high else f"at {low}"
    click.echo(f"Wrote {out}: a {written.ports}-port, {points}.")
