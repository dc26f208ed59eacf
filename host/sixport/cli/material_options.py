"""The option types of `sixport material`, and the holder that its options describe."""

import warnings
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

from sixport.cli.bands import inside
from sixport.cli.options import Parsed
from sixport.core.arrays import Boolean, Complex, Real
from sixport.core.units import format_quantity, parse_length, parse_quantity
from sixport.errors import InputError, SixportWarning
from sixport.files.corrected import load_sparameters
from sixport.files.formats.networks import read_sparameters
from sixport.materials import Coax, Holder, Waveguide, find_length, find_position, find_wall_loss
from sixport.materials.guides import Guide

_MOST_LAYERS = 200
_length = partial(parse_length, longest_bare_m=1.5)  # the largest guides take a metre of sample


def _guide(text: str) -> Waveguide:
    if not text.strip()[:1].isdigit() and not text.strip().startswith("."):
        return Waveguide.named(text)
    if text.strip().isdecimal():
        raise InputError(f"{text!r} is neither a name nor a width; write WR-{text} or {text}mm")
    width, *height = map(_length, text.lower().split("x", 1))
    return Waveguide(width, *height)


def _diameters(text: str) -> Coax:
    if text.count(":") != 1:
        raise InputError(f"{text!r} is not two diameters; write it like 3.04mm:7mm")
    return Coax(*map(_length, text.split(":")))


def _layers(text: str) -> tuple[float, ...]:
    if ":" not in text:
        return tuple(map(_length, text.split(",")))
    *ends, count = text.split(":")
    if len(ends) != 2 or not count.isdecimal() or not 2 <= int(count[:9]) <= _MOST_LAYERS:
        raise InputError(
            f"{text!r} is not a range of 2 to {_MOST_LAYERS} thicknesses; "
            "write it like 1mm:5mm:9, or list them like 2mm,3mm"
        )
    return tuple(np.linspace(_length(ends[0]), _length(ends[1]), int(count)).tolist())


def _constant(text: str) -> complex:
    try:
        value = complex(text.replace(" ", "").replace("\u2212", "-").replace("i", "j"))
    except ValueError:
        value = 0j
    if value == 0 or not np.isfinite(value):
        raise InputError(f"{text!r} is not a relative ε or μ; write it like 2.04 or 4.3-0.08j")
    if value.imag > 0:
        raise InputError(f"{text!r} has gain; loss is written with a minus, as in 4.3-0.08j")
    return value


WALL_LOSS = Parsed("dB/m", lambda text: parse_quantity(text.lower().removesuffix("db/m"), ""))
DISTANCE = Parsed("length", _length)
GUIDE = Parsed("size", _guide)
DIAMETERS = Parsed("inner:outer", _diameters)
LAYERS = Parsed("thin:thick:count", _layers)
CONSTANT = Parsed("value", _constant)


def choose_guide(guide: Waveguide | None, coax: bool, diameters: Coax | None) -> Guide:
    """The one guide that the options name."""
    if (guide is not None) == (coax or diameters is not None):
        raise click.UsageError("say what holds the sample: either --guide WR-90, or --coax")
    return guide or diameters or Coax()


@dataclass(frozen=True)
class Measured:
    """A file's S-parameters, which may be only some, with what its calibration said of them."""

    frequency_hz: Real
    s: Complex
    flags: Boolean
    covariance: Real | None

    @classmethod
    def read(cls, path: Path, band: tuple[float, float] | None) -> "Measured":
        """The part of the file that lies inside `band`."""
        data = read_sparameters(path, partial=True)
        kept = inside(data.frequency_hz, band, path)
        flagged = np.array([bool(words) for words in data.flag_words])
        covariance = None
        if path.suffix.lower() == ".csv" and not data.absent:  # only a table holds uncertainties
            with warnings.catch_warnings(action="ignore", category=SixportWarning):  # said above
                covariance = load_sparameters(path).covariance
        known = None if covariance is None else covariance[kept]
        return cls(data.frequency_hz[kept], data.s[kept], flagged[kept], known)


@dataclass(frozen=True)
class Lengths:
    """What was typed about the sample's place. None is a length that was not given."""

    thickness: float
    before: float | None
    after: float | None
    length: float | None
    empty: Measured | None

    def holder(self, guide: Guide, **others: Any) -> Holder:
        """The holder. Of its length and the two distances, any two give the third."""
        if self.empty is not None and self.length is not None:
            raise click.UsageError("give the holder's --length or an --empty sweep, not both")
        length = self.length if self.empty is None else find_length(self.empty, guide)
        if self.empty is not None and others.get("wall_loss_db_per_m") is None:
            others["wall_loss_db_per_m"] = find_wall_loss(self.empty, guide)
        before, after = self.before or 0.0, self.after or 0.0
        if length is None:
            return Holder(guide, self.thickness, before_m=before, after_m=after, **others)
        if self.before is None and self.after is not None:
            turned = Holder.of_length(guide, self.thickness, length, before_m=after, **others)
            return replace(turned, before_m=turned.after_m, after_m=after)
        holder = Holder.of_length(guide, self.thickness, length, before_m=before, **others)
        if self.after is not None and abs(holder.after_m - after) > 1e-6:
            raise InputError(
                f"--before, --thickness and --after add up to "
                f"{format_quantity(before + self.thickness + after, 'm')}, but the holder is "
                f"{format_quantity(length, 'm')} long; leave one of them out"
            )
        return holder

    def place(self, network: Measured, holder: Holder, method: str, port: str | None) -> Holder:
        """`holder` with the sample's position settled, where only the total length was given."""
        if self.before is not None or self.after is not None:
            return holder
        if method == "reflection":  # the sample lies on the plate, at the far end
            return holder if port == "2" else replace(holder, before_m=holder.after_m, after_m=0.0)
        one_sided = port in ("1", "2") or not network.s[:, :, -1].any()
        needed = method == "nrw" or (method == "nonmagnetic" and one_sided)
        return find_position(network, holder) if needed and holder.after_m > 1e-9 else holder
