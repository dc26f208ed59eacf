"""What can be marked on a sweep: markers, the best match, a VSWR limit and named bands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes

from sixport.core.arrays import Real
from sixport.core.flags import Flag
from sixport.core.intake import as_sparameters
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.reflectometer.measurement.result import Measurement
from sixport.views.curves import polar_uncertainty
from sixport.views.impedance_table import with_error
from sixport.views.smith import CIRCLE

MINIMUM = "best match"
_LIMIT = {"color": "black", "lw": 0.8, "ls": "--"}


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
    from sixport.analysis.interpolation import interpolated
    from sixport.analysis.trace import NoisyTrace

    trace, points = NoisyTrace.of(as_sparameters(measurement)), []

    def at(at_hz: float) -> Measurement:
        _, piece, parts = interpolated(trace, at_hz)
        errors = np.hstack([parts.modes, parts.private])
        gamma, flags = np.array([complex(*parts.value)]), np.array([Flag.from_words(piece.flags)])
        return Measurement(
            np.array([at_hz]), gamma, (errors @ errors.T)[None], flags, measurement.z0
        )

    for number, at_hz in enumerate(marks.markers_hz, 1):
        if len(trace) and trace.frequency_hz[0] <= at_hz <= trace.frequency_hz[-1]:
            one = at(at_hz)
            points.append(
                Point(str(number), one, f"{format_quantity(at_hz, 'Hz')}, {_reading(one)}")
            )
    best = analyse(measurement, kind="resonator").best_match if marks.minimum else None
    if best and best.vswr:
        text = f"{best.frequency_hz.text('Hz')}, VSWR {best.vswr.text()}"
        points.append(
            Point(MINIMUM, at(best.frequency_hz), text + f" ({best.flags})" * bool(best.flags))
        )
    return points


def _reading(one: Measurement) -> str:
    z, size, words = one.impedance[0], abs(one.gamma[0]), one.flag_words[0]
    ratio, spread = one.passive_vswr[0], polar_uncertainty(one)[0][0]
    vswr = f"VSWR {ratio:.4g}" if np.isfinite(ratio) else f"|Γ| {size:.4g}"
    if np.isfinite(ratio) and np.isfinite(spread):
        vswr = f"VSWR {with_error(ratio, 2 * spread / (1 - size) ** 2)}"
    ohms = f"{z.real:.4g} {'−' if z.imag < 0 else '+'} j{abs(z.imag):.4g} Ω"
    return f"{vswr}, {ohms}" + f" ({words})" * bool(words)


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
            place = {"transform": axes.get_xaxis_transform(), "ha": "center", "va": "top"}
            axes.text(edges.mean(), 0.98 - 0.08 * row, name, fontsize=7, color="#00664b", **place)
    axes.set_xlim(limits)
