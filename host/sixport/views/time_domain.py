"""Reflections against distance, with the step and the impedance where there is one."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sixport.analysis import TimeDomain
from sixport.core.arrays import Real
from sixport.views.curves import banded
from sixport.views.figure import COLOURS, FLAGGED, draw_trace, new_figure

_MOST_LABELS = 8
_MOST_Z0S = 4.0  # an open end would flatten the rest of an impedance profile


def time_domain_figure(result: TimeDomain, *, title: str = "") -> Figure:
    """Each response with its 95% band, out to a little beyond the last reflection."""
    distance_m = result.distance_m
    last_m = max((float(one.distance_m) for one in result.reflections), default=np.inf)
    shown = distance_m <= 1.2 * last_m + 8 * result.resolution_m
    panels = [
        ("Reflection" if result.step is not None else "|Γ|", result.impulse, result.u_impulse)
    ]
    for label, values, spread in (
        ("Step response", result.step, result.u_step),
        ("Impedance (Ω)", result.impedance_ohm, result.u_impedance_ohm),
    ):
        if values is not None and spread is not None:
            panels.append((label, values, spread))
    figure = new_figure(8.5, 1.7 + 2.2 * len(panels), title)
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (label, values, spread) in zip(column, panels, strict=True):
        axes.set_prop_cycle(color=COLOURS)
        band = banded(values[shown], spread[shown])[1:]
        draw_trace(axes, distance_m[shown], values[shown], band=band)
        axes.set(ylabel=label, xlim=distance_m[shown][[0, -1]])
        axes.grid(alpha=0.3)
    if result.impedance_ohm is not None:
        most = _MOST_Z0S * result.impedance_ohm[0]
        column[-1].set_ylim(*np.clip(column[-1].get_ylim(), 0, most))
    _label_reflections(column[0], result, distance_m)
    column[-1].set_xlabel(f"Distance (m), for a velocity factor of {result.velocity_factor:g}")
    scale = f"resolution {result.resolution_m:.3g} m, range {result.range_m:.3g} m"
    column[0].set_title(f"{result.mode}, {scale}; shaded: 95%", loc="right", fontsize=8)
    if result.flags:
        doubt = f"Rests on flagged points: {result.flags}"
        column[0].set_title(doubt, loc="left", fontsize=8, color=FLAGGED)
    return figure


def _label_reflections(axes: Axes, result: TimeDomain, distance_m: Real) -> None:
    axes.margins(y=0.25)
    for one in sorted(result.reflections, key=lambda one: -one.magnitude)[:_MOST_LABELS]:
        near = result.impulse[np.abs(distance_m - one.distance_m) < result.resolution_m / 2]
        if not near.size:
            continue
        height = near[np.abs(near).argmax()]
        words = "repeated echo?" if one.multiple else one.kind
        axes.plot(one.distance_m, height, "o", color="black", mfc="white", ms=4)
        axes.annotate(
            f"{round(one.distance_m, 3) + 0:.4g} m\n{words}".strip(),
            (one.distance_m, height),
            (0, np.copysign(5, height)),
            textcoords="offset points",
            ha="center",
            va="bottom" if height > 0 else "top",
            fontsize=8,
        )
    if result.step is None:
        axes.set_ylim(bottom=0)
