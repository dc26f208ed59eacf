"""A kit's standards as makers print them, put into the keys of a kit file.

The scales are those of Keysight's application note 1287-11, which most makers follow.
"""

import re
from decimal import Decimal
from typing import Any

from sixport.core.units import unit_scale
from sixport.errors import InputError
from sixport.files.atomic import PathLike
from sixport.files.text.decoding import quote, warn_of

# The key of the polynomial, its unit, and the power of ten that each coefficient is printed in.
_POLYNOMIALS = {
    "c": ("capacitance", "F", (-15, -27, -36, -45)),
    "l": ("inductance", "H", (-12, -24, -33, -42)),
}
_COEFFICIENT = re.compile(r"[cl][0-3]", re.IGNORECASE)
_RENAMED = {"offset_delay": "delay", "offset_loss": "loss", "offset_length": "length"}
_RENAMED |= {"z0": "offset_z0"}
_QUANTITY = re.compile(
    r"(?P<number>[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?)"
    r"(?:(?:[x×*]10\^?|[x×*]?1?0?e)(?P<power>[-+]?\d{1,3}))?"
    r"(?:(?P<unit>[^\W\d]+)(?:/(?P<per>[kmg]?hz)(?:\^?(?P<order>[123²³]))?)?)?",
    re.IGNORECASE,
)
_PLAINLY_SI = 1e-9  # no table prints so small a number, and no coefficient in SI is so large
_PLAINLY_PICOSECONDS = 1e-5  # seconds: two kilometres of cable
_PLAINLY_GIGAOHMS = 1e5  # ohms a second

Entry = dict[str, Any]


def has_coefficients(entries: list[object]) -> bool:
    """Whether any standard has a key such as C0, which marks a kit as typed from a datasheet."""
    tables = (entry for entry in entries if isinstance(entry, dict))
    return any(_COEFFICIENT.fullmatch(key) for table in tables for key in table)


def in_own_keys(path: PathLike, written: object, *, printed: bool) -> object:
    """A standard's table, with C0 to C3 and L0 to L3 as polynomials in SI units.

    If the kit is `printed`, a bare delay is in picoseconds and a bare loss in GΩ/s.
    """
    if not isinstance(written, dict):
        return written
    names = [re.sub(r"[\s-]+", "_", key.lower()) for key in written]
    entry = dict(zip((_RENAMED.get(name, name) for name in names), written.values(), strict=True))
    if len(entry) < len(written):
        raise InputError("a key stands twice, in different letter case or under two names")
    for letter, (key, unit, powers) in _POLYNOMIALS.items():
        terms = {n: entry.pop(f"{letter}{n}") for n in range(4) if f"{letter}{n}" in entry}
        if terms and key in entry:
            raise InputError(f"give its {key} or {letter.upper()}0 to {letter.upper()}3, not both")
        if terms:
            entry[key] = [
                _coefficient(f"{letter.upper()}{n}", terms.get(n, 0), unit, powers[n])
                for n in range(max(terms) + 1)
            ]
        if "length" in entry and any(n and _exceeds(x, _PLAINLY_SI) for n, x in terms.items()):
            assumed = f"{letter.upper()}1 is read in 1e{powers[1]} {unit}/Hz"
            warn_of(path, f'{assumed}; if your table is per GHz, write units, as in "0.1 fF/GHz"')
    return _with_units(entry) if printed else entry


def _exceeds(value: object, least: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) > least


def _with_units(entry: Entry) -> Entry:
    if _exceeds(entry.get("delay"), _PLAINLY_PICOSECONDS):
        entry["delay"] = f"{entry['delay']}ps"
    loss = entry.get("loss")
    if "delay" in entry and _exceeds(loss, 0) and not _exceeds(loss, _PLAINLY_GIGAOHMS):
        entry["loss"] = f"{loss}Gohm/s"
    if re.fullmatch(r"0\.?0* ?(ps)?", str(entry.get("delay"))):
        entry.pop("loss", None)  # tables print a loss beside a line of no length too
    return entry


def _coefficient(name: str, written: object, unit: str, power: int) -> float:
    """One coefficient in F/Hzⁿ or H/Hzⁿ, from a bare number or one with its unit."""
    order = int(name[1])
    match = _QUANTITY.fullmatch(re.sub(r"[\s()]", "", str(written)[:100]))
    scale = match and unit_scale(match["unit"] or unit, unit)
    if match and scale and match["unit"]:
        stated = {"²": 2, "³": 3}.get(match["order"]) or int(match["order"] or bool(match["per"]))
        scale = scale / (unit_scale(match["per"] or "Hz", "Hz") or 1) ** order
        scale *= stated == order
    if not (match and scale):
        example = f"49.4, which is in 1e{power} {unit}{['', '/Hz', '/Hz^2', '/Hz^3'][order]}"
        raise InputError(f"{name} cannot be {quote(written)}; write it like {example}")
    value = Decimal(match["number"]).scaleb(int(match["power"] or 0))
    if not match["unit"] and abs(value) > _PLAINLY_SI:
        scale = Decimal(1).scaleb(power)
    return float(value * scale)
