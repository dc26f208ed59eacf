"""Live readings as text: level bars and the result, in plain ASCII within 80 columns."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.flags import explain
from sixport.core.units import format_quantity
from sixport.reflectometer.flags import ADVICE
from sixport.views.impedance_table import vswr_text

if TYPE_CHECKING:
    from sixport.instrument.monitoring import Snapshot
    from sixport.reflectometer import Measurement

BAR_WIDTH = 42
_DECADES = {"V": (-6, 1), "W": (-8, -1)}  # the ends of a bar: six marks for each factor of ten


def level_bars(
    values: ArrayLike, unit: Literal["V", "W"], *, unsteady: Iterable[bool] = (False,) * 4
) -> list[str]:
    """A line for each of the four detectors, with a bar on a logarithmic scale."""
    low, high = _DECADES[unit]
    lines = []
    levels = np.asarray(values, dtype=float).tolist()
    for number, (value, shaky) in enumerate(zip(levels, unsteady, strict=True), 1):
        share = (math.log10(value) - low) / (high - low) if 0 < value < math.inf else 0
        bar = "#" * round(BAR_WIDTH * min(share, 1))
        line = f"  {number} [{bar:.<{BAR_WIDTH}}] {format_quantity(value, unit, 4):>10}"
        lines.append(line + "  unsteady" * bool(shaky))
    return lines


def flag_warnings(flags: int) -> list[str]:
    """A line for each cause in one reading's `flags`: its name in capitals, and the remedy."""
    return [f"{words.upper()}: {remedy}" for words, remedy in explain(flags, ADVICE)]


def screen(snapshot: Snapshot) -> list[str]:
    """The whole readout, for a terminal that is redrawn."""
    values, unit = _levels(snapshot)
    lines = [f"{format_quantity(snapshot.frequency_hz, 'Hz', 10)}    {snapshot.time_s:.1f} s", ""]
    lines += [*level_bars(values, unit, unsteady=snapshot.unsteady), ""]
    if snapshot.result:
        mark = "  (flagged)" * bool(snapshot.flags)
        lines += [f"  {name:<6} {text}{mark}" for name, text in _figures(snapshot.result).items()]
    else:
        lines.append("  For the impedance, give --cal, or store a calibration on the board.")
    for warning in flag_warnings(snapshot.flags):
        lines += textwrap.wrap(warning, 79, initial_indent="  ", subsequent_indent="    ")
    return lines


def one_line(snapshot: Snapshot) -> str:
    """The readout for a pipe or a file."""
    values, unit = _levels(snapshot)
    words = [f"{snapshot.time_s:.2f} s", format_quantity(snapshot.frequency_hz, "Hz", 10)]
    words += [format_quantity(value, unit, 4) for value in values]
    if snapshot.result:
        words += [f"{name} {text}" for name, text in _figures(snapshot.result).items()]
    return "  ".join([*words, snapshot.flags.text.upper()]).rstrip()


def _levels(snapshot: Snapshot) -> tuple[list[float], Literal["V", "W"]]:
    if snapshot.watts is None:
        return snapshot.volts.tolist(), "V"
    return snapshot.watts.tolist(), "W"


def _figures(result: Measurement) -> dict[str, str]:
    gamma, z = result.gamma[0], result.impedance[0]
    if not np.isfinite(gamma):
        return {"Gamma": "no answer"}
    u_gamma, u_z = result.uncertainty[0], np.sqrt(np.trace(result.impedance_covariance[0]))
    polar = f"{abs(gamma):.4f} at {np.degrees(np.angle(gamma)):.1f} deg"
    ohms = f"{z.real:.2f} {'-' if z.imag < 0 else '+'} j{abs(z.imag):.2f} ohm"
    known, vswr = np.isfinite(u_gamma), vswr_text(result.passive_vswr[0], ".3f")
    return {
        "Gamma": polar + (f" +/- {u_gamma:.2g}" if known else ", by the board"),
        "Z": ohms + (f" +/- {u_z:.2g}" if known else ""),
        "VSWR": f"{vswr}, return loss {result.return_loss_db[0]:.1f} dB",
    }
