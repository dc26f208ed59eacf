"""An offset load: the kit's load, read again behind a known line, which shows its own reflection.

The load reflects some small x, and behind the line x·T², where T² is the line's round trip. Each
port's other standards then fix x, so the directivity rests on the line and not on the load.
"""

from collections.abc import Sequence

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.errors import CalibrationError
from sixport.network.classic.connections import Connection
from sixport.network.classic.solvers import error_box
from sixport.standards.kit import Definition
from sixport.standards.standard import the_load

_STEPS = 4  # each squares the error, and a load starts within 0.2 of a perfect one
_NUDGE = 1e-5  # of x, for a slope by differences
_RIDGE = 1e-12  # on the slope's square: keeps x where it is if the line is a half wave


def round_trips(
    connections: Sequence[Connection], frequency_hz: Real, s: Complex, reflects: Boolean
) -> Complex | None:
    """(K, F, n): 1 for the load, T² for an offset load, and 0 for the rest; None if there is none.

    `s` (K, F, n, n) holds the definitions, and `reflects` (K,) marks the known one-port standards.
    """
    trips = np.zeros(s.shape[:3], dtype=complex)
    for k in np.flatnonzero(reflects).tolist():
        for port, part in enumerate(connections[k].parts(s.shape[-1])):
            trip = part.round_trip(frequency_hz) if isinstance(part, Definition) else None
            trips[k, :, port] = 0 if trip is None else trip
    for port in np.flatnonzero(trips.any(axis=(0, 1))).tolist():
        plain = np.flatnonzero(reflects & ~trips[:, :, port].any(axis=1))
        if (load := the_load(s[plain, :, port, port])) is None:
            trips[:, :, port] = 0  # with no load beside it, it is a match behind a line
        elif len(plain) < 3:
            raise CalibrationError("an offset load needs the load and two other known standards")
        else:
            trips[plain[load], :, port] = 1
    return trips if trips.any() else None


def with_load_found(raw: Complex, s: Complex, trips: Complex, reflects: Boolean) -> Complex:
    """The definitions `s` with each port's load as the readings show it; both (..., K, F, n, n)."""
    s = s.copy()
    for port in np.flatnonzero(trips.any(axis=(0, 1))):
        read, gamma = (np.moveaxis(x[..., port, port], -2, 0)[reflects] for x in (raw, s))
        trip = trips[reflects, :, port].reshape(len(read), *[1] * (read.ndim - 2), -1)
        found = _reflection(read, gamma, trip)
        s[..., port, port] += found[..., None, :] * trips[:, :, port]
    return s


def spread(trips: Complex) -> Real:
    """(F,), |sin βl| of the best line on the worst port: how far it turns the load's Γ."""
    turned = np.where(trips != 0, np.abs(trips - 1) / 2, 0).max(axis=0)
    return np.asarray(turned[:, trips.any(axis=(0, 1))].min(axis=1))


def _reflection(read: Complex, gamma: Complex, trip: Complex) -> Complex:
    """The x for which `gamma` + x·`trip` fit one error box best, by Gauss-Newton steps."""

    def misfit(x: Complex) -> Complex:
        defined = gamma + x * trip
        box = error_box(read, defined)
        seen = read - box.directivity
        return np.asarray(seen / (box.tracking + box.match * seen) - defined)

    x = np.zeros(read.shape[1:], dtype=complex)
    for _ in range(_STEPS):
        here = misfit(x)
        slope = (misfit(np.asarray(x + _NUDGE)) - here) / _NUDGE
        x = x - (slope.conj() * here).sum(axis=0) / ((np.abs(slope) ** 2).sum(axis=0) + _RIDGE)
    return x
