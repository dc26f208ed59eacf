"""The best fit at each frequency: closed-form starts, refined and compared."""

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Boolean, Real
from sixport.core.least_squares import blocks
from sixport.core.statistics import OUTLIER_SIGMAS, chi2_quantile
from sixport.reflectometer.calibration import closed_form, reduction, sliding
from sixport.reflectometer.calibration.evidence import Evidence, Fit
from sixport.reflectometer.calibration.neighbours import solve_along
from sixport.reflectometer.calibration.refine import POOR_START, keep_best, race, refine
from sixport.reflectometer.calibration.subset import best_four, completed, every_sign

_OTHER_STARTS = 12  # the best of 400 candidates; each costs a fit
_ALIKE = 0.12  # two standards, or a q-point and its inverse, this near may be taken for each other
_BARE_SIGMAS = 3.5  # a χ² this rare is searched again, where the kit has little to spare
# χ² is probed three deviations out, but within a fifth of a vector, and its flattening may add
# this many times the loosest variance, which triples that error bar.
_FURTHEST_PROBE, _MOST_FLATTENING = 0.2, 8.0
_LOOSE = 0.008  # relative uncertainty of a detector's vector, past which χ² may have a second dip


def solve(evidence: Evidence, *, thorough: bool = True, sampled: Fit | None = None) -> Fit:
    """The calibration at each frequency. If not `thorough`, no rival is looked for.

    With few known standards a search is dear, so any fit of the `SAMPLED` frequencies is reused.
    """
    if evidence.known.sum() < 5:
        search = sliding.search if evidence.slides else reduction.search
        return solve_along(evidence, search, sampled)
    return Fit.joined([_solve_known(evidence[at], thorough) for at in blocks(len(evidence), 256)])


def _solve_known(evidence: Evidence, thorough: bool) -> Fit:
    known = evidence.of_loads(evidence.known)
    matrices = closed_form.candidate_matrices(known.gamma, known.power)
    misfit = closed_form.misfit(matrices, known.gamma, known.power, known.variance)
    each, first = np.arange(len(evidence)), misfit.argmin(axis=1)
    start = matrices[each, first]
    fit = refine(evidence, start, reduction.start_loads(evidence, start), most_steps=30)
    scaled_start = fit.closed_form.copy()

    contested = _may_have_a_rival(known, fit, misfit)
    if thorough and contested.any():
        flipped = _flipped(junction.matrix_of(fit.vectors[contested]))
        starts = [matrices[contested], flipped, _other_starts(known[contested])]
        fit[contested] = _best_of(evidence[contested], np.hstack(starts))
        fit.covariance[contested] += _flattening(evidence[contested], fit[contested])
        fit.closed_form[:] = scaled_start  # the closed form's own answer, whichever start won
    return fit


def _flipped(matrix: Real) -> Real:
    """(F, K, D, 4): with q-points taken to 1/q*, which no lossless standard can tell from q.

    Of more than four detectors, each is flipped alone and with all the others, and in no other set.
    """
    flips = every_sign(matrix.shape[1]) < 0
    if matrix.shape[1] > 4:
        flips = flips[np.minimum(flips.sum(axis=1), (~flips).sum(axis=1)) <= 1]
    return np.where(flips[:, :, None], matrix[:, None][..., [1, 0, 2, 3]], matrix[:, None])


def _other_starts(known: Evidence) -> Real:
    """(F, K, D, 4): starts from the three standards that lie furthest apart.

    They serve where two standards nearly coincide, and leave the closed form a third null vector.
    """
    if known.detectors > 4:
        four = best_four(known)
        starts = np.moveaxis(_other_starts(four), 1, 0)
        return np.stack([completed(start, known.gamma, four, known) for start in starts], axis=1)
    each = np.arange(len(known))[:, None]
    matrices = reduction.candidates(known.furthest_three())
    matrices = matrices.reshape(len(known), -1, known.detectors, 4)
    misfit = closed_form.misfit(
        matrices, known.gamma, known.power, junction.noise_shape(known.power)
    )
    return np.asarray(matrices[each, misfit.argsort(axis=1)[:, :_OTHER_STARTS]])


def _flattening(evidence: Evidence, fit: Fit) -> Real:
    """(F, 3D, 3D): the covariance to add where χ² flattens out along the loosest direction."""
    size = np.repeat(junction.length(fit.vectors)[..., 0], 3, axis=1)
    scale = size[:, :, None] * size[:, None]
    variances, axes = np.linalg.eigh(fit.covariance / scale)
    reach = np.minimum(3 * np.sqrt(np.abs(variances[:, -1:])), _FURTHEST_PROBE)
    step = (reach * axes[..., -1] * size).reshape(fit.vectors.shape)
    more = np.zeros_like(scale)
    for moved in (fit.vectors + step, fit.vectors - step):
        there = refine(evidence, junction.matrix_of(moved), fit.gamma, most_steps=0).covariance
        gains, axes = np.linalg.eigh((there - fit.covariance) / scale)
        gains = np.clip(gains, 0, _MOST_FLATTENING * variances[:, -1:])
        more += axes * gains[:, None] @ axes.mT / 2
    return more * scale


def _may_have_a_rival(known: Evidence, fit: Fit, misfit: Real) -> Boolean:
    """Where the fit is poor or loose, the quadratic's other root fits too, or the kit is bare."""
    other_root = misfit[np.arange(len(known)), misfit[:, :-2].argmin(axis=1) ^ 1]
    size = junction.length(fit.vectors)[..., 0]
    # With none to spare, a rival is near if every 1/q* is near q, or two standards are alike.
    off_the_rim = np.max(np.abs(fit.vectors[..., 0]) / size, axis=1)  # about |ln |q||
    gaps = np.abs(known.gamma[:, :, None] - known.gamma[:, None]) + np.eye(len(known.known))
    bare = (np.minimum(off_the_rim, gaps.min(axis=(1, 2))) < _ALIKE) & (len(known.known) == 5)
    # Two standards to spare make a second dip rare, and a poor one.
    spare = len(known.known) >= 7
    sigmas, lead = (OUTLIER_SIGMAS, POOR_START / 10) if spare else (_BARE_SIGMAS, POOR_START)
    return np.asarray(
        (fit.chi2 > chi2_quantile(known.dof, sigmas))
        | (fit.looseness > _LOOSE + 3 * known.uncertainty.max(axis=1))
        | bare
        | (other_root < lead * (misfit.min(axis=1) + known.dof))
    )


def _best_of(evidence: Evidence, starts: Real) -> Fit:
    owner = np.repeat(np.arange(len(evidence)), starts.shape[1])
    starts, repeated = starts.reshape(-1, evidence.detectors, 4), evidence[owner]
    fits, owner = race(repeated, starts, reduction.start_loads(repeated, starts), owner)
    return keep_best(fits, owner, fits.chi2)
