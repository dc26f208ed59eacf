"""`sixport design planar-kit`."""

from pathlib import Path

import click

from sixport.cli import options
from sixport.cli.design.options import (
    LayoutFiles,
    band_option,
    kit_file_option,
    layout_options,
    required,
    substrate_options,
    z0_option,
)
from sixport.cli.design.report import medium_document, mm, print_json
from sixport.cli.tables import print_table
from sixport.core.units import format_quantity
from sixport.design import PlanarKit, Substrate, design_planar_kit, kit_layout
from sixport.design.checks import Band
from sixport.files.stored.kit import save_kit


@click.command()
@band_option
@substrate_options
@z0_option
@click.option("--access", type=options.POSITIVE_LENGTH, help="From the board's edge to the plane.")
@kit_file_option
@layout_options
@options.plot_option
@options.json_option
def command(
    band_hz: Band,
    substrate: Substrate | None,
    z0: float,
    access: float | None,
    out: Path | None,
    layout_files: LayoutFiles,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Design a microstrip kit: an open, a short, offsets, and three or more thrus.

    \b
    sixport design planar-kit --band 15GHz:21GHz --substrate 5880 -o kit.toml --gerber kit.zip
    """
    kit = design_planar_kit(band_hz, required(substrate), z0=z0, access_m=access)
    if layout_files:  # first, since it may be refused
        layout_files.write(kit_layout(kit))
    if out:
        save_kit(out, kit.to_kit())
    if plot:
        from sixport.views.figure import save_figure
        from sixport.views.kit_design import planar_kit_figure

        save_figure(planar_kit_figure(kit), plot)
    (_print_json if as_json else _print_text)(kit)


def _print_json(kit: PlanarKit) -> None:
    print_json(
        {
            "band_hz": kit.trl.band_hz,
            **medium_document(kit.trl.medium),
            "access_m": kit.access_m,
            "reflects": [
                {"name": name, "end": end, "length_m": m} for name, (end, m) in kit.reflects.items()
            ],
            "thrus_m": kit.thrus_m,
            "open_extension_m": kit.open_extension_m,
            "short_inductance_h": kit.short_inductance_h,
        }
    )


def _print_text(kit: PlanarKit) -> None:
    click.echo(f"{kit}, in {kit.trl.medium}\n")
    rows = [["", "Beyond the plane", "Copper from the edge"]]
    for name, (end, offset_m) in kit.reflects.items():
        fringe_m = kit.open_extension_m if end == "open" else 0
        rows.append([name, mm(offset_m), mm(kit.access_m + offset_m - fringe_m)])
    rows += [[name, mm(m), mm(2 * kit.access_m + m)] for name, m in kit.thrus_m.items()]
    print_table(rows)
    notes = [
        ["Plane", f"{mm(kit.access_m)} from the board's edge"],
        ["Opens", f"cut {mm(kit.open_extension_m)} short, for their fringing field"],
        ["Shorts", f"vias of {format_quantity(kit.short_inductance_h, 'H', 3)} in all"],
    ]
    print_table(notes, numbers=False)
