"""Checking what a page sends. A command's type annotations say what it takes."""

import inspect
import math
import typing
from collections.abc import Callable, Collection
from typing import TypeVar

from sixport.core.units import parse_quantity
from sixport.errors import InputError

Choice = TypeVar("Choice")

MOST_CHARACTERS = 500
_PLAINLY_MEGAHERTZ = 100_000  # a smaller number that is typed with no unit cannot be meant as hertz
_HIGHEST_HZ = 1e13


def call(command: Callable[..., object], arguments: object) -> None:
    """Call `command` with a JSON object's values, if their names and types are those it takes."""
    if not isinstance(arguments, dict):
        raise InputError("a command's arguments must be a JSON object")
    try:
        inspect.signature(command).bind(**arguments)
    except TypeError as error:
        raise InputError(f"this command's arguments are wrong: {error}") from None
    hints = typing.get_type_hints(command)
    for name, value in arguments.items():
        kinds = typing.get_args(hints[name]) or (hints[name],)
        if type(value) not in (*kinds, *[int] * (float in kinds)):
            raise InputError(f"{name} cannot be a {type(value).__name__}")
        if isinstance(value, int | float) and not abs(value) < _HIGHEST_HZ:
            raise InputError(f"{name} is out of range")
        if isinstance(value, str) and len(value) > MOST_CHARACTERS:
            raise InputError(f"{name} may have at most {MOST_CHARACTERS} characters")
        if isinstance(value, str):  # a field that is full can end in half of an emoji
            arguments[name] = value.encode(errors="replace").decode()
    command(**arguments)


def hertz(given: str | float) -> float:
    """A frequency from a chart, in hertz; or as typed, where a small bare number is megahertz."""
    value = parse_quantity(given, "Hz") if isinstance(given, str) else float(given)
    if isinstance(given, str) and value < _PLAINLY_MEGAHERTZ and not given.strip()[-1].isalpha():
        value *= 1e6
    if not 0 < value < _HIGHEST_HZ:
        raise InputError(f"{given!r} is not a frequency above zero; write it like 2.45 GHz")
    return value


def within(name: str, value: float, low: float, high: float = math.inf) -> None:
    """Refuse a `value` outside its limits."""
    if not low <= value <= high:
        raise InputError(f"{name} must be from {low:g} to {high:g}, not {value:g}")


def one_of(name: str, value: Choice, choices: Collection[Choice]) -> Choice:
    """`value`, if it is among the `choices`."""
    if value not in choices:
        known = ", ".join(map(str, choices)) or "none"
        raise InputError(f"there is no {name} {value!r}; there are: {known}")
    return value
