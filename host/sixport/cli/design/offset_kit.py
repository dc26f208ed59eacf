"""`sixport design offset-kit`."""

import math
from pathlib import Path
from typing import Any

import click

from sixport.cli import options
from sixport.cli.design.options import (
    band_option,
    eps_eff_option,
    kit_file_option,
    substrate_options,
    z0_option,
)
from sixport.cli.design.report import medium_document, mm, print_json
from sixport.cli.tables import print_table
from sixport.core.units import format_quantity
from sixport.design import OffsetKit, design_offset_kit
from sixport.files.stored.kit import save_kit
from sixport.standards.strength import WEAK


@click.command()
@band_option
@eps_eff_option
@substrate_options
@z0_option
@click.option("--offsets", type=int, help="How many.  [default: enough for six standards]")
@click.option("--shorts-only", is_flag=True, help="Do without opens.")
@click.option(
    "--longest",
    "longest_m",
    type=options.POSITIVE_LENGTH,
    default=math.inf,
    help="Cap on an offset.",
)
@kit_file_option
@options.plot_option
@options.json_option
def command(out: Path | None, plot: Path | None, as_json: bool, **request: Any) -> None:
    """Choose the offsets that, with a match, a short and an open, best calibrate a six-port.

    The lines are in air unless --eps-eff (2.04 for PTFE coax) or a substrate is given.

    \b
    sixport design offset-kit --band 300MHz:4.4GHz --eps-eff 2.04 -o kit.toml
    """
    kit = design_offset_kit(**request)
    if out:
        save_kit(out, kit.to_kit())
    if plot:
        from sixport.views.figure import save_figure
        from sixport.views.kit_design import offset_kit_figure

        save_figure(offset_kit_figure(kit), plot)
    (_print_json if as_json else _print_text)(kit)


def _print_json(kit: OffsetKit) -> None:
    offsets = [
        {"name": name, "end": end, "length_m": length_m, "delay_s": kit.medium.delay_s(length_m)}
        for name, end, length_m in zip(kit.names, kit.ends, kit.lengths_m, strict=True)
    ]
    print_json(
        {
            "band_hz": kit.band_hz,
            **medium_document(kit.medium),
            "flush": kit.flush,
            "offsets": offsets,
            "worst_weakness": kit.weakness.max(),
        }
    )


def _print_text(kit: OffsetKit) -> None:
    click.echo(f"{kit}, in {kit.medium}\n")
    offsets = [
        [name, mm(length_m), f"{kit.medium.delay_s(length_m) * 1e12:.1f} ps"]
        for name, length_m in zip(kit.names, kit.lengths_m, strict=True)
    ]
    print_table([["", "Offset", "One way"], *([end, "-", "-"] for end in kit.flush), *offsets])
    worst_hz = format_quantity(kit.sweep_hz[kit.weakness.argmax()], "Hz", 3)
    click.echo(
        f"Worst weakness {kit.weakness.max():.2f}, at {worst_hz}. "
        f"About 1 is ideal, and above {WEAK:g} a calibration suffers."
    )
