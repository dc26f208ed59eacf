"""An offset load: the kit's load, read again behind a known line, which shows its own reflection.

The load reflects some small x, and behind the line x·T². A calibration that takes the load to be
perfect is out by about x in both, so the difference of the two still gives x·(T² − 1).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.reflectometer.calibration.result import Calibration
from sixport.standards.standard import Standard, the_load

_ANY_LOAD = 0.05  # rms |Γ| of a load of which nothing is known: −26 dB
_FIRST_NOISE = 0.002  # of a reading's Γ, before it is known: keeps a half-wave line harmless

# The Γ (F,) that a calibration gives a standard's readings, and its uncertainty.
Measure = Callable[[Calibration, Standard], tuple[Complex, Real]]


def with_load_found(
    standards: Sequence[Standard],
    frequency_hz: Real,
    solve: Callable[[list[Standard]], Calibration],
    measure: Measure,
) -> list[Standard]:
    """The standards, with the load and each offset load defined by what they show together.

    Without an offset load, or without a load beside it, they are as they were.
    """
    offsets = [k for k, one in enumerate(standards) if one.known and one.round_trip is not None]
    plain = [k for k, one in enumerate(standards) if one.known and k not in offsets]
    load = the_load([standards[k].gamma for k in plain]) if offsets else None
    if load is None:
        return list(standards)
    pair = [plain[load], *offsets]
    places = [np.searchsorted(standards[k].readings.sweep_hz, frequency_hz) for k in pair]

    def of_offsets(name: str) -> Complex:
        each = zip(offsets, places[1:], strict=True)
        return np.array([getattr(standards[k], name)[at] for k, at in each])

    trips = np.vstack([np.ones(len(frequency_hz)), of_offsets("round_trip")])
    own = np.vstack([np.zeros(len(frequency_hz)), of_offsets("gamma")])  # what each line reflects

    def defined(x: Complex | float, uncertainty: Real | float) -> list[Standard]:
        changed = list(standards)
        for k, at, gamma in zip(pair, places, own + x * trips, strict=True):
            whole, stated = standards[k].gamma.copy(), standards[k].uncertainty.copy()
            whole[at], stated[at] = gamma, uncertainty
            changed[k] = replace(standards[k], gamma=whole, uncertainty=stated, round_trip=None)
        return changed

    rough = solve(defined(0.0, _ANY_LOAD)).reflections[:, pair].T
    x, _ = _fitted(rough - own, trips, np.full(trips.shape, _FIRST_NOISE))
    calibration = solve(defined(x, 0.0))
    seen, noise = map(
        np.array, zip(*(measure(calibration, standards[k]) for k in pair), strict=True)
    )
    noise[1:] = np.hypot(noise[1:], of_offsets("uncertainty").real)
    return defined(*_fitted(seen - own, trips, noise))


def _fitted(seen: Complex, trips: Complex, noise: Real) -> tuple[Complex, Real]:
    """x (F,) and its uncertainty, from `seen` = directivity + x·`trips`, each (N, F)."""
    sound = np.isfinite(seen) & (noise > 0)
    weight = np.where(sound, noise, np.inf) ** -2.0
    lever = trips - (weight * trips).sum(axis=0) / np.fmax(weight.sum(axis=0), 1)
    information = (weight * np.abs(lever) ** 2).sum(axis=0) + _ANY_LOAD**-2
    x = (weight * lever.conj() * np.where(sound, seen, 0)).sum(axis=0) / information
    return x, information**-0.5
