"""Results as the page draws them: columns of numbers, and text that is ready to show."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sixport.analysis import Analysis, Matching, Quantity, TimeDomain
from sixport.analysis.bands import Band
from sixport.analysis.markers import Marker
from sixport.core.arrays import Real
from sixport.core.flags import describe_spans, explain
from sixport.core.units import format_quantity
from sixport.reflectometer import Measurement
from sixport.reflectometer.flags import ADVICE
from sixport.views import curves
from sixport.web.hub import Document

_DECIMALS = 6  # finer than a pixel at any zoom
_LARGEST = 1e13  # an infinite value is drawn off the chart


def column(values: ArrayLike) -> list[Any]:
    """Numbers for JSON, with None where there is no value."""
    numbers = np.round(np.clip(np.asarray(values, dtype=float), -_LARGEST, _LARGEST), _DECIMALS)
    cells: list[Any] = np.where(np.isnan(numbers), np.array(None), numbers).tolist()
    return cells


def _banded(**lines: curves.Line) -> dict[str, Real]:
    return {
        name + end: values
        for name, line in lines.items()
        for end, values in zip(("", "_low", "_high"), line, strict=True)
    }


def trace_document(result: Measurement) -> Document:
    """`columns`, with `_low` and `_high` twins for each 95% band, and the `causes` of its flags."""
    columns = {"hz": result.frequency_hz, "re": result.gamma.real, "im": result.gamma.imag}
    half_axes = curves.ellipse_axes(result.covariance).reshape(-1, 4).T
    columns |= dict(zip(("a_re", "b_re", "a_im", "b_im"), half_axes, strict=True))
    columns |= {"u": result.uncertainty} | _banded(
        vswr=curves.vswr_lines(result)[""],
        loss=curves.return_loss_lines(result)[""],
        phase=curves.phase_lines(result)[""],
        **curves.impedance_lines(result),
    )
    raised: dict[tuple[str, str], list[int]] = {}
    for flags in np.unique(result.flags).tolist():
        for cause in explain(flags, ADVICE):
            raised.setdefault(cause, []).append(flags)
    causes = []
    for (words, cure), values in raised.items():
        where = np.isin(result.flags, values)
        spans = describe_spans(result.frequency_hz, where)
        causes.append({"words": words, "cure": cure, "count": int(where.sum()), "where": spans})
    drift = result.drift
    return {
        "columns": {name: column(values) for name, values in columns.items()}
        | {"flags": result.flag_words},
        "causes": causes,
        "z0": float(result.z0),
        "drift": str(drift) if drift and drift.noticeable else "",
        "assumed": f"Drift: {drift}." if drift and drift._assumed else "",
    }


def _text(estimate: Quantity | None, unit: str = "") -> str | None:
    return None if estimate is None else estimate.text(unit)


def _width(band: Band | None) -> str | None:
    if band and (band.open_below or band.open_above):
        return f"over {format_quantity(band.width_hz, 'Hz', 3)}"
    return band.width_hz.text("Hz") if band else None


def analysis_document(analysis: Analysis) -> Document:
    """The answers in sentences, the chief `figures`, and what the charts mark."""
    best, figures = analysis.best_match, []
    matched = bool(best and best.vswr and analysis.kind in ("resonator", "unknown"))
    if best and matched:
        band = next((b for b in analysis.bands if b.low_hz <= best.frequency_hz <= b.high_hz), None)
        figures = [
            ["Best match" + ", at an end" * best.at_end, best.frequency_hz.text("Hz"), best.flags],
            ["VSWR", _text(best.vswr), best.flags],
            ["Return loss", _text(best.return_loss_db, "dB"), best.flags],
            [f"Band under VSWR {analysis.vswr_limit:g}", _width(band), band.flags if band else ""],
        ]
    trim = analysis.trim.summary() if analysis.trim else None
    lines = [] if matched else analysis.summary().splitlines()
    return {
        "kind": analysis.kind,
        "headline": analysis.headline,
        "figures": figures,
        "tables": _tables(analysis) if matched else [],
        "lines": [line for line in lines if line != trim and line not in analysis.notes],
        "trim": analysis.trim and {"words": trim, "flags": analysis.trim.flags},
        "notes": analysis.notes,
        "best_hz": float(best.frequency_hz) if best and best.vswr else None,
    }


def _table(title: list[str], rows: Mapping[str, str | None], flags: str = "") -> Document:
    """Answers that change at every sweep are easier to follow in rows than in sentences."""
    return {"title": ", ".join(filter(None, title)), "rows": rows, "flags": flags}


def _tables(analysis: Analysis) -> list[Document]:
    tables = []
    for one in analysis.resonances:
        rows = {"Frequency": _text(one.frequency_hz, "Hz"), "Loaded Q": _text(one.q_loaded)}
        rows |= {"Unloaded Q": _text(one.q_unloaded), "Coupling": _text(one.coupling)}
        tables.append(_table(["Resonance", one.regime], rows, one.flags))
    for band in analysis.bands:
        rows = {
            "From": "below the sweep" if band.open_below else band.low_hz.text("Hz"),
            "To": "above the sweep" if band.open_above else band.high_hz.text("Hz"),
        }
        tables.append(_table([f"VSWR under {analysis.vswr_limit:g}"], rows, band.flags))
    return tables


def marker_cells(marker: Marker) -> Document:
    """A row of the markers' table."""
    at = marker.frequency_hz
    frequency = at.text("Hz") if at.uncertainty else format_quantity(at, "Hz", 7)
    cells = [frequency, _text(marker.vswr), _text(marker.return_loss_db, "dB")]
    cells += [_text(marker.r_ohm, "Ω"), _text(marker.x_ohm, "Ω"), _text(marker.phase_deg, "°")]
    return {"cells": cells, "flags": marker.flags}


def match_document(matching: Matching) -> Document:
    """Each network's parts, figures and path on the Smith chart, and the matches made of line."""
    networks = [
        {
            "parts": [
                {"kind": part.kind, "exact": part.value.text(part.unit)}
                | {"e24": format_quantity(part.e24, part.unit)}
                for part in network.elements
            ],
            "vswr": _text(network.vswr),
            "loss": network.loss_db.text("dB"),
            "band": _width(network.band),
            "path": [column(network.path.ravel().real), column(network.path.ravel().imag)],
        }
        for network in matching.networks
    ]
    lines = [line.summary() for line in (*matching.stubs, *matching.quarter_waves)]
    document = {"headline": matching.headline, "notes": matching.notes}
    return document | {"networks": networks, "lines": lines}


def time_document(response: TimeDomain) -> Document:
    """The responses against distance with their 95% bands, and the reflections."""
    columns = {"m": response.distance_m}
    for name in ("impulse", "impedance_ohm"):
        if (values := getattr(response, name)) is not None:
            columns |= _banded(**{name: curves.banded(values, getattr(response, f"u_{name}"))})
    tables = []
    for number, one in enumerate(response.reflections, 1):
        title = [f"Reflection {number}", one.kind, "perhaps a repeated echo" * one.multiple]
        rows = {"Distance": one.distance_m.text("m"), "|Γ|": one.magnitude.text()}
        tables.append(_table(title, rows | {"Round trip": one.round_trip_s.text("s")}, one.flags))
    reach = {"Resolution": f"{response.resolution_m:.3g} m", "Range": f"{response.range_m:.3g} m"}
    tables.append(_table(["This sweep"], reach))
    return {
        "columns": {name: column(values) for name, values in columns.items()},
        "headline": response.headline,
        "tables": tables,
        "notes": response.notes,
        "resolution_m": response.resolution_m,
        "peaks": [float(one.distance_m) for one in response.reflections],
    }
