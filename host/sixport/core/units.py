"""Quantities as people type and read them: `2.4GHz`, `1.524mm`, `17.78um`. A bare number is SI."""

import math
import re
from decimal import Decimal, DecimalException

from sixport.errors import InputError

DB_PER_NEPER = 20 / math.log(10)

_LONGEST_BARE_M = 0.5  # no line standard is longer, so a larger bare number has lost its "mm"
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S*)\s*")
_POWERS = {"f": -15, "p": -12, "n": -9, "u": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9, "T": 12}
_SPELLINGS = {"\u00b5": "u", "\u03bc": "u", "\u2126": "ohm", "\u03a9": "ohm", "Ohm": "ohm"}
_EXAMPLES = {"Hz": "2.4GHz", "m": "1.524mm", "s": "30ps", "F": "50fF", "H": "20pH", "V": "250mV"}
# Nobody measures in millihertz, so the case of a frequency's unit does not matter.
_FREQUENCIES = {"hz": "1", "khz": "1e3", "mhz": "1e6", "ghz": "1e9", "thz": "1e12"}
_LENGTHS = {"cm": "0.01", "mil": "25.4e-6", "in": "0.0254"}


def unit_scale(written: str, unit: str) -> Decimal | None:
    """What one `written` (such as "mV") is in the SI `unit`, or None if it is no such unit."""
    for spelling, plain in _SPELLINGS.items():
        written = written.replace(spelling, plain)
    if unit == "Hz" and written:
        scale = _FREQUENCIES.get(written.lower().removesuffix("hz") + "hz")
        return None if scale is None else Decimal(scale)
    if unit == "m" and written in _LENGTHS:
        return Decimal(_LENGTHS[written])
    if unit == "":
        return {"": Decimal(1), "%": Decimal("0.01")}.get(written)
    power = _POWERS.get(written.removesuffix(unit))
    return None if power is None else Decimal(1).scaleb(power)


def parse_quantity(text: str, unit: str) -> float:
    """The value of `text` in the SI `unit` ("Hz", "m", "s", "ohm" ...; "" takes a percentage)."""
    match = _NUMBER.fullmatch(text)
    scale = unit_scale(match[2], unit) if match else None
    if match is None or scale is None:
        example = _EXAMPLES.get(unit, f"50{unit}" if unit else "0.05 or 5%")
        kind = f"a value in {unit}" if unit else "a number"
        raise InputError(f"{text!r} is not {kind}; write it like {example}")
    try:
        value = float(Decimal(match[1]) * scale)  # exact: 4.1GHz is a whole number of hertz
    except DecimalException:
        value = math.inf
    if not math.isfinite(value):
        raise InputError(f"{text!r} is too large")
    return value


def parse_length(
    text: str, *, signed: bool = False, longest_bare_m: float = _LONGEST_BARE_M
) -> float:
    """A length in metres, negative only if `signed`. Beyond `longest_bare_m` it needs a unit."""
    length_m = parse_quantity(text, "m")
    if length_m < 0 and not signed:
        raise InputError(f"{text!r} must be zero or more")
    if abs(length_m) > longest_bare_m and not text.strip()[-1].isalpha():
        raise InputError(f"{text!r} has no unit; write {text}mm, or {text}m if that is meant")
    return length_m


def format_quantity(value: float, unit: str, digits: int = 6) -> str:
    """`value` with an SI prefix and at most `digits` figures, such as "2.45 GHz"."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g} {unit}"
    rounded = float(f"{value:.{digits}g}")
    power = min(max(3 * math.floor(math.log10(abs(rounded)) / 3), -15), 12)
    prefix = next(name for name, exponent in _POWERS.items() if exponent == power)
    return f"{rounded / 10.0**power:.{max(digits, 3)}g} {prefix}{unit}"


def format_span(low_hz: float, high_hz: float, digits: int = 6) -> str:
    """Such as "1 GHz to 6 GHz", or one frequency if the ends read alike."""
    ends = (format_quantity(end, "Hz", digits) for end in sorted((low_hz, high_hz)))
    return " to ".join(dict.fromkeys(ends))
