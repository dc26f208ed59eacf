"""Noise-weighted least squares on the physical model, from a closed-form start.

The parameters are the four detectors' vectors, and the offset of each load that is not exactly
known, in units of its stated uncertainty. Each load's source level enters linearly, so it is solved
for at every step and is no parameter (variable projection: Golub and Pereyra, 1973, with the
Jacobian of Kaufman, 1975).
"""

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Integer, Real
from sixport.core.least_squares import covariance_of, minimise
from sixport.core.statistics import DECISIVE
from sixport.reflectometer.calibration.evidence import Chosen, Evidence, Fit

POOR_START = 100.0  # times the best χ²: a start that is further behind does not catch up
_LAPS = (8, 16, 60)  # steps between the points at which poor starts are given up
_UNKNOWN = 5.0  # the prior on an unknown load's Γ: wide enough to say nothing
_MATTERS = 0.02  # a rival calibration that moves Γ by less only widens the error bar


class _Model:
    """Residuals: the readings, each load's offset, and the vectors' size, which no reading fixes.

    It works on vectors near 1, each in units of its detector's mean reading.
    """

    def __init__(self, evidence: Evidence, centre: Complex, vectors: Real) -> None:
        self.centre = centre
        self.size = np.abs(evidence.power).mean(axis=1) + junction.TINY
        sigma = np.sqrt(evidence.variance)
        self.weight, self.target = self.size[:, None] / sigma, evidence.power / sigma
        spread = np.where(evidence.known, evidence.uncertainty / np.sqrt(2), _UNKNOWN)
        self.free = np.flatnonzero(spread.any(axis=0))
        self.spread = spread[:, self.free]

        start = vectors / self.size[..., None]
        self.start_scale = _geometric_mean(self.fitted(start, centre, slice(None))[1])
        start = (start * self.start_scale).reshape(-1, 12)
        self.start = np.concatenate([start, np.zeros((len(start), 2 * self.free.size))], axis=1)
        firmness = junction.length(self.target.reshape(len(start), -1))  # as firm as the readings
        self.gauge = firmness * start / junction.length(start) ** 2

    def unpack(self, x: Real, which: Chosen) -> tuple[Real, Complex]:
        gamma = self.centre[which].copy()
        gamma[:, self.free] += self.spread[which] * (x[:, 12::2] + 1j * x[:, 13::2])
        return x[:, :12].reshape(-1, 4, 3), gamma

    def fitted(self, vectors: Real, gamma: Complex, which: Chosen) -> tuple[Real, Real]:
        """The weighted responses (B, N, 4), and the loads' levels (B, N, 1)."""
        expected = self.weight[which] * junction.response(vectors, gamma)
        size, target = junction.length(expected), self.target[which]
        size += 1e-9 * size.max(axis=1, keepdims=True)  # a poor start may put a load in every null
        along = np.einsum("bni,bni->bn", expected, target)[..., None] / size
        return expected, np.maximum(along, 1e-3 * junction.length(target)) / size

    def __call__(self, x: Real, which: Integer) -> tuple[Real, Real]:
        vectors, gamma = self.unpack(x, which)
        expected, level = self.fitted(vectors, gamma, which)
        direction = expected / junction.length(expected)
        scale, readings = level * self.weight[which], direction[0].size
        # How each residual moves with each response, less what a change of level takes up.
        moves = (np.eye(4) - direction[..., None] * direction[..., None, :]) * scale[..., None, :]

        jacobian = np.zeros((len(x), readings + 2 * self.free.size + 1, x.shape[1]))
        by_vector = junction.response_by_vector(vectors, gamma).reshape(len(x), -1, 1, 12)
        jacobian[:, :readings, :12] = (np.repeat(moves, 3, 3) * by_vector).reshape(len(x), -1, 12)
        for j, k in enumerate(self.free):
            by_gamma = moves[:, k] @ junction.response_by_gamma(vectors, gamma[:, k, None])[:, 0]
            rows, columns = slice(4 * k, 4 * k + 4), slice(12 + 2 * j, 14 + 2 * j)
            jacobian[:, rows, columns] = by_gamma * self.spread[which, j, None, None]
        jacobian[:, readings:-1, 12:] = np.eye(2 * self.free.size)
        jacobian[:, -1, :12] = self.gauge[which]

        misfit = level * expected - self.target[which]
        grown = np.einsum("bp,bp->b", self.gauge[which], (x - self.start[which])[:, :12])
        return np.column_stack([misfit.reshape(len(x), -1), x[:, 12:], grown]), jacobian


def _geometric_mean(level: Real) -> Real:
    return np.asarray(np.exp(np.log(level).mean(axis=1, keepdims=True)))


def refine(evidence: Evidence, matrix: Real, gamma: Complex, most_steps: int = 80) -> Fit:
    """The fit nearest to `matrix` (F, 4, 4), with the unknown loads starting at `gamma` (F, N)."""
    centre = np.where(evidence.known, evidence.gamma, gamma)
    model = _Model(evidence, centre, junction.vectors_of(matrix))
    best, chi2, curvature = minimise(model, model.start, most_steps)
    vectors, gamma = model.unpack(best, slice(None))
    level = model.fitted(vectors, gamma, slice(None))[1]
    covariance, u_gamma = covariance_of(curvature), np.zeros(gamma.shape)
    of_offsets = np.abs(np.einsum("fii->fi", covariance)[:, 12:])
    u_gamma[:, model.free] = model.spread * np.sqrt(of_offsets[:, ::2] + of_offsets[:, 1::2])
    to_watts = np.repeat(model.size, 3, axis=1) * _geometric_mean(level)[:, 0]
    return Fit(
        vectors=vectors * to_watts.reshape(-1, 4, 3),
        covariance=covariance[:, :12, :12] * to_watts[:, None] * to_watts[..., None],
        gamma=gamma,
        uncertainty=u_gamma,
        residual=evidence.power - level * model.size[:, None] * junction.response(vectors, gamma),
        chi2=chi2,
        closed_form=matrix * model.start_scale,
        ambiguous=np.zeros(len(best), dtype=bool),
    )


def race(evidence: Evidence, matrix: Real, gamma: Complex, owner: Integer) -> tuple[Fit, Integer]:
    """Refine several starts for each frequency, giving up those that fall far behind.

    `owner` gives each start's frequency. Returns the fits that are left, and their owners.
    """
    for steps in _LAPS:
        fits = refine(evidence, matrix, gamma, most_steps=steps)
        leader = np.full(owner[-1] + 1, np.inf)
        np.minimum.at(leader, owner, fits.chi2)
        hopeful = ~(fits.chi2 > POOR_START * (leader[owner] + evidence.dof))
        evidence, fits, owner = evidence[hopeful], fits[hopeful], owner[hopeful]
        matrix, gamma = junction.matrix_of(fits.vectors), fits.gamma
    return fits, owner


def winners(owner: Integer, score: Real) -> Integer:
    """For each owner in turn, the index of its lowest score."""
    order = np.lexsort((score, owner))
    return order[np.flatnonzero(np.diff(owner[order], prepend=-1))]


def keep_best(fits: Fit, owner: Integer, score: Real) -> Fit:
    """The best of each frequency's fits. `owner` gives each fit's frequency, from zero up.

    A rival that scores nearly as well widens the covariance, or makes the frequency ambiguous.
    """
    winner = winners(owner, score)
    best = fits[winner]
    rivals = np.flatnonzero(score < score[winner][owner] + DECISIVE)
    rivals = rivals[rivals != winner[owner[rivals]]]
    if not rivals.size:
        return best
    ours, theirs = best.vectors[owner[rivals]], fits.vectors[rivals]
    loads = junction.TYPICAL_LOADS
    change = junction.response(theirs, loads) - junction.response(ours, loads)
    shift = np.linalg.norm(junction.sensitivity(ours, loads) @ change[..., None], axis=(2, 3))
    shift = shift.max(axis=1)
    worst = winners(owner[rivals], -shift)
    at = owner[rivals][worst]
    gap = (theirs - ours)[worst].reshape(-1, 12) / 3  # the rival then lies three deviations away
    best.covariance[at] += gap[:, :, None] * gap[:, None, :]
    best.ambiguous[at] = shift[worst] > _MATTERS
    return best
