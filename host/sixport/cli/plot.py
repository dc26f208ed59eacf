"""`sixport plot`: a result in pictures."""

from collections import ChainMap
from functools import partial
from pathlib import Path
from typing import Any

import click

from sixport.analysis import Extension
from sixport.analysis.named_bands import bands_named
from sixport.cli.options import FILE, FREQUENCY, NUMBER, PICTURE, Parsed, refuse_given, warn
from sixport.cli.sweeps import WANTED, extend_option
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
from sixport.views.marks import Marks
from sixport.views.one_port import PANELS, measurement_figure


@click.command()
@click.argument("source", metavar="FILE...", type=FILE, nargs=-1, required=True)
@click.option("-o", "--out", type=PICTURE, help="A .png, .svg or .pdf file.")
@click.option(
    "--show",
    "panels",
    type=click.Choice(PANELS, case_sensitive=False),
    multiple=True,
    help="Draw only this panel. Repeat it for more.",
)
@click.option(
    "--marker", "markers_hz", type=WANTED, multiple=True, help="Mark a frequency. May be repeated."
)
@click.option("--minimum", is_flag=True, help="Mark the best match.")
@click.option("--vswr", type=NUMBER, help="Draw this limit.")
@click.option(
    "--bands",
    type=Parsed("name", bands_named),
    multiple=True,
    help="Shade a band such as 70cm or ism2400, or all the amateur or ism ones. May be repeated.",
)
@extend_option
@click.option("--at", "at_hz", type=FREQUENCY, help="Where to draw the circles.")
@click.option("--title", help="In place of the file's name.")
def command(
    source: tuple[Path, ...],
    out: Path | None,
    panels: tuple[str, ...],
    markers_hz: tuple[float, ...],
    minimum: bool,
    vswr: float | None,
    bands: tuple[dict[str, tuple[float, float]], ...],
    extension: Extension | None,
    at_hz: float | None,
    title: str | None,
) -> None:
    """Draw measurements: Smith chart, return loss, VSWR, R and X, and the three circles.

    Each FILE is a one-port of any format, and all go on the same charts; one from sixport has error
    bands. A file with more ports, or the CSV of `sixport material`, gets its own picture. Without
    -o the picture opens in a window.
    """
    short = len({path.name for path in source}) == len(source)
    names = [printable(path.name if short else str(path)) for path in source]
    results = {name: _read(path, extension) for name, path in zip(names, source, strict=True)}
    title = names[0] * (len(results) == 1) if title is None else printable(title)
    other = next((name for name, one in results.items() if not isinstance(one, Measurement)), None)
    if other is None:
        marks = Marks(markers_hz, minimum, vswr, dict(ChainMap(*bands)))
        others = {name: one for name, one in results.items() if name != names[0]}
        draw = partial(
            measurement_figure,
            results[names[0]],
            panels,
            at_hz=at_hz,
            title=title,
            marks=marks,
            others=others,
            name=names[0],
        )
    elif len(results) > 1:
        raise InputError(f"only one-ports can share a chart, and {other} is not one")
    elif panels or at_hz is not None:
        raise InputError(f"--show and --at are for a one-port, and {other} is not one")
    else:
        refuse_given(f"for {other}, which is no one-port", "markers_hz", "minimum", "vswr", "bands")
        draw = partial(results[other].plot, title=title)
    flagged = [
        f"{name}: " * (len(results) > 1) + line
        for name, one in results.items()
        for line in summarise(one.frequency_hz, one.flags, _advice(one))
    ]
    if out:
        save_figure(draw(), out)
        warn(*flagged)
        click.echo(f"Wrote {out}.")
        return
    from sixport.views.window import has_display, no_display, show_until_closed

    if not has_display():
        raise no_display("give -o PICTURE.png to write a file")
    warn(*flagged)
    show_until_closed(draw, title or "sixport plot")


def _read(path: Path, extension: Extension | None) -> Any:
    """A `Measurement` for a one-port, other `SParameters`, or a `Material`."""
    result = load(path)
    if not isinstance(result, SParameters | Material):
        raise InputError(f"{path} holds neither S-parameters nor a material")
    if isinstance(result, Material):
        refuse_given("for a material", "extension")
        return result
    result = extension.remove(result) if extension else result
    return Measurement.of(result) if result.ports == 1 else result


def _advice(result: object) -> Any:
    if isinstance(result, Measurement):
        return ADVICE
    return (material_flags if isinstance(result, Material) else network_flags).ADVICE
