"""The options that steer the tracking of drift, and the line that reports it."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

import click

from sixport.cli import options
from sixport.core.arrays import Integer
from sixport.core.flags import Flag
from sixport.errors import InputError

if TYPE_CHECKING:
    from sixport.reflectometer import Drift

Command = TypeVar("Command", bound=Callable[..., Any])


def drift_options(command: Command) -> Command:
    """--no-drift and --drift-within, which reach `command` as the one `drift` of `measure`."""

    @click.option(
        "--no-drift", is_flag=True, help="Take the board to be just as it was at its calibration."
    )
    @click.option(
        "--drift-within",
        type=options.quantity("kelvin", "K", positive=True),
        help="How far the temperature may be from the calibration's, if the readings cannot tell.",
    )
    @functools.wraps(command)
    def with_drift(*given: Any, no_drift: bool, drift_within: float | None, **more: Any) -> Any:
        if no_drift and drift_within:
            raise InputError("give --no-drift or --drift-within, not both")
        return command(*given, drift=drift_within or not no_drift, **more)

    return cast(Command, with_drift)


def report_drift(drift: Drift | None, flags: Integer, *, under_table: bool = False) -> None:
    """Say on stderr what was found, if it is worth saying or explains a flag.

    What a sound narrow sweep assumes is no warning, so `under_table` it goes to stdout.
    """
    if drift is None:
        return
    unexplained = not drift.confirmed and Flag.DOES_NOT_FIT_CALIBRATION.raised(flags).any()
    if drift.noticeable or unexplained or drift._assumed:
        footnote = under_table and drift._narrow and not (drift.noticeable or unexplained)
        click.echo(f"Drift: {drift}{'; this is allowed for' * drift.noticeable}.", err=not footnote)
