"""The grammar of SCPI: headers in long and short form, compound lines, numbers and blocks."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from sixport.core.arrays import Real
from sixport.core.units import parse_quantity
from sixport.errors import InputError
from sixport.instrument.remote.analyser import TUNING_TOLERANCE

NOT_A_NUMBER = 9.91e37  # SCPI's own spellings
INFINITY = 9.9e37

_MESSAGES = {
    -101: "Invalid character",
    -104: "Data type error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -231: "Data questionable",
    -240: "Hardware error",
    -350: "Queue overflow",
    -363: "Input buffer overrun",
}


class ScpiError(Exception):
    """An entry for the error queue. Its text is what `SYSTem:ERRor?` answers."""

    def __init__(self, code: int, detail: str = "") -> None:
        words = "; ".join(filter(None, [_MESSAGES[code], detail]))
        super().__init__(f"{code},{quoted(words[:200])}")
        self.code = code


def quoted(text: str) -> str:
    """`text` as a SCPI string, on one line and in ASCII."""
    return '"' + re.sub(r"[^ -~]", "?", text).replace('"', '""') + '"'


@cache
def _pattern(spec: str) -> re.Pattern[str]:
    def either_form(word: re.Match[str]) -> str:
        return f"{word[1]}(?:{word[2]})?"

    text = spec.replace("*", r"\*").replace("?", r"\?").replace("#", "1?")
    text = text.replace("[", "(?:").replace("]", ")?")
    return re.compile(re.sub(r"([A-Z]+)([a-z]+)", either_form, text), re.IGNORECASE)


def matches(spec: str, text: str) -> bool:
    """Whether `text` spells `spec`, such as "[SENSe#:]FREQuency:STARt?". `#` is a channel, 1."""
    return _pattern(spec).fullmatch(text) is not None


def split_line(line: bytes) -> Iterator[tuple[list[str], list[str]]]:
    """For each command of a line: the full headers that it may mean, and its parameters.

    After `;` a header carries on from the branch of the one before. Many scripts mean it to start
    from the root, so that is the second choice.
    """
    if not re.fullmatch(rb"[\t -~]*", line):
        raise ScpiError(-101)
    branch = ""
    for command in line.decode().replace("\t", " ").split(";"):
        header, _, rest = command.strip().partition(" ")
        if not header:
            continue
        parameters = [word.strip() for word in rest.split(",")] if rest else []
        if header.startswith("*"):
            yield [header], parameters
            continue
        headers = [header[1:]] if header.startswith(":") else [branch + header, header]
        yield headers, parameters
        chosen = headers[-1] if ":" in header else headers[0]
        branch = chosen[: chosen.rfind(":") + 1]


def number(text: str, unit: str, low: float, high: float) -> float:
    """A parameter such as `2.4 GHZ`, `MIN` or `MAX`, which must lie from `low` to `high`."""
    for word, limit in (("MINimum", low), ("MAXimum", high)):
        if matches(word, text):
            return limit
    try:
        value = parse_quantity(text, unit)
    except InputError:
        raise ScpiError(-104, f"{text[:40]} is not a number") from None
    slack = TUNING_TOLERANCE * high if unit == "Hz" else 0
    if not low - slack <= value <= high + slack:
        raise ScpiError(-222, f"{text[:40]} is not from {low:.12g} to {high:.12g} {unit}".strip())
    return min(max(value, low), high)


def whole_number(text: str, low: int, high: int) -> int:
    """A parameter from `low` to `high`, rounded."""
    return round(number(text, "", low, high))


def choice(text: str, specs: Sequence[str]) -> str:
    """The short form of whichever of `specs` the parameter spells."""
    for spec in specs:
        if matches(spec, text.strip("'\"")):
            return re.sub("[a-z]", "", spec)
    raise ScpiError(-224, f"{text[:40]} is not one of {' '.join(specs)}")


def boolean(text: str) -> bool:
    """A parameter that is ON, OFF, 1 or 0."""
    return choice(text, ["ON", "OFF", "1", "0"]) in ("ON", "1")


def array(values: Real, bits: int | None, swapped: bool) -> bytes:
    """`values` as text with commas if `bits` is None, or else as a definite-length block."""
    finite = np.nan_to_num(values, nan=NOT_A_NUMBER, posinf=INFINITY, neginf=-INFINITY)
    if bits is None:
        return ",".join(f"{value:.12g}" for value in finite.tolist()).encode()
    limited = np.clip(finite, -INFINITY, NOT_A_NUMBER)
    data = limited.astype(f"{'<' if swapped else '>'}f{bits // 8}").tobytes()
    return f"#{len(str(len(data)))}{len(data)}".encode() + data
