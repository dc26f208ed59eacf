"""The options that the design tools share: the substrate, and the files of a layout."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from sixport.cli.options import (
    BAND,
    IMPEDANCE,
    LENGTH,
    NUMBER,
    POSITIVE_LENGTH,
    Parsed,
    output,
    warn,
)
from sixport.core.units import parse_quantity
from sixport.design.layout import Layout
from sixport.design.substrates import Substrate
from sixport.errors import InputError
from sixport.files.layout.gerber import save_gerber
from sixport.files.layout.svg import save_svg

Command = Callable[..., None]
_OUNCE_M = 35e-6  # of copper, spread over a square foot


def _angle(text: str) -> float:
    try:
        return parse_quantity(text.lower().removesuffix("deg").removesuffix("°"), "")
    except InputError:
        raise InputError(f"{text!r} is not an angle in degrees; write it like 90") from None


def _copper(text: str) -> float:
    if text.lower().endswith("oz"):
        return _OUNCE_M * parse_quantity(text[:-2], "")
    return parse_quantity(text, "m")


ANGLE = Parsed("degrees", _angle)

band_option = click.option("--band", "band_hz", type=BAND, required=True, help="Like 15GHz:21GHz.")
z0_option = click.option("--z0", type=IMPEDANCE, default=50.0, help="Of the system.  [default: 50]")
eps_eff_option = click.option(
    "--eps-eff", type=NUMBER, help="Of the lines, in place of a substrate."
)
kit_file_option = click.option(
    "-o", "--out", type=output(".toml", holds="kit"), help="Write a kit file."
)

# Field of Substrate: its option, type and help.
_FIELDS = {
    "eps_r": ("--er", NUMBER, "The substrate's relative permittivity."),
    "height_m": ("--height", POSITIVE_LENGTH, "The substrate's height."),
    "copper_m": ("--copper", Parsed("length", _copper), "Thickness, or like 1oz.  [default: 35um]"),
    "loss_tangent": ("--loss-tangent", NUMBER, "tan δ.  [default: 0, or the named one's]"),
    "roughness_m": ("--roughness", LENGTH, "The copper's rms roughness.  [default: 0]"),
    "etch_m": ("--etch", LENGTH, "Draw masks this much wider; 50um suits home etching."),
    "min_width_m": ("--min-width", LENGTH, "The thinnest line you can make.  [default: 0.3mm]"),
}


def substrate_options(command: Command) -> Command:
    """Add the substrate's options. The command gets `substrate`: None if none was given."""

    @functools.wraps(command)
    def with_substrate(substrate: str | None, **others: Any) -> None:
        given = {field: value for field in _FIELDS if (value := others.pop(field)) is not None}
        command(substrate=_substrate(substrate, given), **others)
        if given.get("copper_m") == 0:
            warn("with --copper 0 the conductor is taken as perfect, so it adds no loss")

    for field, (flag, kind, text) in reversed(_FIELDS.items()):
        click.option(flag, field, type=kind, help=text)(with_substrate)
    named = "A material, such as FR4; see `sixport design substrates`."
    return click.option("--substrate", metavar="NAME", help=named)(with_substrate)


def _substrate(name: str | None, given: dict[str, Any]) -> Substrate | None:
    if name is not None:
        return Substrate.named(name, **given)
    if not given:
        return None
    return required(Substrate(**given) if {"eps_r", "height_m"} <= given.keys() else None)


def required(substrate: Substrate | None, purpose: str = "") -> Substrate:
    """The substrate, for work that cannot do without one."""
    if substrate is None:
        need = f"{purpose} needs a substrate: " if purpose else ""
        raise InputError(f"{need}give --substrate NAME (such as FR4), or both --er and --height")
    return substrate


def layout_options(command: Command) -> Command:
    """Add --gerber, --svg and --mask. The command gets them as `layout_files`."""

    @functools.wraps(command)
    def with_files(gerber: Path | None, svg: Path | None, mask: Path | None, **others: Any) -> None:
        command(layout_files=LayoutFiles(gerber, svg, mask), **others)

    for flag, suffixes, text in (
        ("--mask", [".svg"], "Write the copper alone, at true size, to print and etch."),
        ("--svg", [".svg"], "Draw the layout, with its parts and labels."),
        ("--gerber", [".zip", ".gbr"], "Write all layers (.zip), or the top copper (.gbr)."),
    ):
        click.option(flag, type=output(*suffixes), help=text)(with_files)
    return with_files


@dataclass(frozen=True)
class LayoutFiles:
    """Where a layout is to be written. It is false if nowhere."""

    gerber: Path | None
    svg: Path | None
    mask: Path | None

    def __bool__(self) -> bool:
        return any((self.gerber, self.svg, self.mask))

    def write(self, layout: Layout) -> None:
        if self.gerber:
            save_gerber(self.gerber, layout)
        if self.svg:
            save_svg(self.svg, layout)
        if self.mask:
            save_svg(self.mask, layout, notes=False)
