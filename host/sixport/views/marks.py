"""What can be marked on a sweep: markers, the best match, a VSWR limit and named bands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from sixport.core.arrays import Real
from sixport.errors import InputError
from sixport.reflectometer.measurement.result import Measurement
from sixport.views.smith import CIRCLE

MINIMUM = "best match"
_LIMIT: dict[str, Any] = {"color": "black", "lw": 0.8, "ls": "--"}


@dataclass(frozen=True)
class Marks:
    """What to draw besides the traces.

    Attributes:
        markers_hz: each is put on every trace, between the points, and its value listed.
        minimum: mark and list each trace's best match, which is found between the points.
        vswr: a limit, drawn as a line, and as a circle on the Smith chart.
        bands: the edges in hertz of bands to shade, by name.
    """

    markers_hz: Sequence[float] = ()
    minimum: bool = False
    vswr: float | None = None
    bands: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.vswr is not None and not 1 < self.vswr < np.inf:
            raise InputError(f"a VSWR limit must be above 1, not {self.vswr:g}")


@dataclass(frozen=True)
class Point:
    """A marked point of a trace: its name on the chart, its value, and its line in the list."""

    name: str
    reading: Measurement
    text: str


def points_of(measurement: Measurement, marks: Marks) -> list[Point]:
    """The markers that lie within this sweep, and then its minimum."""
    if not (marks.markers_hz or marks.minimum):
        return []
    from sixport.analysis import analyse
    from sixport.analysis.markers import Markers

    found = analyse(measurement, kind="resonator")
    known_hz = measurement.frequency_hz[np.isfinite(measurement.gamma)]
    wanted = {str(number): at_hz for number, at_hz in enumerate(marks.markers_hz, 1)}
    if marks.minimum and found.best_match and found.best_match.vswr:
        wanted[MINIMUM] = found.best_match.frequency_hz
    markers, points = Markers(measurement, found.resonances), []
    for name, at_hz in wanted.items():
        if known_hz[0] <= at_hz <= known_hz[-1]:
            marker = markers.at(at_hz)
            ohms = complex(marker.r_ohm or 0, marker.x_ohm or 0)
            gamma = 1 if marker.r_ohm is None else 1 - 2 * measurement.z0 / (ohms + measurement.z0)
            hz, value = np.array([float(at_hz)]), np.array([gamma], complex)
            reading = replace(measurement.at([0]), frequency_hz=hz, gamma=value)
            points.append(Point(name, reading, marker.summary().removesuffix(".")))
    return points


def draw_point(axes: Axes, x: float, y: float, name: str, colour: str) -> None:
    """A numbered marker, or a diamond for the minimum."""
    if np.isfinite([x, y]).all():
        axes.plot(x, y, "D" if name == MINIMUM else "o", color=colour, mec="black", ms=5, mew=0.7)
        label = name * (name != MINIMUM)
        axes.annotate(label, (x, y), (5, 4), textcoords="offset points", fontsize=8, weight="bold")


def draw_limit(axes: Axes, panel: str, vswr: float) -> None:
    """The VSWR limit, as this panel shows it."""
    size = (vswr - 1) / (vswr + 1)
    if panel == "smith":
        axes.plot(size * CIRCLE.real, size * CIRCLE.imag, **_LIMIT)
    elif panel != "impedance":
        level = vswr if panel == "vswr" else -20 * np.log10(size)
        axes.axhline(level, label=f"VSWR {vswr:g}", **_LIMIT)


def draw_bands(axes: Axes, bands: Mapping[str, tuple[float, float]], unit_hz: float) -> None:
    """Shade and name the bands that the axis reaches, which is in multiples of `unit_hz`."""
    limits, rows = axes.get_xlim(), list[float]()
    for name, edges_hz in sorted(bands.items(), key=lambda band: band[1]):
        edges: Real = np.clip(np.array(edges_hz) / unit_hz, *limits)
        if np.ptp(edges):
            axes.axvspan(*edges, color="#009e73", alpha=0.13, lw=0, zorder=0)
            # A name that would run into its neighbour's goes a row lower.
            room = edges.mean() - 0.1 * np.ptp(limits)
            row = next((k for k, last in enumerate(rows) if last < room), len(rows))
            rows[row : row + 1] = [edges.mean()]
            place: dict[str, Any] = {
                "transform": axes.get_xaxis_transform(),
                "ha": "center",
                "va": "top",
            }
            axes.text(edges.mean(), 0.98 - 0.08 * row, name, fontsize=7, color="#00664b", **place)
    axes.set_xlim(limits)
