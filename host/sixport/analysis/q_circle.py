"""Fitting resonances in reflection, behind a line of unknown length and loss.

    Γ = exp(c + jθ − jτ·x − L·(√(f/f_r) − 1)) · Π(1 − d·exp(jφ)/(1 + j·Q_L·t)),  t = f/f₀ − f₀/f

For one resonance this is the model of NLQFIT7, with its angular weights (A. P. Gregory, "Q-factor
measurement by using a vector network analyser", NPL report MAT 58, 2021), and a loss L that grows
with frequency as a cable's does. d is the diameter of the Q-circle, and φ its tilt.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sixport.analysis.curve import detuning, power
from sixport.analysis.features import Dip
from sixport.analysis.fitting import ModelFit, Problem
from sixport.analysis.scatter import FEWEST_POINTS, delay_of
from sixport.analysis.trace import NoisyTrace
from sixport.analysis.uncertain import Uncertain
from sixport.core.arrays import Complex, Integer, Real
from sixport.core.statistics import DECISIVE

REACH = 6.0  # half-bandwidths on each side; beyond them a point has under 3% of the weight
# What is expected where a narrow sweep cannot tell: a feed of a few decibels at most, and a
# coupling with little loss of its own. Each row is a centre and a standard deviation.
_LINE_PRIOR = [(0.0, 0.5), (0.0, np.inf), (0.0, np.inf), (0.0, 0.3)]  # c, θ, τ, L
_POLE_PRIOR = [(0.0, np.inf), (0.0, np.inf), (1.0, np.inf), (0.0, 0.1)]  # f₀, ln Q_L, d, φ


class Pole(NamedTuple):
    """A resonance's frequency, its loaded Q and the diameter of its circle."""

    frequency_hz: float
    q: float
    diameter: float


@dataclass(frozen=True)
class Circle:
    """One fitted resonance.

    Attributes:
        numbers: f₀, Q_L, d, and the size of Γ far from resonance.
        misfit: rms, as a share of the circle's diameter.
        ambiguous: a circle with the other coupling, under or over, fits about as well.
    """

    numbers: Uncertain
    misfit: float
    ambiguous: bool = False

    @property
    def pole(self) -> Pole:
        return Pole(*self.numbers.value[:3])


def fit_dip(trace: NoisyTrace, dip: Dip) -> Circle | None:
    """The resonance in one dip, from the points between its crests; None if they are too few."""
    level = power(trace.values)
    centre_hz, least = trace.frequency_hz[dip.bottom], level[dip.bottom]
    crest = level[[dip.left, dip.right]].max()
    guesses = [
        [Pole(centre_hz, _rough_q(trace, dip, far), 1 + side * np.sqrt(least / far))]
        for far in {crest, max(crest, 1.0)}
        for side in (-1, 1)
    ]
    span = np.arange(dip.left, dip.right + 1)
    lowest = min(guesses, key=lambda guess: guess[0].q)
    if not (circles := _Circles.around(trace, span, lowest)):
        return None
    found, chi2 = circles.problem.rough(np.array([circles.start(guess) for guess in guesses]))
    poles = [circles.poles(one)[0] for one in found]
    if not (span_hz := trace.frequency_hz[span])[0] < poles[0].frequency_hz < span_hz[-1]:
        return None
    if not (circles := _Circles.around(trace, span, poles[:1])):
        return None
    best = circles.refined(poles[:1])
    # The mirror image has the same |Γ|, and a delay can hide the difference in its phase.
    rivals = [
        pole
        for pole, score in zip(poles, chi2, strict=True)
        if (pole.diameter - 1) * (poles[0].diameter - 1) < 0
        and score < chi2[0] + DECISIVE
        and 0 < pole.q < np.inf
    ]
    if not rivals:
        return circles.results(best)[0]
    rival = circles.refined(rivals[:1], best.widening)
    if rival.chi2 < best.chi2:
        best, rival = circles.refined(rivals[:1]), best
        rival = circles.problem.solve(rival.parameters.value, best.widening)
    first, second = (circles.results(fit)[0] for fit in (best, rival))
    apart = abs(first.pole.diameter - second.pole.diameter) > 2 * first.numbers.uncertainty[2]
    return Circle(first.numbers, first.misfit, apart and rival.chi2 < best.chi2 + DECISIVE)


def fit_together(trace: NoisyTrace, span: Integer, poles: Sequence[Pole]) -> list[Circle]:
    """Neighbouring resonances in one fit, so that none is taken for another's background."""
    circles = _Circles.around(trace, span, poles)
    return circles.results(circles.refined(poles)) if circles else []


def _rough_q(trace: NoisyTrace, dip: Dip, far: float) -> float:
    """From |Γ|² = (least + far·Q²t²)/(1 + Q²t²), at the points on the flanks of the dip."""
    span = slice(dip.left, dip.right + 1)
    level, frequency_hz = power(trace.values[span]), trace.frequency_hz[span]
    least = level[dip.bottom - dip.left]
    risen = ((level - least) / (far - least)).clip(1e-6, 0.99)
    t = np.abs(detuning(frequency_hz, trace.frequency_hz[dip.bottom]))
    # From the bottom outwards, the first point on each side that is half way up.
    enough = risen >= min(0.5, risen[0], risen[-1])
    sides = [np.flatnonzero(enough[: dip.bottom - dip.left])[-1:]]
    sides += [dip.bottom - dip.left + 1 + np.flatnonzero(enough[dip.bottom - dip.left + 1 :])[:1]]
    flanks = np.concatenate(sides)
    return float(np.sqrt(risen / (1 - risen))[flanks].sum() / t[flanks].sum())


@dataclass(frozen=True)
class _Circles:
    """The model, with its parameters scaled by the `guesses`, on the points that they weight."""

    trace: NoisyTrace
    points: Integer
    guesses: Sequence[Pole]

    @classmethod
    def around(cls, trace: NoisyTrace, span: Integer, guesses: Sequence[Pole]) -> "_Circles | None":
        if not all(0 < pole.q < np.inf and pole.frequency_hz > 0 for pole in guesses):
            return None  # a rough fit ran away
        away = _half_widths_away(trace.frequency_hz[span], guesses)
        usable = ~trace.flagged[span] | (away <= 1)
        fewest = FEWEST_POINTS + 2 * (len(guesses) - 1)
        if usable.sum() < fewest:
            return None
        reach = max(REACH, np.sort(away[usable])[: fewest + 2][-1])
        return cls(trace, span[usable & (away <= reach)], guesses)

    @property
    def problem(self) -> Problem:
        away = _half_widths_away(self.trace.frequency_hz[self.points], self.guesses)
        prior = np.array(_LINE_PRIOR + _POLE_PRIOR * len(self.guesses)).T
        return Problem(self.trace, self.points, self.model, prior, 1 / (1 + away**2))

    def model(self, p: Real, frequency_hz: Real) -> Complex:
        centre_hz, q, _ = self.guesses[0]
        ratio = frequency_hz / centre_hz
        gamma = np.exp(p[0] - p[3] * (np.sqrt(ratio) - 1) + 1j * (p[1] - p[2] * q * (ratio - 1)))
        for k, (centre, q_loaded, diameter) in enumerate(self._poles(p)):
            circle = diameter * np.exp(1j * p[7 + 4 * k])
            gamma = gamma * (1 - circle / (1 + 1j * q_loaded * detuning(frequency_hz, centre)))
        return np.asarray(gamma)

    def start(self, poles: Sequence[Pole]) -> Real:
        """The parameters for these poles, with the line that then fits best."""
        p = np.zeros(4 + 4 * len(poles))
        for k, (pole, guess) in enumerate(zip(poles, self.guesses, strict=True)):
            shift = (pole.frequency_hz / guess.frequency_hz - 1) * guess.q
            p[4 + 4 * k : 7 + 4 * k] = shift, np.log(pole.q / guess.q), pole.diameter
        frequency_hz, values = self.trace.frequency_hz[self.points], self.trace.values[self.points]
        delay_s = delay_of(frequency_hz, values * self.model(p, frequency_hz).conj())
        p[2] = 2 * np.pi * delay_s * self.guesses[0].frequency_hz / self.guesses[0].q
        shape = self.model(p, frequency_hz)
        scale = np.vdot(shape, values) / np.vdot(shape, shape)
        p[:2] = np.log(abs(scale) + 1e-12), np.angle(scale)
        return p

    def refined(self, poles: Sequence[Pole], widening: float | None = None) -> ModelFit:
        problem = self.problem
        return problem.solve(problem.rough(self.start(poles)[None])[0][0], widening)

    def poles(self, p: Real) -> list[Pole]:
        with np.errstate(over="ignore"):
            return [Pole(*map(float, pole)) for pole in self._poles(p)]

    def results(self, fit: ModelFit) -> list[Circle]:
        circles = []
        for k in range(len(self.guesses)):

            def numbers(p: Real, k: int = k) -> list[ArrayLike]:
                centre_hz, q, diameter = self._poles(p)[k]
                loss = p[3] * (np.sqrt(centre_hz / self.guesses[0].frequency_hz) - 1)
                return [centre_hz, q, diameter * np.sign(np.cos(p[7 + 4 * k])), np.exp(p[0] - loss)]

            found = fit.parameters.map(numbers)
            circles.append(Circle(found, fit.misfit / (abs(found.value[2:].prod()) + 1e-12)))
        return circles

    def _poles(self, p: Real) -> list[tuple[Real, Real, Real]]:
        return [
            (hz * (1 + p[4 + 4 * k] / q), q * np.exp(p[5 + 4 * k]), p[6 + 4 * k])
            for k, (hz, q, _) in enumerate(self.guesses)
        ]


def _half_widths_away(frequency_hz: Real, poles: Sequence[Pole]) -> Real:
    """(n,): |Q_L·t| from the nearest of the poles."""
    away = [np.abs(pole.q * detuning(frequency_hz, pole.frequency_hz)) for pole in poles]
    return np.asarray(np.min(away, axis=0))
