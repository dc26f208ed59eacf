"""A standard's definition as it is typed: `short`, `0.68@81`, `0.3-0.2j`, or a file's name."""

import cmath
import math
import os
import re
from pathlib import Path
from typing import Literal

from sixport.core.units import parse_quantity
from sixport.core.unmeasured import never_measured
from sixport.errors import InputError
from sixport.files.atomic import PathLike
from sixport.files.formats.networks import read_sparameters, valued_points
from sixport.files.text.decoding import fault, quote, warn_of
from sixport.standards.kit import Circuit, Definition, Offset, Tabulated

TERMINATIONS: dict[str, Literal["short", "open", "match"]] = {
    "short": "short",
    "open": "open",
    "match": "match",
    "load": "match",
}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_POLAR = re.compile(rf"({_NUMBER})[@∠<]([-+]?{_NUMBER})(?:°|deg)?")
_MAX_MAGNITUDE = 1.05  # a passive standard, as an analyser may have measured it
_LONGEST_DELAY_S = 1e-5  # two kilometres of cable: a longer one has lost its prefix
_LARGEST_PAD_DB = 200  # beyond the range of any analyser


def parse_definition(text: str, *, z0: float = 50.0) -> Definition:
    """The standard that `text` describes, in a system of impedance `z0`.

    `text` is short, open or match; one of those behind a delay and a pad, each one way
    (`short+50ps`, `open+150ps+3dB`); a polar Γ (`0.68@81`, in degrees); a rectangular one
    (`0.3-0.2j`); or the name of a one-port file. `load+30ps` is an offset load.
    """
    termination = parse_termination(text)
    if termination is not None:
        return Definition(text.strip().lower(), Circuit(termination), z0=z0)
    end, *parts = (part.strip() for part in text.split("+"))
    kind = "match" if is_offset_load(end) else TERMINATIONS.get(end.lower())
    if kind and not os.path.lexists(text):
        offset = _offset(text, parts)
        if is_offset_load(end) and not offset.delay_s:
            raise InputError("an offset load needs its line's one-way delay, as in load+30ps")
        circuit = Circuit(kind, offset, offset_load=kind == "match" and offset.delay_s != 0)
        return Definition("".join(text.split()), circuit, z0=z0)
    if not re.search(r"\.[a-z]\w*$", text, re.IGNORECASE) and not os.path.lexists(text):
        raise InputError(
            f"{quote(text)} is not a standard's definition; write short, open, match, short+50ps, "
            "a value like 0.68@81 or 0.3-0.2j, or the name of a Touchstone file"
        )
    return Definition(Path(text).stem, load_tabulated(text, 1, z0), z0=z0)


def is_offset_load(name: str) -> bool:
    """Whether a standard's type or name is "offset load", however that is spelt."""
    return re.fullmatch(r"offset[ _-]?(load|match)", name.strip().lower()) is not None


def _offset(text: str, parts: list[str]) -> Offset:
    delays = [parse_quantity(part, "s") for part in parts if part.endswith("s")]
    pads = [parse_quantity(part[:-2], "") for part in parts if part.lower().endswith("db")]
    if len(delays) + len(pads) < len(parts) or not (
        abs(sum(delays)) < _LONGEST_DELAY_S and 0 <= sum(pads) < _LARGEST_PAD_DB
    ):
        raise InputError(
            f"{quote(text)} is not a standard's definition; give a one-way delay and any pad, "
            "as in short+50ps or open+150ps+3dB"
        )
    return Offset(delay_s=sum(delays), pad_db=sum(pads))


def parse_termination(text: str) -> Literal["short", "open", "match"] | complex | None:
    """A named termination or a value of Γ; None if `text` is neither."""
    plain = "".join(text.lower().replace("\u2212", "-").split())
    if plain in TERMINATIONS:
        return TERMINATIONS[plain]
    try:
        if polar := _POLAR.fullmatch(plain):
            gamma = cmath.rect(float(polar[1]), math.radians(float(polar[2])))
        else:
            gamma = complex(re.sub(rf"[ij]({_NUMBER})$", r"\1j", plain).replace("i", "j"))
    except ValueError:
        return None
    if not math.hypot(gamma.real, gamma.imag) <= _MAX_MAGNITUDE:
        raise InputError(
            f"{quote(text)} reflects more than it receives; a standard is given by its Γ, "
            "of magnitude 1 at most, and not by its impedance"
        )
    return gamma


def load_tabulated(path: PathLike, ports: int, z0: float) -> Tabulated:
    """A standard's file, referred to `z0`: Γ (K,) for one port, S (K, 2, 2) for two."""
    data = valued_points(path, read_sparameters(path, ports))
    if data.absent:
        raise fault(path, None, f"it {never_measured(data.absent)}")
    if data.is_raw and z0 != 1:
        warn_of(
            path, f"it is marked R 1, as raw data is; its numbers are taken to be at {z0:g} ohm"
        )
    else:
        data = data.renormalised(z0)
    return Tabulated.of(data.to_sparameters())
