"""A trace between its points: local polynomials, each as wide as the noise allows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sixport.analysis.scatter import delay_of
from sixport.analysis.trace import NoisyTrace
from sixport.analysis.uncertain import Uncertain
from sixport.core.arrays import Complex, Integer, Real

Values = Callable[[float], Complex]  # from a frequency to the values (B,) of a batch of curves
Level = Callable[[Complex, Real | float], Real]  # from values and their frequencies to a level

_TERMS = 5  # a quartic, checked by the next two terms
_CHECKS = 2
_SIGNIFICANT = 23.5  # the χ² of four degrees of freedom that chance exceeds once in 10,000
_GROWTH = 1.5  # of a window at each try; a quartic's bias grows eightfold with it
_PLAIN_BEND = 8.0  # standard uncertainties of the curvature, for a minimum to move linearly
_WIDEST = 1 / 3  # of the sweep


def power(values: Complex, _: Real | float = 0.0) -> Real:
    """|S|², the usual level. Unlike |S| it is smooth through a null."""
    return np.asarray(values.real**2 + values.imag**2)


def detuning(frequency_hz: ArrayLike, centre_hz: ArrayLike) -> Real:
    """t = f/f₀ − f₀/f."""
    return np.asarray(np.divide(frequency_hz, centre_hz) - np.divide(centre_hz, frequency_hz))


@dataclass(frozen=True)
class Piece:
    """The curve over a span: its `coefficients`, real parts first, times a `basis`."""

    low_hz: float
    high_hz: float
    basis: Callable[[Real], Complex]
    coefficients: Uncertain
    flags: str

    def __call__(self, frequency_hz: Real) -> Complex:
        re, im = np.split(self.coefficients.value, 2)
        return self.basis(frequency_hz) @ (re + 1j * im)

    @property
    def step_hz(self) -> float:
        """A step that suits a derivative."""
        return 1e-3 * (self.high_hz - self.low_hz)

    def derive(self, function: Callable[[Values], list[ArrayLike]]) -> Uncertain:
        """The results, with their errors, of a function of the curve."""

        def of_coefficients(parts: Real) -> list[ArrayLike]:
            re, im = np.split(parts, 2)
            return function(lambda hz: self.basis(np.array([hz]))[0] @ (re + 1j * im))

        return self.coefficients.map(of_coefficients)

    def parts_at(self, at_hz: float) -> Uncertain:
        """The real and the imaginary part at one frequency."""
        return self.derive(lambda curve: [curve(at_hz).real, curve(at_hz).imag])

    def minimum(self, at_hz: float, level: Level) -> Uncertain:
        """The frequency, the level and the curvature of a minimum that lies at `at_hz`."""
        step = self.step_hz

        def found(curve: Values) -> list[ArrayLike]:
            before, here, after = (level(curve(hz), hz) for hz in at_hz + step * np.arange(-1, 2))
            slope, bend = (after - before) / (2 * step), (after - 2 * here + before) / step**2
            return [at_hz - (slope - slope[0]) / bend[0], here, bend]

        return self.derive(found)

    def lowest(self, cost: Callable[[Complex, Real], Real], low_hz: float, high_hz: float) -> float:
        """Where `cost` is least, within both this piece and that span."""
        low_hz, high_hz = max(low_hz, self.low_hz), min(high_hz, self.high_hz)
        for _ in range(4):  # each pass is 32 times finer
            grid = np.linspace(low_hz, high_hz, 65)
            best = int(np.argmin(cost(self(grid), grid)))
            low_hz, high_hz = grid[max(best - 1, 0)], grid[min(best + 1, 64)]
        return float(grid[best])


@dataclass(frozen=True)
class LocalCurve:
    """A trace and the `poles` (f₀, loaded Q) that are known in it.

    The delay and the nearest pole are divided out before a polynomial is fitted, so that a sharp
    resonance behind a long cable is followed as well as a flat line is.
    """

    trace: NoisyTrace
    poles: Sequence[tuple[float, float]] = ()

    def near(self, at_hz: float, widest: bool = False) -> Piece:
        """The smoothed curve about `at_hz`.

        The window grows until a quartic no longer fits. It then steps back one size, where the bias
        is well below the noise, unless the `widest` is wanted. If even the smallest does not fit,
        the points are interpolated.
        """
        count, passed = _TERMS + _CHECKS, list[Integer]()
        while True:
            points = self._nearest(at_hz, count)
            if passed and self.trace.flagged[points].any():
                break
            checks = self._solve(points, at_hz, _TERMS + _CHECKS)[2][_TERMS:]
            if 2 * np.sum(np.abs(checks) ** 2) > _SIGNIFICANT:
                break
            passed.append(points)
            if count > (1 if widest else _WIDEST) * len(self.trace):
                break
            count = int(_GROWTH * count)
        if not passed:
            return self.through(at_hz, _TERMS + _CHECKS)
        return self._piece(passed[-1 if widest else max(len(passed) - 2, 0)], at_hz, _TERMS)

    def through(self, at_hz: float, count: int) -> Piece:
        """The curve through the `count` nearest points. What two of them add counts as an error."""
        points = self._nearest(at_hz, count)
        fine = self._piece(points, at_hz, len(points))
        inner = self._nearest(at_hz, max(len(points) - _CHECKS, 1))
        basis = fine.basis(self.trace.frequency_hz[inner])[:, : len(inner)]
        coarse = np.linalg.solve(basis, self.trace.values[inner])
        coarse = np.pad(coarse, (0, len(points) - len(inner)))
        gap = fine.coefficients.value - np.concatenate([coarse.real, coarse.imag])
        return replace(fine, coefficients=fine.coefficients.with_errors(gap[:, None]))

    def extremum(
        self, at_hz: float, span: tuple[float, float], level: Level = power
    ) -> tuple[Uncertain, str]:
        """The frequency and the level of the minimum near `at_hz` inside `span`, and its flags."""
        for widest in (False, True):
            piece, at_hz = self._settled(at_hz, span, level, widest)
            found = piece.minimum(at_hz, level)
            noise = np.linalg.norm(found.modes[2, : 2 * len(self.trace)])
            if found.value[2] > _PLAIN_BEND * noise:
                break
        return found.map(lambda p: [p[0], p[1]]), piece.flags

    def crossing(
        self, span: tuple[float, float], target: Uncertain | float, level: Level = power
    ) -> tuple[Uncertain, str]:
        """The frequency inside `span` at which the level is `target`, and its flags."""
        wanted = target.value[0] if isinstance(target, Uncertain) else target
        piece, at_hz = self._settled(sum(span) / 2, span, lambda s, f: np.abs(level(s, f) - wanted))
        around = at_hz + piece.step_hz * np.array([-1.0, 1])
        slope = np.diff(level(piece(around), around))[0] / (2 * piece.step_hz)
        here = piece.derive(lambda curve: [level(curve(at_hz), at_hz)])
        if isinstance(target, Uncertain):
            here = here.joined(target).map(lambda p: [p[0] - p[1]])
        return here.map(lambda p: [at_hz - (p[0] - p[0, 0]) / slope]), piece.flags

    def _settled(
        self, at_hz: float, span: tuple[float, float], cost: Level, widest: bool = False
    ) -> tuple[Piece, float]:
        """The least of `cost`, from a piece that has it near its middle."""
        for _ in range(3):
            piece, before_hz = self.near(at_hz, widest), at_hz
            at_hz = piece.lowest(cost, *span)
            if abs(at_hz - before_hz) < (piece.high_hz - piece.low_hz) / 5:
                break
        return piece, at_hz

    @cached_property
    def _delay_s(self) -> float:
        frequency_hz, values = self.trace.frequency_hz, self.trace.values
        for centre_hz, q in self.poles:
            values = values * np.exp(1j * np.arctan(q * detuning(frequency_hz, centre_hz)))
        return delay_of(frequency_hz, values)

    def _nearest(self, at_hz: float, count: int) -> Integer:
        count = min(count, len(self.trace))
        place = np.interp(at_hz, self.trace.frequency_hz, np.arange(len(self.trace)))
        first = min(max(round(place - (count - 1) / 2), 0), len(self.trace) - count)
        return np.arange(first, first + count)

    def _solve(
        self, points: Integer, at_hz: float, terms: int
    ) -> tuple[Callable[[Real], Complex], tuple[Complex, Complex], Complex]:
        """The basis, the QR factors of the weighted basis, and the points' parts along Q."""
        known_hz = self.trace.frequency_hz[points]
        middle_hz, half_hz = known_hz.mean(), np.ptp(known_hz) / 2 or 1.0
        poles = sorted(self.poles, key=lambda pole: abs(pole[0] - at_hz))[:1]

        def basis(frequency_hz: Real) -> Complex:
            carrier = np.exp(-2j * np.pi * (frequency_hz - middle_hz) * self._delay_s)
            for centre_hz, q in poles:
                carrier = carrier / (1 + 1j * q * detuning(frequency_hz, centre_hz))
            x = (frequency_hz - middle_hz) / half_hz
            return np.asarray(carrier[:, None] * np.vander(x, terms, increasing=True))

        weights = 1 / np.nan_to_num(self.trace.noise[points], nan=1.0)
        along, triangle = np.linalg.qr(basis(known_hz) * weights[:, None])
        project = along.conj().T * weights
        return basis, (project, triangle), project @ self.trace.values[points]

    def _piece(self, points: Integer, at_hz: float, terms: int) -> Piece:
        basis, (project, triangle), _ = self._solve(points, at_hz, terms)
        of_values = np.linalg.solve(triangle, project)
        gradient: Complex = np.vstack([of_values, -1j * of_values]).astype(complex)
        value = (gradient @ self.trace.values[points]).real
        low_hz, high_hz = self.trace.frequency_hz[points[[0, -1]]]
        flags = self.trace.flags_between(min(low_hz, at_hz), max(high_hz, at_hz))
        return Piece(low_hz, high_hz, basis, self.trace.linear(value, gradient, points), flags)
