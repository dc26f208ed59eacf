"""What a designed kit will do across its band."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from sixport.core.arrays import Real
from sixport.design.kits.offsets import OffsetKit
from sixport.design.kits.planar import PlanarKit
from sixport.design.kits.trl import TrlKit
from sixport.standards.strength import WEAK
from sixport.views.figure import FLAGGED, frequency_axis, new_figure

_HALF_TURN_DEG = 180


def _axis(axes: Axes, sweep_hz: Real, ylabel: str) -> Real:
    """A frequency axis, logarithmic for a wide band."""
    x = frequency_axis(axes, sweep_hz, ylabel)
    if x[-1] > 10 * x[0]:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    return x


def _draw_phases(axes: Axes, x: Real, phases_deg: dict[str, Real], period_deg: float) -> None:
    """Each phase within one period, with a gap where it wraps."""
    for label, phase in phases_deg.items():
        wraps = np.diff(phase // period_deg, append=phase[-1] // period_deg) != 0
        axes.plot(x, np.where(wraps, np.nan, phase % period_deg), lw=1.2, label=label)
    axes.set(ylim=(0, period_deg), yticks=np.linspace(0, period_deg, 5))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")


def _draw_bounded(axes: Axes, x: Real, values: Real, limit: float) -> None:
    axes.plot(x, values, lw=1.4, label="predicted")
    axes.axhline(limit, color=FLAGGED, ls="--", lw=1.4, label="limit")
    axes.set_ylim(0, min(max(values.max(), limit), 4 * limit) * 1.1)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")


def _shade_margins(axes: Axes, margin_deg: float) -> None:
    for low in 0, _HALF_TURN_DEG - margin_deg:
        axes.axhspan(low, low + margin_deg, color=FLAGGED, alpha=0.12, lw=0)


def _line_phases(axes: Axes, kit: TrlKit) -> None:
    x = _axis(axes, kit.sweep_hz, "Lag behind the thru (°, less half turns)")
    phases = zip(kit.lengths_m, kit.phase_deg(kit.sweep_hz).T, strict=True)
    _draw_phases(axes, x, {f"{m * 1e3:.3f} mm": phase for m, phase in phases}, _HALF_TURN_DEG)
    _shade_margins(axes, kit.margin_deg)


def trl_kit_figure(kit: TrlKit) -> Figure:
    """Each line's phase, and the error of the set."""
    figure = new_figure(9, 6.5, f"{kit}\n{kit.medium}")
    phases, error = figure.subplots(2, 1)
    _line_phases(phases, kit)
    x = _axis(error, kit.sweep_hz, "Error, over that of a 90° line")
    _draw_bounded(error, x, kit.error_factor(kit.sweep_hz), kit.error_limit)
    return figure


def planar_kit_figure(kit: PlanarKit) -> Figure:
    """The phases of the offsets and of the longer thrus."""
    figure = new_figure(9, 6.5, f"{kit}\n{kit.trl.medium}")
    offsets, lines = figure.subplots(2, 1)
    x = _axis(offsets, kit.trl.sweep_hz, "Offset's echo (°, less half turns)")
    beta = kit.trl.medium.beta(kit.trl.sweep_hz)
    echoes = {f"{m * 1e3:.3f} mm": np.degrees(2 * beta * m) for m in kit.offsets_m}
    _draw_phases(offsets, x, echoes, _HALF_TURN_DEG)
    _shade_margins(offsets, kit.trl.margin_deg)
    _line_phases(lines, kit.trl)
    return figure


def offset_kit_figure(kit: OffsetKit) -> Figure:
    """Where each offset lies on the rim of the Smith chart, and the kit's weakness."""
    figure = new_figure(9, 6.5, f"{kit}\n{kit.medium}")
    angles, weakness = figure.subplots(2, 1)
    x = _axis(angles, kit.sweep_hz, "Angle of Γ (°)")
    beta = kit.medium.beta(kit.sweep_hz)
    phases = {
        f"{end}, {length_m * 1e3:.3f} mm": 180 * (end == "short") - np.degrees(2 * beta * length_m)
        for end, length_m in zip(kit.ends, kit.lengths_m, strict=True)
    }
    _draw_phases(angles, x, phases, 2 * _HALF_TURN_DEG)
    _draw_bounded(weakness, _axis(weakness, kit.sweep_hz, "Weakness"), kit.weakness, WEAK)
    return figure
