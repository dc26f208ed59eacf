"""Column headings as people write them: `frequency_hz`, `Freq (GHz)`, `V1 [mV]`, `P1/dBm`."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

from sixport.core.units import unit_scale

FREQUENCY_NAMES = ("frequency", "freq", "f", "frequencies", "stimulus")

_BRACKETED = re.compile(r"(?P<name>.*)[(\[{](?P<unit>[^()\[\]{}]*)[)\]}]")
_SUFFIXED = re.compile(
    r"(?P<name>.+?)(?:[ _/.,-]++in)?[ _/.,-]++"
    r"(?P<unit>[kmgt]?hz|[munpμ]?(?:v|w|volts?|watts?)|db[mw]?|ohms?)"
)
_LONG_UNITS = {"milli": "m", "micro": "u", "hertz": "hz", "volts": "v", "watts": "w"}
_LONG_UNITS |= {"volt": "v", "watt": "w"}


@dataclass(frozen=True)
class Heading:
    """A column's heading: as written, and its name and unit in lower case with no spaces."""

    text: str
    name: str
    unit: str


def parse_heading(text: str) -> Heading:
    """Split a heading into its name and its unit, which may be empty."""
    plain = unicodedata.normalize("NFKC", text).lower().strip(" \t\"'*:")
    unit = ""
    for pattern in (_BRACKETED, _SUFFIXED):
        if match := pattern.fullmatch(plain):
            found = match["unit"].strip()
            if unit and found != unit:  # `frequency_hz (GHz)` is no unit that anyone knows
                found = f"{found} or {unit}"
            plain, unit = match["name"].strip(), found
    return Heading(text.strip(), re.sub(r"[\W_]+", "", plain), unit)


def scale_of(written: str, unit: str) -> Decimal | None:
    """What one `written` is in "Hz", "V" or "W". Case is ignored: nobody here reads megavolts."""
    written = written.lower().replace(" ", "")
    for long, short in _LONG_UNITS.items():
        written = written.replace(long, short)
    if not unit or not written.endswith(unit.lower()):
        return None
    return unit_scale(written.removesuffix(unit.lower()) + unit, unit)
