"""What the commands print of a measured material."""

import click
import numpy as np

from sixport.cli.options import warn
from sixport.core.flags import summarise
from sixport.core.units import format_quantity
from sixport.materials import Holder, Material
from sixport.materials.flags import ADVICE

_METHODS = {
    "nrw": "Nicolson-Ross-Weir",
    "nonmagnetic": "μ = 1",
    "reflection": "reflection on metal, μ = 1",
    "transmission": "transmission alone, μ = 1",
}


def report_material(material: Material) -> None:
    """Print the holder and a table of values, with doubts and flagged points on stderr."""
    click.echo(f"{_describe(material.holder)}; {_METHODS[material.method]}")
    trusted = material.trusted
    shown = np.flatnonzero((trusted | ~trusted.any()) & np.isfinite(material.permittivity))
    if shown.size:
        kind = "trusted" if trusted.any() else "FLAGGED"
        click.echo(f"{shown.size} of {trusted.size} points, {kind}, ± one standard uncertainty:")
        _print_table(material, shown.tolist())
    warn(*material.doubts, *summarise(material.frequency_hz, material.flags, ADVICE))


def _describe(holder: Holder) -> str:
    length, thickness, before = (
        format_quantity(value, "m", 5)
        for value in (holder.length_m, holder.thickness_m, holder.before_m)
    )
    place = f", {before} from port 1" if holder.before_m > 0 else ""
    loss = holder.wall_loss_db_per_m
    walls = f" that loses {loss:.2f} dB/m" if loss else ""
    return f"A sample of {thickness} in a holder of {length}{walls}{place}"


def _print_table(material: Material, shown: list[int]) -> None:
    """The medians over the points `shown`, and the two ends, between which dispersion shows."""
    eps, mu, spread = material.permittivity, material.permeability, material.uncertainty.T
    rows = {
        "ε′": (eps.real, spread[0]),
        "ε″": (-eps.imag, spread[1]),
        "tan δ": (material.tan_delta, material.tan_delta_uncertainty),
    }
    if material.method == "nrw":
        rows |= {"μ′": (mu.real, spread[2]), "μ″": (-mu.imag, spread[3])}
    ends = {format_quantity(material.frequency_hz[i], "Hz"): [i] for i in (shown[0], shown[-1])}
    columns = {"Median": shown} | ends if len(shown) > 1 else ends
    click.echo(" " * 7 + "".join(f"{heading:>21}" for heading in columns))
    for name, (values, u) in rows.items():
        cells = (
            f"{np.median(values[at]):z.4f} ± {np.median(u[at]):.4f}" for at in columns.values()
        )
        click.echo(f"  {name:5}" + "".join(f" {cell:>20}" for cell in cells))
