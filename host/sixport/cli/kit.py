"""`sixport kit`: where a calibration kit is weak, and what would cure it."""

import json
from dataclasses import asdict, replace
from pathlib import Path

import click
import numpy as np

from sixport.cli.dialogue import say
from sixport.cli.options import SWEEP, json_option, output, plot_option
from sixport.core.arrays import Real
from sixport.files.stored.kit import load_kit, save_kit, standard_entry
from sixport.standards.presets import PRESETS
from sixport.standards.strength import KitReport, assess_kit
from sixport.views.kit import kit_figure, standards_table, strength

_VHF_TOP_HZ = 470e6
_MUCH_WEAKER = 2.0  # the kit then adds twice the error that the other would


@click.command()
@click.argument("source", metavar="[KIT]", default="default")
@click.option("--sweep", type=SWEEP, help="[default: 300MHz:4.4GHz:821; vhf: 140MHz:470MHz:67]")
@click.option(
    "-o", "--out", type=output(".toml", holds="kit"), help="Write the kit, with any cure, as TOML."
)
@plot_option
@json_option
def command(
    source: str, sweep: Real | None, out: Path | None, plot: Path | None, as_json: bool
) -> None:
    """Say where in the band a kit is weak, and which standard would cure it.

    KIT is a TOML file, or one that is built in: default, vhf (for 140 to 470 MHz),
    four-shorts or sol.
    """
    kit = load_kit(source)
    if sweep is None:
        vhf = kit is PRESETS["vhf"]
        sweep = np.linspace(140e6, _VHF_TOP_HZ, 67) if vhf else np.linspace(300e6, 4.4e9, 821)
    report = assess_kit(kit, sweep)
    if out:
        save_kit(out, replace(kit, standards=(*kit.standards, *report.cures)))
    if plot:
        from sixport.views.figure import save_figure

        save_figure(kit_figure(report), plot)
    if as_json:
        click.echo(json.dumps(_summary(report), indent=2))
        return
    heading = f"Kit {kit.name!r}, {kit.z0:g} ohm:"
    say(heading, *standards_table(kit.standards), "", *strength(report))
    if _wants_vhf(report):
        say("The built-in kit 'vhf' has longer lines, and suits this band better.")
    if unhinted := [standard.name for standard in kit.standards if standard.model is None]:
        say(f"This assumes that these loads differ from all the others: {', '.join(unhinted)}.")
    if out:
        click.echo(f"Wrote {out}{', with the added standards' * bool(report.cures)}.")
    if plot:
        click.echo(f"Wrote {plot}.")


def _wants_vhf(report: KitReport) -> bool:
    """Whether the report is of the default kit, in a band where its lines are much too short."""
    if report.kit is not PRESETS["default"] or report.frequency_hz[-1] > _VHF_TOP_HZ:
        return False
    longer = assess_kit(PRESETS["vhf"], report.frequency_hz)
    return bool(_MUCH_WEAKER * longer.weakness.max() < report.weakness.max())


def _summary(report: KitReport) -> dict[str, object]:
    return {
        "name": report.kit.name,
        "good": not report.spans,
        "usable": report.usable,
        "worst_weakness": report.weakness.max(),
        "weak_spans": [asdict(span) for span in report.spans],
        "cures": [standard_entry(cure) for cure in report.cures],
        "worst_cured_weakness": report.cured_weakness.max(),
    }
