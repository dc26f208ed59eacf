"""Imperfect copies of a divider: drawing them at random, and predicting them all at once."""

from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.design.checks import check_range
from sixport.design.dividers.divider import Divider
from sixport.design.dividers.model import Values


@dataclass(frozen=True, kw_only=True)
class BuildTolerances:
    """Each line and resistor is off by up to these fractions, uniformly and on its own.

    Each port has a connector that reflects `connector_reflection` at any phase, and then loses
    `connector_loss_db`.
    """

    width: float = 0.05
    length: float = 0.005
    resistor: float = 0.01
    connector_reflection: float = 0.0
    connector_loss_db: float = 0.0

    def __post_init__(self) -> None:
        for name in ("width", "length", "resistor"):
            check_range(f"the {name} tolerance (5% is 0.05)", getattr(self, name), 0, 0.5)
        check_range("the connectors' reflection", self.connector_reflection, 0, 0.9)
        check_range("the connectors' loss in dB", self.connector_loss_db, 0, 20)


@dataclass(frozen=True)
class Builds:
    """T boards: their values (T, ...), and each connector's Γ and voltage gain (T, P)."""

    values: Values
    reflection: Complex
    gain: Real

    def __getitem__(self, rows: slice) -> "Builds":
        values = Values(*(array[rows] for array in vars(self.values).values()))
        return Builds(values, self.reflection[rows], self.gain[rows])


def causes_of(divider: Divider, tolerances: BuildTolerances) -> list[str]:
    """What each random number of a build stands for. Like parts share a name."""
    topology = divider.model.topology
    return [
        *(f"{line.name} width" if tolerances.width else "" for line in topology.lines),
        *(f"{line.name} length" if tolerances.length else "" for line in topology.lines),
        *("resistors" if tolerances.resistor else "" for _ in topology.resistors),
        *(
            "connectors" if tolerances.connector_reflection or tolerances.connector_loss_db else ""
            for _ in topology.ports
        ),
    ]


def draw_builds(
    divider: Divider, tolerances: BuildTolerances, trials: int, seed: int, only: str | None = None
) -> Builds:
    """Random boards. With `only`, every other cause is perfect, and this one's draws are kept."""
    causes, nominal = np.array(causes_of(divider, tolerances)), divider.values
    active = np.full(causes.size, True) if only is None else causes == only
    draws = np.random.default_rng(seed).uniform(-1, 1, (trials, causes.size)) * active
    counts = [nominal.sizes.size, nominal.lengths_m.size, nominal.resistances.size]
    width, length, resistor, phase = np.split(draws, np.cumsum(counts), axis=1)
    values = Values(
        nominal.sizes * (1 + tolerances.width * width),
        nominal.lengths_m * (1 + tolerances.length * length),
        nominal.resistances * (1 + tolerances.resistor * resistor),
    )
    fitted = float(active[-1])
    reflection = fitted * tolerances.connector_reflection * np.exp(1j * np.pi * phase)
    gain = np.full(phase.shape, 10 ** (-fitted * tolerances.connector_loss_db / 20))
    return Builds(values, np.asarray(reflection, dtype=complex), gain)


def predict_builds(divider: Divider, builds: Builds, frequency_hz: Real) -> Complex:
    """S (T, F, P, P) at the outside of the connectors."""
    bare = divider.model.solve(builds.values, frequency_hz).s
    s = np.moveaxis(bare, (-2, -1), (0, 1))  # (P, P, T, F): long rows make for fast arithmetic
    if builds.reflection.any() or (builds.gain != 1).any():
        for port in range(len(s)):
            _add_connector(s, port, builds.reflection[:, port, None], builds.gain[:, port, None])
    return bare


def _add_connector(s: Complex, port: int, reflection: Complex, gain: Real) -> None:
    """Cascade, in place, a lossless step and a matched pad: [[Γ, t], [t, −g²·Γ*]]."""
    through, inward = gain * np.sqrt(1 - np.abs(reflection) ** 2), -(gain**2) * reflection.conj()
    column = s[port].copy()
    bounced = column / (1 - inward * column[port])
    s += (inward * bounced)[:, None] * column
    s[port] = s[:, port] = through * bounced
    s[port, port] = reflection + through**2 * bounced[port]
