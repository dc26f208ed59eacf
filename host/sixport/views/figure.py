"""What every plot shares: the look, the frequency axis, error bands and saving."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from sixport.core.arrays import Boolean, Real
from sixport.errors import InputError
from sixport.files.atomic import PathLike, replacing
from sixport.files.text.printing import printable

# Told apart with every common kind of colour blindness. Vermilion is kept for flagged points.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#555555")
FLAGGED = "#d55e00"
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def new_figure(width_in: float, height_in: float, title: str = "") -> Figure:
    """A figure that needs no display. The title may hold a user's words: it is never mathtext."""
    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    if title:
        figure.suptitle(_shown(title), parse_math=False)
    return figure


def frequency_unit(frequency_hz: Real) -> tuple[float, str]:
    """The unit of a sweep's axis: its size in hertz, and its name."""
    return (1e9, "GHz") if np.max(frequency_hz) >= 1e9 else (1e6, "MHz")


def frequency_axis(axes: Axes, frequency_hz: Real, ylabel: str) -> Real:
    """Dress `axes` for a sweep, and return the frequencies in the unit that its label names."""
    scale, unit = frequency_unit(frequency_hz)
    axes.set(xlabel=f"Frequency ({unit})", ylabel=ylabel)
    axes.set_prop_cycle(color=COLOURS)
    axes.grid(alpha=0.3)
    return frequency_hz / scale


def draw_trace(
    axes: Axes,
    x: Real,
    y: Real,
    *,
    band: tuple[Real, Real] | None = None,
    trusted: Boolean | None = None,
    label: str | None = None,
) -> None:
    """A line through the trusted points, with its band. The others are crosses, off the line.

    Flagged points do not stretch the vertical axis, unless there are no others.
    """
    good = np.isfinite(y) if trusted is None else trusted & np.isfinite(y)
    alone = good & ~np.append(good[1:], False) & ~np.append(False, good[:-1])
    (line,) = axes.plot(
        x, np.where(good, y, np.nan), lw=1.4, label=label, marker=".", markevery=alone.tolist()
    )
    if band is not None:
        low, high = (np.where(good, edge, np.nan) for edge in band)
        axes.fill_between(x, low, high, color=line.get_color(), alpha=0.25, lw=0)
    doubtful = np.isfinite(y) & ~good
    if doubtful.any():
        if good.any():
            axes.update_datalim(np.column_stack([x, np.full_like(x, y[good][0])]))
        scale = axes.dataLim.frozen()
        named = "flagged" in axes.get_legend_handles_labels()[1]
        crosses = "_flagged" if named else "flagged"
        axes.plot(x[doubtful], y[doubtful], "x", color=FLAGGED, ms=4, label=crosses)
        if good.any():
            axes.dataLim.set(scale)


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write a picture, whole or not at all, in the format that its suffix names."""
    if Path(path).suffix.lower() not in PICTURE_SUFFIXES:
        raise InputError(f"cannot draw {path}: its name must end in .png, .svg or .pdf")
    for text in figure.findobj(Text):  # XML has no way to hold a control character
        text.set_text(_shown(text.get_text()))
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=130)


def _shown(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
