"""How the design tools print: aligned text, or JSON in SI units."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import click

from sixport.design.kits.medium import Medium


def mm(length_m: float) -> str:
    """A length in millimetres, to the micrometre."""
    return f"{length_m * 1e3:.3f} mm"


def medium_document(medium: Medium) -> dict[str, Any]:
    """The JSON keys that describe a kit's line."""
    line = medium.microstrip
    return {
        "z0": medium.z0,
        "eps_eff": medium.eps_eff,
        "width_m": line.width_m if line else None,
        "substrate": asdict(line.substrate) if line else None,
    }


def print_json(document: Mapping[str, Any]) -> None:
    """Print `document`, which may hold arrays."""
    click.echo(json.dumps(document, indent=2, default=lambda array: array.tolist()))
