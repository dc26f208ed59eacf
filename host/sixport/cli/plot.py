"""`sixport plot`: a measurement in pictures."""

from functools import partial
from pathlib import Path

import click

from sixport.cli.options import FILE, FREQUENCY, PICTURE, warn
from sixport.core.flags import summarise
from sixport.files.measurement import load_measurement
from sixport.files.text.table import printable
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

    FILE is the CSV of `sixport measure`, or any one-port file, which has no error bands.
    Without -o the picture opens in a window.
    """
    measurement = load_measurement(source)
    title = printable(source.name if title is None else title)
    draw = partial(measurement_figure, measurement, panels, at_hz=at_hz, title=title)
    flagged = summarise(measurement.frequency_hz, measurement.flags, ADVICE)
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
