"""The checks on numbers that every design starts with, and the words that it ends with."""

import math
from collections.abc import Iterable
from numbers import Integral, Real

from sixport.core.units import format_quantity
from sixport.errors import InputError

Band = tuple[float, float]
LOWEST_HZ, HIGHEST_HZ = 1e3, 1e12
_LOST_UNIT_M = 0.1  # no part of a board is so large, so millimetres were meant


def check_range(name: str, value: float, low: float, high: float, unit: str = "") -> None:
    """Refuse a `value` outside `low` to `high`, and name the nearest one that is allowed."""
    if not isinstance(value, Real) or math.isnan(value):
        raise InputError(f"{name} must be a number, not {value!r}")
    if low <= value <= high:
        return
    side, nearest = ("least", low) if value < low else ("most", high)
    given, allowed = (format_quantity(x, unit) if unit else f"{x:g}" for x in (value, nearest))
    hint = "; a bare number is in metres" if unit == "m" and value >= _LOST_UNIT_M else ""
    raise InputError(f"{name} is {given}, but must be at {side} {allowed}{hint}")


def check_count(name: str, value: int, low: int, high: int) -> None:
    """Refuse anything but a whole number from `low` to `high`."""
    if not isinstance(value, Integral) or not low <= value <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}")


def checked_band(band_hz: Band) -> Band:
    """The band as two rising frequencies in hertz."""
    try:
        low, high = (float(edge) for edge in band_hz)
    except (TypeError, ValueError):
        raise InputError(
            f"a band is two frequencies in hertz, like (15e9, 21e9), not {band_hz!r}"
        ) from None
    check_range("the band's low edge", low, LOWEST_HZ, HIGHEST_HZ, "Hz")
    check_range("the band's high edge", high, LOWEST_HZ, HIGHEST_HZ, "Hz")
    if low >= high:
        raise InputError("a band must go from a lower frequency to a higher one")
    return low, high


def band_text(band_hz: Band, digits: int = 4) -> str:
    """The band in words, such as "15 GHz to 21 GHz"."""
    return " to ".join(format_quantity(edge, "Hz", digits) for edge in band_hz)


def lengths_text(lengths_m: Iterable[float]) -> str:
    """Such as "12.5 mm, 3.1 mm"."""
    return ", ".join(format_quantity(length_m, "m", 4) for length_m in lengths_m)


def summary(result: object, *lines: str) -> str:
    """A `repr` of a few lines, in the form of the swept results'."""
    return f"<{type(result).__name__}: " + "\n  ".join(lines) + ">"
