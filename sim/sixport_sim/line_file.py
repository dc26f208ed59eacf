"""Reading a sampled line's description, as `sixport design sampled-line` writes it."""

import codecs
import json
import math
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import fields, replace
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import Any

from sixport_sim.arrays import Z0_OHM
from sixport_sim.detector import DetectorCircuit, Parasitics
from sixport_sim.diode import DIODES
from sixport_sim.sampled_line import EsdProtector, Medium, Pad, SampledLine

FORMAT, VERSION = "sixport-line", 2  # version 1 is the same, but has no [esd]
PRESET_FOLDER = Path(__file__).parent / "presets"
_MOST_BYTES = 1_000_000
_DEEP_KEY = re.compile(r"(?:\.[^.,=\n]*+){32}")  # TOML's parser needs its parts squared
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)  # as PowerShell's > writes

Table = Mapping[str, Any]


def load_line(description: str | os.PathLike[str] | Table) -> SampledLine:
    """The line in a TOML or JSON file, or in a dictionary with the same keys."""
    if isinstance(description, Mapping):
        return _line(description)
    document = read_description(Path(description))
    try:
        return _line(document)
    except ValueError as error:
        raise ValueError(f"{description}: {error}") from error


def read_description(path: Path) -> Table:
    """The keys of a TOML or JSON file, unchecked."""
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
        # Only a comment has a use for anything but ASCII, so its code page does not matter.
        text = data.decode("utf-16" if data.startswith(_WIDE_MARKS) else "utf-8-sig", "replace")
        if len(data) > _MOST_BYTES or _DEEP_KEY.search(re.sub("#.*", "", text)):
            raise ValueError("it is too large, or nested too deeply, to describe a line")
        document: Table = json.loads(text) if text.lstrip()[:1] == "{" else tomllib.loads(text)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is neither TOML nor JSON: {error}") from error
    return document


def _line(document: Table) -> SampledLine:
    if document.get("format") != FORMAT:
        raise ValueError(f"this is not a {FORMAT} file; `sixport design sampled-line` writes one")
    if document.get("version") not in range(1, VERSION + 1):
        raise ValueError(
            f"its version is {document.get('version')!r}, "
            f"and this sixport reads versions 1 to {VERSION}"
        )
    has_esd = document["version"] > 1 and "esd" in document
    _refuse_misspelt(document, "pad", *(["esd"] if document["version"] > 1 else []))
    strays = _table(document, "parasitics")
    parasitics = Parasitics(*(_number(strays, f.name, zero=True) for f in fields(Parasitics)))
    detector = _detector(_table(document, "detector"), parasitics)
    taps = _tables(document, "tap")
    if len(taps) != 4:
        raise ValueError(f"a line's file describes a board, which has 4 taps, not {len(taps)}")
    return SampledLine(
        medium=_medium(_table(document, "medium")),
        length_m=_number(document, "length_m"),
        tap_positions_m=tuple(_number(tap, "position_m", zero=True) for tap in taps),
        detectors=tuple(
            replace(
                detector,
                tap_ohm=_number(tap, "tap_ohm", zero=True),
                return_ohm=_number(tap, "return_ohm"),
            )
            for tap in taps
        ),
        pads=tuple(_pad(pad) for pad in _tables(document, "pad")),
        parasitics=parasitics,
        esd=_esd(_table(document, "esd")) if has_esd else None,
    )


def _detector(table: Table, parasitics: Parasitics) -> DetectorCircuit:
    name = table.get("diode")
    if not isinstance(name, str) or name not in DIODES:
        raise ValueError(f"the diode {name!r} is not one of {', '.join(DIODES)}")
    _refuse_misspelt(table, "junction_f", "package_h")
    overrides = {
        key: _number(table, key, zero=True) for key in ("junction_f", "package_h") if key in table
    }
    return DetectorCircuit(
        diode=replace(DIODES[name], **overrides),
        hold_f=_number(table, "hold_f"),
        load_ohm=_number(table, "load_ohm"),
        filter_ohm=_number(table, "filter_ohm", zero=True),
        feed_ohm=Z0_OHM / 2,
        parasitics=parasitics,
    )


def _pad(table: Table) -> Pad:
    shunt_ohm = _number(table, "shunt_ohm")
    return Pad(
        position_m=_number(table, "position_m", zero=True),
        series_ohm=_number(table, "series_ohm"),
        shunt_ohm=(shunt_ohm, shunt_ohm),
        span_m=_number(table, "span_m", zero=True),
    )


def _esd(table: Table) -> EsdProtector:
    return EsdProtector(
        position_m=_number(table, "position_m", zero=True),
        capacitance_f=_number(table, "capacitance_f"),
        series_h=_number(table, "series_h", zero=True),
        series_ohm=_number(table, "series_ohm", zero=True),
        change_per_k=_coefficient(table, "change_per_k"),
    )


def _medium(table: Table) -> Medium:
    frequency_hz, eps_eff, z0_ohm = (
        _column(table, k) for k in ("frequency_hz", "eps_eff", "z0_ohm")
    )
    loss_db_per_m = _column(table, "loss_db_per_m", zero=True)
    if not len(frequency_hz) == len(eps_eff) == len(loss_db_per_m) == len(z0_ohm):
        raise ValueError("the lists under [medium] must have the same length")
    if any(low >= high for low, high in pairwise(frequency_hz)):
        raise ValueError("frequency_hz under [medium] must rise")
    return Medium(frequency_hz, eps_eff, loss_db_per_m, z0_ohm, _coefficient(table, "delay_per_k"))


def _coefficient(table: Table, key: str) -> float:
    """An optional temperature coefficient, of either sign."""
    _refuse_misspelt(table, key)
    value = table.get(key, 0.0)
    if not _is_number(value):
        raise ValueError(f"{key} must be a number, not {value!r}")
    return float(value)


def _refuse_misspelt(table: Table, *optional: str) -> None:
    """Other keys are allowed, so a slip in an optional one would otherwise go unseen."""
    for key in table.keys() - set(optional):
        if meant := get_close_matches(str(key).lower(), optional, cutoff=0.8):
            raise ValueError(f"{key!r} is not a key; write {meant[0]!r}")


def _table(document: Table, key: str) -> Table:
    table = document.get(key)
    if not isinstance(table, Mapping):
        raise ValueError(f"the table [{key}] is missing")
    return table


def _tables(document: Table, key: str) -> list[Table]:
    tables = document.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(table, Mapping) for table in tables):
        raise ValueError(f"each {key} must be a [[{key}]] table")
    return tables


def _column(table: Table, key: str, *, zero: bool = False) -> tuple[float, ...]:
    values = table.get(key)
    if not isinstance(values, list) or not values:
        raise ValueError(f"{key} under [medium] must be a list of numbers")
    return tuple(_number({key: value}, key, zero=zero) for value in values)


def _number(table: Table, key: str, *, zero: bool = False) -> float:
    if key not in table:
        raise ValueError(f"{key} is missing")
    value = table[key]
    if not _is_number(value) or value < 0 or (value == 0 and not zero):
        raise ValueError(f"{key} must be a number {'from' if zero else 'above'} 0, not {value!r}")
    return float(value)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
