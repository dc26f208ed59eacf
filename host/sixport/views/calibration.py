"""A six-port's calibration in a picture: its q-points, and how much it magnifies noise."""

import numpy as np
from matplotlib.figure import Figure

from sixport.reflectometer import Calibration
from sixport.views.figure import COLOURS, FLAGGED, draw_trace, frequency_axis, new_figure
from sixport.views.smith import CIRCLE

_FURTHEST_Q = 5.0  # a detector whose q-point lies beyond this is a reference, and is off the chart


def calibration_figure(calibration: Calibration, title: str = "") -> Figure:
    """Each detector's q-point over the sweep, beside the noise gain at the worst passive load."""
    figure = new_figure(11, 4.8, title)
    chart, sweep = figure.subplots(1, 2, width_ratios=(1, 1.15))
    good, q_points = calibration.trusted, calibration.q_points
    chart.fill(CIRCLE.real, CIRCLE.imag, fc="#eeeeee", ec="#888888", label="passive loads")
    near = np.abs(q_points) < _FURTHEST_Q
    for i, q in enumerate(np.where(near, q_points, np.nan).T):
        absent = " (dead)" if i + 1 in calibration.dead else " (reference)"
        label = f"detector {i + 1}" + ("" if near[:, i].any() else absent)
        style = {"color": COLOURS[i % len(COLOURS)], "marker": "o^"[i // len(COLOURS)]}
        chart.plot(q[good].real, q[good].imag, ls="", ms=3, label=label, **style)
        chart.plot(q[~good].real, q[~good].imag, "x", color=FLAGGED, ms=4)
    reach = 1.1 * np.abs(q_points[near]).max(initial=1.0)
    chart.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    chart.set(xlabel="Re Γ", ylabel="Im Γ", title="q-points")
    chart.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)

    x = frequency_axis(sweep, calibration.frequency_hz, "Noise gain (lower is better)")
    draw_trace(sweep, x, calibration.noise_gain, trusted=good)
    sweep.set_ylim(0, 1.1 * sweep.get_ylim()[1])
    if not good.all():
        sweep.legend(frameon=False)
    return figure
