"""`sixport material`: permittivity and permeability from a measured sample."""

from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

from sixport.cli.bands import inside
from sixport.cli.material_options import (
    CONSTANT,
    DIAMETERS,
    DISTANCE,
    GUIDE,
    LAYERS,
    WALL_LOSS,
    choose_guide,
)
from sixport.cli.material_report import report_material
from sixport.cli.options import BAND, FILE, NUMBER, output, plot_option
from sixport.core.sparameters import SParameters
from sixport.files.corrected import load_sparameters
from sixport.files.material import save_material
from sixport.materials import Material, extract, place_sample
from sixport.materials.extraction import Port
from sixport.materials.holder import CALIPER_M
from sixport.materials.material import Method

_PORTS: dict[str | None, Port | None] = {None: None, "1": 1, "2": 2, "both": "both"}
_LENGTHS = (
    "thickness",
    "before",
    "after",
    "length",
    "gap",
    "inner_gap",
    "thickness_uncertainty",
    "length_uncertainty",
)


@click.command()
@click.argument("file", type=FILE)
@click.option("--guide", type=GUIDE, help="A waveguide: WR-90, a width, or 22.86mmx10.16mm.")
@click.option("--coax", is_flag=True, help="A coaxial air line.")
@click.option("--thickness", type=DISTANCE, required=True, help="The sample's, along the guide.")
@click.option("--before", type=DISTANCE, help="Empty guide from port 1 to the sample.")
@click.option("--after", type=DISTANCE, help="Empty guide from the sample to port 2.")
@click.option("--length", type=DISTANCE, help="The holder's total length.")
@click.option("--empty", type=FILE, help="A sweep of the empty holder, for its length and loss.")
@click.option("--find-position", "locate", is_flag=True, help="Place the sample by S11/S22.")
@click.option("--nonmagnetic", is_flag=True, help="Take μ = 1: stable through the resonances.")
@click.option("--magnetic", is_flag=True, help="Do not blame the lengths for μ far from 1.")
@click.option("--reflection-only", is_flag=True, help="A sample on a metal plate, with μ = 1.")
@click.option("--transmission-only", is_flag=True, help="Use S21 alone, with μ = 1.")
@click.option("--from-port", type=click.Choice(["1", "2", "both"]), help="The side that is lit.")
@click.option(
    "--estimate", type=NUMBER, help="ε′·μ′ to 50%, for a branch that the data leave open."
)
@click.option("--band", type=BAND, help="Use only these frequencies.")
@click.option(
    "--gap", type=DISTANCE, default=0.0, help="The air gap; in coax, the outer radial one."
)
@click.option("--inner-gap", type=DISTANCE, default=0.0, help="The radial gap at a coax's centre.")
@click.option("--diameters", type=DIAMETERS, help="The coaxial line's, which its gaps need.")
@click.option("--wall-loss", type=WALL_LOSS, help="The empty guide's: mid-band, or 1 GHz in coax.")
@click.option(
    "--s-uncertainty", type=NUMBER, help="Of a reflection.  [default: the file's, or 0.01]"
)
@click.option("--thickness-uncertainty", type=DISTANCE, default=CALIPER_M, help="[default: 20um]")
@click.option(
    "--length-uncertainty",
    type=DISTANCE,
    default=CALIPER_M,
    help="Of the holder's length and the sample's position.  [default: 20um]",
)
@click.option("--theory-eps", type=CONSTANT, help="An ε to compare with, such as 4.3-0.08j.")
@click.option("--theory-mu", type=CONSTANT, help="A μ to compare with.  [default: 1]")
@click.option("--absorber", type=LAYERS, help="Thicknesses for reflectivity on metal: 1mm:5mm:9.")
@click.option("--free-space", is_flag=True, help="Give reflectivity for a plane wave.")
@click.option("-o", "--out", type=output(".csv"), help="Write the table: .csv.")
@plot_option
def command(file: Path, out: Path | None, plot: Path | None, **options: Any) -> None:
    """Find a sample's permittivity and permeability from its calibrated S-parameters.

    FILE is Touchstone, CITI or an analyser's CSV. The method is Nicolson-Ross-Weir unless another
    is chosen. For example:

    \b
        sixport material ptfe.s2p --guide WR-90 --thickness 5.1mm --after 4.66mm -o ptfe.csv
    """
    method, port = _method(options), _PORTS[options["from_port"]]
    network = _read(file, options["band"])
    holder = place_sample(
        network,
        choose_guide(options["guide"], options["coax"], options["diameters"]),
        empty=options["empty"] and _read(options["empty"], options["band"]),
        locate=options["locate"],
        method=method,
        port=port,
        wall_loss_db_per_m=options["wall_loss"],
        **{f"{name}_m": options[name] for name in _LENGTHS},
    )
    solve = partial(
        extract,
        network,
        holder,
        method=method,
        s_uncertainty=options["s_uncertainty"],
        estimate=options["estimate"],
        magnetic=options["magnetic"],
    )
    material = solve(port=port)
    compared = method == "nrw" and port != "both" and not np.isnan(material.s).all(axis=0).any()
    extras: dict[str, Any] = {
        "other_port": solve(port=1 if port == 2 else 2) if compared else None,
        "theory": _theory(material, options["theory_eps"], options["theory_mu"]),
        "layers_m": options["absorber"] or (),
        "free_space": options["free_space"],
    }
    if out is not None:
        save_material(out, material, **extras)
    if plot is not None:
        from sixport.views.figure import save_figure
        from sixport.views.material import material_figure

        save_figure(material_figure(material, title=file.name, **extras), plot)
    report_material(material)


def _method(options: dict[str, Any]) -> Method:
    if options["reflection_only"] and options["transmission_only"]:
        raise click.UsageError("choose one of --reflection-only and --transmission-only")
    if options["reflection_only"]:
        return "reflection"
    if options["transmission_only"]:
        return "transmission"
    return "nonmagnetic" if options["nonmagnetic"] else "nrw"


def _read(path: Path, band: tuple[float, float] | None) -> SParameters:
    """The part of a file inside `band`. It may hold only some of the S-parameters."""
    data = load_sparameters(path, raw=True, partial=True)
    return data.at(inside(data.frequency_hz, band, path))


def _theory(material: Material, eps: complex | None, mu: complex | None) -> Material | None:
    if eps is None and mu is None:
        return None
    on_metal = material.method == "reflection"
    return Material.stated(
        material.holder, material.frequency_hz, eps or 1, mu or 1, on_metal=on_metal
    )
