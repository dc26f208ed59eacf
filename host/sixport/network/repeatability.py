"""How well a connection repeats, from one standard connected several times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.brief import Brief
from sixport.core.intake import Sweep, as_sparameters
from sixport.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Repeatability(Brief):
    """The scatter of repeated connections. It includes any noise that was not stated.

    Attributes:
        frequency_hz: (F,).
        deviation: (F, n, n), each S-parameter's standard deviation, √(var re + var im).
        per_connection: (F,), the rms reflection of one connection that explains it.
        overall: the rms of that over the trusted points; a value for `Tolerances`.
    """

    frequency_hz: Real
    deviation: Real
    per_connection: Real
    overall: float


def connection_slopes(s: Complex) -> Complex:
    """(2n, ..., n, n), how each of a connection's equally uncertain errors changes the device `s`.

    A connector at port p that reflects r and passes 1 + τ adds r·(E + S·E·S) + τ·(E·S + S·E),
    where E picks that port.
    """
    picks = [np.diag(port) for port in np.eye(s.shape[-1])]
    return np.array([change for e in picks for change in (e + s @ e @ s, e @ s + s @ e)])


def measure_repeatability(
    connections: Sequence[Sweep], *, noise: Sequence[Real | float] = (0.0,)
) -> Repeatability:
    """How well a connection repeats.

    Args:
        connections: two or more corrected measurements of one device, on one sweep.
        noise: each one's standard uncertainty from noise, (F, n, n), which is taken out.

    Returns:
        Their scatter, and the reflection of one connection that would explain it.
    """
    if len(connections) < 2:
        raise InputError("repeatability needs at least two connections of the same standard")
    sweeps = [as_sparameters(one, "a repeated connection", raw=True) for one in connections]
    first = sweeps[0]
    if any(
        other.s.shape != first.s.shape or not np.allclose(other.frequency_hz, first.frequency_hz)
        for other in sweeps
    ):
        raise InputError("the repeated connections must have the same ports and the same sweep")
    trusted = np.all([connection.trusted for connection in sweeps], axis=0)
    if not trusted.any():
        raise InputError("the repeated connections have no unflagged point in common")

    samples = np.array([connection.s for connection in sweeps])
    variance, s = samples.var(axis=0, ddof=1), samples.mean(axis=0)
    exposure = np.abs(connection_slopes(s)) ** 2
    excess = variance - sum(size**2 for size in noise) / len(noise)
    squares = excess.sum(axis=(1, 2)) / exposure.sum(axis=(0, 2, 3))
    overall = float(np.sqrt(max(squares[trusted].mean(), 0)))
    return Repeatability(
        first.frequency_hz, np.sqrt(variance), np.sqrt(np.maximum(squares, 0)), overall
    )
