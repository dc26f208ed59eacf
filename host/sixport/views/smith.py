"""The Smith chart: its grid, a measured sweep, and uncertainty ellipses."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Real
from sixport.core.units import format_quantity
from sixport.reflectometer.measurement.result import Measurement
from sixport.views.curves import ellipse_axes, points
from sixport.views.figure import COLOURS, FLAGGED, new_figure

CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 361))

_GRID_STEPS = (0.2, 0.5, 1.0, 2.0, 5.0)
_GRID_TEXT = {"fontsize": 7, "color": "#777777", "clip_on": True}
_MOST_ELLIPSES = 400
_MOST_LABELS = 6


def draw_grid(axes: Axes, z0: float = 50.0, reach: float = 1.0) -> None:
    """Circles of constant resistance and arcs of constant reactance, labelled in ohms."""
    along = np.tan(np.linspace(0, np.pi / 2, 181))  # from zero to infinity
    impedances: list[Any] = [
        r + 1j * sign * (1 + r) * along for r in _GRID_STEPS for sign in (1, -1)
    ]
    impedances += [along * max(x, 1) + 1j * sign * x for x in (0, *_GRID_STEPS) for sign in (1, -1)]
    curves = [points((z - 1) / (z + 1)) for z in impedances]
    axes.add_collection(LineCollection(curves, colors="#d8d8d8", linewidths=0.6, zorder=0))
    axes.plot(CIRCLE.real, CIRCLE.imag, color="#888888", lw=1, zorder=0)
    for step in _GRID_STEPS:
        ohms = f"{step * z0:g}"
        axes.text((step - 1) / (step + 1) + 0.008, -0.012, ohms, _GRID_TEXT, va="top", zorder=0)
        for sign, prefix in ((1, "j"), (-1, "−j")):
            rim = 1.07 * (1j * sign * step - 1) / (1j * sign * step + 1)
            axes.text(rim.real, rim.imag, prefix + ohms, _GRID_TEXT, ha="center", va="center")
    edge = reach + 0.14
    axes.set(xlim=(-edge, edge), ylim=(-edge, edge), aspect="equal")
    axes.set_axis_off()


def ellipses(gamma: Complex, covariance: Real) -> Real:
    """The outlines (F, K, 2) that hold the true Γ with 95% probability; nan where unknown."""
    half_axes = np.swapaxes(ellipse_axes(covariance), -1, -2)
    return np.asarray(points(gamma)[..., None, :] + points(CIRCLE[::10]) @ half_axes)


def draw_sweep(axes: Axes, measurement: Measurement, colour: str) -> list[Artist]:
    """A line with its ellipses, and crosses for the flagged points. Returns what a legend needs."""
    gamma = measurement.gamma
    good = measurement.trusted & np.isfinite(gamma)
    size = 3.5 if len(gamma) <= 201 else 1
    line = points(np.where(good, gamma, np.nan)).T
    handles = list[Artist](axes.plot(*line, ".-", color=colour, lw=1.2, ms=size, label="measured"))
    bounded = np.flatnonzero(good & np.isfinite(measurement.uncertainty))
    if bounded.size:
        shown = bounded[:: -(-bounded.size // _MOST_ELLIPSES)]
        outlines = list(ellipses(gamma[shown], measurement.covariance[shown]))
        axes.add_collection(PolyCollection(outlines, facecolors=colour, alpha=0.25), False)
        typical = np.median(measurement.uncertainty[bounded])
        label = f"95% ellipses (median u {typical:.2g})"
        handles.append(Patch(color=colour, alpha=0.25, lw=0, label=label))
    if not good.all():
        label = f"flagged ({np.sum(~good)})"
        handles += axes.plot(*points(gamma[~good]).T, "x", color=FLAGGED, ms=5, label=label)
    return handles


def draw_smith(
    axes: Axes, measurement: Measurement, truth: ArrayLike | None = None, labelled: bool = True
) -> None:
    """A sweep on a Smith chart, with its legend and, if `labelled`, a few of its frequencies."""
    gamma = measurement.gamma
    good = measurement.trusted & np.isfinite(gamma)
    draw_grid(axes, measurement.z0, float(np.abs(gamma[good]).max(initial=1.0)))
    handles = draw_sweep(axes, measurement, COLOURS[0])
    if truth is not None:
        true = points(np.broadcast_to(np.asarray(truth), gamma.shape)).T
        marker = "" if np.ptp(true, axis=1).any() else "+"
        handles[1:1] = axes.plot(*true, "--", color="black", lw=0.7, marker=marker, label="true")
    if labelled:
        _label_frequencies(axes, measurement.frequency_hz[good], gamma[good])
    axes.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0.0),
        ncols=2,
        frameon=False,
        fontsize=9,
    )


def _label_frequencies(axes: Axes, frequency_hz: Real, gamma: Complex) -> None:
    """Name the ends, the best match, and a few points between, wherever there is room."""
    if not gamma.size:
        return
    between = np.linspace(0, gamma.size - 1, _MOST_LABELS).round().astype(int)[1:-1]
    placed: list[complex] = []
    for i in (0, gamma.size - 1, int(np.abs(gamma).argmin()), *between.tolist()):
        at = complex(gamma[i])
        if any(abs((at - other).real) < 0.5 and abs((at - other).imag) < 0.2 for other in placed):
            continue
        placed.append(at)
        dx, dy = (-6 if at.real > 0.3 else 6), (-6 if at.imag > 0.3 else 6)
        axes.plot(at.real, at.imag, "o", mfc="white", color=COLOURS[0], ms=5)
        axes.annotate(
            format_quantity(frequency_hz[i], "Hz", 4),
            (at.real, at.imag),
            (dx, dy),
            textcoords="offset points",
            ha="left" if dx > 0 else "right",
            va="bottom" if dy > 0 else "top",
            fontsize=8,
            bbox={"fc": "white", "ec": "none", "alpha": 0.75, "pad": 1},
        )


def smith_chart(
    measurement: Measurement, truth: ArrayLike | None = None, title: str = ""
) -> Figure:
    """A measurement on a Smith chart, with the true Γ (F,) beside it where that is known."""
    figure = new_figure(6, 6.6, title)
    draw_smith(figure.add_subplot(), measurement, truth)
    return figure
