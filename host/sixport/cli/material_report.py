"""What the commands print of a measured material."""

import click
import numpy as np

from sixport.cli.options import warn
from sixport.core.flags import summarise
from sixport.core.units import format_quantity
from sixport.materials import Material
from sixport.materials.flags import ADVICE
from sixport.materials.holder import describe_holder
from sixport.materials.material import METHODS


def report_material(material: Material) -> None:
    """Print the holder and a table of values, with warnings and flagged points on stderr."""
    click.echo(f"{describe_holder(material.holder)}; {METHODS[material.method]}")
    trusted, shown = material.trusted, material._shown
    if shown.size:
        kind = "trusted" if trusted.any() else "FLAGGED"
        click.echo(f"{shown.size} of {trusted.size} points, {kind}, ± one standard uncertainty:")
        _print_table(material, shown.tolist())
    if (assumed := material.assumed_s_uncertainty) is not None:
        click.echo(
            f"The file has no uncertainties, so {assumed:g} is assumed; see --s-uncertainty."
        )
    warn(*material.doubts, *summarise(material.frequency_hz, material.flags, ADVICE))


def _print_table(material: Material, shown: list[int]) -> None:
    """The medians over the points `shown`, and the two ends, between which dispersion shows."""
    ends = {format_quantity(material.frequency_hz[i], "Hz"): [i] for i in (shown[0], shown[-1])}
    columns = {"Median": shown} | ends if len(shown) > 1 else ends
    click.echo(" " * 7 + "".join(f"{heading:>21}" for heading in columns))
    for name, (values, u) in material._quantities().items():
        cells = (
            f"{np.median(values[at]):z.4f} ± {np.median(u[at]):.4f}" for at in columns.values()
        )
        click.echo(f"  {name:5}" + "".join(f" {cell:>20}" for cell in cells))
