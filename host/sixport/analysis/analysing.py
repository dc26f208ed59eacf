"""`analyse`: every answer that a sweep holds."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sixport.analysis.answers import Quantity
from sixport.analysis.bands import BestMatch
from sixport.analysis.cable import Given
from sixport.analysis.coax import check_velocity_factor
from sixport.analysis.curve import LocalCurve
from sixport.analysis.features import dips_of, margin_of
from sixport.analysis.one_port import one_port, with_match
from sixport.analysis.result import Analysis, Trim, noted
from sixport.analysis.scatter import FEWEST_POINTS
from sixport.analysis.trace import NoisyTrace
from sixport.analysis.two_port import through_cable, through_resonance, transmission
from sixport.core.intake import Sweep, as_sparameters
from sixport.errors import InputError

KINDS = ("resonator", "antenna", "component", "cable")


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
    if "S21" in data.unmeasured:
        raise InputError("this two-port's S21 was never measured; load one port, as with port=1")
    trace = NoisyTrace.of(data, row=data.ports - 1)  # Γ, or S21
    result = Analysis(vswr_limit=float(vswr), sweep=data)
    if len(trace) < FEWEST_POINTS:
        count = f"{len(trace)} usable point{'s' * (len(trace) != 1)}"
        return noted(
            result, f"The sweep has {count}, and {FEWEST_POINTS} are needed to analyse it."
        )
    if at_hz is not None:
        trace.check_inside(at_hz)
    given = length_m, velocity_factor
    if data.ports == 2:
        return _two_port(result, trace, kind, at_hz, given)
    if gain := trace.gain():
        sentence = f"The load is active: {gain}, so it has no VSWR, match or Q."
        return noted(replace(result, kind="active"), sentence, *trace.notes)
    result, matches = one_port(result, trace, kind, at_hz, given)
    if target_hz is not None:
        result = _trimmed(result, matches, target_hz, length_m)
    return noted(result, *trace.notes)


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


def _trimmed(
    result: Analysis, matches: Sequence[BestMatch], target_hz: float, length_m: float | None
) -> Analysis:
    if not matches:
        return noted(result, "With no resonance in the sweep, there is no telling how to trim.")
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
    return noted(replace(result, trim=trim), *[note] * (change < -2 * change.uncertainty))


def _two_port(
    result: Analysis, trace: NoisyTrace, kind: str | None, at_hz: float | None, given: Given
) -> Analysis:
    reflection = NoisyTrace.of(result.sweep)
    result = replace(result, kind="two-port")
    passes = transmission(trace, at_hz)
    if passes is None:
        result = noted(result, "Nothing passes from port 1 to port 2, within the error.")
    else:
        resonance = through_resonance(trace, passes)
        result = replace(result, two_port=passes, resonances=(resonance,) if resonance else ())
        if resonance and resonance.q_unloaded:
            result = noted(result, "The unloaded Q assumes equal couplings and loss-free feeds.")
        cable, likely = through_cable(trace, passes, given)
        if likely or kind == "cable":
            result = replace(result, cable=cable)
    if gain := reflection.gain():
        result = noted(result, f"Port 1 is active: {gain}, so it has no VSWR.")
    elif len(reflection) >= FEWEST_POINTS and reflection.values.any():
        dips = dips_of(np.abs(reflection.values), margin_of(reflection.noise))
        result = with_match(result, LocalCurve(reflection), dips)[0]
    return noted(result, *trace.notes)
