"""A microstrip's dispersion and loss."""

from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from sixport.core.arrays import Real
from sixport.design.microstrip import Microstrip
from sixport.views.figure import FLAGGED, draw_trace, frequency_axis, new_figure


def microstrip_figure(line: Microstrip, frequency_hz: ArrayLike) -> Figure:
    """Impedance, effective permittivity and loss. Frequencies with a second mode are shaded."""
    swept = line.sweep(frequency_hz)
    second_mode = swept.frequency_hz > line.single_mode_hz
    figure = new_figure(11, 3.6, f"Microstrip {line.width_m * 1e3:.3f} mm wide on {line.substrate}")
    panels: dict[str, dict[str, Real]] = {
        "Impedance (Ω)": {"": swept.z0},
        "Effective permittivity": {"": swept.eps_eff},
        "Loss (dB/m)": {
            "total": swept.loss_db_per_m,
            "copper": swept.conductor_db_per_m,
            "dielectric": swept.dielectric_db_per_m,
        },
    }
    for axes, (ylabel, traces) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        x = frequency_axis(axes, swept.frequency_hz, ylabel)
        axes.ticklabel_format(useOffset=False)
        for label, values in traces.items():
            draw_trace(axes, x, values, label=label)
        if second_mode.any():
            axes.axvspan(x[second_mode][0], x[-1], color=FLAGGED, alpha=0.12, label="second mode")
    axes.legend()
    return figure
