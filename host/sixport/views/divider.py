"""Dividers against their limits: one or several, and the spread of a production run."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from sixport.core.arrays import Real
from sixport.design.checks import Band, band_text
from sixport.design.dividers.divider import Divider
from sixport.design.dividers.limits import figure_curves_db
from sixport.design.dividers.yields import Yield
from sixport.design.microstrip import checked_sweep
from sixport.views.figure import COLOURS, FLAGGED, frequency_axis, new_figure

_TITLES = {
    "S11": "Input match, S11 (dB)",
    "S21": "Weakest output, S21 (dB)",
    "S22": "Output match, S22 (dB)",
    "S32": "Isolation, S32 (dB)",
}
_DEEPEST_DB = -55.0


def around(band_hz: Band) -> Real:
    """The band, and half as much again on either side."""
    low, high = band_hz
    return np.linspace(max(low - (high - low) / 2, low / 10), high + (high - low) / 2, 401)


def divider_figure(dividers: Sequence[Divider], frequency_hz: ArrayLike | None = None) -> Figure:
    """The four figures of one divider, or of several for one band, with the limits."""
    first = dividers[0]
    sweep = around(first.band_hz) if frequency_hz is None else checked_sweep(frequency_hz)
    title = str(first) if len(dividers) == 1 else f"Dividers for {band_text(first.band_hz)}"
    figure = new_figure(10, 6.5, title)
    curves = [figure_curves_db(divider.s(sweep)) for divider in dividers]
    for axes, (name, label) in zip(figure.subplots(2, 2).flat, _TITLES.items(), strict=True):
        x = frequency_axis(axes, sweep, label)
        band = np.array(first.band_hz) * x[0] / sweep[0]
        axes.axvspan(*band, color="0.93", zorder=0)
        for divider, curve in zip(dividers, curves, strict=True):
            style = ":" if divider.kind == "tee" else "-"  # it lies on the Wilkinson's S11 and S21
            axes.plot(x, curve[name], style, lw=1.6, label=divider.kind)
        limits = {divider.limits_db[name] for divider in dividers if name in divider.limits_db}
        _draw_limits(axes, band, sorted(limits))
        if name == "S21":
            lowest = min(*limits, *(divider.worst_db[name] for divider in dividers))
            top = max(curve[name].max() for curve in curves)
            axes.set_ylim(max(axes.get_ylim()[0], lowest - 0.5), top + 0.05)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=7)
    return figure


def _draw_limits(axes: Axes, band: Real, limits_db: Sequence[float]) -> None:
    if limits_db:
        axes.hlines(limits_db, *band, color=FLAGGED, ls="--", lw=1.6, label="limit")
    low, high = axes.get_ylim()
    if low < _DEEPEST_DB < high - 15:
        axes.set_ylim(_DEEPEST_DB, min(high, axes.dataLim.y1 + 3))


def yield_figure(result: Yield) -> Figure:
    """The envelope of each figure, and the causes by their share of the harm."""
    title = f"{result.share:.1%} of {result.trials} simulated boards pass\n{result.divider}"
    figure = new_figure(12, 6.5, title)
    panels = figure.subplot_mosaic([["S11", "S21", "causes"], ["S22", "S32", "causes"]])
    for name, label in _TITLES.items():
        axes = panels[name]
        x = frequency_axis(axes, result.frequency_hz, label)
        axes.plot(x, result.nominal_db[name], lw=1.4, label="as designed")
        axes.fill_between(
            x, *result.envelope_db[name], color=COLOURS[0], alpha=0.25, lw=0, label="all trials"
        )
        _draw_limits(axes, x[[0, -1]], [result.limits_db[name]] if name in result.limits_db else [])
    causes = result.causes[::-1]
    panels["causes"].barh(
        [cause.name for cause in causes], [100 * cause.share for cause in causes], color=COLOURS[0]
    )
    panels["causes"].set_xlabel("Share of the harm (%)")
    figure.legend(*panels["S11"].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
