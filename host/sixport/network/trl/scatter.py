"""The sizes of the errors that a kit reveals by itself, from how well its lines fit the model.

Lines are reciprocal, so S21 ≠ S12 is noise. Lines are matched, so what they reflect beyond that
noise is their connections. What then remains of their misfit to e^(−γl) is their lengths. Two lines
show only the first: the calibration absorbs the rest. What a reading's own covariance explains is
not counted again.
"""

from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.brief import Brief
from sixport.network.error_terms import entries
from sixport.network.trends import pooled_variance
from sixport.network.trl.kit import TrlStandards
from sixport.network.trl.lines import correct_each
from sixport.network.trl.propagation import fit_gamma
from sixport.network.trl.solver import TrlSolution


@dataclass(frozen=True, eq=False, repr=False)
class Scatter(Brief):
    """Three of the `Tolerances`, each (F,): as stated, or else as the lines give them."""

    noise: Real
    repeatability: Real
    line_length_m: Real

    def at(self, points: Integer) -> "Scatter":
        """The sizes at some of the points."""
        return Scatter(*(size[points] for size in vars(self).values()))


def estimate_scatter(kit: TrlStandards, solution: TrlSolution) -> Scatter:
    """Share the lines' residuals between noise, connections and lengths."""
    stated, terms, spare = kit.tolerances, solution.terms, len(kit.lines) - 2
    sizes = stated.noise, stated.repeatability, stated.line_length_m
    if None not in sizes:
        return Scatter(*(np.full(len(kit.frequency_hz), size, dtype=float) for size in sizes))
    with np.errstate(all="ignore"):
        readings = kit.unswitched(kit.lines)
        _, m12, m21, _ = entries(readings)
        s11, s12, s21, s22 = entries(correct_each(terms, readings))

        passed = (s21 + s12) / 2
        # The imbalance's variance, over the noise's. This form holds for a line lost in noise too.
        exposure = (np.abs(s21 / m21) ** 2 + np.abs(s12 / m12) ** 2) / np.abs(passed) ** 2
        imbalance = (s21 - s12) / passed
        imbalance -= (imbalance / exposure).sum(axis=0) / (1 / exposure).sum(axis=0)
        noise = _size(stated.noise, np.abs(imbalance) ** 2 / exposure, spare + 1, 0.0)
        own = kit.inputs.variance("lines", kit.lines)
        if stated.noise is None:
            noise = _noise_floor(noise, (own[..., 0, 1] + own[..., 1, 0]) / 2)
        variance = own + kit.added_noise(noise, own) ** 2

        # A line reflects its near connection's error, and its far one's through e^(−2γl).
        connections = (1 + np.abs(s21) ** 4).mean(axis=0)
        noisy = variance[..., 0, 0] / np.abs(terms.port1.tracking) ** 2
        noisy += variance[..., 1, 1] / np.abs(terms.port2.tracking) ** 2
        noisy = _left_by_fit(noisy, passed**2)
        squares = (np.abs(s11) ** 2 + np.abs(s22) ** 2) / (2 * connections)
        repeatability = _size(stated.repeatability, squares, spare, noisy / (2 * connections))

        _, stray = fit_gamma(passed, kit.extra_m, solution.gamma.imag)
        in_passing = (variance[..., 0, 1] + variance[..., 1, 0]) / 2
        explained = (
            _left_by_fit(in_passing * exposure / 4, kit.extra_m[:, None]) + 2 * repeatability**2
        )
        per_metre = np.abs(solution.gamma) ** 2
        length_m = _size(
            stated.line_length_m, np.abs(stray) ** 2 / per_metre, spare, explained / per_metre
        )
    return Scatter(noise, repeatability, length_m)


def _noise_floor(seen: Real, own: Real) -> Real:
    """(F,), the noise to which the lines' `own` variances (N, F) are raised to give what is `seen`.

    What a noisier line states of itself is not the others' noise.
    """
    noisiest = np.sort(own, axis=0)[::-1]
    above = np.cumsum(noisiest, axis=0) - noisiest  # if so many lines are above the floor
    floors = (len(own) * seen**2 - above) / np.arange(len(own), 0, -1)[:, None]
    floor: Real = np.sqrt(np.maximum(floors.min(axis=0), np.minimum(seen**2, noisiest[-1])))
    return floor


def _left_by_fit(variance: Real, x: Complex | Real) -> Real:
    """(F,), the mean of the lines' `variance` (N, F) that a straight line against `x` leaves."""
    lever = np.abs(x - x.mean(axis=0)) ** 2
    left = 1 - 1 / len(x) - lever / lever.sum(axis=0)  # one less each line's leverage
    return np.asarray((left * variance).sum(axis=0) / (len(x) - 2))


def _size(stated: float | None, squares: Real, freedom: int, explained: Real | float) -> Real:
    """(F,), the stated size, or the rms of the lines' `squares` (N, F) beyond what is explained."""
    if stated is not None or freedom == 0:
        return np.full(squares.shape[-1], stated or 0.0)
    excess = pooled_variance(squares.sum(axis=0) / freedom) - explained
    return np.sqrt(np.where(excess > 0, excess, 0.0))
