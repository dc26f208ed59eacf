"""A measurement in pictures: Smith chart, return loss, VSWR, impedance, and the three circles."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from sixport.core.arrays import Real
from sixport.core.grid import index_near
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.reflectometer.measurement.result import Measurement
from sixport.views.figure import COLOURS, FLAGGED, draw_trace, frequency_axis, new_figure
from sixport.views.smith import CIRCLE, draw_smith, polar_uncertainty

PANELS = ("smith", "circles", "return-loss", "vswr", "impedance")

_ROUND = ("smith", "circles")
_COVERAGE = 1.96  # standard deviations that hold 95%
_MOST_DB = 120.0
_MOST_VSWR = 1000.0
_MOST_Z0S = 40.0


def measurement_figure(
    measurement: Measurement,
    panels: Sequence[str] = (),
    *,
    at_hz: float | None = None,
    title: str = "",
) -> Figure:
    """The chosen `PANELS`, or all that the measurement allows. The circles are those at `at_hz`."""
    if unknown := set(panels) - set(PANELS):
        raise InputError(f"there is no panel {unknown.pop()!r}; choose from {', '.join(PANELS)}")
    if measurement.circles is None and ("circles" in panels or at_hz is not None):
        raise InputError("the circles are kept only in the CSV that `sixport measure` writes")
    if not np.isfinite(measurement.gamma).any():
        raise InputError(f"no point has a value to draw ({measurement.flag_words[0]})")
    chosen = panels or [p for p in PANELS if p != "circles" or measurement.circles is not None]
    detailed = index_near(measurement.frequency_hz, measurement.trusted, at_hz)
    charts = [panel for panel in _ROUND if panel in chosen]
    traces = [panel for panel in PANELS if panel in chosen and panel not in _ROUND]
    columns = [column for column in (charts, traces) if column]
    height_in = max(5.2 * len(charts), 2.6 * len(traces) + 1.2, 5.8 * bool(charts))
    widths_in = [5.6 if column is charts else 7.0 for column in columns]
    figure = new_figure(sum(widths_in), height_in, title)
    grid = figure.add_gridspec(1, len(columns), width_ratios=widths_in)
    for k, column in enumerate(columns):
        rows = grid[k].subgridspec(len(column), 1)
        for row, panel in enumerate(column):
            axes = figure.add_subplot(rows[row])
            if panel == "smith":
                draw_smith(axes, measurement)
            elif panel == "circles":
                _draw_circles(axes, measurement, detailed)
            else:
                _TRACES[panel](axes, measurement)
    return figure


def _magnitude_band(measurement: Measurement) -> tuple[Real, Real, Real]:
    """|Γ|, and the ends of its 95% interval."""
    size, half = np.abs(measurement.gamma), _COVERAGE * polar_uncertainty(measurement)[0]
    return size, (size - half).clip(0), size + half


def _draw(
    axes: Axes, x: Real, measurement: Measurement, y: Real, low: Real, high: Real, label: str
) -> None:
    draw_trace(axes, x, y, band=(low, high), trusted=measurement.trusted, label=label)
    if x.size == 1 and measurement.trusted.all():  # a band of no width would not show
        axes.vlines(x, low, high, color=axes.lines[-1].get_color(), alpha=0.4, lw=4)


def _finish(axes: Axes, x: Real, measurement: Measurement) -> None:
    """The legend, and a tick at the foot for each flagged point, which may have no value."""
    if not measurement.trusted.all():
        at, foot = x[~measurement.trusted], axes.get_xaxis_transform()
        axes.plot(at, np.zeros_like(at), marker=2, ls="", color=FLAGGED, transform=foot)
    banded = np.isfinite(measurement.uncertainty[measurement.trusted]).any()
    if banded:
        axes.fill_between([], [], color="grey", alpha=0.25, lw=0, label="95% band")
    handles = axes.get_legend_handles_labels()[0]
    if handles:
        handles.sort(key=lambda handle: handle.get_label() == "flagged")
        axes.legend(
            handles=handles,
            loc="lower right",
            bbox_to_anchor=(1, 0.98),
            ncols=4,
            frameon=False,
            fontsize=8,
        )


def _draw_return_loss(axes: Axes, measurement: Measurement) -> None:
    x = frequency_axis(axes, measurement.frequency_hz, "Return loss (dB)")
    floor = 10 ** (-_MOST_DB / 20)
    loss, most, least = (-20 * np.log10(size.clip(floor)) for size in _magnitude_band(measurement))
    # Where the interval reaches zero it has no end in decibels, so it runs off the axis.
    shown = loss[measurement.trusted] if measurement.trusted.any() else loss
    deepest = np.nanmax(shown, initial=0) + 10
    _draw(axes, x, measurement, loss, least, most, "_")
    bottom, top = axes.get_ylim()
    axes.set_ylim(min(top, deepest), max(bottom, np.nanmin(least, initial=0) - 1))
    _finish(axes, x, measurement)


def _draw_vswr(axes: Axes, measurement: Measurement) -> None:
    x = frequency_axis(axes, measurement.frequency_hz, "VSWR")
    size, low, high = _magnitude_band(measurement)
    ratio, *edges = ((1 + m) / np.abs(1 - m).clip(2 / _MOST_VSWR) for m in (size, low, high))
    most = np.where((low < 1) & (high > 1), _MOST_VSWR, np.maximum(*edges))
    axes.set_yscale("log")
    _draw(axes, x, measurement, ratio, np.minimum(*edges), most, "_")
    shown = ratio[measurement.trusted] if measurement.trusted.any() else ratio
    top = 1.15 * np.nanmax(shown, initial=1.8)
    axes.set_ylim(1, top)
    steps = (1, 1.2, 1.5, 2, 3, 5) if top < 8 else (1, 2, 5) if top < 200 else (1,)
    axes.yaxis.set(major_locator=LogLocator(subs=steps), minor_formatter=NullFormatter())
    axes.yaxis.set_major_formatter("{x:g}")
    _finish(axes, x, measurement)


def _draw_impedance(axes: Axes, measurement: Measurement) -> None:
    x = frequency_axis(axes, measurement.frequency_hz, "Impedance (Ω)")
    impedance, covariance = measurement.impedance, measurement.impedance_covariance
    for k, (label, ohms) in enumerate((("R", impedance.real), ("X", impedance.imag))):
        half = _COVERAGE * np.sqrt(covariance[:, k, k].clip(0))
        finite = np.where(np.isfinite(ohms), ohms, np.nan)
        half = np.minimum(half, 1e9)
        _draw(axes, x, measurement, finite, finite - half, finite + half, label)
    # One point near an open would flatten all the others.
    sizes = np.abs(impedance[np.isfinite(impedance)])
    reach = max(_MOST_Z0S * measurement.z0, 3 * np.median(sizes) if sizes.size else 0)
    axes.set_ylim(*np.clip(axes.get_ylim(), -reach, reach))
    _finish(axes, x, measurement)


def _draw_circles(axes: Axes, measurement: Measurement, index: int) -> None:
    """Each detector's reading puts Γ on a circle. The three meet at the answer."""
    assert measurement.circles is not None
    centres, radii = (part[index] for part in measurement.circles)
    gamma, words = measurement.gamma[index], measurement.flag_words[index]
    axes.fill(CIRCLE.real, CIRCLE.imag, color="#f0f0f0", ec="#888888", lw=1)
    drawn = np.isfinite(centres) & np.isfinite(radii)
    for centre, radius, colour in zip(centres[drawn], radii[drawn], COLOURS, strict=False):
        # Closely spaced around the origin's direction, so that a huge circle stays smooth there.
        turn = np.pi * np.linspace(-1, 1, 721) ** 3 + np.angle(-centre)
        outline = centre + radius * np.exp(1j * turn)
        axes.plot(outline.real, outline.imag, color=colour, lw=1.2)
        axes.plot(centre.real, centre.imag, "+", color=colour, ms=8)
    marker, colour = ("x", FLAGGED) if words else ("o", "black")
    value = f"Γ = {abs(gamma):.3f}∠{np.angle(gamma, deg=True):.1f}°"
    label = (value if np.isfinite(gamma) else "no value") + f" ({words})" * bool(words)
    axes.plot(gamma.real, gamma.imag, marker, color=colour, ms=6, label=label)
    edge = float(np.clip(1.1 * np.abs(centres[drawn]).max(initial=0), 1.5, 2.5))
    axes.set(xlim=(-edge, edge), ylim=(-edge, edge), aspect="equal", xlabel="Re Γ", ylabel="Im Γ")
    at = format_quantity(measurement.frequency_hz[index], "Hz", 4)
    axes.set_title(f"The detectors' circles at {at}", fontsize=10)
    axes.legend(loc="lower left", fontsize=8)


_TRACES = {"return-loss": _draw_return_loss, "vswr": _draw_vswr, "impedance": _draw_impedance}
