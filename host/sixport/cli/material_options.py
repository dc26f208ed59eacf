"""The option types of `sixport material`."""

from functools import partial

import click
import numpy as np

from sixport.cli.options import Parsed
from sixport.core.units import parse_length, parse_quantity
from sixport.errors import InputError
from sixport.materials import Coax, Waveguide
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
