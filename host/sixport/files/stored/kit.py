"""Calibration kits as TOML."""

import difflib
import itertools
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from sixport.core.arrays import SPEED_OF_LIGHT, Integer, Real
from sixport.core.flags import NetworkFlag
from sixport.core.units import DB_PER_NEPER, format_quantity, parse_quantity
from sixport.errors import FileError, InputError
from sixport.files.atomic import PathLike, check_kind
from sixport.files.formats import datasheet, librevna
from sixport.files.formats.definitions import (
    TERMINATIONS,
    is_offset_load,
    load_tabulated,
    parse_termination,
)
from sixport.files.limits import MAX_STANDARDS
from sixport.files.stored.document import checked_document, parse_document, save_document
from sixport.files.text.decoding import fault, quote
from sixport.files.text.table import printable
from sixport.standards.counts import FEWEST_POSITIONS
from sixport.standards.kit import Circuit, Definition, Kit, Offset, Tabulated, Thru
from sixport.standards.presets import PRESETS
from sixport.standards.sliding import positions_of
from sixport.standards.standard import Slide

FORMAT, VERSION = "sixport-kit", 2  # version 1 lacks only some keys, such as a slide's

_OFFSET_KEYS = ("delay", "length", "velocity_factor", "loss", "offset_z0", "cutoff", "pad")
_END_KEYS = ("type", "gamma", "capacitance", "inductance", "inductance_first", "resistance")
_CIRCUIT_KEYS = (*_END_KEYS, *_OFFSET_KEYS)
_TABLE_KEYS = ("file", "data")
_BESIDE_DATA = ("covariance", "flags")
_STANDARD_KEYS = (
    "name",
    "note",
    "uncertainty",
    "known",
    *_TABLE_KEYS,
    *_BESIDE_DATA,
    *_CIRCUIT_KEYS,
)
_SLIDE_KEYS = ("name", "note", "type", "positions", "magnitude", "uncertainty")
# A bare number is SI, so `delay = 30` is half a minute. Past these limits a unit was forgotten.
_LIMITS = {"s": 1e-5, "m": 1e3, "F": 1e-8, "H": 1e-5, "dB": 200, "ohm": 1e9, "ohm/s": 1e13}
_LIMITS |= {"Hz": 1e13, "": 1}

_Entry = dict[str, Any]


def load_kit(source: PathLike = "default") -> Kit:
    """Read a kit's file, or give the built-in kit of that name.

    Args:
        source: a TOML or JSON file, LibreVNA's .calkit, or a name such as "default".

    Returns:
        A `Kit`, whose definitions give each standard's Γ at any frequency.
    """
    if not Path(source).suffix and not Path(source).is_file():
        if str(source) in PRESETS:
            return PRESETS[str(source)]
        raise FileError(f"{source} is neither a file nor a built-in kit ({', '.join(PRESETS)})")
    document = parse_document(source, FORMAT, handwritten=True)
    if not (foreign := librevna.is_librevna(document)):
        document = checked_document(source, document, FORMAT, VERSION)
    where = ""
    try:
        document = librevna.kit_document(source, document) if foreign else document
        top = _checked(document, ("format", "version", "name", "z0", "standard", "thru"))
        z0, folder = _value(top, "z0", "ohm", 50.0), Path(source).parent
        entries = top.get("standard")
        if not isinstance(entries, list) or not 1 <= len(entries) <= MAX_STANDARDS:
            raise InputError(f"a kit has from 1 to {MAX_STANDARDS} tables headed [[standard]]")
        standards, printed = [], datasheet.has_coefficients(entries)
        for number, entry in enumerate(entries, 1):
            name = entry.get("name", number) if isinstance(entry, dict) else number
            where = f"standard {quote(name)}: "
            if _slide_type(entry):
                standards += _slide(_checked(entry, _SLIDE_KEYS), z0)
            else:
                own = datasheet.in_own_keys(source, entry, printed=printed)
                standards.append(_standard(_checked(own, _STANDARD_KEYS), folder, z0))
        where = "thru: "
        own = datasheet.in_own_keys(source, top.get("thru"), printed=printed)
        thru = _thru(own, folder, z0) if "thru" in top else None
        where = ""
        return Kit(_words(top, "name") or printable(Path(source).stem), tuple(standards), thru)
    except (InputError, FileError) as error:
        raise fault(source, None, f"{where}{error}") from None


def _checked(entry: object, keys: Collection[str]) -> _Entry:
    """`entry` with its keys in lower case. A misspelt key would silently change a standard."""
    if not isinstance(entry, dict):
        raise InputError(f"expected a table of keys, not {quote(entry)}")
    lowered = {key.lower(): value for key, value in entry.items()}
    if len(lowered) < len(entry):
        raise InputError("a key stands twice, in different letter case")
    for key in lowered:
        if key not in keys:
            close = difflib.get_close_matches(key[:40], keys, 1)
            cure = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(keys)}"
            raise InputError(f"unknown key {quote(key)}; {cure}")
    return lowered


def _words(entry: _Entry, key: str) -> str:
    value = entry.get(key, "")
    if not isinstance(value, str):
        raise InputError(f"{key} must be text in quotes, not {quote(value)}")
    return printable(value).strip()


def _switch(entry: _Entry, key: str, *, default: bool) -> bool:
    value = entry.get(key, default)
    if not isinstance(value, bool):
        raise InputError(f"{key} is true or false, with no quotes, not {quote(value)}")
    return value


def _number(key: str, written: object, unit: str) -> float:
    if isinstance(written, bool) or not isinstance(written, str | int | float):
        raise InputError(f"{key} must be a number or a quantity in quotes, not {quote(written)}")
    try:
        value = parse_quantity(str(written), unit)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    if abs(value) > _LIMITS[unit]:
        raise InputError(f"{key} cannot be {value:g} {unit}".strip() + "; check its unit")
    return value


def _value(entry: _Entry, key: str, unit: str, default: float = 0.0) -> float:
    value = _number(key, entry.get(key, default), unit)
    if value < 0 and key != "delay":
        raise InputError(f"{key} cannot be negative")
    if value == 0 and default:
        raise InputError(f"{key} must be more than zero")
    return value


def _polynomial(entry: _Entry, key: str, unit: str) -> tuple[float, ...]:
    written = entry.get(key, [])
    terms = written if isinstance(written, list) else [written]
    values = tuple(_number(key, term, unit) for term in terms)
    if len(values) > 4 or any(abs(c) * 1e9**n > _LIMITS[unit] for n, c in enumerate(values)):
        raise InputError(
            f"{key} has up to four terms, in {unit}, {unit}/Hz ...; write each exponent"
        )
    return values


def _offset(entry: _Entry, z0: float) -> Offset:
    if "length" in entry and "delay" in entry:
        raise InputError("give its delay or its length, not both")
    if "velocity_factor" in entry and "length" not in entry:
        raise InputError("velocity_factor goes with a length")
    speed = SPEED_OF_LIGHT * _value(entry, "velocity_factor", "", 1.0)
    if isinstance(length := entry.get("length"), int | float) and length > 3:
        raise InputError(f'length needs its unit, as in "{length}mm"')
    delay_s = _value(entry, "delay", "s") + _value(entry, "length", "m") / speed
    line_z0 = _value(entry, "offset_z0", "ohm", z0)
    in_decibels = str(entry.get("loss")).strip().endswith("dB")
    loss = _value(entry, "loss", "dB" if in_decibels else "ohm/s")
    if loss and delay_s <= 0:
        raise InputError("loss belongs to a line, which needs a delay; an attenuator is a pad")
    if in_decibels and loss:
        loss = loss / DB_PER_NEPER * 2 * line_z0 / delay_s
    elif 0 < loss < 1e5:
        raise InputError('loss needs its unit: "2.2Gohm/s", or "0.1dB" one way at 1 GHz')
    cutoff_hz = _value(entry, "cutoff", "Hz")
    if 0 < cutoff_hz < 1e6:
        raise InputError('cutoff needs its unit, as in "6.557GHz"')
    return Offset(
        delay_s=delay_s,
        loss_ohm_per_s=loss,
        z0=line_z0 if "offset_z0" in entry else None,
        cutoff_hz=cutoff_hz,
        pad_db=_value(entry, "pad", "dB"),
    )


def _table(entry: _Entry, ports: int, folder: Path, z0: float) -> Tabulated | None:
    if "data" not in entry and entry.keys() & _BESIDE_DATA:
        raise InputError("covariance and flags go with data; otherwise give an uncertainty")
    given = [key for key in (*_TABLE_KEYS, *_CIRCUIT_KEYS) if key in entry]
    if not given or given[0] not in _TABLE_KEYS:
        return None
    if len(given) > 1:
        raise InputError(f"{given[0]} defines it wholly, so leave out {given[1]}")
    if "file" in entry:
        return load_tabulated(folder / _words(entry, "file").replace("\\", "/"), ports, z0)
    width = 1 + 2 * ports**2
    try:
        rows = np.array(entry["data"], dtype=float, ndmin=2)
    except (ValueError, TypeError, OverflowError):
        rows = np.empty((0, 0))
    if (
        rows.shape[1:] != (width,)
        or not np.isfinite(rows).all()
        or (np.diff(rows[:, 0]) <= 0).any()
    ):
        raise InputError(f"data needs rows of {width} numbers, by rising frequency in hertz")
    values = rows[:, 1::2] + 1j * rows[:, 2::2]
    values = values[:, 0] if ports == 1 else values.reshape(-1, 2, 2)
    return Tabulated(
        rows[:, 0], values, _covariance(entry, len(rows), width - 1), _flags(entry, len(rows))
    )


def _covariance(entry: _Entry, count: int, size: int) -> Real | None:
    if "covariance" not in entry:
        return None
    with suppress(ValueError, TypeError, OverflowError):
        matrices = np.array(entry["covariance"], dtype=float).reshape(count, size, size)
        if np.isfinite(matrices).all() and np.diagonal(matrices, 0, 1, 2).min() >= 0:
            return matrices
    raise InputError(f"covariance needs a {size}×{size} covariance matrix for each row of data")


def _flags(entry: _Entry, count: int) -> Integer:
    words = entry.get("flags", [""] * count)
    if not isinstance(words, list) or [type(one) for one in words] != [str] * count:
        raise InputError('flags needs words, or "", for each row of data')
    return np.array([NetworkFlag.from_words(one) for one in words], dtype=np.int64)


def _circuit(entry: _Entry, z0: float) -> Circuit:
    if "type" in entry and "gamma" in entry:
        raise InputError("give its type or its gamma, not both")
    kind = _words(entry, "type") or _words(entry, "name")
    offset_load = is_offset_load(kind) and "gamma" not in entry
    if offset_load and not _offset(entry, z0).delay_s:
        raise InputError("an offset load needs the delay or the length of its line")
    termination = "match" if offset_load else TERMINATIONS.get(kind.lower())
    end = parse_termination(str(entry["gamma"])) if "gamma" in entry else termination
    if end is None and "type" in entry:
        raise InputError(
            'its type is "short", "open", "match", "offset load", "sliding short" or '
            '"sliding load", '
            f"not {quote(kind)}"
        )
    if end is None:
        raise InputError(
            'it needs type = "short", "open" or "match", a gamma like "0.68@81", or a file'
        )
    if "resistance" in entry and end != "match":
        raise InputError('resistance goes with type = "match"')
    return Circuit(
        end,
        _offset(entry, z0),
        _polynomial(entry, "capacitance", "F"),
        _polynomial(entry, "inductance", "H"),
        _value(entry, "resistance", "ohm") if "resistance" in entry else None,
        inductance_first=_switch(entry, "inductance_first", default=False),
        offset_load=offset_load,
    )


def _standard(entry: _Entry, folder: Path, z0: float) -> Definition:
    name = (
        _words(entry, "name")
        or _words(entry, "type")
        or PureWindowsPath(_words(entry, "file")).stem
    )
    known = _switch(entry, "known", default=True)
    if not name:
        raise InputError("it needs a name")
    model: Circuit | Tabulated | None = _table(entry, 1, folder, z0)
    if model is None and (known or any(key in entry for key in _CIRCUIT_KEYS)):
        model = _circuit(entry, z0)
    return Definition(
        name, model, _value(entry, "uncertainty", ""), known, z0, _words(entry, "note")
    )


def _slide_type(entry: object) -> str:
    """ "sliding_short" or "sliding_load" if the entry's type, or else its name, says so."""
    keys = {key.lower(): value for key, value in entry.items()} if isinstance(entry, dict) else {}
    kind = re.sub(r"[\s-]+", "_", str(keys.get("type", keys.get("name"))).strip().lower())
    defined = "type" not in keys and "positions" not in keys  # it may be a plain standard's name
    return kind if kind in ("sliding_short", "sliding_load") and not defined else ""


def _slide(entry: _Entry, z0: float) -> list[Definition]:
    kind, count = _slide_type(entry), entry.get("positions")
    if type(count) is not int or not FEWEST_POSITIONS <= count <= MAX_STANDARDS:
        raise InputError(
            f"a slide needs its number of positions, from {FEWEST_POSITIONS} to {MAX_STANDARDS}, "
            "as in positions = 6"
        )
    if kind == "sliding_load" and "magnitude" in entry:
        raise InputError("a sliding load's magnitude is found by the calibration; leave it out")
    magnitude = _value(entry, "magnitude", "", 1.0) if kind == "sliding_short" else None
    slide = Slide(_words(entry, "name") or kind, magnitude)
    return positions_of(slide, count, _value(entry, "uncertainty", ""), z0, _words(entry, "note"))


def _slide_entry(slide: Slide, positions: list[Definition]) -> _Entry:
    kind = {"type": "sliding short", "magnitude": slide.magnitude}
    own = {"name": slide.name, "positions": len(positions)}
    entry = (
        standard_entry(positions[0]) | own | (kind if slide.magnitude else {"type": "sliding load"})
    )
    return {key: value for key, value in entry.items() if key in _SLIDE_KEYS}


def _thru(written: object, folder: Path, z0: float) -> Thru:
    entry = _checked(written, ("uncertainty", *_TABLE_KEYS, *_BESIDE_DATA, *_OFFSET_KEYS))
    return Thru(
        _table(entry, 2, folder, z0) or _offset(entry, z0), _value(entry, "uncertainty", ""), z0
    )


def save_kit(path: PathLike, kit: Kit) -> None:
    """Write a kit as one file. A standard that came from a Touchstone file is copied into it.

    Args:
        path: ends in .toml, or else it is JSON.
        kit: the standards.
    """
    check_kind(path, kit, Kit, "a Kit")
    body: _Entry = {"name": kit.name, "z0": kit.z0}
    body["standard"] = []
    for slide, run in itertools.groupby(kit.standards, lambda standard: standard.slide):
        alike = list(run)
        body["standard"] += [_slide_entry(slide, alike)] if slide else map(standard_entry, alike)
    if kit.thru is not None:
        body["thru"] = _model_entry(kit.thru.model) | {"uncertainty": kit.thru.uncertainty}
    save_document(path, FORMAT, VERSION, body)


def standard_entry(standard: Definition) -> _Entry:
    """The keys of a standard's table."""
    entry = {"name": standard.name, **_model_entry(standard.model)}
    entry |= {"uncertainty": standard.uncertainty} if standard.uncertainty else {}
    entry |= {} if standard.known else {"known": False}
    return entry | ({"note": standard.note} if standard.note else {})


def _model_entry(model: Circuit | Offset | Tabulated | None) -> _Entry:
    if model is None:
        return {}
    if isinstance(model, Tabulated):
        pairs = np.array(model.values, dtype=complex, order="C").reshape(len(model.values), -1)
        table: _Entry = {"data": np.column_stack([model.frequency_hz, pairs.view(float)])}
        if model.covariance is not None:  # as `Standard` reads one that is unknown or endless
            finite = np.nan_to_num(model.covariance, posinf=1.0, neginf=0.0)
            table["covariance"] = finite.reshape(len(pairs), -1)
        if np.any(model.flags):
            table["flags"] = NetworkFlag.words(np.broadcast_to(model.flags, len(pairs)))
        return table
    if isinstance(model, Offset):
        quantities = {
            "delay": (model.delay_s, "s"),
            "loss": (model.loss_ohm_per_s, "ohm/s"),
            "offset_z0": (model.z0, "ohm"),
            "cutoff": (model.cutoff_hz, "Hz"),
        }
        entry = {key: format_quantity(x, unit, 12) for key, (x, unit) in quantities.items() if x}
        return entry | ({"pad": f"{model.pad_db:.12g} dB"} if model.pad_db else {})
    end = "offset load" if model.offset_load else model.termination
    optional = {
        "capacitance": model.capacitance_f or None,
        "inductance": model.inductance_h or None,
        "inductance_first": model.inductance_first or None,
        "resistance": model.resistance_ohm,
    }
    return {
        **({"type": end} if isinstance(end, str) else {"gamma": str(complex(end)).strip("()")}),
        **_model_entry(model.offset),
        **{key: value for key, value in optional.items() if value is not None},
    }
