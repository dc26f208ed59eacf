"""A resistor, capacitor or inductor, with its parasitic parts.

Two equivalent circuits are tried, with x the frequency as a share of the sweep's highest:

    series    z = r + r′·√x + j·l·x + s/(j·x)            a capacitor and its leads
    parallel  y = g + j·c·x + 1/(r + r′·√x + j·l·x)      an inductor and its own capacitance
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sixport.analysis.answers import Answer, Quantity, hertz
from sixport.analysis.bands import impedance_of, merged_flags
from sixport.analysis.curve import LocalCurve
from sixport.analysis.fitting import Model, Problem
from sixport.analysis.trace import NoisyTrace
from sixport.core.arrays import Complex, Integer, Real

_UNITS = {"resistor": "Ω", "capacitor": "F", "inductor": "H"}
_BELOW_RESONANCE = 1 / 3  # of the self-resonance; there the reactance is within 12% of the ideal
_FLAT = 0.01  # rms in Γ, for a resistor; a small echo down a line would pass a looser test
_NEAR_IDEAL = 0.4  # of the reactance; a part at half its self-resonance is within it
_PLAIN = 3.0  # standard uncertainties by which a number must stand clear of zero


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Component(Answer):
    """A lumped part.

    Attributes:
        kind: "resistor", "capacitor" or "inductor".
        value: in farads or henries, as it is far below the self-resonance; or in ohms at `at_hz`.
        esr_ohm, x_ohm: the series resistance and reactance at `at_hz`.
        q: |X|/ESR there; None for a resistor, or if the ESR cannot be told from zero.
        self_resonance_hz: None unless it lies in the sweep.
    """

    kind: str
    value: Quantity
    at_hz: float
    esr_ohm: Quantity
    x_ohm: Quantity
    q: Quantity | None
    self_resonance_hz: Quantity | None

    def _sentence(self) -> str:
        name = f"{self.kind.capitalize()} of {self.value.text(_UNITS[self.kind])}"
        if self.kind == "resistor":
            return f"{name}, with X {self.x_ohm.text('Ω')} at {hertz(self.at_hz)}."
        q = f"Q {self.q.text()}" if self.q else "a Q too high to measure"
        resonance = "no self-resonance in the sweep"
        if self.self_resonance_hz:
            resonance = f"self-resonance at {self.self_resonance_hz.text('Hz')}"
        return f"{name}: ESR {self.esr_ohm.text('Ω')} and {q} at {hertz(self.at_hz)}; {resonance}."


def _series(p: Real, x: Real) -> Complex:
    return np.asarray(1 - 2 / (1 + p[0] + p[1] * np.sqrt(x) + 1j * (p[2] * x - p[3] / x)))


def _parallel(p: Real, x: Real) -> Complex:
    branch = p[0] + p[1] * np.sqrt(x) + 1j * p[2] * x
    return np.asarray(2 * branch / (branch * (1 + p[4] + 1j * p[3] * x) + 1) - 1)


class LumpedFit:
    """The better of the two circuits, fitted to a whole trace. `misfit` is the rms error in Γ."""

    def __init__(self, trace: NoisyTrace) -> None:
        self._trace, (points, self._flags) = trace, trace.for_whole_fit()
        self._top_hz = top_hz = trace.frequency_hz[points][-1]
        x, gamma = trace.frequency_hz[points] / top_hz, trace.values[points]
        # Both circuits are linear once multiplied out; the weights turn those errors into Γ's.
        v, i, jx = 1 + gamma, 1 - gamma, 1j * x
        r, coil, s = _real_fit([i * i, jx * i * i, i * i / jx], v * i)
        series = self._tried(points, _series, [r, 0, coil, s])
        r, coil, lc, rc = _real_fit([i, jx * i, x**2 * v, -jx * v], v)
        c = lc / coil if abs(coil) > 1e-6 else 0.0
        g = (rc - r * c) / coil if abs(coil) > 1e-6 else 0.0
        parallel = self._tried(points, _parallel, [r, 0, coil, c, g])
        # The parallel circuit has one more part, so it must earn its place.
        self._is_parallel = parallel[0] < series[0] / 2
        self.misfit, self._problem, self._start = parallel if self._is_parallel else series

    def answer(self, curve: LocalCurve, at_hz: float | None) -> Component | None:
        """The part, with its loss at `at_hz`: by default, where it is measured best."""
        z0, omega = self._trace.source.z0, 2 * np.pi * self._top_hz
        low_hz, high_hz = self._trace.frequency_hz[[0, -1]]
        p = self._problem.solve(self._start).parameters

        def numbers(p: Real) -> list[ArrayLike]:
            ratio = 1 / (p[2] * p[3]) if self._is_parallel else p[3] / p[2]
            farads = p[3] / (omega * z0) if self._is_parallel else 1 / (p[3] * omega * z0)
            return [farads, p[2] * z0 / omega, self._top_hz * np.sqrt(ratio)]

        farads, henries, resonance_hz = p.map(numbers).estimates()
        resonates = low_hz < resonance_hz < high_hz and _is_plain(henries) and _is_plain(farads)
        at_hz = at_hz or self._best_frequency(resonance_hz if resonates else np.inf)
        piece = curve.near(at_hz)
        parts = piece.parts_at(at_hz)
        if abs(1 - complex(*parts.value)) < _PLAIN * np.hypot(*parts.uncertainty):
            return None  # an open
        z = impedance_of(parts, z0)
        esr, x, q = z.map(lambda z: [z[0], z[1], np.abs(z[1]) / z[0]]).estimates()
        first = (1 + self._trace.values[0]) / (1 - self._trace.values[0] + 1e-12)
        if abs(x) < esr and abs(first.imag) < first.real:
            kind, value = "resistor", esr
        else:
            kind, value = ("inductor", henries) if first.imag > 0 else ("capacitor", farads)
        if not _is_plain(value) or not (_is_plain(esr) or abs(x) > _PLAIN * x.uncertainty):
            return None
        return Component(
            kind=kind,
            value=value,
            at_hz=at_hz,
            esr_ohm=esr,
            x_ohm=x,
            q=q if kind != "resistor" and _is_plain(esr) else None,
            self_resonance_hz=resonance_hz if resonates else None,
            flags=merged_flags(self._flags, piece.flags),
        )

    def starts_as(self, part: Component) -> bool:
        """Whether the sweep begins low enough for the part to show its plain reactance.

        An antenna that is swept just below its resonance fits the series circuit too.
        """
        omega, gamma = 2 * np.pi * self._trace.frequency_hz[0], self._trace.values[0]
        if part.kind == "resistor":
            return self.misfit < _FLAT
        ideal = omega * part.value if part.kind == "inductor" else -1 / (omega * part.value)
        z0 = self._trace.source.z0
        error_ohm = 2 * z0 * self._trace.uncertainty[0] / abs(1 - gamma) ** 2
        x_ohm = (z0 * (1 + gamma) / (1 - gamma)).imag
        return bool(abs(x_ohm - ideal) < _NEAR_IDEAL * abs(ideal) + _PLAIN * error_ohm)

    def _best_frequency(self, resonance_hz: float) -> float:
        """Where |Z| is nearest to Z₀, so that Γ is most sensitive to it, well below resonance."""
        points = self._problem.points
        frequency_hz, gamma = self._trace.frequency_hz[points], self._trace.values[points]
        usable = frequency_hz <= max(_BELOW_RESONANCE * resonance_hz, frequency_hz[0])
        sensitivity = np.abs(1 - gamma[usable] ** 2)
        good = frequency_hz[usable][sensitivity >= 0.98 * sensitivity.max()]
        return float(good[len(good) // 2])

    def _tried(
        self, points: Integer, circuit: Model, start: list[float]
    ) -> tuple[float, Problem, Real]:
        free = np.array([(0, np.inf)] * len(start)).T
        problem = Problem(self._trace, points, lambda p, hz: circuit(p, hz / self._top_hz), free)
        found = problem.rough(np.array([start], dtype=float))[0][0]
        return problem.misfit(found), problem, found


def _real_fit(columns: list[Complex], wanted: Complex) -> Real:
    """The real multiples of the `columns` whose sum is nearest to `wanted`."""
    matrix = np.array(columns).T
    stacked = np.vstack([matrix.real, matrix.imag])
    return np.asarray(np.linalg.lstsq(stacked, np.concatenate([wanted.real, wanted.imag]))[0])


def _is_plain(number: Quantity) -> bool:
    return bool(number > _PLAIN * number.uncertainty)
