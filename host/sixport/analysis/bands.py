"""The best match, and the bands in which a level stays under a limit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sixport.analysis.answers import Answer, Quantity, hertz
from sixport.analysis.curve import Level, LocalCurve, power
from sixport.analysis.features import Dip, margin_of, spans_below
from sixport.analysis.uncertain import Uncertain
from sixport.core.arrays import Real
from sixport.core.flags import NetworkFlag
from sixport.core.units import DB_PER_NEPER

_NEARLY_ONE = 1 - 1e-7  # nearer than this, rounding decides
MOST_BANDS = 12  # ripple can cross a limit hundreds of times; the widest bands are kept


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Band(Answer):
    """A band of frequencies.

    Attributes:
        low_hz, high_hz, width_hz: its edges, and the distance between them.
        open_below, open_above: it goes on past that end of the sweep, which stands for its edge.
    """

    low_hz: Quantity
    high_hz: Quantity
    width_hz: Quantity
    open_below: bool
    open_above: bool

    def _sentence(self) -> str:
        if self.open_below and self.open_above:
            return f"over the whole sweep, {hertz(self.low_hz)} to {hertz(self.high_hz)}."
        low = "the start of the sweep" if self.open_below else self.low_hz.text("Hz")
        high = "the end of the sweep" if self.open_above else self.high_hz.text("Hz")
        closed = not (self.open_below or self.open_above)
        return f"from {low} to {high}" + f", {self.width_hz.text('Hz')} wide" * closed + "."


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class BestMatch(Answer):
    """Where |Γ| is least.

    Attributes:
        frequency_hz, magnitude: where, and |Γ| there.
        vswr: None where |Γ| cannot be told from 1, as are R and X.
        return_loss_db: None where |Γ| cannot be told from 0.
        r_ohm, x_ohm: the impedance at that frequency, which is taken as exact for these.
        at_end: this is an end of the sweep, so a better match may lie beyond it.
    """

    frequency_hz: Quantity
    magnitude: Quantity
    vswr: Quantity | None
    return_loss_db: Quantity | None
    r_ohm: Quantity | None
    x_ohm: Quantity | None
    at_end: bool

    def _sentence(self) -> str:
        if self.vswr is None or self.r_ohm is None or self.x_ohm is None:
            return "The load reflects everything, within the error, so it has no VSWR."
        where = self.frequency_hz.text("Hz") + ", the end of the sweep" * self.at_end
        loss = f"return loss {self.return_loss_db.text('dB')}, " if self.return_loss_db else ""
        impedance = f"R {self.r_ohm.text('Ω')}, X {self.x_ohm.text('Ω')}"
        return f"Best match: VSWR {self.vswr.text()} at {where} ({loss}{impedance})."


def vswr_of(magnitude: Quantity) -> Quantity | None:
    """(1 + |Γ|)/(1 − |Γ|), or None unless |Γ| is two standard uncertainties below 1."""
    if magnitude + 2 * np.nan_to_num(magnitude.uncertainty) > _NEARLY_ONE:
        return None
    slope = 2 / (1 - magnitude) ** 2
    return Quantity((1 + magnitude) / (1 - magnitude), slope * magnitude.uncertainty)


def magnitude_of(parts: Uncertain) -> Quantity:
    """|Γ| from Re Γ and Im Γ, with the uncertainty along Γ."""
    angle = np.arctan2(parts.value[1], parts.value[0])
    return parts.map(lambda p: [p[0] * np.cos(angle) + p[1] * np.sin(angle)]).estimates()[0]


def merged_flags(*words: str) -> str:
    """Several answers' flags as one."""
    return NetworkFlag.from_words(";".join(words)).text


def match_in(curve: LocalCurve, dip: Dip) -> BestMatch:
    """The best match within one dip."""
    left_hz, bottom_hz, right_hz = curve.trace.frequency_hz[[dip.left, dip.bottom, dip.right]]
    found, _ = curve.extremum(bottom_hz, (left_hz, right_hz))
    where = found.estimates()[0]
    return _match_at(curve, Quantity(where, np.fmin(where.uncertainty, right_hz - left_hz)), False)


def best_match(curve: LocalCurve, matches: Sequence[BestMatch], narrow: Sequence[int]) -> BestMatch:
    """The best of the dips' `matches`, the ends of the sweep, and the points in `narrow` dips."""
    trace, candidates = curve.trace, list(matches)
    index = min((0, len(trace) - 1, *narrow), key=lambda index: abs(trace.values[index]))
    if all(abs(trace.values[index]) < match.magnitude for match in matches):
        # The bottom of a narrow dip may lie anywhere up to half way to the next points.
        gap_hz = np.gradient(trace.frequency_hz)[index] * (index in narrow)
        where = Quantity(trace.frequency_hz[index], gap_hz / np.sqrt(12))
        candidates.append(_match_at(curve, where, index not in narrow))
    return min(candidates, key=lambda match: match.magnitude)


def bands_below(
    curve: LocalCurve,
    limit: Uncertain | float,
    level: Level = power,
    probes_hz: Sequence[float] = (),
    only_probed: bool = False,
) -> list[Band]:
    """Each band in which `level` is under `limit`.

    `probes_hz` may lie in a band that falls between two points. With `only_probed`, the band around
    the first of them is all that is wanted.
    """
    trace = curve.trace
    frequency_hz, values = trace.frequency_hz, trace.values
    margin = margin_of(np.nan_to_num(trace.noise))
    for hz in probes_hz:
        at = int(np.searchsorted(frequency_hz, hz))
        values = np.insert(values, at, curve.near(hz)(np.array([hz])))
        frequency_hz, margin = np.insert(frequency_hz, at, hz), np.insert(margin, at, 0)
    here = level(values, frequency_hz)
    swing = np.hypot(*(level(values + way * margin, frequency_hz) - here for way in (1, 1j)))
    wanted = limit.value[0] if isinstance(limit, Uncertain) else limit
    spans = spans_below(frequency_hz, here - wanted, swing)
    ends_hz = trace.frequency_hz[[0, -1]]

    def middles(edges: tuple[tuple[float, float] | None, ...]) -> Real:
        return np.array([np.mean(span or end) for span, end in zip(edges, ends_hz, strict=True)])

    if only_probed:
        reach = [(low[0] if low else 0, high[1] if high else np.inf) for low, high in spans]
        spans = [e for e, (a, b) in zip(spans, reach, strict=True) if a <= probes_hz[0] <= b][:1]
    widest = sorted(spans, key=lambda edges: -np.ptp(middles(edges)))[:MOST_BANDS]
    bands = []
    for edges in (edges for edges in spans if edges in widest):
        (low, low_flags), (high, high_flags) = (
            curve.crossing(span, limit, level) if span else (_exact(curve, end_hz), "")
            for span, end_hz in zip(edges, ends_hz, strict=True)
        )
        low_hz, high_hz, width_hz = low.joined(high).map(lambda p: [*p, p[1] - p[0]]).estimates()
        bands.append(
            Band(
                low_hz=low_hz,
                high_hz=high_hz,
                width_hz=width_hz,
                open_below=edges[0] is None,
                open_above=edges[1] is None,
                flags=merged_flags(low_flags, high_flags, trace.flags_between(low_hz, high_hz)),
            )
        )
    return bands


def _exact(curve: LocalCurve, value: float) -> Uncertain:
    return curve.trace.linear(np.array([value]), np.zeros((1, 0), complex), np.arange(0))


def _match_at(curve: LocalCurve, frequency_hz: Quantity, at_end: bool) -> BestMatch:
    piece, z0 = curve.near(frequency_hz), curve.trace.source.z0
    parts = piece.parts_at(frequency_hz)
    size = magnitude_of(parts)
    vswr = vswr_of(size)
    r_ohm, x_ohm = impedance_of(parts, z0).estimates() if vswr else (None, None)
    loss = None
    if size > 2 * size.uncertainty:
        loss = Quantity(-20 * np.log10(size), DB_PER_NEPER * size.uncertainty / size)
    return BestMatch(
        frequency_hz=frequency_hz,
        magnitude=size,
        vswr=vswr,
        return_loss_db=loss,
        r_ohm=r_ohm,
        x_ohm=x_ohm,
        at_end=at_end,
        flags=piece.flags,
    )


def impedance_of(parts: Uncertain, z0: float) -> Uncertain:
    """R and X from Re Γ and Im Γ."""
    return parts.map(
        lambda p: [(z := z0 * (2 / (1 - p[0] - 1j * p[1]) - 1)).real, z.imag],
    )
