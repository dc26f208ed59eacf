"""A divider as text and as JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import click

from sixport.cli.design.report import mm
from sixport.cli.tables import print_table
from sixport.core.arrays import Real
from sixport.core.units import format_quantity
from sixport.design import Divider
from sixport.design.dividers.limits import FIGURES, Decibels
from sixport.design.dividers.topology import GROUND


def figure_cells(values_db: Decibels) -> list[str]:
    """The four figures in order, with a dash for one that is absent."""
    return [f"{values_db[name]:.2f}" if name in values_db else "-" for name in FIGURES]


def resistor_names(divider: Divider) -> list[str]:
    """Each resistor by its place in the circuit."""
    return [
        f"{part.start} to {'the star' if part.end == 'star' else part.end}".removesuffix(
            f" to {GROUND}"
        )
        for part in divider.model.topology.resistors
    ]


def divider_document(divider: Divider) -> dict[str, Any]:
    return {
        "kind": divider.kind,
        "ways": divider.ways,
        "band_hz": divider.band_hz,
        "z0": divider.z0,
        "substrate": asdict(divider.substrate) if divider.substrate else None,
        "lines": {name: asdict(line) for name, line in divider.lines.items()},
        "resistance_ohm": divider.resistance_ohm,
        "chip": asdict(divider.chip) if divider.chip else None,
        "worst_db": divider.worst_db,
        "imbalance_db": divider.imbalance_db,
        "limits_db": divider.limits_db,
        "broken": divider.broken,
    }


def print_divider(divider: Divider) -> None:
    click.echo(f"{divider}\n")
    roles, board = divider.model.topology.roles, divider.substrate
    rows = [["", "Impedance", "Angle", *(["Width", "Length"] if board else [])]]
    for name, line in divider.lines.items():
        sizes = [mm(size) for size in (line.width_m, line.length_m) if size]
        rows.append(
            [f"{name}: {roles[name]}", f"{line.z0:.1f} Ω", f"{line.angle_deg:.1f}°", *sizes]
        )
    if divider.resistance_ohm:
        blanks = [""] * (len(rows[0]) - 2)
        rows.append([f"R: {roles['R']}", f"{divider.resistance_ohm:.1f} Ω", *blanks])
    print_table(rows)
    if divider.chip:
        inductance, capacitance = divider.model.parasitics
        click.echo(
            f"R is size {divider.chip.name}: {inductance * 1e9:.2f} nH as mounted, "
            f"and {capacitance * 1e15:.0f} fF.\n"
        )
    if board and board.etch_m:
        click.echo(f"Draw each line {mm(board.etch_m)} wider; the layout files do.\n")
    verdicts = [
        "-" if name not in divider.limits_db else "missed" if name in divider.broken else "met"
        for name in FIGURES
    ]
    print_table(
        [
            ["dB", *FIGURES],
            ["Worst in band", *figure_cells(divider.worst_db)],
            ["Limit", *figure_cells(divider.limits_db)],
            ["", *verdicts],
        ]
    )


def print_heat(divider: Divider, watts: Real, case: str) -> None:
    """The most power in each resistor, (R,), in the `case` described."""
    if watts.size:
        click.echo(f"Most power in each resistor, {case}:")
        names = resistor_names(divider)
        print_table([[f"  {name}", _watts(w)] for name, w in zip(names, watts, strict=True)])


def _watts(power_w: float) -> str:
    return format_quantity(round(power_w, 9), "W", 3)


def print_comparison(dividers: Sequence[Divider], watts: Sequence[Real], case: str) -> None:
    first = dividers[0]
    click.echo(f"{first}\n".replace(first.kind, "dividers", 1))
    rows = [["Worst in band, dB", *FIGURES, "Imbalance", "Hottest R", "Misses"]]
    for divider, heat in zip(dividers, watts, strict=True):
        rows.append(
            [
                divider.kind,
                *figure_cells(divider.worst_db),
                f"{divider.imbalance_db:.2f}",
                _watts(heat.max()) if heat.size else "-",
                " ".join(divider.broken) or "none",
            ]
        )
    print_table(rows)
    click.echo(f"Hottest R is {case}.\n")
    values = [
        [f"{name} {line.z0:.1f}" for name, line in divider.lines.items()]
        + ([f"R {divider.resistance_ohm:g}"] if divider.resistance_ohm else [])
        for divider in dividers
    ]
    rows = [[d.kind, ", ".join(cells) + " Ω"] for d, cells in zip(dividers, values, strict=True)]
    print_table(rows, numbers=False)
