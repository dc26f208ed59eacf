"""The panels against frequency: return loss, VSWR, and R and X, of one sweep or several."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from sixport.core.arrays import Real
from sixport.reflectometer.measurement.result import Measurement
from sixport.views.curves import Lines, impedance_lines, return_loss_lines, vswr_lines
from sixport.views.figure import COLOURS, FLAGGED, draw_trace, frequency_axis, frequency_unit
from sixport.views.marks import Marks, Point, draw_bands, draw_limit, draw_point

_MOST_Z0S = 40.0

FitAxis = Callable[[Axes, Real, float], None]  # from the values that are shown, and Z₀


def draw_panel(
    axes: Axes,
    panel: str,
    sweeps: Mapping[str, Measurement],
    marks: Marks,
    points: Mapping[str, list[Point]],
) -> None:
    """One of `TRACES`, with a colour for each of several `sweeps`, and their marked `points`."""
    label, lines_of, fit_axis = TRACES[panel]
    every_hz = np.concatenate([one.frequency_hz for one in sweeps.values()])
    frequency_axis(axes, every_hz, label)
    unit_hz, shown = frequency_unit(every_hz)[0], []
    for number, (name, one) in enumerate(sweeps.items()):
        x = one.frequency_hz / unit_hz
        for k, (part, (y, low, high)) in enumerate(lines_of(one).items()):
            colour = COLOURS[number if len(sweeps) > 1 else k]
            axes.set_prop_cycle(color=[colour], linestyle=["--" if k and len(sweeps) > 1 else "-"])
            legend = part if part and not number else "_"
            draw_trace(axes, x, y, band=(low, high), trusted=one.trusted, label=legend)
            if x.size == 1 and one.trusted.all():  # a band of no width would not show
                axes.vlines(x, low, high, color=colour, alpha=0.4, lw=4)
            shown.append(y[one.trusted] if one.trusted.any() else y)
            for point in points[name]:
                at_hz, height = point.reading.frequency_hz[0], lines_of(point.reading)[part][0][0]
                draw_point(axes, at_hz / unit_hz, height, point.name, colour)
        # A tick at the foot for each flagged point, which may have no value.
        if (at := x[~one.trusted]).size:
            foot = axes.get_xaxis_transform()
            axes.plot(at, np.zeros_like(at), marker=2, ls="", color=FLAGGED, transform=foot)
    if not np.isfinite(np.concatenate(shown)).any() and np.ptp(every_hz):
        axes.set_xlim(every_hz.min() / unit_hz, every_hz.max() / unit_hz)
    if marks.vswr:
        draw_limit(axes, panel, marks.vswr)
    fit_axis(axes, np.concatenate(shown), next(iter(sweeps.values())).z0)
    swept = {
        k: v for k, v in marks.bands.items() if v[1] > every_hz.min() and v[0] < every_hz.max()
    }
    draw_bands(axes, swept, unit_hz)
    _legend(axes, any(np.isfinite(one.uncertainty[one.trusted]).any() for one in sweeps.values()))


def _legend(axes: Axes, banded: bool) -> None:
    if banded:
        axes.fill_between([], [], color="grey", alpha=0.25, lw=0, label="95% band")
    handles = axes.get_legend_handles_labels()[0]
    if handles:
        handles.sort(key=lambda handle: handle.get_label() == "flagged")
        place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 0.98)}
        axes.legend(handles=handles, ncols=4, frameon=False, fontsize=8, **place)


def _fit_return_loss(axes: Axes, shown: Real, _: float) -> None:
    # Where the interval reaches zero it has no end in decibels, so it runs off the axis.
    bottom, top = axes.get_ylim()
    deepest = np.nanmax(shown, initial=0) + 10
    axes.set_ylim(min(top, deepest), max(bottom, np.nanmin(shown, initial=0) - 1))


def _fit_vswr(axes: Axes, shown: Real, _: float) -> None:
    top = 1.15 * np.nanmax(shown, initial=2.0)
    axes.set_ylim(1, top)
    axes.set_yscale("log")
    steps = (1, 1.2, 1.5, 2, 3, 5) if top < 8 else (1, 2, 5) if top < 200 else (1,)
    axes.yaxis.set(major_locator=LogLocator(subs=steps), minor_formatter=NullFormatter())
    axes.yaxis.set_major_formatter("{x:g}")
    if np.isnan(shown).all():
        axes.text(0.5, 0.5, "A load with gain has no VSWR", ha="center", transform=axes.transAxes)


def _fit_impedance(axes: Axes, shown: Real, z0: float) -> None:
    # One point near an open would flatten all the others.
    sizes = np.abs(shown[np.isfinite(shown)])
    reach = max(_MOST_Z0S * z0, 3 * np.quantile(sizes, 0.75) if sizes.size else 0)
    axes.set_ylim(*np.clip(axes.get_ylim(), -reach, reach))


TRACES: dict[str, tuple[str, Callable[[Measurement], Lines], FitAxis]] = {
    "return-loss": ("Return loss (dB)", return_loss_lines, _fit_return_loss),
    "vswr": ("VSWR", vswr_lines, _fit_vswr),
    "impedance": ("Impedance (Ω)", impedance_lines, _fit_impedance),
}
