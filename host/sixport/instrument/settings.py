"""The board's settings, between what people type, Python's values and the protocol's words."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from sixport.core.units import parse_quantity
from sixport.errors import InputError

_UNITS = {"hz": "Hz", "v": "V", "ohm": "ohm"}  # by the ending of a setting's name


def parse_settings(texts: Mapping[str, str]) -> dict[str, Any]:
    """Settings as typed, with their units worked out. The board checks the rest."""
    settings: dict[str, Any] = dict(texts)
    for name, text in texts.items():
        if name == "save":
            raise InputError("there is no setting 'save'")
        unit = _UNITS.get(name.rpartition("_")[2])
        if unit and not text.isalpha():
            try:
                settings[name] = [parse_quantity(part, unit) for part in text.split(",")]
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    return settings


def as_word(value: object) -> str:
    """A value as the board reads it. Whole numbers have no exponent, so hertz stay exact."""
    if isinstance(value, bool | np.bool_):
        return "on" if value else "off"
    if isinstance(value, list | tuple | np.ndarray):
        return ",".join(map(as_word, value))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if not re.fullmatch(r"\S+", str(value)):
        raise InputError(f"{value!r} is not a value that the board can take")
    return str(value)
