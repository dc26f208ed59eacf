"""How each cause of error changes the readings of a TRL measurement, and so its result."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.propagation import Draws
from sixport.core.sparameters import SParameters
from sixport.network.budget import Budget
from sixport.network.error_terms import Adapter, ErrorTerms, remove_switch_terms, two_port
from sixport.network.experiment import Experiment
from sixport.network.inputs import Cause, Inputs
from sixport.network.trl.kit import TrlStandards
from sixport.network.trl.scatter import Scatter
from sixport.network.trl.solver import TrlSolution, solve_nearby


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
        connections = lines + reflects + 1
        every: dict[str, tuple[Real | float, Cause]] = {
            "noise in the standards": (found.noise, Cause(4 * (lines + reflects) + 2)),
            "noise in the device": (self._noise[-1], Cause(4)),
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
        bare = ~np.asarray(self._variance.any(axis=(1, 2, 3)))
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

    def result(self, draws: Draws) -> Complex:
        terms, _, device = self.solved(draws)
        return terms.correct(device)

    def solved(self, draws: Draws) -> tuple[ErrorTerms, Complex, Complex]:
        """The terms and γ, (B, F), and the device's reading, (B, F, 2, 2), of those runs."""
        readings = self._noisy_readings(draws)
        if any(not name.startswith("noise") for name in draws.keys() - self.inputs.causes.keys()):
            readings = readings + self._modelled_readings(draws) - self._perfect_readings
        count = len(self.kit.lines)
        lines, reflects, device = readings[:, :count], readings[:, count:-1], readings[:, -1]
        return *solve_nearby(self.kit, self.solution, lines, reflects), device

    def _noisy_readings(self, draws: Draws) -> Complex:
        """(B, C, F, 2, 2), with the switch terms removed."""
        standards = draws.get("noise in the standards", _none(4 * len(self._raw) - 2))
        device = draws.get("noise in the device", _none(4))
        errors = _join(standards[:, 2:], device).reshape(-1, len(self._raw), 1, 2, 2)
        changes = (self.inputs.change(name, stack, draws) for name, stack in self._stacks.items())
        raw: Complex = self._raw + errors * self._noise + _join(*changes)
        if (switch := self.kit.switch_terms) is None:
            return raw
        noise = self.kit.added_noise(
            self.scatter.noise, self.inputs.variance("switch_terms", switch)
        )
        change = self.inputs.change("switch_terms", switch, draws)
        switch = switch + standards[:, :2, None] * noise + change
        return remove_switch_terms(raw, switch[:, :1], switch[:, 1:])

    def _modelled_readings(self, draws: Draws) -> Complex:
        """(B, C, F, 2, 2), what imperfect standards would read through imperfect connections."""
        terms = self._connector_terms
        if "repeatability" in draws:
            errors = draws["repeatability"][..., None] * self.scatter.repeatability
            reflected1, passed1, reflected2, passed2 = np.split(errors, 4, axis=1)
            # A small series impedance z and shunt admittance y reflect z − y and pass 1 − z − y.
            terms = terms.extended(
                Adapter(1 + passed1, reflected1, reflected1),
                Adapter(1 + passed2, reflected2, reflected2),
            )
        device = self._at_connectors[None, -1:]
        return terms.embed(_join(self._lines(draws), self._reflects(draws), device))

    def _lines(self, draws: Draws) -> Complex:
        stated, nominal_m = self.kit.tolerances, self.kit.lengths_m[:, None]
        stretch, own, shared = (
            draws.get(cause, _none(1)).real[..., None]
            for cause in ("line length", "line impedance", "reference impedance")
        )
        length_m = nominal_m + stretch * self.scatter.line_length_m * (nominal_m > 0)
        excess = own * stated.line_impedance + shared * stated.reference_impedance
        step = excess / (2 + excess)  # Γ₀ = ΔZ/(2Z + ΔZ)
        passed = np.exp(-self.solution.gamma * length_m)
        bounces = 1 / (1 - (step * passed) ** 2)
        s11, s21 = step * (1 - passed**2) * bounces, passed * (1 - step**2) * bounces
        return two_port(s11, s21, s21, s11)

    def _reflects(self, draws: Draws) -> Complex:
        errors = draws.get("reflect asymmetry", _none(1))
        half = self.kit.tolerances.reflect_asymmetry * errors[..., None] / 2
        return self._at_connectors[len(self.kit.lines) : -1] * two_port(1 + half, 1, 1, 1 - half)

    @cached_property
    def _perfect_readings(self) -> Complex:
        return self._modelled_readings({})

    @property
    def _stacks(self) -> dict[str, Complex]:
        kit = self.kit
        return {"lines": kit.lines, "reflects": kit.reflects, "device": self.device.s[None]}

    @cached_property
    def _raw(self) -> Complex:
        return np.concatenate([*self._stacks.values()])

    @cached_property
    def _variance(self) -> Real:
        """(C, F, 2, 2), what came with each reading."""
        return np.concatenate([self.inputs.variance(*stack) for stack in self._stacks.items()])

    @cached_property
    def _noise(self) -> Real:
        """(C, F, 2, 2), the rms that each reading has beyond that."""
        return self.kit.added_noise(self.scatter.noise, self._variance)

    @cached_property
    def _connector_terms(self) -> ErrorTerms:
        """The terms at the ends of the thru, which is where connections are made."""
        return self.solution.terms.shifted(self.solution.gamma, -self.kit.lengths_m[0] / 2)

    @cached_property
    def _at_connectors(self) -> Complex:
        return self._connector_terms.correct(self.kit.unswitched(self._raw))


def _none(count: int) -> Complex:
    """One run in which so many errors are zero."""
    return np.zeros((1, count), dtype=complex)


def _join(*parts: Complex) -> Complex:
    """Join along axis 1. A part of one run stands for every run."""
    runs = max(map(len, parts))
    return np.concatenate([np.broadcast_to(part, (runs, *part.shape[1:])) for part in parts], 1)
