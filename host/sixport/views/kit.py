"""A kit in words and in a picture: its standards, where it is weak, and the cure."""

from __future__ import annotations

import cmath
import math
from typing import TYPE_CHECKING

from sixport.core.grid import describe_band
from sixport.core.units import format_quantity
from sixport.files.text.table import printable
from sixport.standards.kit import Circuit, Definition, Tabulated
from sixport.standards.strength import WEAK, KitReport, WeakSpan

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SPANS = 8


def describe_standard(standard: Definition) -> str:
    """What a standard is, such as "a short behind a 3 dB pad and 150 ps of line"."""
    model = standard.model
    if standard.slide:
        kind = "short" if standard.slide.magnitude else "load"
        return f"a sliding {kind}, at each position a little further from the port"
    if model is None:
        return "an unknown load"
    if isinstance(model, Tabulated):
        words = f"tabulated, {describe_band(*model.frequency_hz[[0, -1]])}"
    else:
        words = _describe_circuit(model, standard.z0)
    if not standard.known:
        return f"unknown; roughly {words}"
    return words + (f", known to {standard.uncertainty:g}" if standard.uncertainty else "")


def _describe_circuit(circuit: Circuit, z0: float) -> str:
    end, offset = circuit.termination, circuit.offset
    if isinstance(end, str):
        ohms = z0 if circuit.resistance_ohm is None else circuit.resistance_ohm
        words = {"short": "a short", "open": "an open", "match": f"a {ohms:g} ohm load"}[end]
    else:
        words = f"a reflection of {abs(end):.3g}@{math.degrees(cmath.phase(end)):.4g}"
    strays = ((circuit.capacitance_f, "F"), (circuit.inductance_h, "H"))
    parts = [format_quantity(terms[0], unit, 3) for terms, unit in strays if terms]
    words += f" with {' and '.join(parts)}" if parts else ""
    before = [f"a {offset.pad_db:g} dB pad"] if offset.pad_db else []
    if offset.delay_s:
        medium = "waveguide" if offset.cutoff_hz else "line"
        before.append(f"{format_quantity(offset.delay_s, 's', 4)} of {medium}")
    return words + (f" behind {' and '.join(before)}" if before else "")


def standards_table(standards: tuple[Definition, ...]) -> list[str]:
    """A line for each standard."""
    width = max(len(standard.name) for standard in standards)
    return [f"  {printable(s.name):{width}}  {describe_standard(s)}" for s in standards]


def strength(report: KitReport) -> list[str]:
    """Whether the kit is good over the sweep; if not, where, why, and what to add."""
    band = describe_band(*report.frequency_hz[[0, -1]])
    if not report.spans:
        worst = format_quantity(report.frequency_hz[report.weakness.argmax()], "Hz", 4)
        return [
            f"The kit is good over {band}.",
            f"Its worst weakness score is {report.weakness.max():.1f}, at {worst}. "
            f"About 1 is ideal, and above {WEAK:g} is weak.",
        ]
    if report.usable:
        count = f"{(report.weakness > WEAK).sum()} of {report.weakness.size} frequencies"
        lines = [f"The kit is weak at {count}, where results may be poor or flagged:"]
        lines += map(_describe_span, report.spans[:_MOST_SPANS])
        if len(report.spans) > _MOST_SPANS:
            lines.append(f"  and in {len(report.spans) - _MOST_SPANS} more places")
    else:
        lines = [f"The kit cannot be used: {report.spans[0].cause}."]
    left = int((report.cured_weakness > WEAK).sum())
    what = "this standard" if len(report.cures) == 1 else f"these {len(report.cures)} standards"
    still = f"leave it weak at {left} frequenc{'y' if left == 1 else 'ies'}"
    outcome = still if left else f"make it good over {band}"
    lines += [f"Adding {what} would {outcome}:", *standards_table(report.cures)]
    standards = report.kit.standards
    if len(standards) in (3, 4) and all(each.known and not each.slide for each in standards):
        lines.append("Or add loads that you know only roughly, as `sixport kit sol` shows.")
    return lines


def _describe_span(span: WeakSpan) -> str:
    band = describe_band(span.low_hz, span.high_hz)
    inside = span.low_hz < span.worst_hz < span.high_hz
    at = f" at {format_quantity(span.worst_hz, 'Hz', 4)}" if inside else ""
    return f"  {band}: {span.cause}{at}"


def kit_figure(report: KitReport) -> Figure:
    """The weakness over the sweep, and the standards on a Smith chart where it is worst."""
    from sixport.views.figure import COLOURS, FLAGGED, frequency_axis, new_figure
    from sixport.views.smith import draw_grid

    figure = new_figure(11, 4.8, f"Kit: {printable(report.kit.name)}")
    sweep, chart = figure.subplots(1, 2, width_ratios=(1.15, 1))
    x = frequency_axis(sweep, report.frequency_hz, "Weakness (lower is better)")
    marker = "o" if x.size == 1 else ""
    sweep.plot(x, report.weakness, marker=marker, label="this kit")
    if report.cures:
        sweep.plot(x, report.cured_weakness, marker=marker, color=COLOURS[2], label="with the cure")
    top = max(20.0, 1.5 * report.weakness.max())
    sweep.axhspan(WEAK, top, color=FLAGGED, alpha=0.1, lw=0, label="weak")
    sweep.set(yscale="log", ylim=(0.4, top))
    sweep.yaxis.set_major_formatter("{x:g}")
    sweep.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)

    worst = report.weakness.argmax()
    at_hz = report.frequency_hz[worst]
    draw_grid(chart, report.kit.z0)
    chart.set_title(f"At its weakest, {format_quantity(at_hz, 'Hz', 4)}", fontsize=10)
    marks = [
        (s.name, gamma) for s, gamma in zip(report.kit.standards, report.gamma[worst], strict=True)
    ]
    marks += [(f"add {cure.name}", cure.reflection(at_hz)) for cure in report.cures]
    handles = []
    for k, (_, gamma) in enumerate(marks):
        colour = COLOURS[0] if k < len(report.kit.standards) else COLOURS[2]
        style = "os^vD<>ph*"[k % 10]
        handles += chart.plot(
            gamma.real, gamma.imag, style, color=colour, mfc="none", ms=9, mew=1.5
        )
    names = [printable(name)[:30] for name, _ in marks]
    legend = chart.legend(handles, names, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    for text in legend.get_texts():
        text.set(parse_math=False, fontsize=9)
    return figure
