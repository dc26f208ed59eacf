"""Measurements in pictures: Smith chart, return loss, VSWR, impedance, and the three circles."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sixport.core.grid import index_near
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.reflectometer.measurement.result import Measurement
from sixport.views.figure import COLOURS, FLAGGED, new_figure
from sixport.views.marks import MINIMUM, Marks, Point, draw_limit, draw_point, points_of
from sixport.views.smith import CIRCLE, draw_grid, draw_smith, draw_sweep
from sixport.views.traces import TRACES, draw_panel

PANELS = ("smith", "circles", *TRACES)

_ROUND = ("smith", "circles")
_LINE_CHARACTERS = 76  # that fit under one column of charts
_LINE_IN = 0.19  # the height of a line in the list of files and markers


def measurement_figure(
    measurement: Measurement,
    panels: Sequence[str] = (),
    *,
    at_hz: float | None = None,
    title: str = "",
    marks: Marks | None = None,
    others: Mapping[str, Measurement] | None = None,
    name: str = "this sweep",
) -> Figure:
    """The chosen `PANELS`, or all that the measurement allows. The circles are those at `at_hz`.

    `others` are drawn on the same charts, each under its name, as the first is under `name`.
    """
    marks = marks or Marks()
    sweeps = {name: measurement}
    sweeps |= {key: one.renormalised(measurement.z0) for key, one in (others or {}).items()}
    chosen = _checked(sweeps, panels, at_hz, marks)
    points = {key: points_of(one, marks) for key, one in sweeps.items()}
    detailed = index_near(measurement.frequency_hz, measurement.trusted, at_hz)
    charts = [panel for panel in _ROUND if panel in chosen]
    traces = [panel for panel in TRACES if panel in chosen]
    columns = [column for column in (charts, traces) if column]
    entries = _entries(points, _LINE_CHARACTERS * len(columns))
    height_in = max(5.2 * len(charts), 2.6 * len(traces) + 1.2, 5.8 * bool(charts))
    widths_in = [5.6 if column is charts else 7.0 for column in columns]
    figure = new_figure(sum(widths_in), height_in + _LINE_IN * len(entries), title)
    grid = figure.add_gridspec(1, len(columns), width_ratios=widths_in)
    for k, column in enumerate(columns):
        rows = grid[k].subgridspec(len(column), 1)
        for row, panel in enumerate(column):
            axes = figure.add_subplot(rows[row])
            if panel == "smith":
                _draw_chart(axes, sweeps, marks, points)
            elif panel == "circles":
                _draw_circles(axes, measurement, detailed)
            else:
                draw_panel(axes, panel, sweeps, marks, points)
    if entries:
        lines, texts = zip(*entries, strict=True)
        legend = figure.legend(lines, texts, loc="outside lower center", frameon=False, fontsize=9)
        for text in legend.get_texts():
            text.set_parse_math(False)
    return figure


def _checked(
    sweeps: Mapping[str, Measurement], panels: Sequence[str], at_hz: float | None, marks: Marks
) -> Sequence[str]:
    """The panels to draw, once everything that was asked for is known to be possible."""
    first = next(iter(sweeps.values()))
    if unknown := set(panels) - set(PANELS):
        raise InputError(f"there is no panel {unknown.pop()!r}; choose from {', '.join(PANELS)}")
    if first.circles is None and ("circles" in panels or at_hz is not None):
        raise InputError("the circles are kept only in the CSV that `sixport measure` writes")
    if len(sweeps) > len(COLOURS):
        raise InputError(f"one chart has colours for {len(COLOURS)} sweeps, not {len(sweeps)}")
    for one in sweeps.values():
        if not np.isfinite(one.gamma).any():
            raise InputError(f"no point has a value to draw ({one.flag_words[0]})")
    spans = [one.frequency_hz[[0, -1]] for one in sweeps.values()]
    for hz in marks.markers_hz:
        if not any(low <= hz <= high for low, high in spans):
            raise InputError(f"the marker at {format_quantity(hz, 'Hz')} is outside the sweep")
    circles = first.circles is not None and (len(sweeps) == 1 or at_hz is not None)
    return panels or [panel for panel in PANELS if panel != "circles" or circles]


def _entries(points: Mapping[str, list[Point]], width: int) -> list[tuple[Line2D, str]]:
    """The list under the charts: each of several sweeps, and each marked point."""
    entries = []
    for colour, (name, marked) in zip(COLOURS, points.items(), strict=False):
        entries += [(Line2D([], [], color=colour), name)] * (len(points) > 1)
        for point in marked:
            mark = Line2D([], [], ls="", marker="D" if point.name == MINIMUM else "o", color=colour)
            entries.append((mark, textwrap.fill(f"{point.name}: {point.text}", width)))
    return entries


def _draw_chart(
    axes: Axes, sweeps: Mapping[str, Measurement], marks: Marks, points: Mapping[str, list[Point]]
) -> None:
    first = next(iter(sweeps.values()))
    if len(sweeps) == 1:
        draw_smith(axes, first, labelled=not any(points.values()))
    else:
        sizes = np.concatenate([np.abs(one.gamma[one.trusted]) for one in sweeps.values()])
        draw_grid(axes, first.z0, float(np.nanmax(sizes, initial=1.0)))
    for colour, (name, one) in zip(COLOURS, sweeps.items(), strict=False):
        if len(sweeps) > 1:
            draw_sweep(axes, one, colour)
        for point in points[name]:
            gamma = point.reading.gamma[0]
            draw_point(axes, gamma.real, gamma.imag, point.name, colour)
    if marks.vswr:
        draw_limit(axes, "smith", marks.vswr)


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
