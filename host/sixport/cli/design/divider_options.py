"""The options that describe a divider, shared by `divider` and `yield`."""

import functools
from collections.abc import Callable
from typing import Any

import click

from sixport.cli import options
from sixport.cli.design.options import Command, band_option, substrate_options, z0_option
from sixport.core.units import parse_quantity
from sixport.design import ChipResistor
from sixport.design.dividers.chips import PACKAGES
from sixport.design.dividers.limits import FIGURES
from sixport.errors import InputError

DECIBELS = options.quantity("dB", "dB")


def _setting(text: str) -> tuple[str, float]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{text!r} is not a setting; write it like Z1=67.3 or R=100")
    return name.strip().upper(), parse_quantity(value, "ohm")


_OPTIONS: list[Callable[[Command], Command]] = [
    band_option,
    click.option("--ways", type=int, default=2, show_default=True, help="The number of outputs."),
    z0_option,
    click.option("--s11", type=DECIBELS, help="Limit on the input's match.  [default: -25]"),
    click.option("--s21", type=DECIBELS, help="Least output.  [default: -3.3 for 2 ideal ways]"),
    click.option("--s22", type=DECIBELS, help="Limit on the outputs' match.  [default: -15]"),
    click.option("--s32", type=DECIBELS, help="Limit on the leak between them.  [default: -15]"),
    click.option(
        "--set",
        "fixed",
        type=options.Parsed("name=ohms", _setting),
        multiple=True,
        help="Hold an impedance or the resistor, like R=100.",
    ),
    click.option("--textbook", is_flag=True, help="Do not optimise."),
    click.option("--chip", type=click.Choice(list(PACKAGES)), help="The resistors' size."),
    click.option("--chip-inductance", type=options.quantity("henries", "H"), help="Like 0.1nH."),
    click.option("--chip-capacitance", type=options.quantity("farads", "F"), help="Like 40fF."),
    click.option("--feed", "feed_m", type=options.POSITIVE_LENGTH, help="From a port to the edge."),
]


def divider_options(command: Command) -> Command:
    """Add the options. The command gets `request`: the keywords of `design_divider`."""

    @functools.wraps(command)
    def with_request(**given: Any) -> None:
        request = {
            name: given.pop(name) for name in ("band_hz", "ways", "z0", "feed_m", "substrate")
        }
        limits = {name: given.pop(name.lower()) for name in FIGURES}
        request["limits_db"] = {name: limit for name, limit in limits.items() if limit is not None}
        request["fixed"] = dict(given.pop("fixed"))
        request["optimise"] = not given.pop("textbook")
        request["chip"] = _chip(
            given.pop("chip"),
            inductance_h=given.pop("chip_inductance"),
            capacitance_f=given.pop("chip_capacitance"),
        )
        command(request=request, **given)

    decorated = substrate_options(with_request)
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


def _chip(name: str | None, **parasitics: float | None) -> ChipResistor | None:
    changes = {field: value for field, value in parasitics.items() if value is not None}
    if name is None and changes:
        raise InputError("a chip's inductance or capacitance needs its size too; give --chip")
    return ChipResistor.named(name, **changes) if name else None
