"""The causes of error in a TRL measurement, and the calibration solved again with each."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.propagation import Draws
from sixport.network.budget import Budget
from sixport.network.error_terms import ErrorTerms
from sixport.network.experiment import Experiment
from sixport.network.inputs import Cause
from sixport.network.trl.lines import LineSolution
from sixport.network.trl.perturbed import PerturbedReadings, Readings
from sixport.network.trl.solver import gamma_nearby, lines_nearby, solve_nearby


@dataclass(frozen=True, eq=False)
class TrlExperiment(PerturbedReadings, Experiment):
    """A kit and a device, ready to be measured again with errors."""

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
