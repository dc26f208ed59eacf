"""`sixport plot`: a result in pictures."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from sixport.cli.options import FILE, FREQUENCY, PICTURE, warn
from sixport.core.flags import summarise
from sixport.core.sparameters import SParameters
from sixport.errors import InputError
from sixport.files.any_file import load
from sixport.files.text.table import printable
from sixport.materials import Material
from sixport.materials import flags as material_flags
from sixport.network import flags as network_flags
from sixport.reflectometer import Measurement
from sixport.reflectometer.flags import ADVICE
from sixport.views.figure import save_figure
from sixport.views.one_port import PANELS, measurement_figure


@click.command()
@click.argument("source", metavar="FILE", type=FILE)
@click.option("-o", "--out", type=PICTURE, help="A .png, .svg or .pdf file.")
@click.option(
    "--show",
    "panels",
    type=click.Choice(PANELS, case_sensitive=False),
    multiple=True,
    help="Draw only this panel. Repeat it for more.",
)
@click.option("--at", "at_hz", type=FREQUENCY, help="Where to draw the circles.")
@click.option("--title", help="In place of the file's name.")
def command(
    source: Path, out: Path | None, panels: tuple[str, ...], at_hz: float | None, title: str | None
) -> None:
    """Draw a measurement: Smith chart, return loss, VSWR, R and X, and the three circles.

    FILE is a one-port of any format; one from sixport has error bands. A file with more ports, or
    the CSV of `sixport material`, gets its own picture. Without -o the picture opens in a window.
    """
    result = load(source)
    title = printable(source.name if title is None else title)
    if not isinstance(result, SParameters | Material):
        raise InputError(f"{source} holds neither S-parameters nor a material")
    if isinstance(result, SParameters) and result.ports == 1:
        one = Measurement.of(result)
        draw = partial(measurement_figure, one, panels, at_hz=at_hz, title=title)
        flagged = summarise(one.frequency_hz, one.flags, ADVICE)
    elif panels or at_hz is not None:
        raise InputError(f"--show and --at are for a one-port, and {source} is not one")
    else:
        draw = partial(result.plot, title=title)
        advice: Any = (material_flags if isinstance(result, Material) else network_flags).ADVICE
        flagged = summarise(result.frequency_hz, result.flags, advice)
    if out:
        save_figure(draw(), out)
        warn(*flagged)
        click.echo(f"Wrote {out}.")
        return
    from sixport.views.window import has_display, no_display, show_until_closed

    if not has_display():
        raise no_display("give -o PICTURE.png to write a file")
    warn(*flagged)
    show_until_closed(draw, title)
