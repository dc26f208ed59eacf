"""A detector's predicted output against power, at several temperatures."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from sixport.core.arrays import Real
from sixport.views.figure import COLOURS, new_figure


def detector_curve_figure(
    power_dbm: Real, temperature_c: Sequence[float], volts: Real, departure: Real, title: str
) -> Figure:
    """`volts` and their relative `departure` from square law are (temperatures, powers)."""
    figure = new_figure(9, 4, f"{title} (simulated)")
    output, law = figure.subplots(1, 2)
    for axes, label in (output, "Output (V)"), (law, "Departure from square law (%)"):
        axes.set(xlabel="Power on the line (dBm)", ylabel=label, xlim=power_dbm[[0, -1]])
        axes.set_prop_cycle(color=COLOURS)
        axes.grid(alpha=0.3)
    for celsius, curve, share in zip(temperature_c, volts, departure, strict=True):
        output.semilogy(power_dbm, curve, label=f"{celsius:g} °C")
        law.plot(power_dbm, 100 * share)
    output.legend()
    return figure
