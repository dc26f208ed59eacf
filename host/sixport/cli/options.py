"""The option types and options that commands share, so that they are spelled alike everywhere."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from sixport.core.arrays import Real
from sixport.core.units import parse_quantity
from sixport.errors import InputError
from sixport.files.ledger import note_output
from sixport.files.text.printing import printable

MAX_SWEEP_POINTS = 1_000_001
_PLAINLY_HERTZ = 10_000  # a smaller end of a band, with no unit, has surely lost it


class Parsed(click.ParamType[Any]):
    """An option whose text goes through `parse`. An InputError is reported under its name."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name = name
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except InputError as error:
            self.fail(str(error), param, ctx)


def _positive(text: str, unit: str) -> float:
    value = parse_quantity(text, unit)
    if value <= 0:
        raise InputError(f"{text!r} must be more than zero")
    return value


def quantity(name: str, unit: str, *, positive: bool = False) -> Parsed:
    """The type of an option that takes a value in `unit`, shown in the help as `name`."""
    return Parsed(name, lambda text: (_positive if positive else parse_quantity)(text, unit))


def _hertz(text: str) -> float:
    hertz = _positive(text, "Hz")
    if hertz < _PLAINLY_HERTZ and not text.strip()[-1].isalpha():
        raise InputError(f"{text} would be in hertz; give its unit, as in {text}MHz or {text}GHz")
    return hertz


def _band(text: str) -> tuple[float, float]:
    if text.count(":") != 1:
        raise InputError(f"{text!r} is not a band; write it like 15GHz:21GHz")
    low, high = (_hertz(part) for part in text.split(":"))
    if low >= high:
        raise InputError(f"{text!r} must go from a lower frequency to a higher one")
    return low, high


def _sweep(text: str) -> Real:
    if ":" not in text:
        return np.array([_hertz(text)])
    band, _, count = text.rpartition(":")
    if text.count(":") != 2 or not count.strip().isdecimal():
        raise InputError(f"{text!r} is not a sweep; write it like 300MHz:4.4GHz:101")
    if len(count) > 12 or not 2 <= int(count) <= MAX_SWEEP_POINTS:
        raise InputError(f"a sweep has from 2 to {MAX_SWEEP_POINTS:,} points, not {count}")
    return np.round(np.linspace(*_band(band), int(count)))


FREQUENCY = quantity("frequency", "Hz", positive=True)
LENGTH = quantity("length", "m")
POSITIVE_LENGTH = quantity("length", "m", positive=True)
IMPEDANCE = quantity("ohms", "ohm", positive=True)
NUMBER = quantity("number", "")
BAND = Parsed("low:high", _band)
SWEEP = Parsed("start:stop:points", _sweep)
FILE = click.Path(path_type=Path)  # the readers say what is wrong with a file


def output(*suffixes: str, holds: str | None = None) -> Parsed:
    """The type of an output file, checked before any work is done. No suffixes means any.

    It never replaces an input, nor a stored file of another kind. `holds` names its own stored
    format, such as "calibration", so that the refusal need not wait until the file is written.
    """

    def check(text: str) -> Path:
        path = Path(text)
        if suffixes and path.suffix.lower() not in suffixes:
            raise InputError(f"{text} must end in {_alternatives(suffixes)}")
        if path.is_dir():
            raise InputError(f"{text} is a folder")
        if not path.parent.is_dir():
            raise InputError(f"the folder {path.parent} does not exist")
        if not os.access(path.parent, os.W_OK):
            raise InputError(f"the folder {path.parent} cannot be written to")
        note_output(path, holds or (None if path.suffix.lower() in (".json", ".toml") else ""))
        return path

    return Parsed("file", check)


def _alternatives(words: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


PICTURE = output(".png", ".svg", ".pdf")
plot_option = click.option("--plot", type=PICTURE, help="Draw a picture: .png, .svg or .pdf.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON in place of text.")
port_option = click.option(
    "--port",
    metavar="PORT",
    envvar="SIXPORT_PORT",
    help="The board's serial port, or 'sim' or 'sim:LOAD' for a simulated one.",
)
samples_option = click.option(
    "--samples",
    type=click.IntRange(min=1),
    help="At a board: readings at each frequency.  [default: 8]",
)
yes_option = click.option("-y", "--yes", is_flag=True, help="Ask nothing that can be assumed.")


def refuse_given(reason: str, *names: str) -> None:
    """Refuse options that were typed but would be ignored."""
    context = click.get_current_context()
    for parameter in context.command.params:
        source = context.get_parameter_source(parameter.name or "")
        if parameter.name in names and source is click.core.ParameterSource.COMMANDLINE:
            raise InputError(f"{parameter.opts[-1]} has no use {reason}")


def warn(*lines: str) -> None:
    """Report flagged points and other doubts on stderr. They leave the exit status at 0."""
    for line in lines:
        click.echo(f"sixport: warning: {printable(line)}", err=True)
