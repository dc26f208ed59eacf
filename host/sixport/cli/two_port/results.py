"""What is written and said of a corrected device, whichever calibration corrected it."""

from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np

from sixport.cli.options import warn
from sixport.cli.tables import print_table
from sixport.cli.two_port.options import Options
from sixport.core.arrays import Integer, Real
from sixport.core.flags import summarise
from sixport.core.grid import describe_sweep
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.files.corrected import save_budget, save_sparameters
from sixport.network import Budget, SParameters
from sixport.network.flags import ADVICE

_OUTPUTS = ("out", "plot", "budget", "plot_budget", "propagation", "plot_kit", "save")
_STATED_BY = {
    "noise": "--noise",
    "definitions": "--standard-uncertainty",
    "repeatability": "--repeatability",
    "reflect asymmetry": "--reflect-asymmetry",
    "line impedance": "--line-impedance-uncertainty",
    "reference impedance": "--reference-impedance-uncertainty",
    "line length": "--length-uncertainty",
}


def outputs_in(options: Options) -> list[Path]:
    """Every file that the command was asked to write."""
    return [options[name] for name in _OUTPUTS if options.get(name)]


def check_outputs(options: Options, ports: int = 2) -> None:
    """Refuse, before anything is written, an output that cannot be."""
    out = options.get("out")
    if out and out.suffix.lower() not in (f".s{ports}p", ".ts", ".csv"):
        raise InputError(f"the result is a {ports}-port, so {out} must end in .s{ports}p or .csv")


def write_result(budget: Budget, options: Options, comments: Sequence[str], title: str) -> None:
    """Write the result, its budget and their plots, as far as they were asked for."""
    if not budget.covariances and (options.get("budget") or options.get("plot_budget")):
        raise InputError(f"there is no budget to show until you state {_to_state(budget)}")
    if options["out"]:
        save_sparameters(options["out"], budget.result, comments)
    if options.get("budget"):
        save_budget(options["budget"], budget)
    if options["plot"] or options.get("plot_budget"):
        from sixport.views.figure import save_figure
        from sixport.views.sparameters import plot_budget, plot_sparameters

        if options["plot"]:
            save_figure(plot_sparameters(budget.result, title=title), options["plot"])
        if options.get("plot_budget"):
            save_figure(plot_budget(budget, title=title), options["plot_budget"])


def finish(options: Options, frequency_hz: Real, flags: Integer) -> None:
    """Name the files that were written, and report the flagged points on stderr."""
    if outputs := outputs_in(options):
        click.echo(f"Wrote {', '.join(map(str, outputs))}")
    warn(*summarise(frequency_hz, flags, ADVICE))


def headline(method: str, frequency_hz: Real, flags: Integer) -> str:
    """The first line of a calibration's report."""
    trusted = f"{np.sum(flags == 0)} of {len(flags)} points can be trusted"
    return f"{method}, {describe_sweep(frequency_hz)}: {trusted}"


def a_few(points: Integer, most: int = 5) -> Integer:
    """Some of these indices, evenly spread."""
    return np.unique(points[np.linspace(0, len(points) - 1, most).round().astype(int)])


def polar(value: complex, decimals: int = 0) -> str:
    """Such as 0.680@81, as a definition is typed. A half turn is always +180."""
    degrees = 180 - (180 - np.round(np.angle(value, deg=True), decimals)) % 360
    return f"{abs(value):.3f}@{degrees:.{decimals}f}" if np.isfinite(value) else "-"


def print_sparameters(result: SParameters) -> None:
    """Each S-parameter as magnitude@degrees ± its standard uncertainty, at a few frequencies."""
    wide = result.ports > 2
    rows, uncertainty = [["Frequency", *result.names, ""]], result.uncertainty
    for i in a_few(np.arange(len(result.s)), 3 if wide else 5):
        cells = [
            f"{polar(s):<10}" + (f" ±{max(u, 1e-4):.4f}" if np.isfinite(u) else "")
            if np.isfinite(s)
            else "unknown"
            for s, u in ((result.s[i][at], uncertainty[i][at]) for at in result.names.values())
        ]
        frequency = format_quantity(result.frequency_hz[i], "Hz", 4)
        rows.append([frequency, *cells, "" if result.trusted[i] else "flagged"])
    if wide:
        rows = [list(column) for column in zip(*rows, strict=True) if any(column)]
    print_table(rows, numbers=False)


def print_budget(budget: Budget, by_monte_carlo: Real | None = None) -> None:
    """The median standard uncertainty of each S-parameter by cause, and what it leaves out."""
    result = budget.result
    if not budget.covariances:
        click.echo(f"There are no error bars until you state {_to_state(budget)}.")
        return
    if result.trusted.any():
        shares = budget.uncertainties | {"total": result.uncertainty}
        if by_monte_carlo is not None:
            shares["total by Monte Carlo"] = by_monte_carlo
        rows = [["Uncertainty (median)", *result.names]]
        for cause, values in shares.items():
            median = np.median(values[result.trusted], axis=0)
            rows.append([f"  {cause}", *(f"{median[at]:.5f}" for at in result.names.values())])
        print_table(rows)
    if budget.omitted:
        click.echo(f"Not in the error bars, as not stated: {', '.join(budget.omitted)}.")
    for sentence in budget.assumed:
        click.echo(sentence)


def _to_state(budget: Budget) -> str:
    options = ", ".join(_STATED_BY[cause] for cause in budget.omitted)
    return f"one of {options}" if options else "a tolerance above zero"
