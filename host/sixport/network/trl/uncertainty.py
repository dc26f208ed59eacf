"""How each cause of error changes the readings of a TRL measurement, and so its result.

A cause is a few independent errors of unit variance, and its tolerance gives them their size.
Linear propagation takes a small step in each of them; Monte Carlo draws them all at once.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.propagation import Draws, Errors
from sixport.network.error_terms import Adapter, ErrorTerms, remove_switch_terms, two_port
from sixport.network.trl.kit import TrlStandards
from sixport.network.trl.scatter import Scatter
from sixport.network.trl.solver import TrlSolution, solve_nearby


@dataclass(frozen=True, eq=False)
class TrlExperiment:
    """A kit and a device, ready to be measured again with errors.

    Its C connections are the N lines, the R reflects, and last the raw `device`, (F, 2, 2).
    """

    kit: TrlStandards
    solution: TrlSolution
    scatter: Scatter
    device: Complex

    @cached_property
    def causes(self) -> dict[str, Errors]:
        """The errors of each cause that is not zero."""
        stated, found = self.kit.tolerances, self.scatter
        lines, reflects = len(self.kit.lines), len(self.kit.reflects)
        every: dict[str, tuple[Real | float, Errors]] = {
            "noise in the standards": (found.noise, Errors(4 * (lines + reflects) + 2)),
            "noise in the device": (found.noise, Errors(4)),
            "repeatability": (found.repeatability, Errors(4 * (lines + reflects + 1))),
            "reflect asymmetry": (stated.reflect_asymmetry, Errors(reflects)),
            "line impedance": (stated.line_impedance, Errors(lines, real=True)),
            "reference impedance": (stated.reference_impedance, Errors(1, real=True)),
            "line length": (found.line_length_m, Errors(lines, real=True)),
        }
        return {cause: errors for cause, (size, errors) in every.items() if np.any(size)}

    @property
    def omitted(self) -> tuple[str, ...]:
        """The causes that were not stated, and that the lines cannot reveal."""
        stated, blind = self.kit.tolerances, len(self.kit.lines) == 2
        unknown = {
            "repeatability": blind and stated.repeatability is None,
            "reflect asymmetry": not stated.reflect_asymmetry,
            "line impedance": blind and not stated.line_impedance,
            "reference impedance": not stated.reference_impedance,
            "line length": blind and stated.line_length_m is None,
        }
        return tuple(cause for cause, is_unknown in unknown.items() if is_unknown)

    def result(self, draws: Draws) -> Complex:
        """(B, F, 5): S11, S12, S21, S22 and γ, from B runs of each named cause's errors."""
        terms, gamma, device = self.solved(draws)
        result = np.empty((*gamma.shape, 5), dtype=complex)
        result[..., :4], result[..., 4] = terms.correct(device).reshape(*gamma.shape, 4), gamma
        return result

    def solved(self, draws: Draws) -> tuple[ErrorTerms, Complex, Complex]:
        """The terms and γ, (B, F), and the device's reading, (B, F, 2, 2), of those runs."""
        readings = self._noisy_readings(draws)
        if any(not cause.startswith("noise") for cause in draws):
            readings = readings + self._modelled_readings(draws) - self._perfect_readings
        count = len(self.kit.lines)
        lines, reflects, device = readings[:, :count], readings[:, count:-1], readings[:, -1]
        return *solve_nearby(self.kit, self.solution, lines, reflects), device

    def _noisy_readings(self, draws: Draws) -> Complex:
        """(B, C, F, 2, 2), with the switch terms removed."""
        standards = draws.get("noise in the standards", _none(4 * len(self._raw) - 2))
        device = draws.get("noise in the device", _none(4))
        errors = _join(standards[:, 2:], device).reshape(-1, len(self._raw), 1, 2, 2)
        raw: Complex = self._raw + errors * self.scatter.noise[:, None, None]
        if self.kit.switch_terms is None:
            return raw
        switch = self.kit.switch_terms + standards[:, :2, None] * self.scatter.noise
        return remove_switch_terms(raw, switch[:, :1], switch[:, 1:])

    def _modelled_readings(self, draws: Draws) -> Complex:
        """(B, C, F, 2, 2), what imperfect standards would read through imperfect connections."""
        terms = self._connector_terms
        if "repeatability" in draws:
            errors = draws["repeatability"][..., None] * self.scatter.repeatability
            echo1, delay1, echo2, delay2 = np.split(errors, 4, axis=1)
            # A small series impedance z and shunt admittance y reflect z − y and pass 1 − z − y.
            terms = terms.extended(
                Adapter(1 + delay1, echo1, echo1), Adapter(1 + delay2, echo2, echo2)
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
        echoes = 1 / (1 - (step * passed) ** 2)
        s11, s21 = step * (1 - passed**2) * echoes, passed * (1 - step**2) * echoes
        return two_port(s11, s21, s21, s11)

    def _reflects(self, draws: Draws) -> Complex:
        errors = draws.get("reflect asymmetry", _none(1))
        half = self.kit.tolerances.reflect_asymmetry * errors[..., None] / 2
        return self._at_connectors[len(self.kit.lines) : -1] * two_port(1 + half, 1, 1, 1 - half)

    @cached_property
    def _perfect_readings(self) -> Complex:
        return self._modelled_readings({})

    @cached_property
    def _raw(self) -> Complex:
        return np.concatenate([self.kit.lines, self.kit.reflects, self.device[None]])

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
