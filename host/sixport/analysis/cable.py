"""A length of line, from the reflection of its far end.

    Γ = (ρ + g)/(1 + ρ·g),  ρ = (Z_c − Z₀)/(Z_c + Z₀),  g = exp(−a − b·√x − c·x + j(θ − τ·x))

g is the far end seen through the line and back (Pozar, "Microwave Engineering", section 2.7), and
x is the frequency as a share of the sweep's highest.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sixport.analysis.answers import Answer, Quantity, hertz
from sixport.analysis.fitting import ModelFit, Problem
from sixport.analysis.scatter import delay_of
from sixport.analysis.trace import NoisyTrace
from sixport.core.arrays import SPEED_OF_LIGHT, Complex, Real
from sixport.core.units import DB_PER_NEPER

Given = tuple[float | None, float | None]  # the length or the velocity factor, if one is known

USUAL_VELOCITY_FACTOR = 0.66  # solid polyethylene, as in RG58 and RG213
_ABSORBING = 0.2  # nepers at DC, where a cable loses next to nothing: the end reflects under 82%
_PLAIN_END = 0.5  # radians from an open's or a short's phase at DC
# Broad limits that matter only to a narrow sweep, as a centre and a width for a, b, c, θ, τ and ρ.
_PRIOR = np.array([(0, 1), (0, 3), (0, 1), (0, np.inf), (0, np.inf), (0, 0.3)]).T


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Cable(Answer):
    """A line. Of its length and its velocity factor, one is given and so has no uncertainty.

    Attributes:
        delay_s: one way.
        impedance_ohm: its characteristic impedance.
        loss_db, loss_db_per_m: one way, at `at_hz`; None if the far end absorbs too.
        end: "open", "shorted", or empty if it is neither or the sweep cannot tell.
    """

    delay_s: Quantity
    length_m: Quantity
    velocity_factor: Quantity
    impedance_ohm: Quantity | None = None
    at_hz: float
    loss_db: Quantity | None
    loss_db_per_m: Quantity | None
    end: str = ""

    @classmethod
    def of(
        cls,
        delay_s: Quantity,
        loss_db: Quantity | None,
        at_hz: float,
        given: Given,
    ) -> "Cable":
        """From the delay, the loss, and whichever is `given` of the length and velocity factor."""
        length_m, factor = given
        if length_m is None:
            speed = Quantity(factor or USUAL_VELOCITY_FACTOR, 0.0)
            length = delay_s.scaled(speed * SPEED_OF_LIGHT)
        else:
            length, value = Quantity(length_m, 0.0), length_m / (SPEED_OF_LIGHT * delay_s)
            speed = Quantity(value, value * delay_s.uncertainty / delay_s)
        per_m = None
        if loss_db is not None:
            spread = np.hypot(loss_db.uncertainty, loss_db * length.uncertainty / length)
            per_m = Quantity(loss_db / length, spread / length)
        return cls(
            delay_s=delay_s,
            length_m=length,
            velocity_factor=speed,
            at_hz=at_hz,
            loss_db=loss_db,
            loss_db_per_m=per_m,
        )

    def _sentence(self) -> str:
        if self.velocity_factor.uncertainty == 0:
            size = f"{self.length_m.text('m')} long if its velocity factor is "
            size += f"{self.velocity_factor:g}"
        else:
            size = f"velocity factor {self.velocity_factor.text()} over {self.length_m:g} m"
        parts = [f"{size} (delay {self.delay_s.text('s')})"]
        if self.impedance_ohm is not None:
            parts.append(f"impedance {self.impedance_ohm.text('Ω')}")
        if self.loss_db is not None:
            parts.append(f"loss {self.loss_db.text('dB')} at {hertz(self.at_hz)}")
        return f"Cable{f', {self.end} at its far end' * bool(self.end)}: {', '.join(parts)}."


class LineFit:
    """The model fitted to a whole trace.

    Attributes:
        size: the mean size of the far end's echo.
        misfit: rms, as a share of that.
        turn: radians that the echo turns through across the sweep.
        impedance_ohm, round_trip_s: as fitted.
    """

    def __init__(self, trace: NoisyTrace, matched: bool = False) -> None:
        self._trace, (points, self._flags) = trace, trace.for_whole_fit()
        frequency_hz, values = trace.frequency_hz[points], trace.values[points]
        self._top_hz, self._middle = frequency_hz[-1], frequency_hz.mean() / frequency_hz[-1]
        starts = []
        for step in (0, np.clip(values.mean().real, -0.8, 0.8), 0.2):
            echo = (values - step) / (1 - step * values)
            slope = 2 * np.pi * delay_of(frequency_hz, echo) * self._top_hz
            phase = np.angle(
                echo @ np.exp(1j * slope * (frequency_hz / self._top_hz - self._middle))
            )
            starts.append([-np.log(np.abs(echo).mean() + 1e-9), 0, 0, phase, slope, step])
        prior = _PRIOR.copy()
        if matched:  # its steps of impedance then count as a misfit
            starts, prior[1, 5] = starts[:1], 1e-9
        self._problem = Problem(trace, points, self._model, prior)
        self._start = self._problem.rough(np.array(starts))[0][0]
        size = np.abs(self._echo(self._start[:, None], frequency_hz)).mean()
        self.size = float(size)
        self.misfit = self._problem.misfit(self._start) / (self.size + 1e-12)
        self.turn = float(self._start[4] * np.ptp(frequency_hz) / self._top_hz)
        self.round_trip_s = float(self._start[4] / (2 * np.pi * self._top_hz))
        self.impedance_ohm = float(self._ohms(self._start))

    def answer(self, at_hz: float | None, given: Given) -> Cable:
        """The cable, with its loss at `at_hz`, which by default is the middle of the sweep."""
        at_hz = at_hz or float(f"{self._middle * self._top_hz:.4g}")

        def numbers(p: Real) -> list[ArrayLike]:
            loss = -np.log(np.abs(self._echo(p, np.array(at_hz)))) * DB_PER_NEPER / 2
            at_dc = p[3] + p[4] * self._middle
            return [p[4] / (4 * np.pi * self._top_hz), self._ohms(p), loss, p[0], at_dc]

        delay_s, ohms, loss_db, absorbed, phase = self._fit.parameters.map(numbers).estimates()
        if self._fit.widening > 1:  # a stray reflection turns the phase by about its own size
            stray_s = self._fit.misfit / self.size / (4 * np.pi * self._middle * self._top_hz)
            delay_s = Quantity(delay_s, np.hypot(delay_s.uncertainty, stray_s))
        absorbs = absorbed - 2 * absorbed.uncertainty > _ABSORBING
        end = ""
        if not absorbs and abs(np.sin(phase)) + 2 * phase.uncertainty < _PLAIN_END:
            end = "open" if np.cos(phase) > 0 else "shorted"
        cable = Cable.of(delay_s, None if absorbs else loss_db, at_hz, given)
        return replace(cable, impedance_ohm=ohms, end=end, flags=self._flags)

    def error_at(self, index: int) -> float:
        """How far the size of one point lies from the model's."""
        fitted = self._model(self._start, self._trace.frequency_hz[index])
        return float(abs(abs(fitted) - abs(self._trace.values[index])))

    def one_way(self, frequency_hz: Real) -> tuple[Complex, Complex]:
        """γ·length (F,) for a line that is open or shorted, and its independent errors (F, K)."""
        fitted, x = self._fit.parameters, frequency_hz / self._top_hz
        one = np.ones_like(x)
        terms = np.column_stack([one, np.sqrt(x), x, -1j * one, 1j * (x - self._middle), 0 * x])
        half_turns = np.round((fitted.value[3] + fitted.value[4] * self._middle) / np.pi)
        # What the model misses, such as the connectors' own reflections, stays in the result.
        missed = self._fit.misfit / self.size * np.outer(one, [1, 1j]) / np.sqrt(2)
        errors = np.hstack([terms @ fitted.root(), missed])
        return (terms @ fitted.value + 1j * np.pi * half_turns) / 2, errors / 2

    @cached_property
    def _fit(self) -> ModelFit:
        return self._problem.solve(self._start)

    def _ohms(self, p: Real) -> Real:
        return np.asarray(self._trace.source.z0 * (1 + p[5]) / (1 - p[5]))

    def _echo(self, p: Real, frequency_hz: Real) -> Complex:
        x = frequency_hz / self._top_hz
        phase = p[3] - p[4] * (x - self._middle)
        return np.asarray(np.exp(-p[0] - p[1] * np.sqrt(x) - p[2] * x + 1j * phase))

    def _model(self, p: Real, frequency_hz: Real) -> Complex:
        echo = self._echo(p, frequency_hz)
        return np.asarray((p[5] + echo) / (1 + p[5] * echo))
