"""The offset shorts and opens that make the strongest six-port kit for a band."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.design.checks import (
    Band,
    band_text,
    check_count,
    check_range,
    checked_band,
    lengths_text,
    summary,
)
from sixport.design.kits.medium import Medium, medium_of
from sixport.design.minimax import minimise_worst
from sixport.design.substrates import Substrate
from sixport.errors import InputError
from sixport.standards.kit import Circuit, Definition, Kit, Thru
from sixport.standards.strength import WEAK, kit_weakness

MOST_OFFSETS = 8
_USUAL_STANDARDS = 6  # one more than the solve needs, so that a wrong one shows
_GENERATIONS, _PARENTS, _CHILDREN = 10, 5, 120
_TEST_POINTS, _REFINING_POINTS = 16, 2000
_STEP_RAD = math.radians(15)  # of the longest offset's echo, between the search's frequencies
_WIDEST_RATIO = 200  # of frequencies: beyond it, the longest offset turns too often
_MOST_TURNS = 16  # of that echo at the top of the band: a longer line's delay is hard to know

End = Literal["match", "short", "open"]
_REFLECTIONS = {"match": 0.0, "short": -1.0, "open": 1.0}


@dataclass(frozen=True)
class OffsetKit:
    """The `flush` standards, and for each offset its end and its length behind the plane."""

    band_hz: Band
    medium: Medium
    flush: tuple[End, ...]
    ends: tuple[End, ...]
    lengths_m: tuple[float, ...]

    @property
    def names(self) -> list[str]:
        """Of the offsets, in order."""
        return [f"{end}_{number}" for number, end in enumerate(self.ends, 1)]

    @cached_property
    def sweep_hz(self) -> Real:
        return np.linspace(
            *self.band_hz, 4 * _points(self.medium, self.band_hz, max(self.lengths_m))
        )

    @cached_property
    def weakness(self) -> Real:
        """At each of `sweep_hz`: about 1 for a perfect kit, and above 5 a calibration suffers."""
        signs = np.array([_REFLECTIONS[end] for end in self.ends])
        gamma = self.medium.gamma(self.sweep_hz)
        return kit_weakness(_reflections(self.flush, signs, np.array(self.lengths_m), gamma))

    def to_kit(self) -> Kit:
        """The standards as a `Kit` to calibrate with, their terminations ideal."""
        z0 = self.medium.z0
        flush = [Definition(end, Circuit(end), z0=z0) for end in self.flush]
        offsets = [
            self.medium.offset_standard(name, Circuit(end), length_m, self.band_hz)
            for name, end, length_m in zip(self.names, self.ends, self.lengths_m, strict=True)
        ]
        return Kit(str(self), (*flush, *offsets), Thru(z0=z0))

    def __str__(self) -> str:
        return f"Six-port kit, {band_text(self.band_hz)}"

    def __repr__(self) -> str:
        offsets = f"offsets {lengths_text(self.lengths_m)} ({', '.join(self.ends)})"
        return summary(
            self, str(self), str(self.medium), offsets, f"worst weakness {self.weakness.max():.3g}"
        )


def design_offset_kit(
    band_hz: Band,
    *,
    eps_eff: float | None = None,
    substrate: Substrate | None = None,
    z0: float = 50.0,
    offsets: int | None = None,
    shorts_only: bool = False,
    longest_m: float = math.inf,
) -> OffsetKit:
    """The offsets that, with a match, a short and an open, make a kit's worst weakness least.

    Args:
        band_hz: the lowest and highest frequency.
        eps_eff: the effective permittivity of the lines, in place of a `substrate`.
        substrate: the board. With neither of these, the lines are in air.
        z0: the impedance of the ports, in ohms.
        offsets: how many; by default enough for six standards, or more if the band needs them.
        shorts_only: do without opens.
        longest_m: the longest line that can be made.

    Returns:
        The kit: each offset's end and its length in metres, and its `weakness` over the band.
    """
    band_hz = checked_band(band_hz)
    check_range("the longest offset", longest_m, 1e-6, math.inf, "m")
    in_air = eps_eff is None and substrate is None
    medium = medium_of(band_hz, 1.0 if in_air else eps_eff, substrate, z0)
    flush: tuple[End, ...] = ("match", "short") if shorts_only else ("match", "short", "open")
    if band_hz[1] > _WIDEST_RATIO * band_hz[0]:
        raise InputError(
            f"a kit of offsets spans at most {_WIDEST_RATIO}:1, since the longest must turn a "
            f"little at the bottom and not too far at the top; the nearest possible band is "
            f"{band_text((1.001 * band_hz[1] / _WIDEST_RATIO, band_hz[1]))}"
        )
    if offsets is not None:
        check_count("the number of offsets", offsets, 5 - len(flush), MOST_OFFSETS)
    tried: list[OffsetKit] = []
    for count in range(offsets or _USUAL_STANDARDS - len(flush), MOST_OFFSETS + 1):
        tried.append(_search(band_hz, medium, flush, count, longest_m))
        worst = [kit.weakness.max() for kit in tried]
        if worst[-1] <= WEAK and offsets in (None, count):
            return tried[-1]
        if worst[-1] <= WEAK or (len(tried) > 2 and worst[-1] > 2 * WEAK):
            break
    raise InputError(_shortfall(tried[0] if offsets else tried[-1], tried[-1], longest_m))


def _shortfall(asked: OffsetKit, last: OffsetKit, longest_m: float) -> str:
    strong = last.weakness <= WEAK
    cure = f"take {len(last.ends)} offsets"
    if not strong.all():
        cure = "allow longer offsets, or " * math.isfinite(longest_m) + "split the band in two"
        if strong.any():
            runs = np.flatnonzero(np.diff(strong, prepend=False, append=False)).reshape(-1, 2)
            low, high = max(last.sweep_hz[runs - np.array([0, 1])], key=lambda run: run[1] / run[0])
            cure += f": {len(last.ends)} offsets serve {band_text((low, high), 3)}"
    return (
        f"{len(asked.ends)} offsets cannot keep a kit's weakness under {WEAK:g} over "
        f"{band_text(asked.band_hz)}: the nearest possible is {asked.weakness.max():.3g}; {cure}"
    )


def _points(medium: Medium, band_hz: Band, length_m: float) -> int:
    return 24 + int(2 * length_m * np.ptp(medium.beta(band_hz)) / _STEP_RAD)


def _reflections(flush: tuple[End, ...], signs: Real, lengths_m: Real, gamma: Complex) -> Complex:
    """Γ (..., F, N) of the kits whose offsets have the end reflections and lengths (..., K)."""
    echoes = signs[..., None, :] * np.exp(-2 * gamma[:, None] * lengths_m[..., None, :])
    fixed = np.broadcast_to([_REFLECTIONS[end] for end in flush], (*echoes.shape[:-1], len(flush)))
    return np.concatenate([fixed, echoes], axis=-1)


def _search(
    band_hz: Band, medium: Medium, flush: tuple[End, ...], count: int, longest_m: float
) -> OffsetKit:
    """The best kits of a seeded random search, refined."""
    beta = medium.beta(band_hz)
    useful = np.clip(4 * np.pi / beta[1], 0.5 / beta[0], np.pi / beta[0])
    high = min(longest_m, useful, _MOST_TURNS * np.pi / beta[1])
    low = min(0.2 / beta[1], high / 4)
    gamma = medium.gamma(np.linspace(*band_hz, _points(medium, band_hz, high)))
    signs, lengths = _breed(flush, count, gamma, low, high)

    def refined(sign: Real, start: Real) -> OffsetKit:
        def costs(points: Real) -> tuple[Real, Real]:
            weakness = kit_weakness(_reflections(flush, sign, points, gamma))
            return np.log1p(weakness), np.empty((len(points), 0))

        best = minimise_worst(costs, start, np.full(count, low), np.full(count, high), steps=15)
        order = best.argsort()
        ends: tuple[End, ...] = tuple("open" if s > 0 else "short" for s in sign[order])
        return OffsetKit(band_hz, medium, flush, ends, tuple(best[order].tolist()))

    return min(map(refined, signs, lengths), key=lambda kit: kit.weakness.max())


def _breed(
    flush: tuple[End, ...], count: int, gamma: Complex, low_m: float, high_m: float
) -> tuple[Real, Real]:
    """The signs and lengths (B, K) of a few good kits, bred by redrawing one offset at a time.

    A child is tried first where its kin were weakest, which rules most out at little cost.
    """
    rng, ends = np.random.default_rng(0), [_REFLECTIONS[end] for end in flush[1:]]

    def drawn(shape: tuple[int, ...]) -> tuple[Real, Real]:
        return rng.choice(ends, shape), low_m * (high_m / low_m) ** rng.uniform(size=shape) ** 0.7

    signs, lengths = drawn((_CHILDREN, count))
    tests = np.linspace(0, gamma.size - 1, _TEST_POINTS).astype(int)
    kept: list[tuple[float, Real, Real]] = []
    for _ in range(_GENERATIONS):
        rough = kit_weakness(_reflections(flush, signs, lengths, gamma[tests])).max(axis=-1)
        best = rough.argsort()[:_PARENTS]
        weakness = kit_weakness(_reflections(flush, signs[best], lengths[best], gamma))
        kept += zip(weakness.max(axis=-1), signs[best], lengths[best], strict=True)
        kept = sorted(kept, key=lambda kit: kit[0])[:_PARENTS]
        tests = np.append(weakness.argmax(axis=-1), tests)[:_TEST_POINTS]
        parents = rng.integers(_PARENTS, size=_CHILDREN)
        signs, lengths = (np.array([kit[i] for kit in kept])[parents] for i in (1, 2))
        changed = np.arange(_CHILDREN), rng.integers(count, size=_CHILDREN)
        signs[changed], lengths[changed] = drawn((_CHILDREN,))
    starts = int(np.clip(_REFINING_POINTS / (gamma.size * count), 1, _PARENTS))
    return np.array([kit[1] for kit in kept[:starts]]), np.array([kit[2] for kit in kept[:starts]])
