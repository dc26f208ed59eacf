"""`analyse`: decide what a sweep is of, and answer the questions that go with that."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sixport.analysis.answers import Quantity, hertz
from sixport.analysis.bands import MOST_BANDS, BestMatch, bands_below, best_match, match_in
from sixport.analysis.cable import LineFit
from sixport.analysis.coax import check_velocity_factor
from sixport.analysis.component import LumpedFit
from sixport.analysis.curve import LocalCurve
from sixport.analysis.features import Dip, dips_of, margin_of
from sixport.analysis.resonance import DEEP, Resonance, find_resonances, is_resolved, is_ripple
from sixport.analysis.result import Analysis, Trim
from sixport.analysis.scatter import FEWEST_POINTS
from sixport.analysis.trace import NoisyTrace
from sixport.analysis.two_port import through_cable, through_resonance, transmission
from sixport.core.intake import Sweep, as_sparameters
from sixport.errors import InputError

KINDS = ("resonator", "antenna", "component", "cable")

_GOOD_FIT = 0.03  # rms in Γ: what an adapter or a fair calibration leaves
_FAIR_LINE = 0.3  # of the echo: connectors, or a fault that reflects a fifth, leave this much
_COAXIAL_OHM = (20.0, 160.0)  # a dipole fits as a line too, but one of several hundred ohms
_FAINTEST_ECHO = 0.05
_SHORTEST_LINE = 0.25  # turns of the echo at the top of the sweep; a shorter line is an L or a C
_LUMPED_Q = 1.0  # a loaded Q below which a series or parallel resonance is a part's own

Given = tuple[float | None, float | None]  # the length and the velocity factor


def analyse(
    sweep: Sweep,
    *,
    vswr: float = 2.0,
    kind: str | None = None,
    at_hz: float | None = None,
    target_hz: float | None = None,
    length_m: float | None = None,
    velocity_factor: float | None = None,
) -> Analysis:
    """The answers for an antenna, a cavity, a component, a cable or a two-port, with error bars.

    Args:
        sweep: a `Measurement`, `SParameters` or scikit-rf network, of one port or two. If it
            states no uncertainty, one is estimated from its scatter.
        vswr: the limit for the `bands`.
        kind: "resonator" (or "antenna"), "component" or "cable". By default the data decide.
        at_hz: where to give a part's ESR and Q, a cable's loss, or a two-port's loss and delay.
        target_hz: where an antenna's dip is wanted, for the `trim`.
        length_m: a cable's length, to find its velocity factor; or an antenna's, for the `trim`.
        velocity_factor: a cable's, to find its length. The default is 0.66.

    Returns:
        An `Analysis`. A question that the data cannot answer gets a sentence in its `notes`.
    """
    data = as_sparameters(sweep, "the sweep")
    _check(data.ports, vswr, kind, (length_m, velocity_factor), target_hz)
    trace = NoisyTrace.of(data, row=data.ports - 1)  # Γ, or S21
    result = Analysis(vswr_limit=float(vswr), sweep=data)
    if len(trace) < FEWEST_POINTS:
        count = f"{len(trace)} usable point{'s' * (len(trace) != 1)}"
        return _noted(
            result, f"The sweep has {count}, and {FEWEST_POINTS} are needed to analyse it."
        )
    if at_hz is not None:
        trace.check_inside(at_hz)
    given = length_m, velocity_factor
    if data.ports == 2:
        return _two_port(result, trace, kind, at_hz, given)
    if gain := trace.gain():
        sentence = f"The load is active: {gain}, so it has no VSWR, match or Q."
        return _noted(replace(result, kind="active"), sentence, *trace.notes)
    result, matches = _one_port(result, trace, kind, at_hz, given)
    if target_hz is not None:
        result = _trimmed(result, matches, target_hz, length_m)
    return _noted(result, *trace.notes)


def _check(
    ports: int, vswr: float, kind: str | None, given: Given, target_hz: float | None
) -> None:
    if ports > 2:
        raise InputError(f"this is a {ports}-port, and only one port or two can be analysed")
    if not 1 < vswr < math.inf:
        raise InputError(f"a VSWR limit must be above 1, not {vswr:g}")
    if kind not in (None, *KINDS):
        raise InputError(f"the kind must be one of {', '.join(KINDS)}, not {kind!r}")
    if ports == 2 and (kind == "component" or target_hz is not None):
        raise InputError("a component or an antenna is analysed from one port; choose the port")
    if None not in given:
        raise InputError("give a cable's length or its velocity factor, and the other is found")
    if given[1] is not None:
        check_velocity_factor(given[1])
    if not all(0 < value < math.inf for value in (given[0], target_hz) if value is not None):
        raise InputError("a length or a wanted frequency must be above zero")


def _noted(result: Analysis, *notes: str) -> Analysis:
    return replace(result, notes=(*result.notes, *notes))


def _one_port(
    result: Analysis, trace: NoisyTrace, kind: str | None, at_hz: float | None, given: Given
) -> tuple[Analysis, list[BestMatch]]:
    """The answers, and the best match within each resonance."""
    dips = dips_of(np.abs(trace.values), margin_of(trace.noise))
    line = LineFit(trace) if kind in (None, "cable") else None
    if line and (kind == "cable" or _is_plainly_a_line(line, trace, dips)):
        return _cable(_with_match(result, LocalCurve(trace), dips)[0], line, at_hz, given), []
    found, notes = ([], []) if kind == "component" else find_resonances(trace, dips)
    curve = LocalCurve(trace, [one.pole for one in found if one.pole])
    result, matches = _with_match(_noted(result, *notes), curve, dips, [one.dip for one in found])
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
        result = _noted(result, _no_resonance(result, trace, dips))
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
        return result if line else _noted(result, sentence)
    result = replace(result, kind="component", component=part, notes=())
    if lumped.misfit > _GOOD_FIT:
        return _noted(result, "A single part fits badly; if it is on a lead, extend the port.")
    return (
        result
        if result.resonances or part.self_resonance_hz
        else _noted(result, _none(curve.trace))
    )


def _cable(result: Analysis, line: LineFit, at_hz: float | None, given: Given) -> Analysis:
    if not (line.misfit < 2 * _FAIR_LINE and line.round_trip_s > 0 and line.size > _FAINTEST_ECHO):
        return _noted(result, "The sweep does not fit one line with an open or shorted end.")
    cable, notes = line.answer(at_hz, given), ["A cable has no resonance of its own."]
    if cable.loss_db is None:
        notes.append("Its far end absorbs power; open or short that end to find the cable's loss.")
    if line.misfit > _GOOD_FIT:
        notes.append("Something else in the cable reflects too; `sixport tdr` shows where.")
    if cable.velocity_factor > 1 + 3 * cable.velocity_factor.uncertainty:
        notes.append("No cable is faster than light: check its length, and sweep with more points.")
    return _noted(replace(result, kind="cable", cable=cable), *notes)


def _with_match(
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
        result = _noted(result, f"At most the widest {MOST_BANDS} bands are listed.")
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


def _trimmed(
    result: Analysis, matches: Sequence[BestMatch], target_hz: float, length_m: float | None
) -> Analysis:
    if not matches:
        return _noted(result, "With no resonance in the sweep, there is no telling how to trim.")
    nearest = min(matches, key=lambda match: abs(math.log(match.frequency_hz / target_hz)))
    ratio = nearest.frequency_hz.scaled(1 / target_hz)
    change = Quantity(ratio - 1, ratio.uncertainty)
    trim = Trim(
        target_hz=target_hz,
        from_hz=nearest.frequency_hz,
        change=change,
        change_m=change.scaled(length_m) if length_m else None,
        flags=nearest.flags,
    )
    note = "The trim assumes that the frequency goes as 1/length; cut less, and measure again."
    return _noted(replace(result, trim=trim), *[note] * (change < -2 * change.uncertainty))


def _two_port(
    result: Analysis, trace: NoisyTrace, kind: str | None, at_hz: float | None, given: Given
) -> Analysis:
    reflection = NoisyTrace.of(result.sweep)
    result = replace(result, kind="two-port")
    passes = transmission(trace, at_hz)
    if passes is None:
        result = _noted(result, "Nothing passes from port 1 to port 2, within the error.")
    else:
        resonance = through_resonance(trace, passes)
        result = replace(result, two_port=passes, resonances=(resonance,) if resonance else ())
        if resonance and resonance.q_unloaded:
            result = _noted(result, "The unloaded Q assumes equal couplings and loss-free feeds.")
        cable, likely = through_cable(trace, passes, given)
        if (likely or kind == "cable") and cable.delay_s > 0:
            result = replace(result, cable=cable)
    if gain := reflection.gain():
        result = _noted(result, f"Port 1 is active: {gain}, so it has no VSWR.")
    elif len(reflection) >= FEWEST_POINTS and reflection.values.any():
        dips = dips_of(np.abs(reflection.values), margin_of(reflection.noise))
        result = _with_match(result, LocalCurve(reflection), dips)[0]
    return _noted(result, *trace.notes)
