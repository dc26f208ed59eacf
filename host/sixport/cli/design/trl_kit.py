"""`sixport design trl-kit`."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from sixport.cli import options
from sixport.cli.design.options import (
    ANGLE,
    LayoutFiles,
    band_option,
    eps_eff_option,
    layout_options,
    substrate_options,
    z0_option,
)
from sixport.cli.design.report import medium_document, mm, print_json
from sixport.cli.tables import print_table
from sixport.core.units import format_quantity
from sixport.design import Fixture, Substrate, TrlKit, design_trl_kit, kit_layout
from sixport.design.checks import band_text

_LENGTH = options.POSITIVE_LENGTH


@click.command()
@band_option
@eps_eff_option
@substrate_options
@z0_option
@click.option("--multiline", is_flag=True, help="Use all lines at once, with the least error.")
@click.option("--lines", type=int, help="How many.  [default: as the band needs]")
@click.option("--length", "lengths_m", type=_LENGTH, multiple=True, help="Judge a line you have.")
@click.option("--longest", "longest_m", type=_LENGTH, default=math.inf, help="Cap on a line.")
@click.option(
    "--margin", "margin_deg", type=ANGLE, default=20.0, help="From 0° and 180°.  [default: 20]"
)
@click.option("--thru", "thru_m", type=_LENGTH, help="The thru's carrier.  [default: 10mm or more]")
@click.option(
    "--reflect-gap",
    "reflect_gap_m",
    type=_LENGTH,
    help="Between the opens.  [default: 1mm or more]",
)
@click.option("--device", "device_m", type=options.LENGTH, help="Its length.  [default: 0.5mm]")
@click.option("--channel-width", "channel_width_m", type=_LENGTH, help="Inside the fixture.")
@click.option("--channel-height", "channel_height_m", type=_LENGTH, help="From floor to lid.")
@layout_options
@options.plot_option
@options.json_option
def command(
    substrate: Substrate | None,
    lengths_m: tuple[float, ...],
    layout_files: LayoutFiles,
    plot: Path | None,
    as_json: bool,
    **request: Any,
) -> None:
    """Choose a TRL kit's lines and carriers for a band. Lengths are those beyond the thru.

    \b
    sixport design trl-kit --band 1GHz:40GHz --eps-eff 1.88 --channel-width 3.5mm
    sixport design trl-kit --band 500MHz:6GHz --substrate FR4 --multiline --gerber kit.zip
    """
    usual = Fixture.for_substrate(substrate)
    changes = {name: size for name in vars(usual) if (size := request.pop(name)) is not None}
    kit = design_trl_kit(
        substrate=substrate,
        lengths_m=lengths_m or None,
        fixture=replace(usual, **changes),
        **request,
    )
    if layout_files:
        layout_files.write(kit_layout(kit))
    if plot:
        from sixport.views.figure import save_figure
        from sixport.views.kit_design import trl_kit_figure

        save_figure(trl_kit_figure(kit), plot)
    (_print_json if as_json else _print_text)(kit)


def _print_json(kit: TrlKit) -> None:
    lines = zip(kit.lengths_m, kit.line_bands_hz, kit.phase_deg(kit.band_hz).T, strict=True)
    print_json(
        {
            "band_hz": kit.band_hz,
            **medium_document(kit.medium),
            "multiline": kit.multiline,
            "lines": [
                {
                    "name": f"line_{n}",
                    "length_m": length_m,
                    "band_hz": band_hz,
                    "angles_deg": angles,
                }
                for n, (length_m, band_hz, angles) in enumerate(lines, 1)
            ],
            "worst_error": kit.worst_error,
            "error_limit": kit.error_limit,
            "fixture": asdict(kit.fixture),
            "carriers_m": kit.carriers_m,
            "cutoff_hz": kit.cutoff_hz,
            "widest_channel_m": kit.widest_channel_m,
        }
    )


def _print_text(kit: TrlKit) -> None:
    click.echo(f"{kit}, in {kit.medium}\n")
    edges = [f"At {format_quantity(edge, 'Hz', 4)}" for edge in kit.band_hz]
    serves = f"{kit.margin_deg:g}° to {180 - kit.margin_deg:g}°"
    lines = zip(kit.lengths_m, kit.phase_deg(kit.band_hz).T, kit.line_bands_hz, strict=True)
    details = {
        f"line_{number}": [mm(length_m), *(f"{p:.1f}°" for p in phases), band_text(band_hz, 3)]
        for number, (length_m, phases, band_hz) in enumerate(lines, 1)
    }
    rows = [[name, mm(m), *details.get(name, [""] * 4)] for name, m in kit.carriers_m.items()]
    print_table([["", "Carrier", "Extra", *edges, serves], *rows])
    channel = f"keep it under {mm(kit.widest_channel_m)} wide"
    if kit.substrate and kit.fixture.channel_height_m is None:
        channel += " (if empty; --channel-height counts the substrate)"
    if kit.cutoff_hz:
        channel = f"cut-off at {format_quantity(kit.cutoff_hz, 'Hz', 3)}; {channel}"
    error = f"{kit.worst_error:.2f} times that of one line at 90° (limit {kit.error_limit:.2f})"
    planes = f"{mm(kit.fixture.thru_m / 2)} from each end of a carrier"
    print_table([["Worst error", error], ["Planes", planes], ["Channel", channel]], numbers=False)
