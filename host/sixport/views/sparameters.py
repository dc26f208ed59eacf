"""Corrected S-parameters with their 95% bands, and their uncertainty by cause."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sixport.core.arrays import Complex, Real
from sixport.core.sparameters import SParameters
from sixport.network.budget import Budget
from sixport.views.curves import COVERAGE_95
from sixport.views.figure import COLOURS, draw_trace, frequency_axis, new_figure

_FLOOR_DB = -120.0
_DEEPEST_BAND_DB = 20  # a band that reaches zero would reach −∞ dB


def plot_sparameters(
    result: SParameters, *, title: str = "", truth: Complex | None = None
) -> Figure:
    """Magnitude and phase of each S-parameter. `truth` (F, n, n) is drawn dashed beside them."""
    ports = result.ports
    figure = new_figure(max(4.6 * ports, 7), max(3.6 * ports, 5), title)
    grid = figure.subplots(
        2 * ports, ports, sharex=True, squeeze=False, height_ratios=[3, 2] * ports
    )
    for name, (i, j) in result.names.items():
        upper, lower = grid[2 * i, j], grid[2 * i + 1, j]
        x = frequency_axis(upper, result.frequency_hz, f"|{name}| (dB)")
        frequency_axis(lower, result.frequency_hz, f"∠{name} (°)")
        _draw_parameter(upper, lower, x, result, (i, j))
        for axes in (upper, lower) * (name in result.unmeasured):
            axes.text(0.5, 0.5, "not measured", ha="center", va="center", transform=axes.transAxes)
            axes.set_yticks([])
        if truth is not None:
            dashed = {"color": "black", "lw": 0.8, "ls": "--"}
            upper.plot(x, decibels(truth[:, i, j]), label="true", **dashed)
            lower.plot(x, np.angle(truth[:, i, j], deg=True), **dashed)
    for axes in grid[:-1].flat:
        axes.set_xlabel("")
    _legend(figure, grid[0, 0])
    return figure


def plot_budget(budget: Budget, *, title: str = "") -> Figure:
    """Each S-parameter's standard uncertainty, in all and from each cause."""
    result = budget.result
    figure = new_figure(9.2, 6.8, title)
    grid = figure.subplots(result.ports, result.ports, sharex=True, squeeze=False)
    for name, (i, j) in result.names.items():
        axes = grid[i, j]
        x = frequency_axis(axes, result.frequency_hz, f"Uncertainty of {name} (dB)")
        total = np.where(result.trusted, decibels(result.uncertainty[:, i, j]), np.nan)
        axes.plot(x, total, color="black", lw=2.2, label="total")
        for number, (cause, uncertainty) in enumerate(budget.uncertainties.items()):
            level = np.where(result.trusted, decibels(uncertainty[:, i, j]), np.nan)
            axes.plot(x, level, lw=1.2, label=cause, ls="-" if number < len(COLOURS) else "--")
        if np.isfinite(total).any():
            axes.set_ylim(np.nanmin(total) - 30, np.nanmax(total) + 3)
    _legend(figure, grid[0, 0])
    return figure


def decibels(values: Complex | Real) -> Real:
    """20·log₁₀|value|, no lower than the floor of a plot."""
    level: Real = 20 * np.log10(np.maximum(np.abs(values), 10 ** (_FLOOR_DB / 20)))
    return level


def magnitude_band(result: SParameters, entry: tuple[int, int]) -> tuple[Real, Real]:
    """The ends, in decibels, of the 95% interval of one S-parameter's size."""
    at = (slice(None), *entry)
    magnitude, reach = np.abs(result.s[at]), COVERAGE_95 * result.magnitude_uncertainty[at]
    lowest = np.maximum(magnitude - reach, magnitude * 10 ** (-_DEEPEST_BAND_DB / 20))
    return decibels(lowest), decibels(magnitude + reach)


def _draw_parameter(
    upper: Axes, lower: Axes, x: Real, result: SParameters, entry: tuple[int, int]
) -> None:
    at = (slice(None), *entry)
    magnitude, phase = np.abs(result.s[at]), np.angle(result.s[at], deg=True)
    swing = np.minimum(COVERAGE_95 * result.phase_uncertainty_deg[at], 180)
    draw_trace(
        upper,
        x,
        decibels(magnitude),
        band=magnitude_band(result, entry),
        trusted=result.trusted,
        label="corrected" if result.covariance is None else "corrected, with its 95% band",
    )
    band = np.maximum(phase - swing, -180), np.minimum(phase + swing, 180)
    draw_trace(lower, x, phase, band=band, trusted=result.trusted)


def _legend(figure: Figure, axes: Axes) -> None:
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
