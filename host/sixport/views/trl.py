"""What a TRL calibration found of its own kit."""

import numpy as np
from matplotlib.figure import Figure

from sixport.core.arrays import Integer
from sixport.network.trl.calibration import TrlCalibration
from sixport.network.trl.solver import WEAK_MERIT
from sixport.views.curves import banded
from sixport.views.figure import FLAGGED, draw_trace, frequency_axis, new_figure


def plot_trl(calibration: TrlCalibration, *, title: str = "", flags: Integer | int = 0) -> Figure:
    """ε_eff and loss with their 95% bands, the figure of merit, and the solved reflects.

    `flags` (F,) marks more points than the calibration's own.
    """
    figure = new_figure(9.2, 6.4, title)
    (permittivity, loss), (merit, reflects) = figure.subplots(2, 2, sharex=True)
    frequency_hz, trusted = calibration.frequency_hz, (calibration.flags | flags) == 0

    for axes, label, value, uncertainty in (
        (permittivity, "ε_eff", calibration.eps_eff.real, calibration.eps_eff_uncertainty),
        (loss, "Loss (dB/m)", calibration.loss_db_per_m, calibration.loss_uncertainty_db_per_m),
    ):
        x = frequency_axis(axes, frequency_hz, label)
        band = banded(value, uncertainty)[1:]
        draw_trace(axes, x, value, band=band, trusted=trusted, label="with its 95% band")
        axes.set_xlabel("")
    permittivity.legend()

    frequency_axis(merit, frequency_hz, "Figure of merit")
    merit.plot(x, calibration.merit)
    merit.axhline(WEAK_MERIT, color=FLAGGED, ls="--", lw=1, label="weak below this")
    merit.set_ylim(bottom=0)
    merit.legend()

    frequency_axis(reflects, frequency_hz, "Reflect's phase from its estimate (°)")
    solved = zip(calibration.reflects, calibration.kit.reflect_estimates, strict=True)
    for number, (reflection, estimate) in enumerate(solved, start=1):
        size = f", |Γ| ≈ {np.median(np.abs(reflection[trusted])):.2f}" if trusted.any() else ""
        phase = np.angle(reflection * estimate.conjugate(), deg=True)
        draw_trace(reflects, x, phase, trusted=trusted, label=f"reflect {number}{size}")
    reflects.legend()
    return figure
