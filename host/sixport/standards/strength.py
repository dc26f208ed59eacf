"""How well a kit can calibrate, from its definitions alone, and what would make it better.

A kit's weakness is the largest of three figures. Each is about 1 for a good kit, and grows
without bound as the kit fails in one of the three ways that it can:

- spread: the error that the calibration adds to Γ, over the error of one reading of the load, on
  a well-made junction. It comes from the Fisher information of the physical model.
- circle: standards that all lie on one circle cannot tell a load from its mirror image in it.
  Four on a circle do no harm, if a fifth lies off it.
- fifth: the solve needs five standards that differ.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sixport.core import junction
from sixport.core.arrays import Boolean, Complex, Real
from sixport.core.least_squares import blocks
from sixport.errors import InputError
from sixport.standards.counts import shortage
from sixport.standards.kit import Definition, Kit
from sixport.standards.presets import ideal

WEAK = 5.0  # the kit then adds five times the error that a good one does
UNSOLVABLE = 1e3  # a ceiling, so that a singular kit can still be plotted and compared

_GOOD_MARGIN = 0.4  # the singular values behind "circle" and "fifth", for a good kit
_NEARLY_ALIKE, _COINCIDENT = 0.3, 0.02  # distances in Γ, which only choose a message's words
_MOST_CURES = 5  # enough to make a whole kit from nothing
_MOST_TRIAL_POINTS = 48  # a cure is chosen on these, and then judged on the whole sweep
_AS_GOOD = 1.1  # a simpler standard is preferred while its cost is within this factor
# Three q-points at radius 1.5, and a reference detector.
_Q = 1.5 * np.exp(2j * np.pi * (np.arange(3) / 3 + 1 / 24))
_ROWS = np.column_stack([np.abs(_Q) ** 2, np.ones(3), -2 * _Q.real, -2 * _Q.imag])
_VECTORS = junction.vectors_of(np.vstack([_ROWS, [2.25, 0, 0, 0]]))


def kit_weakness(gamma: ArrayLike, known: ArrayLike = True) -> Real:
    """(...): the weakness of the standards `gamma` (..., N), from about 1 up to 1000.

    Above `WEAK` a calibration suffers. `known` (N,) is False for loads that it must find.
    """
    loads = np.asarray(gamma, dtype=complex)
    flat = loads.reshape(-1, loads.shape[-1])
    is_known = np.broadcast_to(np.asarray(known, dtype=bool), flat.shape[-1])
    worst = [_figures(flat[at], is_known).max(axis=0) for at in blocks(len(flat), 2048)]
    return np.concatenate(worst).reshape(loads.shape[:-1])


def _shortage(known: Boolean) -> str:
    """Why there are too few standards, whatever they are; empty if there are enough."""
    count, defined = len(known), int(known.sum())
    if defined >= 5 or (defined >= 3 and count >= 6):
        return ""
    unknown = f" and {count - defined} unknown" * (count > defined)
    return (
        "a six-port needs 5 known standards, or 6 loads of which 3 are known, "
        f"and the kit has {defined} known{unknown}"
    )


def _figures(gamma: Complex, known: Boolean) -> Real:
    """(3, F): spread, circle and fifth."""
    if _shortage(known):
        return np.full((3, len(gamma)), UNSOLVABLE)
    # On the Riemann sphere a circle is a plane, so g has rank 3 for standards on one circle.
    g = junction.basis(gamma)
    sphere = np.stack(
        [g[..., 0] + g[..., 1], g[..., 0] - g[..., 1], 2 * g[..., 2], 2 * g[..., 3]], -1
    )
    sphere /= sphere[..., :1]
    columns, sizes, _ = np.linalg.svd(sphere, full_matrices=False)
    # The source levels are a null vector of this matrix. The closed form copes with two, not three.
    leftover = np.eye(gamma.shape[-1]) - columns @ columns.mT
    third = np.linalg.eigvalsh(leftover * (sphere @ sphere.mT))[:, 2]
    margins = np.stack([sizes[:, 3], np.sqrt(third.clip(0))])
    figures = np.vstack([_spread(gamma, known), _GOOD_MARGIN / margins.clip(1e-9)])
    return np.minimum(figures, UNSOLVABLE)


def _by_vectors(gamma: Complex) -> Real:
    """(..., N, 4, 12): the derivative of the readings by the junction's twelve numbers."""
    return junction.by_all_vectors(junction.response_by_vector(_VECTORS, gamma))


def _spread(gamma: Complex, known: Boolean) -> Real:
    power = junction.response(_VECTORS, gamma)
    sigma = np.sqrt(junction.noise_shape(power))[..., None]
    slopes = _by_vectors(gamma) / sigma
    # What a standard's own source level, and an unknown load's Γ, could explain is no evidence.
    by_gamma = junction.response_by_gamma(_VECTORS, gamma) * ~known[:, None, None]
    own = np.concatenate([power[..., None], by_gamma], axis=-1) / sigma
    slopes -= own @ np.linalg.solve(own.mT @ own + 1e-12 * np.eye(3), own.mT @ slopes)
    stacked = slopes.reshape(len(gamma), -1, 12)
    information = stacked.mT @ stacked + 1e-9 * np.eye(12)  # the overall scale is free

    loads = junction.PASSIVE_LOADS
    moves = (junction.sensitivity(_VECTORS, loads) @ _by_vectors(loads)).reshape(-1, 12)
    added = np.trace(np.linalg.solve(information, moves.T @ moves), axis1=-2, axis2=-1)
    return np.asarray(np.sqrt(np.abs(added) / np.sum(junction.noise_gain(_VECTORS, loads) ** 2)))


@dataclass(frozen=True, eq=False)
class WeakSpan:
    """A run of frequencies where a kit is weak: its ends, its worst point, and why."""

    low_hz: float
    high_hz: float
    worst_hz: float
    weakness: float
    cause: str


@dataclass(frozen=True, eq=False)
class KitReport:
    """A kit over a sweep.

    Attributes:
        gamma: (F, N), each standard. A slide, or a load with no hint, is assumed to be well placed.
        weakness: (F,).
        cures: standards to add, which bring the weakness to `cured_weakness` (F,).
    """

    kit: Kit
    frequency_hz: Real
    gamma: Complex
    weakness: Real
    spans: tuple[WeakSpan, ...]
    cures: tuple[Definition, ...]
    cured_weakness: Real

    @property
    def usable(self) -> bool:
        """False if the kit can calibrate at no frequency of the sweep."""
        return bool(self.weakness.min() < UNSOLVABLE)


def assess_kit(kit: Kit, frequency_hz: ArrayLike) -> KitReport:
    """Where in a sweep `kit` is weak, why, and which standards would cure it.

    Args:
        kit: only its definitions are needed.
        frequency_hz: (F,), in any order.
    """
    sweep_hz = np.unique(np.asarray(frequency_hz, dtype=float))
    if not (sweep_hz.size and sweep_hz[0] > 0 and sweep_hz[-1] < np.inf):
        raise InputError("a kit is assessed at one or more frequencies above zero")
    gamma = np.column_stack([_placed(each, k, sweep_hz) for k, each in enumerate(kit.standards)])
    known = np.array([standard.known for standard in kit.standards])
    slides = [standard.slide for standard in kit.standards]
    if not shortage(known.tolist(), slides):  # the calibration finds a slide's positions well
        known |= np.array([slide is not None for slide in slides])
    weakness = kit_weakness(gamma, known)
    edges = np.flatnonzero(np.diff(weakness > WEAK, prepend=False, append=False)).reshape(-1, 2)
    spans = []
    for first, after in edges:
        at = first + weakness[first:after].argmax()
        cause = _cause(kit, gamma[at], known)
        spans.append(
            WeakSpan(sweep_hz[first], sweep_hz[after - 1], sweep_hz[at], weakness[at], cause)
        )
    cures, cured = _cures(kit, sweep_hz, gamma, known, weakness)
    return KitReport(kit, sweep_hz, gamma, weakness, tuple(spans), cures, cured)


def _placed(standard: Definition, number: int, sweep_hz: Real) -> Complex:
    """Γ (F,). Loads with no model are spread round the chart by the golden angle."""
    if standard.model:
        return standard.reflection(sweep_hz)
    size = (standard.slide.magnitude or 0.0) if standard.slide else 0.7
    return np.full(sweep_hz.shape, size * np.exp(2.4j * number))


def _cause(kit: Kit, gamma: Complex, known: Boolean) -> str:
    """Why standards `gamma` (N,) are weak, in words."""
    if lack := _shortage(known):
        slides = [standard.slide for standard in kit.standards]
        return shortage(known.tolist(), slides) if any(slides) else lack
    spread, circle, fifth = _figures(gamma[None], known)[:, 0]
    distance = np.abs(gamma[:, None] - gamma) + np.tril(np.full((len(gamma),) * 2, np.inf))
    i, j = np.unravel_index(distance.argmin(), distance.shape)
    if distance[i, j] < _NEARLY_ALIKE and (fifth > WEAK or circle <= WEAK):
        verb = "coincide" if distance[i, j] < _COINCIDENT else "are nearly alike"
        return f"standards {kit.standards[i].name!r} and {kit.standards[j].name!r} {verb}"
    if circle > WEAK or circle > spread:
        return "the standards lie on or near one circle, so two different loads could be confused"
    return "the standards leave much of the Smith chart empty"


def _candidates(sweep_hz: Real) -> Iterator[Definition]:
    """Standards that are easy to make, the simplest first."""
    yield from (ideal("match", "match"), ideal("short", "short"), ideal("open", "open"))
    yield from (ideal("pad_short_3dB", "short", 0, 3), ideal("pad_open_3dB", "open", 0, 3))
    # From a sixteenth of a turn at the top of the band to half a turn at the bottom.
    longest_ps = 1e12 / (4 * max(sweep_hz[0], sweep_hz[-1] / 100))
    delays_ps = np.geomspace(1e12 / (32 * sweep_hz[-1]), longest_ps, 36)
    for pad_db in (0, 3):
        for delay_ps in dict.fromkeys(float(f"{delay:.2g}") for delay in delays_ps):
            kind = "pad" if pad_db else "offset"
            yield ideal(f"{kind}_short_{delay_ps:g}ps", "short", delay_ps, pad_db)
            yield ideal(f"{kind}_open_{delay_ps:g}ps", "open", delay_ps, pad_db)


def _cures(
    kit: Kit, sweep_hz: Real, gamma: Complex, known: Boolean, weakness: Real
) -> tuple[tuple[Definition, ...], Real]:
    """Add, one at a time, the candidate that most helps the weak frequencies."""
    taken = {standard.name.casefold() for standard in kit.standards}
    candidates = [
        replace(each, z0=kit.z0)
        for each in _candidates(sweep_hz)
        if each.name.casefold() not in taken
    ]
    cures: list[Definition] = []
    while (weakness > WEAK).any() and len(cures) < _MOST_CURES:
        weak = np.flatnonzero(weakness > WEAK)
        trial = weak[:: -(-len(weak) // _MOST_TRIAL_POINTS)]
        added = np.array([candidate.reflection(sweep_hz[trial]) for candidate in candidates])
        present = np.broadcast_to(gamma[trial], (len(candidates), *gamma[trial].shape))
        known = np.append(known, True)
        if _shortage(known):  # no one standard is enough: spread out
            cost = np.mean(1 / (np.abs(present - added[..., None]).min(axis=-1) + 0.01), axis=1)
        else:
            tried = kit_weakness(np.concatenate([present, added[..., None]], axis=-1), known)
            cost = np.mean(np.maximum(tried, WEAK / 2) ** 4, axis=1) ** 0.25
        cures.append(candidates.pop(int(np.argmax(cost <= _AS_GOOD * cost.min()))))
        gamma = np.column_stack([gamma, cures[-1].reflection(sweep_hz)])
        weakness = kit_weakness(gamma, known)
    return tuple(cures), weakness
