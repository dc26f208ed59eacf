"""`sixport design divider`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
import numpy as np

from sixport.cli import options
from sixport.cli.design import divider_report as report
from sixport.cli.design.divider_options import divider_options
from sixport.cli.design.options import LayoutFiles, layout_options
from sixport.cli.design.report import print_json
from sixport.core.arrays import Real
from sixport.core.units import format_quantity, parse_quantity
from sixport.design import (
    Divider,
    compare_dividers,
    design_divider,
    divider_layout,
    resistor_power,
    worst_resistor_power,
)
from sixport.design.checks import check_range
from sixport.design.dividers.drawing import check_drawable
from sixport.design.dividers.topology import KINDS
from sixport.errors import InputError
from sixport.files.formats.definitions import parse_definition
from sixport.files.formats.touchstone import write_touchstone


@dataclass(frozen=True)
class _Abuse:
    """What drives and loads the divider when its resistors' heat is worked out."""

    input_w: float
    mismatch: float
    loads: tuple[str, ...]

    def watts(self, divider: Divider) -> Real:
        """The most in each resistor over the band, (R,)."""
        return np.asarray(self._swept_watts(divider).max(axis=0))

    def _swept_watts(self, divider: Divider) -> Real:
        if not self.loads:
            return worst_resistor_power(divider, self.mismatch, input_w=self.input_w)
        if len(self.loads) > divider.ways:
            raise InputError(f"there are {len(self.loads)} loads for {divider.ways} outputs")
        texts = self.loads + ("match",) * (divider.ways - len(self.loads))
        sweep = divider.to_network().f
        gamma = [parse_definition(text, z0=divider.z0).reflection(sweep) for text in texts]
        return resistor_power(divider, gamma, input_w=self.input_w)

    def __str__(self) -> str:
        named = ", ".join(f"{load} on port {port}" for port, load in enumerate(self.loads, 2))
        loads = named or f"|Γ| = {self.mismatch:g} at any phase on any one output"
        return f"with {format_quantity(self.input_w, 'W')} in and {loads}"


def _watts(text: str) -> float:
    if text.lower().endswith("dbm"):
        level_dbm = parse_quantity(text[:-3], "")
        check_range("the power in dBm", level_dbm, -100, 100)
        return float(1e-3 * 10 ** (level_dbm / 10))
    power_w = parse_quantity(text, "W")
    check_range("the power", power_w, 1e-13, 1e7, "W")
    return power_w


@click.command()
@click.argument("kind", metavar="KIND", type=click.Choice([*KINDS, "all"], case_sensitive=False))
@divider_options
@click.option("--power", type=options.Parsed("power", _watts), help="In W or dBm.  [default: 1W]")
@click.option("--mismatch", type=options.NUMBER, help="One output's |Γ|, any phase.  [default: 1]")
@click.option("--load", "loads", metavar="LOAD", multiple=True, help="Each output's in turn.")
@click.option("--sweep", type=options.SWEEP, help="The frequencies of -o and --plot.")
@click.option("-o", "--out", type=options.output(), help="Write Touchstone: .s3p for 2 ways.")
@layout_options
@options.plot_option
@options.json_option
def command(
    kind: str,
    request: dict[str, Any],
    power: float | None,
    mismatch: float | None,
    loads: tuple[str, ...],
    sweep: Real | None,
    out: Path | None,
    layout_files: LayoutFiles,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Design a power divider to a specification, in ideal lines or on a substrate.

    KIND is gysel, wilkinson, wilkinson-transformer, tee, rat-race or three-branch; all sets them
    side by side. A limit that you state must be met. Missing a default one is a warning.

    --power, --mismatch and --load set the case for the resistors' heat. A LOAD is short, open,
    match, a value like 0.5@90, or a Touchstone file.

    \b
    sixport design divider gysel --band 15GHz:21GHz -o gysel.s3p
    sixport design divider wilkinson --band 2.3GHz:2.5GHz --substrate FR4 --gerber board.zip
    """
    if loads and mismatch is not None:
        raise InputError("give --load or --mismatch, not both")
    if not (out or plot):
        options.refuse_given("without -o or --plot", "sweep")
    if layout_files:
        check_drawable(request["ways"], request["substrate"])
    abuse = _Abuse(power or 1.0, 1.0 if mismatch is None else mismatch, loads)
    if kind != "all":
        dividers = [design_divider(kind, **request)]
    elif request.pop("fixed") or out or layout_files:
        raise InputError("--set, -o and layouts are for one divider; name its kind in place of all")
    else:
        dividers = compare_dividers(**request)
    watts = [abuse.watts(divider) for divider in dividers]
    _write(dividers[0], sweep, out, layout_files)
    if plot:
        from sixport.views.divider import divider_figure
        from sixport.views.figure import save_figure

        save_figure(divider_figure(dividers, sweep), plot)
    _print(dividers, watts, abuse, as_json)
    if power:
        _warn_of_heat(dividers, watts, power)


def _write(divider: Divider, sweep: Real | None, out: Path | None, files: LayoutFiles) -> None:
    layout = divider_layout(divider) if files else None  # first, since it may be refused
    if out:
        write_touchstone(out, divider.to_network(sweep), [f"Predicted: {divider}"])
    if layout:
        files.write(layout)


def _print(dividers: list[Divider], watts: list[Real], abuse: _Abuse, as_json: bool) -> None:
    documents = [
        report.divider_document(divider)
        | {"input_w": abuse.input_w}
        | {"resistor_power_w": dict(zip(report.resistor_names(divider), heat, strict=True))}
        for divider, heat in zip(dividers, watts, strict=True)
    ]
    if as_json:
        print_json(documents[0] if len(documents) == 1 else {"dividers": documents})
    elif len(dividers) > 1:
        report.print_comparison(dividers, watts, str(abuse))
    else:
        report.print_divider(dividers[0])
        report.print_heat(dividers[0], watts[0], str(abuse))


def _warn_of_heat(dividers: list[Divider], watts: list[Real], input_w: float) -> None:
    for divider, heat in zip(dividers, watts, strict=True):
        if divider.chip and heat.max() > divider.chip.rating_w:
            safe_w = input_w * divider.chip.rating_w / heat.max()
            options.warn(
                f"a resistor of the {divider.kind} takes {format_quantity(heat.max(), 'W', 3)}, "
                f"and size {divider.chip.name} is rated {divider.chip.rating_w:g} W; stay under "
                f"{format_quantity(safe_w, 'W', 3)} in, or take a larger --chip"
            )
