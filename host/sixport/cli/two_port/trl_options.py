"""The options that describe a TRL kit, for `sixport trl` and `sixport dual trl`."""

import cmath
from functools import partial
from itertools import cycle, islice
from typing import Any

import click

from sixport.cli.options import IMPEDANCE, NUMBER, PICTURE, Parsed, output, quantity
from sixport.cli.two_port.options import Options, asymmetry_option, guide_cutoff_hz, together
from sixport.core.units import parse_length, parse_quantity
from sixport.errors import InputError
from sixport.files.formats.definitions import parse_termination


def _capacitance(text: str) -> float:
    f_per_m = parse_quantity(text.removesuffix("/m"), "F")
    if not 1e-12 <= f_per_m <= 1e-7:
        raise InputError(f"no line has a capacitance of {text!r}; write it like 110pF/m")
    return f_per_m


def parse_reflect(text: str) -> complex:
    """The rough Γ of a reflect: short, open, or a value such as 1@150."""
    kind = parse_termination(text)
    estimate = {"short": -1, "open": 1}.get(kind) if isinstance(kind, str) else kind
    if not estimate or not cmath.isfinite(estimate):
        raise InputError(f"{text!r} is not a reflect; write short, open or a rough Γ like 1@150")
    return complex(estimate.real, round(estimate.imag, 12))


def _plane(text: str) -> str | float:
    if text.lower() in ("middle", "ends"):
        return text.lower()
    if text.strip()[:1].isalpha():
        raise InputError(f"{text!r} is not middle, ends or a length like -1.5mm")
    return parse_length(text, signed=True)


kit_options = together(
    click.option(
        "--eps-eff",
        type=quantity("number", "", positive=True),
        help="The lines' effective permittivity, to within 30%.",
    ),
    click.option(
        "--reflect-offset",
        "offsets_m",
        type=Parsed("length", partial(parse_length, signed=True)),
        multiple=True,
        help="From the thru's middle, negative towards the analyser. Once, or for each reflect.",
    ),
    click.option(
        "--guide",
        "cutoff_hz",
        type=Parsed("WR-90|WIDTH", guide_cutoff_hz),
        default=0.0,
        help="The lines are this waveguide. --eps-eff is then its filling's, and 1 by default.",
    ),
    click.option(
        "--plane",
        type=Parsed("plane", _plane),
        default="middle",
        metavar="middle|ends|LENGTH",
        help="The reference plane: the thru's middle (the default), its ends, or a distance from "
        "the middle, negative towards the analyser.",
    ),
    click.option(
        "--line-impedance",
        "line_impedance_ohm",
        type=IMPEDANCE,
        help="The lines' impedance. Results are renormalised from it.",
    ),
    click.option(
        "--capacitance",
        "capacitance_f_per_m",
        type=Parsed("per-metre", _capacitance),
        help="The lines' capacitance (110pF/m), which gives their impedance at each frequency.",
    ),
    click.option("--loss-tangent", type=NUMBER, default=0.0, help="Goes with --capacitance."),
)
kit_tolerance_options = together(
    asymmetry_option,
    click.option(
        "--line-impedance-uncertainty",
        "line_impedance",
        type=NUMBER,
        help="Of each line by itself, such as 0.5%.",
    ),
    click.option(
        "--reference-impedance-uncertainty",
        "reference_impedance",
        type=NUMBER,
        help="Of all the lines together.",
    ),
    click.option(
        "--length-uncertainty",
        "line_length_m",
        type=Parsed("length", parse_length),
        help="Of each line.",
    ),
)
kit_result_options = together(
    click.option(
        "--propagation",
        type=output(".csv"),
        help="Write ε_eff, loss, merit and the solved reflects.",
    ),
    click.option("--plot-kit", type=PICTURE, help="Draw ε_eff, loss, merit and the reflects."),
)


def kit_settings(options: Options) -> dict[str, Any]:
    """`kit_options`, checked, as the arguments of a calibration."""
    if options["eps_eff"] is None and not options["cutoff_hz"]:
        raise InputError("give --eps-eff, the lines' effective permittivity; 30% off will do")
    if options["capacitance_f_per_m"] is None and options["loss_tangent"]:
        raise InputError("--loss-tangent has no effect without --capacitance")
    names = ("cutoff_hz", "plane", "line_impedance_ohm", "capacitance_f_per_m", "loss_tangent")
    return {"eps_eff": options["eps_eff"] or 1.0, **{name: options[name] for name in names}}


def reflect_offsets_m(options: Options) -> list[float]:
    """The offset of each --reflect."""
    offsets_m, count = options["offsets_m"], len(options["reflects"])
    if len(offsets_m) not in (0, 1, count):
        raise InputError("give --reflect-offset once, or once for each --reflect")
    return list(islice(cycle(offsets_m or [0.0]), count))
