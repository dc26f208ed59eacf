"""How each cause of error changes the readings of a TRL measurement."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.propagation import Draws
from sixport.core.sparameters import SParameters
from sixport.network.error_terms import Adapter, ErrorTerms, remove_switch_terms, two_port
from sixport.network.inputs import Inputs
from sixport.network.trl.kit import TrlStandards
from sixport.network.trl.scatter import Scatter
from sixport.network.trl.solver import TrlSolution

Readings = dict[int, Complex]  # (B, F, 2, 2) for B runs, by the connection's number


@dataclass(frozen=True, eq=False)
class PerturbedReadings:
    """A kit's and a device's readings, with errors drawn.

    The C connections are the N lines, the R reflects, and last the `device`.
    """

    kit: TrlStandards
    solution: TrlSolution
    scatter: Scatter
    device: SParameters
    inputs: Inputs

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
