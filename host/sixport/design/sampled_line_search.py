"""The search for the taps and pads that give a sampled line its least worst noise gain.

A candidate is eight numbers: the logarithms of the three gaps between taps, the loss in dB of the
pad before each tap, and the logarithm of the tap resistor. Every candidate is rounded to E24 values
before it is scored, so nothing is lost to rounding afterwards.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.e24 import nearest_e24
from sixport.design.checks import Band
from sixport.design.microstrip import Microstrip
from sixport.design.sampled_line_model import (
    LineLayout,
    Parts,
    blind_clearance,
    noise_gain_at,
    passive_loads,
    pi_pad,
    power_matrix,
    tap_voltages,
)

LEAST_PAD_DB = 1.0  # a smaller pad is left out: its resistors would be mostly parasitics
_TAP_OHM = (430.0, 1000.0)  # lower loads the line too much, and higher starves the diode
_STEP_M = 0.05e-3  # of the gaps
_CLEARANCE = 1.2  # nearer to blind than this, the noise gain has peaks that a coarse grid misses
_STARTS = 4  # separate populations, as one often settles in a local minimum


@dataclass(frozen=True)
class Search:
    """The limits within which to search. `span_m` is the most from the first tap to the last."""

    line: Microstrip
    band_hz: Band
    parts: Parts
    span_m: float
    max_pad_db: float

    def best(self, rng: np.random.Generator) -> LineLayout:
        """Differential evolution from several starts on a coarse grid, then on a fine one."""
        low, high = self._bounds()
        coarse = self._cost(40, passive_loads((0.6, 6), (1.0, 14)))
        fine = self._cost(120, passive_loads((0.5, 7), (0.8, 11), (1.0, 36)))
        found = np.array(
            [self._evolve(coarse, rng.uniform(low, high, (64, 8)), 50, rng) for _ in range(_STARTS)]
        )
        start = found[fine(found).argmin()]
        around = np.clip(rng.normal(start, 0.02 * (high - low), (23, 8)), low, high)
        return self.layout(self._evolve(fine, np.vstack([start, around]), 30, rng))

    def layout(self, candidates: Real) -> LineLayout:
        """The lines that `candidates` (..., 8) stand for. What is over a limit is scaled to fit."""
        room_m = least_gap_m(self.parts)
        extra_m = np.maximum(np.exp(candidates[..., :3]) - room_m, 0)
        extra_m = _within(extra_m, self.span_m - 3 * room_m)
        gaps_m = room_m + np.floor(extra_m / _STEP_M) * _STEP_M
        edge_m = np.full_like(gaps_m[..., :1], self.parts.edge_room_m)
        tap_m = np.cumsum(np.concatenate([edge_m + self.parts.pad_room_m, gaps_m], -1), axis=-1)
        pad_m = np.concatenate([edge_m, tap_m[..., 1:] - gaps_m / 2], axis=-1)

        loss_db = candidates[..., 3:7]
        loss_db = _within(loss_db * (loss_db >= LEAST_PAD_DB), self.max_pad_db)
        series_ohm, shunt_ohm = (
            nearest_e24(ohm) * (loss_db >= LEAST_PAD_DB)
            for ohm in pi_pad(np.maximum(loss_db, LEAST_PAD_DB))
        )
        return LineLayout(
            tap_m, nearest_e24(np.exp(candidates[..., 7])), pad_m, series_ohm, shunt_ohm
        )

    def _bounds(self) -> tuple[Real, Real]:
        room_m = least_gap_m(self.parts)
        widest_m = max(self.span_m - 2 * room_m, 1.01 * room_m)
        narrowest_m = np.clip(self.line.length_m(10) * self._top_ratio, room_m, widest_m / 1.01)
        gap, tap = np.log([narrowest_m, widest_m]), np.log(_TAP_OHM)
        pad = [-0.3 * self.max_pad_db - 0.1, self.max_pad_db]  # so that many start with no pad
        low, high = np.array([gap] * 3 + [pad] * 4 + [tap]).T
        return low, high

    @property
    def _top_ratio(self) -> float:
        return self.line.frequency_hz / self.band_hz[1]

    def _cost(self, points: int, loads: Complex) -> Callable[[Real], Real]:
        low, high = np.sqrt(self.band_hz)
        constants = self.line.sweep(np.linspace(low, high, points) ** 2)

        def cost(candidates: Real) -> Real:
            layout = self.layout(candidates)
            a, b = tap_voltages(layout, constants, self.parts)
            unsafe = np.maximum(_CLEARANCE - blind_clearance(power_matrix(a, b)), 0)
            scale = np.abs(a).max(axis=0)  # single precision is twice as quick, but overflows
            single: list[Any] = [x.astype(np.complex64) for x in (a / scale, b / scale, loads)]
            gain = noise_gain_at(*single).max(axis=(-2, -1))
            overspent_db = np.maximum(layout.pad_db.sum(axis=-1) - self.max_pad_db, 0)  # by E24
            thrift = 0.005 * layout.pad_db.sum(axis=-1) + 0.05 * layout.tap_m[:, 3] / self.span_m
            return np.asarray(np.log(gain) + 5 * unsafe + (overspent_db > 0) + thrift)

        return cost

    def _evolve(
        self, cost: Callable[[Real], Real], start: Real, generations: int, rng: np.random.Generator
    ) -> Real:
        from scipy.optimize import differential_evolution

        result = differential_evolution(
            lambda columns: cost(columns.T),
            list(zip(*self._bounds(), strict=True)),
            strategy="randtobest1bin",
            maxiter=generations,
            tol=0,
            recombination=0.9,
            seed=rng,
            polish=False,
            init=start,
            updating="deferred",
            vectorized=True,
        )
        return np.asarray(result.x)


def least_gap_m(parts: Parts) -> float:
    """The least distance between two taps, with room for a pad between them."""
    return max(parts.tap_room_m, 2 * parts.pad_room_m)


def _within(amounts: Real, most: float) -> Real:
    """`amounts` (..., N), scaled down where their sum is over `most`."""
    total = np.maximum(amounts.sum(axis=-1, keepdims=True), 1e-12)
    return np.asarray(amounts * np.minimum(most / total, 1))
