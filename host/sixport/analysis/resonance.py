"""Which dips are resonances, and each one's frequency, Q and coupling."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sixport.analysis.answers import Answer, Quantity, hertz
from sixport.analysis.curve import detuning
from sixport.analysis.features import Dip, dips_at
from sixport.analysis.q_circle import Circle, fit_dip, fit_together
from sixport.analysis.trace import NoisyTrace

MOST_RESONANCES = 12
DEEP = 0.1  # in |Γ|; a poor calibration or adapter can make a ripple of nearly this much
_SHALLOWEST = 0.002  # in |Γ|, about the repeatability of a connector
_WHOLE = 3.0  # half-bandwidths that a shallow dip must show on each side; a sine shows under 2
_LEAST_DETUNED = 0.2  # |Γ| far from resonance: a total reflection behind 7 dB of cable
MOST_MISFIT = 0.05  # of the circle's diameter
_VAGUEST = 0.25  # the relative uncertainty beyond which a Q is no answer
_FEWEST_ON_THE_DIP = 3  # points within two half-bandwidths of the centre
_NEIGHBOURS = 20.0  # half-bandwidths, within which one resonance bends another's circle
_MOST_TOGETHER = 4
_RIPPLE_DIPS = 4  # this many, evenly spaced and as wide as their crests, are echoes in a line


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Resonance(Answer):
    """One resonance. What the sweep cannot tell is None.

    Attributes:
        frequency_hz: the loaded resonant frequency, which a cable in front does not move.
        q_loaded: with the port's resistance as part of the circuit.
        q_unloaded: of the resonator alone, Q_L·(1 + coupling). A feed's loss is allowed for.
        coupling: the power lost to the port over that lost inside; 1 is a perfect match.
    """

    frequency_hz: Quantity
    q_loaded: Quantity | None = None
    q_unloaded: Quantity | None = None
    coupling: Quantity | None = None

    @property
    def regime(self) -> str:
        """ "undercoupled", "overcoupled", "critically coupled" within the error, or empty."""
        if self.coupling is None:
            return ""
        if abs(self.coupling - 1) <= max(2 * self.coupling.uncertainty, 1e-3):
            return "critically coupled"
        return "overcoupled" if self.coupling > 1 else "undercoupled"

    def _sentence(self) -> str:
        named = {
            "loaded Q": self.q_loaded,
            "unloaded Q": self.q_unloaded,
            "coupling": self.coupling,
        }
        parts = [f"{name} {value.text()}" for name, value in named.items() if value is not None]
        details = f": {', '.join(parts)}" * bool(parts) + f" ({self.regime})" * bool(self.regime)
        return f"Resonance at {self.frequency_hz.text('Hz')}{details}."


@dataclass(frozen=True)
class Found:
    """A dip that is a resonance. `answer` is None if only the dip itself can be reported."""

    dip: Dip
    answer: Resonance | None

    @property
    def pole(self) -> tuple[float, float] | None:
        """The frequency and the loaded Q, if they were found."""
        if self.answer is None or self.answer.q_loaded is None:
            return None
        return self.answer.frequency_hz, self.answer.q_loaded


def is_ripple(trace: NoisyTrace, dips: Sequence[Dip]) -> bool:
    """Whether the dips are the even, rounded ripple that two reflections in a line make."""
    if len(dips) < _RIPPLE_DIPS:
        return False
    size = np.abs(trace.values)
    gaps = np.diff(trace.frequency_hz[[dip.bottom for dip in dips]])
    even = np.median(np.abs(gaps / np.median(gaps) - 1)) < 0.2
    low = [np.mean(size[d.left : d.right] < size[d.bottom] + d.depth / 2) for d in dips]
    # A sine spends half its time below its middle, and a rectified one a third.
    return bool(np.median(low) > (0.25 if even else 0.35))


def find_resonances(trace: NoisyTrace, dips: Sequence[Dip]) -> tuple[list[Found], list[str]]:
    """The resonances among the `dips`, in order of frequency, and notes on what was not found."""
    size, notes = np.abs(trace.values), []
    dips = [d for d in dips if d.depth > _SHALLOWEST and size[d.left : d.right].max() > DEEP]
    deep = [dip for dip in dips if dip.depth > DEEP]
    if is_ripple(trace, deep):
        dips = []
    elif is_ripple(trace, [dip for dip in dips if dip.depth <= DEEP]):
        dips = dips_at([dip.bottom for dip in deep], size)
    if len(dips) > MOST_RESONANCES:
        notes.append(f"Only the deepest {MOST_RESONANCES} of {len(dips)} dips were examined.")
        least = sorted(dip.depth for dip in dips)[-MOST_RESONANCES]
        dips = [dip for dip in dips if dip.depth >= least]
    circles = _with_neighbours(trace, dips, [fit_dip(trace, dip) for dip in dips])
    found = []
    for dip, circle in zip(dips, circles, strict=True):
        answer, note = _judged(trace, dip, circle)
        crest = size[[dip.left, dip.right]].max()
        if answer or (dip.depth > DEEP and crest > 2 * _LEAST_DETUNED):
            found.append(Found(dip, answer))
            notes += [note] * bool(note)
    return found, notes


def is_resolved(trace: NoisyTrace, dip: Dip) -> bool:
    """Whether enough points lie on the dip to say where its bottom is."""
    size = np.abs(trace.values[dip.left : dip.right + 1])
    return bool(
        np.sum(size**2 < 0.8 * size.max() ** 2 + 0.2 * size.min() ** 2) >= _FEWEST_ON_THE_DIP
    )


def _with_neighbours(
    trace: NoisyTrace, dips: Sequence[Dip], circles: list[Circle | None]
) -> list[Circle | None]:
    groups: list[list[tuple[int, Circle]]] = []
    for i, circle in enumerate(circles):
        if circle is None or not 0 < circle.pole.diameter < 2 or circle.pole.frequency_hz <= 0:
            continue
        if groups:
            last, pole = groups[-1][-1][1].pole, circle.pole
            if (
                min(last.q, pole.q) * abs(detuning(pole.frequency_hz, last.frequency_hz))
                < _NEIGHBOURS
            ):
                groups[-1].append((i, circle))
                continue
        groups.append([(i, circle)])
    for group in (group for group in groups if 1 < len(group) <= _MOST_TOGETHER):
        span = np.arange(dips[group[0][0]].left, dips[group[-1][0]].right + 1)
        together = fit_together(trace, span, [circle.pole for _, circle in group])
        for (i, alone), circle in zip(group, together, strict=False):
            if _spread(circle) < _spread(alone) or circle.misfit < alone.misfit:
                circles[i] = circle
    return circles


def _spread(circle: Circle) -> float:
    """The relative uncertainty of the loaded Q; NaN for a fit that ran away."""
    return float(circle.numbers.uncertainty[1]) / (float(circle.pole.q) or np.nan)


def _judged(trace: NoisyTrace, dip: Dip, circle: Circle | None) -> tuple[Resonance | None, str]:
    """The resonance, if the fit can be believed, and a note on whatever is left out."""
    left_hz, bottom_hz, right_hz = trace.frequency_hz[[dip.left, dip.bottom, dip.right]]
    name = f"The dip near {hertz(bottom_hz)}"
    if not is_resolved(trace, dip) and not (circle and _spread(circle) < _VAGUEST / 5):
        return None, f"{name} has too few points on it to be measured; sweep it more closely."
    shapeless = f"{name} does not have the shape of one resonance, so it has no Q."
    if circle is None:
        return None, shapeless
    centre_hz, q, diameter, detuned = circle.numbers.value
    sound = left_hz < centre_hz < right_hz and 0 < diameter < 2 and detuned > _LEAST_DETUNED
    beside_hz = trace.frequency_hz[[dip.bottom - 1, dip.bottom + 1]]
    below, above = q * detuning(beside_hz, centre_hz)
    centred = below < 1 and above > -1  # as the bottom of a filter's passband is not
    if not (sound and centred and circle.misfit < MOST_MISFIT):
        return None, shapeless
    seen = q * np.abs(detuning(np.array([left_hz, right_hz]), centre_hz))
    cut_off = dip.left == 0 or dip.right == len(trace) - 1
    deep = dip.depth > DEEP or (cut_off and diameter * detuned > 2 * DEEP)
    if not _spread(circle) < _VAGUEST or not (deep or seen.min() > _WHOLE):
        return None, f"{name} is too wide for this sweep to give its Q; sweep a wider band."
    frequency_hz, q_loaded, q_unloaded, coupling = circle.numbers.map(
        lambda p: [p[0], p[1], p[1] * 2 / (2 - p[2]), p[2] / (2 - p[2])]
    ).estimates()
    flags = trace.flags_between(centre_hz * (1 - 0.5 / q), centre_hz * (1 + 0.5 / q))
    if circle.ambiguous or not q_unloaded.uncertainty < _VAGUEST * q_unloaded:
        note = f"{name} does not show its coupling, so it has no unloaded Q; sweep a wider band."
        return Resonance(frequency_hz=frequency_hz, q_loaded=q_loaded, flags=flags), note
    answer = Resonance(
        frequency_hz=frequency_hz,
        q_loaded=q_loaded,
        q_unloaded=q_unloaded,
        coupling=coupling,
        flags=flags,
    )
    return answer, ""
