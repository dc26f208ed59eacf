"""Matching networks: each one's circuit, its path on the Smith chart, and the VSWR it gives."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sixport.analysis import Matching
from sixport.analysis.l_networks import Element, LNetwork
from sixport.core.arrays import Complex
from sixport.core.units import format_quantity
from sixport.views.figure import COLOURS, FLAGGED, draw_trace, frequency_axis, new_figure
from sixport.views.smith import draw_grid

_TOP_VSWR = 5.0
_WIRE: dict[str, Any] = {"color": "black", "lw": 1.1}
_TEXT = {"fontsize": 8, "ha": "center", "va": "center"}
_GAP = complex(np.nan, np.nan)

# Each symbol runs from 0 to 1 along the real axis.
_TURNS = np.linspace(0, 4 * np.pi, 65)
_COIL = (
    0.2 + 0.075 * (2 * (_TURNS // np.pi) + 1 - np.cos(_TURNS % np.pi)) + 0.11j * abs(np.sin(_TURNS))
)
_SYMBOLS = {
    "H": np.array([0, *_COIL, 1]),
    "F": np.array([0, 0.44, 0.44 + 0.16j, 0.44 - 0.16j, _GAP, 0.56 + 0.16j, 0.56 - 0.16j, 0.56, 1]),
    "load": np.array(
        [0, 0.25, 0.25 + 0.1j, 0.75 + 0.1j, 0.75, 1, 0.75, 0.75 - 0.1j, 0.25 - 0.1j, 0.25]
    ),
}


def matching_figure(result: Matching, *, title: str = "") -> Figure:
    """A column for each L-network, over the VSWR of all of them with lossy E24 parts."""
    count = max(len(result.networks), 1)
    figure = new_figure(max(3.7 * count, 7.4), 7.8 if result.networks else 3.5, title)
    grid = figure.add_gridspec(3, count, height_ratios=[1.7, 3.4, 2.4])
    for k, network in enumerate(result.networks):
        circuit = figure.add_subplot(grid[0, k])
        circuit.set_title(f"Network {k + 1}", fontsize=10, color=COLOURS[k], weight="bold")
        _draw_circuit(circuit, network, result)
        _draw_path(figure.add_subplot(grid[1, k]), network, result.sweep.z0, COLOURS[k])
    _draw_vswr(figure.add_subplot(grid[2 if result.networks else 0 :, :]), result)
    return figure


def _draw_circuit(axes: Axes, network: LNetwork, result: Matching) -> None:
    """The port is on the left and the load on the right, so the elements run right to left."""

    def draw(points: Complex) -> None:
        axes.plot(points.real, points.imag, **_WIRE)

    draw(np.array([0, 3.4, _GAP, 1j, 0.4 + 1j, _GAP, 2.8 + 1j, 3.4 + 1j]))
    draw(3.4 + 1j * _SYMBOLS["load"])
    axes.plot([0, 0], [0, 1], "o", color="black", mfc="white", ms=5)
    width = 2.4 / len(network.elements)
    for k, element in enumerate(network.elements):
        left, symbol = 2.8 - (k + 1) * width, _SYMBOLS[element.unit]
        middle = left + width / 2
        if element.kind.startswith("series"):
            draw(np.array([left + 1j, *(middle - 0.5 + 1j + symbol), left + width + 1j]))
        else:
            draw(np.array([left + 1j, left + width + 1j, _GAP, *(middle + 1j * symbol)]))
            axes.plot([middle] * 2, [0, 1], ".", color="black")
        axes.text(middle, 1.42, _label(element), _TEXT)
    axes.text(0, 0.5, f"{result.sweep.z0:g} Ω", _TEXT)
    load = f"{result.r_ohm:.3g} {'−' if result.x_ohm < 0 else '+'} j{abs(result.x_ohm):.3g} Ω"
    axes.text(3.4, 1.3, f"load\n{load}", _TEXT)
    axes.set(xlim=(-0.3, 4.0), ylim=(-0.1, 1.7), aspect="equal")
    axes.set_axis_off()


def _label(element: Element) -> str:
    exact, nearest = (format_quantity(v, element.unit, 3) for v in (element.value, element.e24))
    return f"{exact}\nE24: {nearest}"


def _draw_path(axes: Axes, network: LNetwork, z0: float, colour: str) -> None:
    draw_grid(axes, z0)
    for element, arc in zip(network.elements, network.path, strict=True):
        place, part = element.kind.split("_")
        style = "-" if place == "series" else "--"
        axes.plot(arc.real, arc.imag, style, color=colour, lw=2, label=f"{place} {part.upper()}")
        head, tail = ((point.real, point.imag) for point in arc[[20, 17]])
        axes.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": colour})
    start = network.path[0, 0]
    axes.plot(start.real, start.imag, "o", color="black", ms=5, label="load")
    axes.plot(0, 0, "o", color="black", mfc="white", ms=5)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0.02), ncols=3, frameon=False, fontsize=8)


def _draw_vswr(axes: Axes, result: Matching) -> None:
    sweep = result.sweep
    x = frequency_axis(axes, sweep.frequency_hz, "VSWR with lossy E24 parts")
    traces = {f"network {k + 1}": network.gamma for k, network in enumerate(result.networks)}
    for label, gamma in (traces | {"load alone": sweep.s[:, 0, 0]}).items():
        size = np.where(np.abs(gamma) < 1, np.abs(gamma), np.nan)
        draw_trace(axes, x, (1 + size) / (1 - size), trusted=sweep.trusted, label=label)
    next(line for line in axes.lines if line.get_label() == "load alone").set_color("#999999")
    scale = x[-1] / sweep.frequency_hz[-1]
    axes.axhline(result.vswr_limit, color="black", lw=0.8, ls="--")
    axes.axvline(result.frequency_hz * scale, color="black", lw=0.8, ls=":")
    widths_hz = [network.band.width_hz for network in result.networks if network.band]
    if widths_hz:
        ends = (result.frequency_hz + 2 * max(widths_hz) * np.array([-1, 1])) * scale
        axes.set_xlim(*ends.clip(x[0], x[-1]))
    axes.set_ylim(1, max(_TOP_VSWR, 1.2 * result.vswr_limit))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=6, frameon=False, fontsize=8)
    if result.flags:
        axes.set_title(f"Flagged: {result.flags}", loc="left", fontsize=8, color=FLAGGED)
