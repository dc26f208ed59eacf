"""`sixport convert`: S-parameters from any file that sixport reads, to Touchstone or CSV."""

import re
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from sixport.cli.options import FILE, IMPEDANCE, Parsed, output, refuse_overwriting, warn
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.files.formats.analyser_csv import save_analyser_csv
from sixport.files.formats.contents import NetworkData
from sixport.files.formats.networks import read_sets, report_flags
from sixport.files.formats.touchstone import save_touchstone
from sixport.files.formats.touchstone_parse import ports_in_name

_FORM = click.Choice(["ri", "ma", "db"], case_sensitive=False)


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

    The reference impedance is kept unless --z0 is given.
    """
    as_csv = out.suffix.lower() == ".csv"
    if not as_csv and out.suffix.lower() != ".ts" and ports_in_name(out) is None:
        raise InputError(f"{out} must end in .s1p, .s2p or the like, .ts or .csv")
    refuse_overwriting([out], [source])
    sets = read_sets(source, pairs)
    if (number or 1) > len(sets):
        raise InputError(f"there is no set {number}: {source} holds {len(sets)}")
    data = _shaped(source, sets[(number or 1) - 1], ports, z0)
    if ports_in_name(out) not in (None, data.ports):
        cure = f"name the output .s{data.ports}p, or choose its ports with --ports"
        raise InputError(f"{source} gives a {data.ports}-port; {cure}")

    doubts = _doubts(data, as_csv)
    if len(sets) > 1 and number is None:
        which = f" ({', '.join(data.comments)})" if data.comments else ""
        count = f"it holds {len(sets)} sets of data"
        doubts.append(f"{count}; the first{which} is written, and --set chooses another")
    if data.absent:
        data = replace(data, comments=(*data.comments, f"Not measured: {' '.join(data.absent)}"))
    (save_analyser_csv if as_csv else save_touchstone)(out, data, form)
    report_flags(source, data)
    warn(*(f"{source}: {doubt}" for doubt in doubts))
    low, high = (format_quantity(at, "Hz") for at in data.frequency_hz[[0, -1]])
    points = f"{len(data.s)} points from {low} to {high}" if low != high else f"at {low}"
    click.echo(f"Wrote {out}: a {data.ports}-port, {points}.")


def _shaped(
    source: Path, data: NetworkData, ports: tuple[int, ...] | None, z0: float | None
) -> NetworkData:
    if ports and max(ports) > data.ports:
        raise InputError(f"there is no port {max(ports)}: {source} is a {data.ports}-port")
    if z0 is not None and np.any(data.z0 != z0):
        if data.absent:
            raise InputError(f"{source} lacks {data.absent[0]}, so it cannot be renormalised")
        if data.is_raw:
            warn(f"{source}: it is marked R 1, as raw data is; it is renormalised from 1 ohm")
        data = data.renormalised(z0)
    return data.of_ports(ports) if ports else data


def _doubts(data: NetworkData, as_csv: bool) -> list[str]:
    doubts = [f"its {part} are left out" for part in data.left_out]
    if data.absent and not as_csv:
        doubts.append(f"it lacks {', '.join(data.absent[:4])}; zeros stand in their place")
    if np.any(data.z0 != data.z0[0, 0].real) and not as_csv:
        doubts.append(
            "its ports do not share one real impedance; that is kept, but many programs "
            "overlook it, and --z0 50 renormalises"
        )
    return doubts
