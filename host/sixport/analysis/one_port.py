"""Deciding what a one-port is: a resonator, a cable, a component, or none of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sixport.analysis.answers import hertz
from sixport.analysis.bands import MOST_BANDS, BestMatch, bands_below, best_match, match_in
from sixport.analysis.cable import Given, LineFit
from sixport.analysis.component import LumpedFit
from sixport.analysis.curve import LocalCurve
from sixport.analysis.features import Dip, dips_of, margin_of
from sixport.analysis.resonance import DEEP, Resonance, find_resonances, is_resolved, is_ripple
from sixport.analysis.result import Analysis, noted
from sixport.analysis.trace import NoisyTrace

_GOOD_FIT = 0.03  # rms in Γ: what an adapter or a fair calibration leaves
_FAIR_LINE = 0.3  # of the echo: connectors, or a fault that reflects a fifth, leave this much
_COAXIAL_OHM = (20.0, 160.0)  # a dipole fits as a line too, but one of several hundred ohms
_FAINTEST_ECHO = 0.05
_SHORTEST_LINE = 0.25  # turns of the echo at the top of the sweep; a shorter line is an L or a C
_LUMPED_Q = 1.0  # a loaded Q below which a series or parallel resonance is a part's own


def one_port(
    result: Analysis, trace: NoisyTrace, kind: str | None, at_hz: float | None, given: Given
) -> tuple[Analysis, list[BestMatch]]:
    """The answers, and the best match within each resonance."""
    dips = dips_of(np.abs(trace.values), margin_of(trace.noise))
    line = LineFit(trace) if kind in (None, "cable") else None
    if line and (kind == "cable" or _is_plainly_a_line(line, trace, dips)):
        return _cable(with_match(result, LocalCurve(trace), dips)[0], line, at_hz, given), []
    found, notes = ([], []) if kind == "component" else find_resonances(trace, dips)
    curve = LocalCurve(trace, [one.pole for one in found if one.pole])
    result, matches = with_match(noted(result, *notes), curve, dips, [one.dip for one in found])
    resonances = [
        one.answer or Resonance(frequency_hz=match.frequency_hz, flags=match.flags)
        for one in found
        if (match := matches.get(one.dip.bottom))
    ]
    if resonances:
        result = replace(result, resonances=tuple(resonances), kind="resonator")
    broad = len(found) == 1 and not result.bands and all(q < _LUMPED_Q for _, q in curve.poles)
    if kind == "component" or (kind is None and (not found or (broad and resonances))):
        result = _part_or_line(result, curve, line, at_hz, given)
    if result.kind == "unknown" and not found:
        result = noted(result, _no_resonance(result, trace, dips))
    return result, [matches[one.dip.bottom] for one in found if one.dip.bottom in matches]


def _is_plainly_a_line(line: LineFit, trace: NoisyTrace, dips: Sequence[Dip]) -> bool:
    """Whether the echo goes at least once round, and explains even the dips."""
    deep = [dip for dip in dips if dip.depth > DEEP / 10]
    limit = _FAIR_LINE if is_ripple(trace, deep) else _GOOD_FIT
    missed = any(
        _is_sharp(trace, dip) and line.error_at(dip.bottom) > dip.depth / 2 for dip in deep
    )
    return _could_be_a_line(line) and line.turn > 2 * np.pi and line.misfit < limit and not missed


def _is_sharp(trace: NoisyTrace, dip: Dip) -> bool:
    """Whether a dip is much narrower than the space between its crests."""
    size = np.abs(trace.values[dip.left : dip.right + 1])
    return bool(np.mean(size < size.min() + dip.depth / 2) < 0.2)


def _could_be_a_line(line: LineFit) -> bool:
    return _COAXIAL_OHM[0] < line.impedance_ohm < _COAXIAL_OHM[1] and line.size > _FAINTEST_ECHO


def _part_or_line(
    result: Analysis, curve: LocalCurve, line: LineFit | None, at_hz: float | None, given: Given
) -> Analysis:
    """Whichever fits better. With no `line`, the user has said that it is a component."""
    lumped = LumpedFit(curve.trace)
    if line and _could_be_a_line(line) and not result.resonances:
        long_enough = line.round_trip_s * curve.trace.frequency_hz[-1] > _SHORTEST_LINE
        limit = _FAIR_LINE if line.turn > 2 * np.pi else _GOOD_FIT
        if long_enough and line.misfit < limit and line.misfit * line.size < lumped.misfit / 2:
            return _cable(result, line, at_hz, given)
    part = lumped.answer(curve, at_hz) if line is None or lumped.misfit < _GOOD_FIT else None
    if part is None or (line and not lumped.starts_as(part)):
        sentence = "The sweep does not fit a resistor, a capacitor or an inductor."
        return result if line else noted(result, sentence)
    result = replace(result, kind="component", component=part, notes=())
    if lumped.misfit > _GOOD_FIT:
        return noted(result, "A single part fits badly; if it is on a lead, extend the port.")
    return (
        result if result.resonances or part.self_resonance_hz else noted(result, _none(curve.trace))
    )


def _cable(result: Analysis, line: LineFit, at_hz: float | None, given: Given) -> Analysis:
    if not (line.misfit < 2 * _FAIR_LINE and line.round_trip_s > 0 and line.size > _FAINTEST_ECHO):
        return noted(result, "The sweep does not fit one line with an open or shorted end.")
    cable, notes = line.answer(at_hz, given), ["A cable has no resonance of its own."]
    if cable.loss_db is None:
        notes.append("Its far end absorbs power; open or short that end to find the cable's loss.")
    if line.misfit > _GOOD_FIT:
        notes.append("Something else in the cable reflects too; `sixport tdr` shows where.")
    if cable.velocity_factor > 1 + 3 * cable.velocity_factor.uncertainty:
        notes.append("No cable is faster than light: check its length, and sweep with more points.")
    return noted(replace(result, kind="cable", cable=cable), *notes)


def with_match(
    result: Analysis, curve: LocalCurve, dips: Sequence[Dip], wanted: Sequence[Dip] = ()
) -> tuple[Analysis, dict[int, BestMatch]]:
    """Adds the best match and the bands. Also gives the match in each of the `wanted` dips."""
    trace = curve.trace
    lowest = sorted(dips, key=lambda dip: _nearest_pass(trace, dip.bottom))[:2]
    resolved = {
        dip.bottom: dip
        for dip in (*lowest, *wanted)
        if is_resolved(trace, dip) or any(_holds(trace, dip, hz) for hz, _ in curve.poles)
    }
    matches = {bottom: match_in(curve, dip) for bottom, dip in resolved.items()}
    best = best_match(
        curve, list(matches.values()), [d.bottom for d in lowest if d.bottom not in resolved]
    )
    limit = (result.vswr_limit - 1) / (result.vswr_limit + 1)
    probes = [float(one.frequency_hz) for one in matches.values() if one.magnitude < limit]
    bands = tuple(bands_below(curve, limit**2, probes_hz=probes))
    result = replace(result, best_match=best, bands=bands)
    if len(bands) == MOST_BANDS:
        result = noted(result, f"At most the widest {MOST_BANDS} bands are listed.")
    return result, matches


def _holds(trace: NoisyTrace, dip: Dip, frequency_hz: float) -> bool:
    return bool(trace.frequency_hz[dip.left] < frequency_hz < trace.frequency_hz[dip.right])


def _nearest_pass(trace: NoisyTrace, index: int) -> float:
    """How near to zero the straight lines from a point to its two neighbours come."""
    here, steps = trace.values[index], trace.values[[index - 1, index + 1]] - trace.values[index]
    return float(np.abs(here + steps * np.linspace(0, 1, 33)[:, None]).min())


def _none(trace: NoisyTrace) -> str:
    return "There is no resonance from {} to {}.".format(*map(hertz, trace.frequency_hz[[0, -1]]))


def _no_resonance(result: Analysis, trace: NoisyTrace, dips: Sequence[Dip]) -> str:
    if is_ripple(trace, dips):
        return f"{_none(trace)} The ripple is that of echoes in a line; `sixport tdr` finds them."
    size, best = np.abs(trace.values), result.best_match
    if best and best.at_end and size.max() - best.magnitude > DEEP:
        way = "lower" if best.frequency_hz == trace.frequency_hz[0] else "higher"
        return f"{_none(trace)} The match improves towards one end, so try sweeping {way}."
    return _none(trace)
