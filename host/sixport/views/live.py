"""The live Smith chart: a point or a trail, its uncertainty ellipse, level bars and numbers."""

from __future__ import annotations

import textwrap
from collections import deque
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.widgets import Button

from sixport.core.flags import Flag
from sixport.core.units import format_quantity
from sixport.reflectometer.measurement.result import Measurement
from sixport.views.curves import polar_uncertainty
from sixport.views.figure import COLOURS, FLAGGED
from sixport.views.impedance_table import vswr_text, with_error
from sixport.views.readout import flag_warnings
from sixport.views.smith import draw_grid, ellipses

if TYPE_CHECKING:
    from sixport.instrument.monitoring import Snapshot

TRAIL_POINTS = 2000

_LEVELS_V = (1e-5, 10.0)
_ROWS = ("|Γ|", "angle", "Γ", "R", "X", "L or C", "VSWR", "return loss")


class LiveChart:
    """A figure that `show` keeps up to date.

    Attributes:
        held: the chart is frozen, and `show` changes nothing.
        trailing: earlier points stay on the chart.
        steps: how many frequencies up or down the user has asked to go. The caller resets it.
    """

    def __init__(self, z0: float, *, trailing: bool = False) -> None:
        self.figure = Figure(figsize=(10.5, 6.2))
        self.held, self.trailing, self.steps = False, trailing, 0
        self._trail: deque[complex] = deque(maxlen=TRAIL_POINTS)
        self._add_chart(self.figure.add_axes((0, 0.02, 0.58, 0.96)), z0)
        self._add_close_up(self.figure.add_axes((0.835, 0.625, 0.15, 0.254)))
        self._add_levels(self.figure.add_axes((0.63, 0.19, 0.27, 0.16)))
        self._add_numbers()
        self._add_controls()

    def _add_chart(self, axes: Axes, z0: float) -> None:
        draw_grid(axes, z0)
        (self._trail_line,) = axes.plot([], [], ".-", color=COLOURS[0], lw=0.8, ms=3, alpha=0.5)
        (self._ellipse,) = axes.fill([0], [0], color=COLOURS[0], alpha=0.3, lw=0)
        (self._point,) = axes.plot([], [], "o", ms=7, mew=2)

    def _add_close_up(self, axes: Axes) -> None:
        """A good measurement's ellipse is smaller than its dot, so it is shown magnified too."""
        axes.set(xticks=[], yticks=[], aspect="equal", xlim=(-1, 1), ylim=(-1, 1))
        axes.set_title("95% ellipse, magnified", fontsize=8)
        (self._magnified,) = axes.fill([0], [0], color=COLOURS[0], alpha=0.3, lw=0)
        axes.plot(0, 0, "+", color="black")
        self._scale = axes.text(0.5, -0.1, "", fontsize=8, ha="center", transform=axes.transAxes)

    def _add_levels(self, axes: Axes) -> None:
        self._bars = axes.barh(range(1, 5), 0, left=_LEVELS_V[0], height=0.7)
        axes.set(xscale="log", xlim=_LEVELS_V, ylim=(4.6, 0.4), yticks=range(1, 5))
        axes.set_xticks([1e-4, 1e-2, 1], ["100 uV", "10 mV", "1 V"])
        axes.minorticks_off()
        axes.set_ylabel("detector", fontsize=9)
        axes.tick_params(labelsize=8)
        place = axes.get_yaxis_transform()
        self._volts = [
            axes.text(1.03, i, "", transform=place, va="center", fontsize=9) for i in range(1, 5)
        ]

    def _add_numbers(self) -> None:
        text = self.figure.text
        self._frequency = text(0.59, 0.92, "", fontsize=17)
        self._held = text(0.02, 0.93, "", fontsize=15, weight="bold", color=COLOURS[1])
        self._numbers = {}
        for row, name in enumerate(_ROWS):
            text(0.59, 0.855 - 0.045 * row, name, color="#555555")
            self._numbers[name] = text(0.675, 0.855 - 0.045 * row, "")
        self._warning = text(0.59, 0.505, "", va="top", fontsize=9, color=FLAGGED)

    def _add_controls(self) -> None:
        self._buttons = {}
        labels = {
            "down": "◀ Lower",
            "up": "Higher ▶",
            "h": "Hold (h)",
            "t": "Trail (t)",
            "c": "Clear (c)",
        }
        for k, (key, label) in enumerate(labels.items()):
            button = Button(
                self.figure.add_axes((0.59 + 0.08 * k, 0.04, 0.074, 0.06)), label, useblit=False
            )
            button.on_clicked(lambda _, key=key: self.press(key))  # type: ignore[misc]
            self._buttons[key] = button
        self.figure.canvas.mpl_connect("key_press_event", self._on_key)
        self._show_state()

    def _on_key(self, event: Any) -> None:
        self.press({" ": "h", "right": "up", "left": "down"}.get(event.key, event.key or ""))

    def press(self, key: str) -> None:
        """Act on a button or its key: h holds, t trails, c clears, up and down change frequency."""
        self.held ^= key == "h"
        self.trailing ^= key == "t"
        self.steps += {"up": 1, "down": -1}.get(key, 0)
        if key in ("c", "t"):
            self._trail.clear()
            self._trail_line.set_data([], [])
        self._show_state()

    def _show_state(self) -> None:
        self._held.set_text("HELD" if self.held else "")
        for key, on in (("h", self.held), ("t", self.trailing)):
            button = self._buttons[key]
            button.color = button.hovercolor = COLOURS[4] if on else "0.85"
            button.ax.set_facecolor(button.color)
        self.figure.canvas.draw_idle()

    def show(self, snapshot: Snapshot) -> None:
        """Draw a new reading, unless the chart is held."""
        result = snapshot.result
        if self.held or result is None:
            return
        self._frequency.set_text(format_quantity(snapshot.frequency_hz, "Hz", 7))
        self._show_point(result, trusted=not snapshot.flags)
        for name, words in _numbers(result).items():
            self._numbers[name].set(text=words, color=FLAGGED if snapshot.flags else "black")
        advice = flag_warnings(snapshot.flags)
        lines = [line for warning in advice for line in textwrap.wrap(warning, 62)]
        self._warning.set_text("\n".join(lines[:5]))
        faulty = bool(snapshot.flags & (Flag.NO_SIGNAL | Flag.SATURATION))
        for bar, label, volts, unsteady in zip(
            self._bars, self._volts, snapshot.volts, snapshot.unsteady, strict=True
        ):
            bar.set_width(max(volts - _LEVELS_V[0], 0))
            bar.set_color(FLAGGED if unsteady or faulty else COLOURS[2])
            label.set_text(format_quantity(volts, "V", 4))
        self.figure.canvas.draw_idle()

    def _show_point(self, result: Measurement, *, trusted: bool) -> None:
        gamma, colour = complex(result.gamma[0]), COLOURS[0] if trusted else FLAGGED
        self._point.set(
            data=([gamma.real], [gamma.imag]), marker="o" if trusted else "x", color=colour
        )
        if self.trailing:
            self._trail.append(gamma if trusted else complex(np.nan, np.nan))
            self._trail_line.set_data(np.real(self._trail), np.imag(self._trail))
        outline = ellipses(result.gamma, result.covariance)[0]
        around = outline - [gamma.real, gamma.imag]
        reach = float(np.abs(around).max())
        known = 0 < reach < np.inf
        # A round number, so that the scale stays put while the ellipse flickers.
        half = min(h for h in _round_numbers(reach) if h >= 1.1 * reach) if known else 1.0
        self._ellipse.set(xy=outline, color=colour, visible=known)
        self._magnified.set(xy=around / half, color=colour, visible=known)
        self._scale.set_text(f"box: ±{half:g} in Γ" if known else "")


def _round_numbers(near: float) -> list[float]:
    decade = 10.0 ** np.floor(np.log10(near))
    return [decade * step for step in (1, 2, 5, 10, 20)]


def _numbers(result: Measurement) -> dict[str, str]:
    gamma, impedance, u = result.gamma[0], result.impedance[0], result.uncertainty[0]
    if not np.isfinite(gamma):
        return dict.fromkeys(_ROWS, "-")
    u_r, u_x = np.sqrt(np.abs(np.diag(result.impedance_covariance[0])))
    omega, reactance = 2 * np.pi * result.frequency_hz[0], impedance.imag
    series = "-"
    if abs(reactance) > 2 * u_x:
        value, unit = (reactance / omega, "H") if reactance > 0 else (-1 / (omega * reactance), "F")
        series = f"{format_quantity(value, unit, 3)} in series"
    along, across = (part[0] for part in polar_uncertainty(result))
    angle = "-"
    if abs(gamma) > u:
        angle = f"{with_error(float(np.angle(gamma, deg=True)), np.degrees(across / abs(gamma)))}°"
    return {
        "|Γ|": with_error(abs(gamma), along),
        "angle": angle,
        "Γ": f"{gamma.real:.4f} {'-' if gamma.imag < 0 else '+'} j{abs(gamma.imag):.4f}",
        "R": f"{with_error(impedance.real, u_r)} Ω",
        "X": f"{with_error(reactance, u_x)} Ω",
        "L or C": series,
        "VSWR": vswr_text(result.passive_vswr[0]),
        "return loss": f"{result.return_loss_db[0]:.2f} dB",
    }
