"""Markers: what a sweep reads at any frequency, and the difference between two such readings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from sixport.analysis.answers import Answer, Quantity
from sixport.analysis.bands import impedance_of, magnitude_of, merged_flags, vswr_of
from sixport.analysis.curve import LocalCurve
from sixport.analysis.interpolation import interpolated
from sixport.analysis.resonance import Resonance
from sixport.analysis.trace import NoisyTrace
from sixport.analysis.uncertain import Uncertain
from sixport.core.arrays import Real
from sixport.core.intake import Sweep, as_sparameters
from sixport.errors import InputError

_FIGURES = ("vswr", "return_loss_db", "r_ohm", "x_ohm", "phase_deg")


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Marker(Answer):
    """S11 at one frequency. One marker less another of the same sweep gives their differences.

    Errors that the sweep shares cancel in a difference, as far as they really do.

    Attributes:
        vswr: None where |Γ| cannot be told from 1, or is above it.
        return_loss_db, phase_deg: None where |Γ| cannot be told from 0.
        r_ohm, x_ohm: None where Γ cannot be told from an open.
    """

    frequency_hz: Quantity
    vswr: Quantity | None
    return_loss_db: Quantity | None
    r_ohm: Quantity | None
    x_ohm: Quantity | None
    phase_deg: Quantity | None
    figures: Uncertain = field(repr=False)

    def __sub__(self, other: "Marker") -> "Marker":
        known = [None not in (getattr(self, name), getattr(other, name)) for name in _FIGURES]
        both, count = self.figures.joined(other.figures), len(_FIGURES)
        gap = both.map(lambda p: list(p[:count] - p[count:]))
        gap.value[-1] = (gap.value[-1] + 180) % 360 - 180
        first, second = self.frequency_hz, other.frequency_hz
        apart = Quantity(first - second, math.hypot(first.uncertainty, second.uncertainty))
        return _marker(apart, gap, known, merged_flags(self.flags, other.flags))

    def _sentence(self) -> str:
        named = zip(("VSWR", "return loss", "R", "X", "phase"), _FIGURES, strict=True)
        units = ("", "dB", "Ω", "Ω", "°")
        parts = [
            f"{words} {value.text(unit)}"
            for (words, name), unit in zip(named, units, strict=True)
            if (value := getattr(self, name)) is not None
        ]
        return f"{self.frequency_hz.text('Hz')}: {', '.join(parts)}."


class Markers:
    """Reads S11 of a `sweep` between its points. Its `resonances` let a sharp dip be followed."""

    def __init__(self, sweep: Sweep, resonances: Sequence[Resonance] = ()) -> None:
        poles = [(one.frequency_hz, one.q_loaded) for one in resonances if one.q_loaded]
        self._curve = LocalCurve(NoisyTrace.of(as_sparameters(sweep, "the sweep")), poles)

    def at(self, frequency_hz: float) -> Marker:
        """The reading at a frequency within the sweep. The best match's agrees with `analyse`."""
        curve, trace = self._curve, self._curve.trace
        if not len(trace):
            raise InputError("no point of the sweep has a value")
        trace.check_inside(frequency_hz, "the part of the sweep that has values")
        if isinstance(frequency_hz, Quantity):
            where, piece = frequency_hz, curve.near(frequency_hz)
        else:
            where, piece = Quantity(frequency_hz, 0.0), interpolated(trace, frequency_hz)[1]
        parts = piece.parts_at(float(frequency_hz))
        gamma, size = complex(*parts.value), magnitude_of(parts)

        def of_gamma(p: Real) -> list[ArrayLike]:
            near = p[0] + 1j * p[1]
            turn = np.angle(near * gamma.conjugate()) + np.angle(gamma)  # smooth through 180°
            return [(1 + abs(near)) / (1 - abs(near)), -20 * np.log10(abs(near)), np.degrees(turn)]

        polar, ohms = parts.map(of_gamma), impedance_of(parts, trace.source.z0)
        figures = polar[0].joined(polar[1]).joined(ohms).joined(polar[2])
        doubt = 2 * np.nan_to_num(np.hypot(*parts.uncertainty))
        reflects, finite = abs(gamma) > doubt, abs(1 - gamma) > doubt
        known = [vswr_of(size) is not None, reflects, finite, finite, reflects]
        return _marker(where, figures, known, piece.flags)


def _marker(where: Quantity, figures: Uncertain, known: Sequence[bool], flags: str) -> Marker:
    unknown = ~np.array(known)[:, None]  # zeroed, so that they spoil no other in a difference
    parts = (figures.value[:, None], figures.modes, figures.private)
    value, modes, private = (np.where(unknown, 0.0, part) for part in parts)
    figures = Uncertain(value[:, 0], modes, private)
    values = zip(_FIGURES, figures.estimates(), known, strict=True)
    named = {name: estimate if wanted else None for name, estimate, wanted in values}
    return Marker(frequency_hz=where, figures=figures, flags=flags, **named)
