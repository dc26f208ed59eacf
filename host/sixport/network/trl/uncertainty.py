"""How each cause of error changes the readings of a TRL measurement, and so its result."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.propagation import Draws
from sixport.core.sparameters import SParameters
from sixport.network.budget import Budget
from sixport.network.error_terms import Adapter, ErrorTerms, remove_switch_terms, two_port
from sixport.network.experiment import Experiment
from sixport.network.inputs import Cause, Inputs
from sixport.network.trl.kit import TrlStandards
from sixport.network.trl.lines import LineSolution
from sixport.network.trl.scatter import Scatter
from sixport.network.trl.solver import TrlSolution, gamma_nearby, lines_nearby, solve_nearby

Readings = dict[int, Complex]  # (B, F, 2, 2) for B runs, by the connection's number


@dataclass(frozen=True, eq=False)
class TrlExperiment(Experiment):
    """A kit and a device, ready to be measured again with errors.

    Its C connections are the N lines, the R reflects, and last the `device`.
    """

    kit: TrlStandards
    solution: TrlSolution
    scatter: Scatter
    device: SParameters
    inputs: Inputs

    @cached_property
    def causes(self) -> dict[str, Cause]:
        stated, found = self.kit.tolerances, self.scatter
        lines, reflects = len(self.kit.lines), len(self.kit.reflects)
        connections, own = self._count, self.inputs.variance("device", self.device.s[None])
        every: dict[str, tuple[Real | float, Cause]] = {
            "noise in the standards": (found.noise, Cause(4 * (lines + reflects) + 2)),
            "noise in the device": (self.kit.added_noise(found.noise, own), Cause(4)),
            "repeatability": (found.repeatability, Cause(4 * connections, shared=True)),
            "reflect asymmetry": (stated.reflect_asymmetry, Cause(reflects, shared=True)),
            "line impedance": (stated.line_impedance, Cause(lines, real=True, shared=True)),
            "reference impedance": (stated.reference_impedance, Cause(1, real=True, shared=True)),
            "line length": (found.line_length_m, Cause(lines, real=True, shared=True)),
        }
        sized = {name: cause for name, (size, cause) in every.items() if np.any(size)}
        return self.inputs.causes | sized

    @property
    def z0(self) -> float:
        return self.kit.z0

    def flags(self) -> Integer:
        return self.solution.flags

    @property
    def assumed(self) -> tuple[str, ...]:
        if self.kit.tolerances.noise is not None or not np.any(self.scatter.noise > 0):
            return ()
        each = (self.inputs.variance(*stack).any(axis=(1, 2, 3)) for stack in self._stacks.items())
        bare = ~np.hstack([*each])
        some = "the standards" if bare[:-1].all() else "some standards"
        names = [some] * int(bare[:-1].any()) + ["the device"] * int(bare[-1])
        sentence = (
            f"No uncertainty came with {' or '.join(names)}, so the noise that the lines' scatter "
            f"shows ({np.nanmedian(self.scatter.noise):.2g}) is assumed."
        )
        return (sentence,) if names else ()

    @property
    def omitted(self) -> tuple[str, ...]:
        stated, blind = self.kit.tolerances, len(self.kit.lines) == 2
        unknown = {
            "repeatability": blind and stated.repeatability is None,
            "reflect asymmetry": not stated.reflect_asymmetry,
            "line impedance": blind and not stated.line_impedance,
            "reference impedance": not stated.reference_impedance,
            "line length": blind and stated.line_length_m is None,
        }
        return tuple(cause for cause, is_unknown in unknown.items() if is_unknown)

    def budget(self) -> Budget:
        budget = super().budget()
        if budget.covariances:
            return budget
        # No cause is left only where the noise was stated or found to be zero.
        return replace(budget, result=replace(budget.result, covariance=np.zeros((8, 8))))

    def part(self, points: Integer) -> Self:
        device = self.device.at(points)
        part = replace(
            self,
            kit=self.kit.at(points),
            solution=self.solution.at(points),
            scatter=self.scatter.at(points),
            device=device,
            inputs=self.inputs.on(device.frequency_hz),
        )
        vars(part)["causes"] = self.causes
        return part

    def result(self, draws: Draws) -> Complex:
        changed = self._changed(draws)
        device = changed.pop(self._count - 1, self._unswitched[None, -1])
        return self._terms(changed).correct(device)

    def terms(self, draws: Draws) -> ErrorTerms:
        """The terms, (B, F), of those runs."""
        return self._terms(self._changed(draws))

    def gamma(self, draws: Draws) -> Complex:
        """γ, (B, F), of those runs."""
        return gamma_nearby(self.kit, self.solution, self._lines_solved(self._changed(draws)))

    def _terms(self, changed: Readings) -> ErrorTerms:
        return self._solved(changed) if changed else self._nominal_terms

    @cached_property
    def _nominal_terms(self) -> ErrorTerms:
        return self._solved({})

    def _solved(self, changed: Readings) -> ErrorTerms:
        reflects = self._stacked(changed, range(len(self.kit.lines), self._count - 1))
        return solve_nearby(self.kit, self.solution, self._lines_solved(changed), reflects)

    def _lines_solved(self, changed: Readings) -> LineSolution:
        lines = range(len(self.kit.lines))
        if not changed.keys() & lines:
            return self._nominal_lines
        return lines_nearby(self.kit, self.solution, self._stacked(changed, lines))

    @cached_property
    def _nominal_lines(self) -> LineSolution:
        return lines_nearby(self.kit, self.solution, self._stacked({}, range(len(self.kit.lines))))

    def _stacked(self, changed: Readings, connections: range) -> Complex:
        """(B, C, F, 2, 2), the readings of these connections, laid out as `_unswitched` is."""
        runs = max(map(len, changed.values()), default=1)
        stack = np.empty((2, 2, runs, len(connections), len(self.device.s)), dtype=complex)
        stack = np.moveaxis(stack, (0, 1), (-2, -1))
        for place, connection in enumerate(connections):
            stack[:, place] = changed.get(connection, self._unswitched[connection])
        return stack

    def _changed(self, draws: Draws) -> Readings:
        """The readings that the draws change, without switch terms. A slope changes only one."""
        changed = self._noisy_readings(draws)
        for connection in range(self._count):
            if (modelled := self._modelled_reading(connection, draws)) is not None:
                reading = changed.get(connection, self._unswitched[connection])
                changed[connection] = reading + (modelled - self._perfect_readings[connection])
        return changed

    def _noisy_readings(self, draws: Draws) -> Readings:
        standards = draws.get("noise in the standards", _none(4 * self._count - 2))
        device = draws.get("noise in the device", _none(4))
        errors = _join(standards[:, 2:], device).reshape(-1, self._count, 1, 2, 2)
        switch, raw = self.kit.switch_terms, self._raw[None]
        if with_inputs := bool(draws.keys() & self.inputs.causes.keys()):
            raw = raw + _join(
                *(self.inputs.change(*stack, draws) for stack in self._stacks.items())
            )
        every = with_inputs or (switch is not None and bool(standards[:, :2].any()))
        moved = np.flatnonzero(errors.any(axis=(0, 2, 3, 4)) | every).tolist()
        noisy = {c: raw[:, c] + errors[:, c] * self._noise[c] for c in moved}
        if switch is None:
            return noisy
        own = self.inputs.variance("switch_terms", switch)
        change = standards[:, :2, None] * self.kit.added_noise(self.scatter.noise, own)
        forward, reverse = (
            switch + change + self.inputs.change("switch_terms", switch, draws)
        ).swapaxes(0, 1)
        return {c: remove_switch_terms(one, forward, reverse) for c, one in noisy.items()}

    def _modelled_reading(self, connection: int, draws: Draws) -> Complex | None:
        """(B, F, 2, 2), the reading with the standard's and the connectors' errors, if any."""
        terms, s = self._connector_terms, self._imperfect(connection, draws)
        errors = draws.get("repeatability", _none(4 * self._count))[:, connection :: self._count]
        if errors.any():
            sized = errors.T[..., None] * self.scatter.repeatability
            reflected1, passed1, reflected2, passed2 = sized
            # A small series impedance z and shunt admittance y reflect z − y and pass 1 − z − y.
            terms = terms.extended(
                Adapter(1 + passed1, reflected1, reflected1),
                Adapter(1 + passed2, reflected2, reflected2),
            )
        elif s is None:
            return None
        return terms.embed(self._perfect[connection] if s is None else s)

    def _imperfect(self, connection: int, draws: Draws) -> Complex | None:
        """(B, F, 2, 2), a standard with its own errors; None if it has none in these runs."""
        stated, lines = self.kit.tolerances, len(self.kit.lines)

        def drawn(cause: str, index: int) -> Complex:
            return draws[cause][:, index, None] if cause in draws else _none(1)

        if connection < lines:
            stretch = drawn("line length", connection).real * (self.kit.lengths_m[connection] > 0)
            excess = drawn("line impedance", connection).real * stated.line_impedance
            excess = excess + drawn("reference impedance", 0).real * stated.reference_impedance
            return (
                self._line(connection, stretch, excess) if stretch.any() or excess.any() else None
            )
        if connection == self._count - 1:
            return None
        half = stated.reflect_asymmetry * drawn("reflect asymmetry", connection - lines) / 2
        return (
            self._perfect[connection] * two_port(1 + half, 1, 1, 1 - half) if half.any() else None
        )

    def _line(self, line: int, stretch: Real | float, excess: Real | float) -> Complex:
        """A line that is longer by `stretch` tolerances, and whose impedance has this `excess`."""
        length_m = self.kit.lengths_m[line] + stretch * self.scatter.line_length_m
        step = excess / (2 + excess)  # Γ₀ = ΔZ/(2Z + ΔZ)
        passed = np.exp(-self.solution.gamma * length_m)
        bounces = 1 / (1 - (step * passed) ** 2)
        s11, s21 = step * (1 - passed**2) * bounces, passed * (1 - step**2) * bounces
        return two_port(s11, s21, s21, s11)

    @cached_property
    def _perfect(self) -> list[Complex]:
        """Each connection's S at the connectors, (F, 2, 2)."""
        count = len(self.kit.lines)
        others = self._connector_terms.correct(self._unswitched[count:])
        return [*(self._line(line, 0.0, 0.0) for line in range(count)), *others]

    @cached_property
    def _perfect_readings(self) -> list[Complex]:
        return [self._connector_terms.embed(s) for s in self._perfect]

    @property
    def _count(self) -> int:
        return len(self.kit.lines) + len(self.kit.reflects) + 1

    @property
    def _stacks(self) -> dict[str, Complex]:
        kit = self.kit
        return {"lines": kit.lines, "reflects": kit.reflects, "device": self.device.s[None]}

    @cached_property
    def _raw(self) -> Complex:
        return np.concatenate([*self._stacks.values()])

    @cached_property
    def _noise(self) -> Real:
        """(C, F, 2, 2), the rms that each reading has beyond what came with it."""
        own = np.concatenate([self.inputs.variance(*stack) for stack in self._stacks.items()])
        return self.kit.added_noise(self.scatter.noise, own)

    @cached_property
    def _connector_terms(self) -> ErrorTerms:
        """The terms at the ends of the thru, which is where connections are made."""
        return self.solution.terms.shifted(self.solution.gamma, -self.kit.lengths_m[0] / 2)

    @cached_property
    def _unswitched(self) -> Complex:
        """(C, F, 2, 2). Each entry's values lie together, which is how they are worked on."""
        by_entry = np.moveaxis(self.kit.unswitched(self._raw), (-2, -1), (0, 1))
        return np.moveaxis(np.ascontiguousarray(by_entry), (0, 1), (-2, -1))


def _none(count: int) -> Complex:
    """One run in which so many errors are zero."""
    return np.zeros((1, count), dtype=complex)


def _join(*parts: Complex) -> Complex:
    """Join along axis 1. A part of one run stands for every run."""
    runs = max(map(len, parts))
    return np.concatenate([np.broadcast_to(part, (runs, *part.shape[1:])) for part in parts], 1)
