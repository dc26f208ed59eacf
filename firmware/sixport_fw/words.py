"""Numbers as they are typed. Hertz stay integers: single precision would lose the last digits."""

import re

from sixport_fw.errors import CommandError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LONGEST = 24
_PLAINLY_HERTZ = 10_000
_DECIMAL = re.compile(r"^([-+]?)(\d*)\.?(\d*)([eE][-+]?\d\d?\d?)?$")
_PREFIXES = {"k": 3, "m": 6, "g": 9}  # nobody measures in millihertz


def quoted(word: str) -> str:
    return "'" + (word if len(word) <= _LONGEST else word[:_LONGEST] + "...") + "'"


def _decimal(word: str) -> tuple[int, int] | None:
    """The integers (digits, exponent) of a number, or None if `word` is not one."""
    match = _DECIMAL.match(word) if len(word) <= _LONGEST else None
    if not match or not (match.group(2) or match.group(3)):
        return None
    digits = int(match.group(1) + match.group(2) + match.group(3), 10)
    return digits, int((match.group(4) or "e0")[1:], 10) - len(match.group(3))


def integer(word: str, name: str, low: int, high: int) -> int:
    digits = word[1:] if word[:1] in "+-" else word
    if not (digits.isdigit() and len(word) <= _LONGEST and low <= int(word, 10) <= high):
        raise CommandError(f"{name} is a whole number from {low} to {high}, not {quoted(word)}")
    return int(word, 10)


def number(word: str, name: str, low: float = -1e30, high: float = 1e30) -> float:
    if _decimal(word) is None:
        raise CommandError(f"{name} is a number, not {quoted(word)}")
    value = float(word)
    if not low <= value <= high:
        raise CommandError(f"{name} is from {low:g} to {high:g}, not {quoted(word)}")
    return value


def hertz(word: str) -> int:
    """A frequency such as 2400000000, 2.4e9, 2.4GHz or 433.92M, to the nearest hertz."""
    text = word.lower()
    if text.endswith("hz"):
        text = text[:-2]
    power = _PREFIXES.get(text[-1:], 0)
    decimal = _decimal(text[:-1] if power else text)
    if decimal is None or decimal[0] < 0 or abs(decimal[1]) > _LONGEST:
        raise CommandError(f"{quoted(word)} is not a frequency; write it like 433.92MHz")
    digits, power = decimal[0], decimal[1] + power
    return int(digits * 10**power if power >= 0 else (digits + 10**-power // 2) // 10**-power)


def with_units(text: str, listed: bool = False) -> str:
    """A frequency as a person typed it, or several if `listed`. One with no unit is refused."""
    for word in text.split(",") if listed else [text]:
        if _decimal(word) and 0 < float(word) < _PLAINLY_HERTZ:
            raise CommandError(f"{word} would be in hertz; give its unit, as in {word}MHz")
    return text


def hertz_text(frequency_hz: int) -> str:
    """The frequency with every digit that it has, such as "433.92 MHz"."""
    for unit, power in (("GHz", 9), ("MHz", 6), ("kHz", 3)):
        whole, part = divmod(frequency_hz, 10**power)
        if whole:
            fraction = str(10**power + part)[1:].rstrip("0")
            return f"{whole}.{fraction} {unit}" if fraction else f"{whole} {unit}"
    return f"{frequency_hz} Hz"


def one_of(word: str, name: str, choices: tuple[str, ...]) -> str:
    if word not in choices:
        listed = ", ".join(choices[:-1]) + " or " + choices[-1]
        raise CommandError(f"{name} is {listed}, not {quoted(word)}")
    return word


def joined(parts: list[str]) -> str:
    """One value that was typed with spaces, as in "2.4 GHz". Two numbers never run together."""
    for i in range(1, len(parts)):
        if parts[i - 1][-1] in "0123456789." and parts[i][0] in "0123456789.":
            raise CommandError(f"{quoted(' '.join(parts))} is more than one value")
    return "".join(parts)


def expect(arguments: list[str], usage: str, count: int = 0) -> None:
    if len(arguments) != count:
        raise CommandError("usage: " + usage)


def commands(owner: type) -> dict[str, Any]:
    """A class's methods `_do_NAME`, by NAME. `getattr` would keep every word it is asked for."""
    return {name[4:]: method for name, method in owner.__dict__.items() if name.startswith("_do_")}
