"""The figure that each kind of report draws of itself."""

import textwrap

import numpy as np
from matplotlib.figure import Figure

from sixport.analysis import Analysis, Matching, TimeDomain
from sixport.analysis.answers import Report
from sixport.analysis.two_port import TwoPort
from sixport.core.sparameters import SParameters
from sixport.reflectometer import Measurement
from sixport.views.figure import draw_trace, frequency_axis, frequency_unit, new_figure
from sixport.views.marks import Marks, draw_bands, draw_point
from sixport.views.matching import matching_figure
from sixport.views.one_port import measurement_figure
from sixport.views.sparameters import decibels, magnitude_band
from sixport.views.time_domain import time_domain_figure

_PANELS = {"component": "impedance", "cable": "impedance", "active": "impedance"}


def figure_of(report: Report, *, title: str = "") -> Figure:
    """What `report.plot()` gives."""
    if isinstance(report, Matching):
        return matching_figure(report, title=title)
    if isinstance(report, TimeDomain):
        return time_domain_figure(report, title=title)
    assert isinstance(report, Analysis)
    title = "\n".join(filter(None, [title, textwrap.fill(report.headline, 125)]))
    if report.sweep.ports == 2:
        figure = _two_port_figure(report.sweep, report.two_port)
    else:
        tuned = report.kind not in _PANELS
        bands = {f"band {k}": (one.low_hz, one.high_hz) for k, one in enumerate(report.bands, 1)}
        marks = Marks(minimum=True, vswr=report.vswr_limit, bands=bands) if tuned else Marks()
        panels = ("smith", "return-loss", _PANELS.get(report.kind, "vswr"))
        figure = measurement_figure(Measurement.of(report.sweep), panels, marks=marks)
    figure.suptitle(title, parse_math=False, fontsize=10)
    return figure


def _two_port_figure(sweep: SParameters, passes: TwoPort | None) -> Figure:
    figure = new_figure(9.5, 6.4)
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    x = frequency_axis(upper, sweep.frequency_hz, "Magnitude (dB)")
    for name in ("S21", "S11"):
        at = (slice(None), *sweep.names[name])
        band = magnitude_band(sweep, sweep.names[name])
        draw_trace(upper, x, decibels(sweep.s[at]), band=band, trusted=sweep.trusted, label=name)
    frequency_axis(lower, sweep.frequency_hz, "Group delay (ns)")
    if passes:
        s21, unit_hz = sweep.s[:, 1, 0], frequency_unit(sweep.frequency_hz)[0]
        delay_ns = -np.angle(s21[1:] * s21[:-1].conj()) / np.diff(sweep.frequency_hz) / 2e-9 / np.pi
        strong = decibels(s21[1:]) > -passes.least_loss_db - 20  # below that, it is mostly noise
        middles, trusted = (x[1:] + x[:-1]) / 2, sweep.trusted[1:] & sweep.trusted[:-1]
        draw_trace(lower, middles, np.where(strong, delay_ns, np.nan), trusted=trusted)
        draw_point(upper, passes.at_hz / unit_hz, -passes.loss_db, "", "white")
        draw_point(lower, passes.at_hz / unit_hz, passes.group_delay_s * 1e9, "", "white")
        for one in passes.passbands:
            draw_bands(upper, {"−3 dB": (one.low_hz, one.high_hz)}, unit_hz)
    upper.set_xlabel("")
    upper.margins(y=0.1)  # room for the band's name
    upper.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, frameon=False, fontsize=8)
    return figure
