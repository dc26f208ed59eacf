"""What a classic calibration found of its own standards."""

import numpy as np
from matplotlib.figure import Figure

from sixport.network.classic import ClassicCalibration
from sixport.network.classic.uncertainty import ROUNDING
from sixport.network.classic.verdict import WEAK
from sixport.views.figure import FLAGGED, draw_trace, frequency_axis, new_figure


def plot_classic(calibration: ClassicCalibration, *, title: str = "") -> Figure:
    """The kit's figure of merit and, where there are equations to spare, the standards' misfit."""
    traces = {"Figure of merit": calibration.merit}
    if np.any(calibration.scatter > ROUNDING):
        traces["The standards' rms misfit"] = calibration.scatter
    figure = new_figure(7, 1.5 + 2.4 * len(traces), title)
    column = figure.subplots(len(traces), sharex=True, squeeze=False)[:, 0]
    for axes, (label, values) in zip(column, traces.items(), strict=True):
        x = frequency_axis(axes, calibration.frequency_hz, label)
        draw_trace(axes, x, values, trusted=calibration.trusted)
        axes.set_ylim(0, 1.1 * max(np.nanmax(values), WEAK * (axes is column[0])))
        axes.label_outer()
    column[0].axhline(WEAK, color=FLAGGED, ls="--", lw=1, label="weak below this")
    column[0].legend()
    return figure
