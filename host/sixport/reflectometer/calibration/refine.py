"""Noise-weighted least squares on the physical model, from a closed-form start.

The parameters are the detectors' vectors, and the offset of each load that is not exactly
known, in units of its stated uncertainty. Each load's source level enters linearly, so it is solved
for at every step and is no parameter (variable projection: Golub and Pereyra, 1973, with the
Jacobian of Kaufman, 1975).
"""

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.least_squares import covariance_of, minimise
from sixport.core.statistics import DECISIVE
from sixport.reflectometer.calibration.evidence import Chosen, Evidence, Fit
from sixport.reflectometer.calibration.free_loads import FreeLoads

POOR_START = 100.0  # times the best χ²: a start that is further behind does not catch up
_LAPS = (8, 16, 60)  # steps between the points at which poor starts are given up
_LAST_LAP = 200  # steps: a valley was seen to take 100 more than those laps give
_ARRIVED = (
    0.01  # in χ²: a fit this near the best is within a tenth of a deviation, if in its valley
)
_LEAST_LEVEL = 1e-3  # of a load's readings: a poor start must not give it a level below zero
_MATTERS = 0.02  # a rival calibration that moves Γ by less only widens the error bar


class _Model:
    """Residuals: the readings, each load's offset, and the vectors' size, which no reading fixes.

    It works on vectors near 1, each in units of its detector's mean reading.
    """

    def __init__(self, evidence: Evidence, gamma: Complex, vectors: Real) -> None:
        self.loads = FreeLoads(evidence, gamma)
        self.size = np.abs(evidence.power).mean(axis=1) + junction.TINY
        sigma = np.sqrt(evidence.variance)
        self.weight, self.target = self.size[:, None] / sigma, evidence.power / sigma
        self.least_level = _LEAST_LEVEL * junction.length(self.target)

        start = vectors / self.size[..., None]
        self.start_scale = _geometric_mean(self.fitted(start, self.loads.centre, slice(None))[1])
        self.width = 3 * evidence.detectors  # the junction's share of the parameters
        start = (start * self.start_scale).reshape(-1, self.width)
        self.start = np.concatenate([start, np.zeros((len(start), self.loads.count))], axis=1)
        firmness = junction.length(self.target.reshape(len(start), -1))  # as firm as the readings
        self.gauge = firmness * start / junction.length(start) ** 2

    def unpacked(self, x: Real) -> tuple[Real, Complex]:
        """The vectors (B, D, 3) and the loads (B, N) of all the problems."""
        vectors, offsets = x[:, : self.width].reshape(len(x), -1, 3), x[:, self.width :]
        return vectors, self.loads.at(offsets, slice(None))[0]

    def fitted(self, vectors: Real, gamma: Complex, which: Chosen) -> tuple[Real, Real]:
        """The weighted responses (B, N, D), and the loads' levels (B, N, 1)."""
        expected = self.weight[which] * junction.response(vectors, gamma)
        size = junction.length(expected)
        size += 1e-9 * size.max(axis=1, keepdims=True)  # a poor start may put a load in every null
        along = np.einsum("bni,bni->bn", expected, self.target[which])[..., None] / size
        return expected, np.maximum(along, self.least_level[which]) / size

    def __call__(self, x: Real, which: Integer) -> tuple[Real, Real]:
        width, free = self.width, self.loads.free
        vectors, offsets = x[:, :width].reshape(len(x), -1, 3), x[:, width:]
        gamma, slopes = self.loads.at(offsets, which)
        expected, level = self.fitted(vectors, gamma, which)
        direction = expected / junction.length(expected)
        scale, readings = level * self.weight[which], direction[0].size
        # How each residual moves with each response, less what a change of level takes up.
        across = np.eye(vectors.shape[1]) - direction[..., None] * direction[..., None, :]
        moves = across * scale[..., None, :]

        jacobian = np.zeros((len(x), readings + self.loads.count + 1, x.shape[1]))
        of_readings = jacobian[:, :readings].reshape(*expected.shape, -1)
        by_vector = junction.response_by_vector(vectors, gamma).reshape(len(x), -1, 1, width)
        of_readings[..., :width] = np.repeat(moves, 3, 3) * by_vector
        if free.size:
            by_gamma = moves[:, free] @ junction.response_by_gamma(vectors, gamma[:, free])
            self.loads.fill(of_readings[..., width:], by_gamma, slopes)
        jacobian[:, readings:-1, width:] = np.eye(self.loads.count)
        jacobian[:, -1, :width] = self.gauge[which]

        misfit = level * expected - self.target[which]
        grown = np.einsum("bp,bp->b", self.gauge[which], (x - self.start[which])[:, :width])
        return np.column_stack([misfit.reshape(len(x), -1), offsets, grown]), jacobian


def _geometric_mean(level: Real) -> Real:
    return np.asarray(np.exp(np.log(level).mean(axis=1, keepdims=True)))


def refine(evidence: Evidence, matrix: Real, gamma: Complex, most_steps: int = 80) -> Fit:
    """The fit nearest to `matrix` (F, D, 4), with the unknown loads starting at `gamma` (F, N)."""
    model = _Model(evidence, gamma, junction.vectors_of(matrix))
    best, chi2, curvature = minimise(model, model.start, most_steps)
    width, covariance = model.width, covariance_of(curvature)
    vectors, gamma = model.unpacked(best)
    level = model.fitted(vectors, gamma, slice(None))[1]
    to_watts = np.repeat(model.size, 3, axis=1) * _geometric_mean(level)[:, 0]
    return Fit(
        vectors=vectors * to_watts.reshape(vectors.shape),
        covariance=covariance[:, :width, :width] * to_watts[:, None] * to_watts[..., None],
        gamma=gamma,
        uncertainty=model.loads.uncertainty(np.abs(np.einsum("fii->fi", covariance)[:, width:])),
        residual=evidence.power - level * model.size[:, None] * junction.response(vectors, gamma),
        chi2=chi2,
        closed_form=matrix * model.start_scale,
        ambiguous=np.zeros(len(best), dtype=bool),
        rivalled=np.zeros(len(best), dtype=bool),
    )


def race(evidence: Evidence, matrix: Real, gamma: Complex, owner: Integer) -> tuple[Fit, Integer]:
    """Refine several starts for each frequency, giving up those that fall far behind.

    `owner` gives each start's frequency. Returns the fits that are left, and their owners.
    """

    def hopeful(chi2: Real) -> Boolean:
        return ~(chi2 > POOR_START * (_leading(owner, chi2) + evidence.dof))

    for steps in _LAPS[:-1]:  # only those that finish need a covariance
        model = _Model(evidence, gamma, junction.vectors_of(matrix))
        best, chi2, _ = minimise(model, model.start, steps)
        (vectors, gamma), kept = model.unpacked(best), hopeful(chi2)
        matrix = junction.matrix_of(vectors * model.size[..., None])
        evidence, matrix, gamma, owner = evidence[kept], matrix[kept], gamma[kept], owner[kept]
    fits = refine(evidence, matrix, gamma, most_steps=_LAPS[-1])
    kept = hopeful(fits.chi2)
    return fits[kept], owner[kept]


def _leading(owner: Integer, chi2: Real) -> Real:
    """For each fit, the lowest χ² of its owner's."""
    leader = np.full(owner[-1] + 1, np.inf)
    np.minimum.at(leader, owner, chi2)
    return leader[owner]


def run_out(evidence: Evidence, fits: Fit, owner: Integer) -> None:
    """Carry on with the `fits` that would count as rivals, until each is at its minimum.

    Unknown loads leave χ² a long, curved valley. A start that is stopped on its way down would
    pass for another calibration.
    """
    lag = fits.chi2 - _leading(owner, fits.chi2)
    if (at := np.flatnonzero((lag > _ARRIVED) & (lag < DECISIVE))).size:
        starts = junction.matrix_of(fits.vectors[at]), fits.gamma[at]
        fits[at] = refine(evidence[owner[at]], *starts, most_steps=_LAST_LAP)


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
    gap = (theirs - ours)[worst].reshape(len(at), -1) / 3  # the rival is then three deviations off
    best.covariance[at] += gap[:, :, None] * gap[:, None, :]
    best.ambiguous[at] = shift[worst] > _MATTERS
    return best
