"""A calibration's independent errors, and the terms that it would have had with each of them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.propagation import Draws
from sixport.core.sparameters import SParameters
from sixport.network.classic.methods import used_entries
from sixport.network.classic.solution import ClassicSolution, readings, solve_runs, with_load
from sixport.network.classic.standards import Standards
from sixport.network.classic.terms import Terms
from sixport.network.experiment import Experiment
from sixport.network.inputs import OF_DEVICE, Cause, Inputs
from sixport.network.repeatability import connection_slopes
from sixport.network.trends import pooled_variance

ROUNDING = 1e-9  # a misfit below this is the arithmetic's
_SURPRISING = 4  # times the expected variance, which is itself only good to a factor of two
_OF_STANDARDS = "noise in the standards"
_SHARED = ("definitions", "reflect asymmetry", "repeatability")  # the same over a whole sweep


@dataclass(frozen=True, eq=False)
class ClassicExperiment(Experiment):
    """A solved kit and a device, ready to be measured again with errors.

    Most causes are a stack of patterns, (E, K, n, n): the entries that each of their errors moves.
    """

    standards: Standards
    solution: ClassicSolution
    device: SParameters
    inputs: Inputs

    @cached_property
    def _of_standards(self) -> dict[str, Cause]:
        """The calibration's errors of each cause that is not zero.

        With none stated there are none: the standards' scatter alone would be no honest total.
        """
        stated, (connections, _, ports, _) = self.standards.tolerances, self.standards.raw.shape
        counts = {
            _OF_STANDARDS: len(self._noise) + self._noisy_switch_terms,
            "definitions": len(self._definitions),
            "reflect asymmetry": len(self._asymmetry),
            "repeatability": 2 * ports * connections * bool(stated.repeatability),
        }
        given = self.standards.inputs.causes
        if (given or any(counts.values())) and self._unexplained.any():
            counts["unexplained scatter"] = len(self._entries)
        return given | {name: Cause(n, shared=name in _SHARED) for name, n in counts.items() if n}

    @property
    def causes(self) -> dict[str, Cause]:
        """Those of the standards. The device's own connection and scatter come last in each."""
        ports, causes = self.standards.ports, self.inputs.causes | self._of_standards
        for cause, count in {"repeatability": 2 * ports, "unexplained scatter": ports**2}.items():
            if cause in causes:
                causes[cause] = replace(causes[cause], count=causes[cause].count + count)
        noisy = bool(self.standards.tolerances.noise)
        return ({"noise in the device": Cause(ports**2)} if noisy else {}) | causes

    @property
    def z0(self) -> float:
        return self.standards.z0

    def flags(self) -> Integer:
        return self.solution.flags

    @property
    def omitted(self) -> tuple[str, ...]:
        stated, raw = self.standards.tolerances, self.standards.raw
        read, defined = (
            np.asarray(self.inputs.variance(name, raw).any(axis=(1, 2, 3)))
            for name in ("raw", "definitions")
        )
        unknown = {
            "noise": stated.noise is None and not (read.all() and OF_DEVICE in self.causes),
            "definitions": not (len(self._definitions) or defined[self.standards.known].all()),
            "reflect asymmetry": self._unknown_reflects.any() and not stated.reflect_asymmetry,
            "repeatability": stated.repeatability is None,
        }
        return tuple(cause for cause, is_unknown in unknown.items() if is_unknown)

    def terms(self, draws: Draws) -> Terms:
        """The terms (B, F, ...) for B runs of each named cause's errors, each of rms size 1."""
        if not draws.keys() & self._of_standards.keys():
            return self.solution.terms
        standards, s = self.standards, self.solution.definitions

        def moved(cause: str, patterns: Real) -> Complex:
            return np.tensordot(draws[cause][:, : len(patterns)], patterns, axes=1)[:, :, None]

        change: Complex | float = 0.0
        if "definitions" in draws:
            change = change + moved("definitions", self._definitions)
        if "reflect asymmetry" in draws:
            change = change + moved("reflect asymmetry", self._asymmetry) * s
        if "unexplained scatter" in draws:
            change = change + moved("unexplained scatter", self._entries) * self._scattered(s)
        if "repeatability" in draws:
            errors = draws["repeatability"][:, : self._of_standards["repeatability"].count]
            change = change + self._reconnected(errors.reshape(len(errors), len(s), -1), s)
        raw = standards.raw[None]
        if _OF_STANDARDS in draws:
            raw = raw + moved(_OF_STANDARDS, self._noise)
        if draws.keys() & standards.inputs.causes.keys():
            # An unknown standard's definition is only an estimate, and no error opens a new path.
            paths = standards.joined | np.eye(standards.ports, dtype=bool)
            defined = (standards.known[:, None, None] & paths)[:, None]
            change = change + self.inputs.change("definitions", s, draws) * defined
            raw = raw + self.inputs.change("raw", s, draws)
        raw, s = np.broadcast_arrays(
            readings(self._drawn(draws), raw), s + change if np.ndim(change) else s
        )
        return solve_runs(standards, raw, with_load(standards, raw, s), self.solution.solvable)

    def result(self, draws: Draws) -> Complex:
        standards, ports = self.standards, self.standards.ports
        raw = self.device.s + self.inputs.change("device", self.device.s[None], draws)
        if "noise in the device" in draws:
            # The isolation's reading adds its own noise to each transmission's.
            twice = standards.isolation is not None and ~np.eye(ports, dtype=bool)
            size = (standards.tolerances.noise or 0.0) * np.sqrt(1.0 + twice)
            raw = raw + draws["noise in the device"].reshape(-1, 1, 1, ports, ports) * size
        s = self.terms(draws).correct(self._drawn(draws).prepared(raw)[:, 0])
        if "repeatability" in draws:
            errors = draws["repeatability"][:, -2 * ports :]
            s = s + self._reconnected(errors[None], s)[0]
        if "unexplained scatter" in draws:
            errors = draws["unexplained scatter"][:, -(ports**2) :]
            s = s + errors.reshape(-1, 1, ports, ports) * self._scattered(s)
        return s

    def _drawn(self, draws: Draws) -> Standards:
        """The standards with the switch terms and the isolation of B runs."""
        standards = self.standards.drawn(draws)
        if _OF_STANDARDS not in draws or standards.switch_terms is None:
            return standards
        errors = draws[_OF_STANDARDS][:, None, None, len(self._noise) :]
        noisy = standards.switch_terms + errors * (standards.tolerances.noise or 0.0)
        return replace(standards, switch_terms=noisy)

    @property
    def _noisy_switch_terms(self) -> int:
        """How many there are. Their errors follow those of the standards' readings."""
        noisy = self.standards.switch_terms is not None and self.standards.tolerances.noise
        return self.standards.ports if noisy else 0

    def _reconnected(self, errors: Complex, s: Complex) -> Complex:
        """(B, K, F, n, n), the change in K devices `s` for their connectors' errors (B, K, 2n)."""
        change: Complex = np.einsum("bke,ekfij->bkfij", errors, connection_slopes(s))
        return change * (self.standards.tolerances.repeatability or 0.0)

    def _scattered(self, s: Complex) -> Complex:
        """The size of each entry's unexplained error. A transmission's is in proportion to it."""
        size = np.where(np.eye(s.shape[-1]), 1, s) * self._unexplained[:, None, None]
        return np.asarray(size, dtype=complex)

    @cached_property
    def _unexplained(self) -> Real:
        """(F,), the standards' scatter beyond all that was stated."""
        solution = self.solution
        if not np.any(solution.scatter > ROUNDING):
            return np.zeros(len(solution.scatter))
        seen, expected = pooled_variance(solution.scatter**2), solution.expected_scatter**2
        return np.sqrt(np.where(seen > _SURPRISING * expected + ROUNDING**2, seen - expected, 0))

    @cached_property
    def _noise(self) -> Real:
        noise = self.standards.tolerances.noise or 0.0
        return _singly(used_entries(self.standards) & (noise > 0)) * noise

    @property
    def _unknown_reflects(self) -> Boolean:
        return ~self.standards.known & ~self.standards.transmits

    @cached_property
    def _asymmetry(self) -> Real:
        """As a share of each entry."""
        size, ports = self.standards.tolerances.reflect_asymmetry, self.standards.ports
        each = _singly(self._unknown_reflects & (size > 0))
        return each[..., None, None] * np.diag([0.5, -0.5, 0][:ports]) * size

    @cached_property
    def _movable(self) -> Boolean:
        """(K, n, n), the entries of the standards that matter; S_ij stands for S_ji too."""
        standards = self.standards
        seen = used_entries(standards) | standards.joined.any(axis=2, keepdims=True)
        return np.tril(standards.joined | (seen & np.eye(standards.ports, dtype=bool)))

    @cached_property
    def _entries(self) -> Real:
        return _reciprocal(_singly(self._movable))

    @cached_property
    def _definitions(self) -> Real:
        standards, movable = self.standards, self._movable
        errors: dict[object, Real] = {}
        for (k, i, j), pattern in zip(np.argwhere(movable), self._entries, strict=True):
            if standards.uncertainty[k, i] and not self._unknown_reflects[k]:
                # One standard has one error on any port, but a thru has one at each end.
                standard = standards.labels[k][i], standards.definitions[k, :, i, i].tobytes()
                key = (k, i, j) if standards.joined[k, i].any() else standard
                errors[key] = errors.get(key, 0) + pattern * standards.uncertainty[k, i]
        return np.reshape([*errors.values()], (-1, *movable.shape))


def _singly(chosen: Boolean) -> Real:
    """One pattern for each chosen entry, with a 1 there."""
    return np.eye(chosen.size)[chosen.ravel()].reshape(-1, *chosen.shape)


def _reciprocal(patterns: Real) -> Real:
    return np.maximum(patterns, patterns.mT)
