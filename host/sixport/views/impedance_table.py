"""A measurement as a table for the terminal."""

import math

import numpy as np

from sixport.core.arrays import Complex
from sixport.core.units import format_quantity
from sixport.reflectometer.measurement.result import Measurement


def impedance_table(
    result: Measurement, *, most_rows: int | None = None, truth_ohm: Complex | None = None
) -> str:
    """One line a frequency. A longer sweep is thinned to `most_rows`, keeping its best match.

    With `truth_ohm`, the true impedance stands in place of the last columns.
    """
    count = result.frequency_hz.size
    rows = np.linspace(0, count - 1, min(most_rows or count, count)).round().astype(int)
    if result.trusted.any():
        best = np.argmin(np.where(result.trusted, np.abs(result.gamma), np.inf))
        rows[np.argmin(np.abs(rows - best))] = best
    impedance, gamma, uncertainty = result.impedance, result.gamma, result.uncertainty
    spread = np.sqrt(np.abs(np.einsum("fii->fi", result.impedance_covariance)))
    vswr, words = result.passive_vswr, result.flag_words
    last = (
        f"{'|Γ|':>17} {'angle':>7} {'VSWR':>7}"
        if truth_ohm is None
        else f"{'true R':>11} {'true X':>11}"
    )
    lines = [f"{'frequency':>12} {'R (Ω)':>16} {'X (Ω)':>16} {last}"]
    for i in map(int, rows):
        r, x = (
            with_error(impedance[i].real, spread[i, 0]),
            with_error(impedance[i].imag, spread[i, 1]),
        )
        if truth_ohm is None:
            size = with_error(abs(gamma[i]), uncertainty[i])
            angle, ratio = f"{np.angle(gamma[i], deg=True):.1f}°", vswr_text(vswr[i])
            if np.isnan(gamma[i]):
                angle = ratio = "-"
            last = f"{size:>17} {angle:>7} {ratio:>7}"
        else:
            last = f"{truth_ohm[i].real:11.3f} {truth_ohm[i].imag:11.3f}"
        where = format_quantity(result.frequency_hz[i], "Hz")
        lines.append(f"{where:>12} {r:>16} {x:>16} {last}  {words[i]}".rstrip())
    shown = f"{rows.size} of {count} points; " if rows.size < count else ""
    return "\n".join([*lines, f"({shown}± is one standard uncertainty)"])


def vswr_text(passive_vswr: float, spec: str = ".4g") -> str:
    """A VSWR, or "gain" for a load that has none because it gives back more than it is sent."""
    return "gain" if math.isnan(passive_vswr) else format(passive_vswr, spec)


def with_error(value: float, uncertainty: float) -> str:
    """A value and its uncertainty, to the second figure of that, such as "49.872 ± 0.031"."""
    if not math.isfinite(value):
        return "-" if math.isnan(value) else "infinite"
    if not uncertainty < 1e5 or abs(value) >= 1e6:
        return f"{value:.2g} ± {uncertainty:.0e}"
    decimals = min(max(1 - math.floor(math.log10(max(uncertainty, 1e-9))), 0), 5)
    return f"{value:.{decimals}f} ± {max(uncertainty, 1e-5):.{decimals}f}"
