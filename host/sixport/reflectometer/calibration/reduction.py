"""Calibration from three known standards and some unknown loads: six-port to four-port reduction.

Any load's four readings obey one constraint, whose five constants (Engen, 1978) reduce the
six-port to a vector reflectometer; three known standards then fix its error box. Engen's linear
fit of the constants takes nine loads and a regular C. Here the order is turned round, so that
three unknown loads are enough and a sampled line works too. Given the two ratios of their source
levels, three standards fix each row of C up to a sign, in closed form. The unknown loads'
constraints choose among those signs and levels, and least squares finishes the work.

One ambiguity is left that no reading can settle: the mirror image of everything in the circle
through the three standards, which is the real axis for an open, a short and a load.
"""

import itertools

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Integer, Real
from sixport.core.statistics import DECISIVE
from sixport.reflectometer.calibration.evidence import Evidence, Fit
from sixport.reflectometer.calibration.refine import race, refine, run_out, winners
from sixport.reflectometer.calibration.subset import every_sign, race_from_four
from sixport.reflectometer.reflection import both_roots

_RATIOS = (0.72, 0.86, 1.0, 1.16, 1.39)  # a mismatched source spreads the levels this far
_LEVELS = np.array([(1.0, *pair) for pair in itertools.product(_RATIOS, repeat=2)])
_STARTS_FOR_EACH_SIGN = 2  # the true levels often lie between two of those tried
_WORST_SLIDING_LOAD = 0.2  # positions in a straight line would put their centre at infinity
_HINT_ERROR = 0.35  # in Γ: a hint is taken to be some 20° off
_LOSSLESS, _GAIN_SIGMA = 1.03, 0.02  # noise may carry a lossless load this far past |Γ| = 1
# The form yᵀ·F·y = y₃² + y₄² − y₁y₂ vanishes for a load, and cᵀ·F⁻¹·c for a physical row.
_FORM = np.array([[0, -0.5, 0, 0], [-0.5, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
_ROW_FORM = np.linalg.inv(_FORM)


def search(evidence: Evidence) -> tuple[Fit, Integer, Real]:
    """The good fits, their frequencies and scores. With three standards any may be mirrored."""
    mirrors_tie = evidence.known.sum() == 3
    fits, owner = race_from_four(evidence, lambda four: _race_candidates(four, mirrors_tie))
    run_out(evidence, fits, owner)
    many = evidence[owner]
    if not mirrors_tie:
        return fits, owner, fits.chi2 + gain(fits.gamma) + off_hint(many, fits.gamma)

    # A fit's own mirror image is no rival, so turn each the way that its frequency's best faces.
    images = mirror_loads(many, fits.gamma)
    score = fits.chi2 + np.minimum(gain(fits.gamma), gain(images))
    led = fits.gamma[winners(owner, score)[owner]]
    turn = np.abs(images - led).sum(axis=1) < np.abs(fits.gamma - led).sum(axis=1)
    if turn.any():
        fits[turn] = mirrored(many[turn], fits[turn])
    return fits, owner, score


def _race_candidates(evidence: Evidence, mirrors_tie: bool) -> tuple[Fit, Integer]:
    """The fits from each choice of signs, and their frequencies. Opposite signs are mirrors."""
    matrices = candidates(evidence, half=mirrors_tie)
    owner = np.repeat(np.arange(len(evidence)), matrices.shape[1] * len(_LEVELS))
    matrices, many = matrices.reshape(-1, evidence.detectors, 4), evidence[owner]
    gamma = start_loads(many, matrices)
    misfit = rough_misfit(matrices, gamma, many.power).sum(axis=1).reshape(-1, len(_LEVELS))
    chosen = np.argsort(misfit, axis=1)[:, :_STARTS_FOR_EACH_SIGN]
    chosen = (chosen + len(_LEVELS) * np.arange(len(misfit))[:, None]).ravel()
    return race(many[chosen], matrices[chosen], gamma[chosen], owner[chosen])


def start_loads(evidence: Evidence, matrix: Real) -> Complex:
    """(F, N): the known loads as they are defined, and the others as `matrix` reads them."""
    gamma, unknown = evidence.gamma.copy(), ~evidence.known
    if unknown.any():
        power = evidence.power[:, unknown]
        roots = junction.gamma_of(both_roots(matrix[:, None], power))
        roots /= np.maximum(np.abs(roots), 1)  # the loads are passive
        first, second = rough_misfit(matrix, roots, power)
        gamma[:, unknown] = np.where(first <= second, roots[0], roots[1])
    for slide, at in evidence.slides.items():
        around = gamma[:, at] - (0 if slide.magnitude else _centre_of(gamma[:, at]))
        radius = slide.magnitude or np.abs(around).mean(axis=1, keepdims=True)
        gamma[:, at] = radius * np.exp(1j * np.angle(around))
    return gamma


def _centre_of(points: Complex) -> Complex:
    """(F, 1): the centre of the circle through `points` (F, K), by Kåsa's linear fit (1976)."""
    mean = points.mean(axis=1, keepdims=True)
    g = junction.basis(points - mean)
    twice = (
        np.linalg.pinv(g[..., 2:]) @ (g[..., 1] - g[..., 1].mean(axis=1, keepdims=True))[..., None]
    )
    shift = (twice[:, 0] + 1j * twice[:, 1]) / 2
    return np.asarray(mean + shift / np.maximum(np.abs(shift) / _WORST_SLIDING_LOAD, 1))


def off_hint(evidence: Evidence, gamma: Complex) -> Real:
    """(F,): χ² of the unknown loads against their hints."""
    distance = np.abs(gamma - evidence.gamma)[:, ~evidence.known]
    return np.asarray(np.nansum(distance**2, axis=1) / _HINT_ERROR**2)


def mirror_loads(evidence: Evidence, gamma: Complex) -> Complex:
    """(F, N): the images of `gamma` in the circle through the known standards."""
    return junction.gamma_of(junction.basis(gamma) @ _mirror(evidence).mT)


def mirrored(evidence: Evidence, fit: Fit) -> Fit:
    """The mirror image of a fit."""
    matrix = junction.matrix_of(fit.vectors) @ _mirror(evidence)
    steps = 30 if evidence.slides else 3  # the image of a fit to three standards is exact
    return refine(evidence, matrix, mirror_loads(evidence, fit.gamma), most_steps=steps)


def _circle(evidence: Evidence) -> Real:
    """(F, 4): the row n with n·g(Γ) = 0 for the known standards, scaled to nᵀ·F⁻¹·n = 1.

    It crosses each slide's circle at right angles, so that its mirror leaves those as they are.
    If no circle does all that, it is the one that comes nearest.
    """
    rows = junction.basis(evidence.gamma[:, evidence.known])
    for slide in evidence.slides:
        across = [[1, -(slide.magnitude**2), 0, 0]] if slide.magnitude else np.eye(4)[:2]
        rows = np.concatenate([rows, np.tile(across, (len(rows), 1, 1))], axis=1)
    circle = np.linalg.svd(rows)[2][:, 3]
    size = np.sum(circle @ _ROW_FORM * circle, axis=1, keepdims=True)
    return np.asarray(circle / np.sqrt(np.maximum(size, 1e-12)))


def _mirror(evidence: Evidence) -> Real:
    """(F, 4, 4): takes g(Γ) to a multiple of g at Γ's image."""
    circle = _circle(evidence)
    return np.asarray(np.eye(4) - 2 * (circle @ _ROW_FORM)[:, :, None] * circle[:, None, :])


def candidates(evidence: Evidence, *, half: bool = False) -> Real:
    """(F, signs, levels, D, 4): rows that give the three standards' readings, and are physical."""
    signs = every_sign(evidence.detectors)[: 2 ** (evidence.detectors - half)]
    three = evidence.of_loads(np.flatnonzero(evidence.known)[:3])
    circle = _circle(three)[:, None, None, :]
    inverse = np.linalg.pinv(junction.basis(three.gamma))[:, None]
    rows = (inverse @ (three.power[:, None] / _LEVELS[..., None])).mT
    # Any multiple t of the circle may be added to a row. The identity, a quadratic, leaves ±t.
    rows -= np.sum(rows @ _ROW_FORM * circle, axis=-1, keepdims=True) * circle
    t = np.sqrt(np.abs(np.sum(rows @ _ROW_FORM * rows, axis=-1, keepdims=True)))
    return np.asarray(rows[:, None] + signs[:, None, :, None] * (t * circle)[:, None])


def rough_misfit(matrix: Real, gamma: Complex, power: Real) -> Real:
    expected = junction.basis(gamma) @ matrix.mT
    return junction.level_misfit(expected, power, 1 / junction.noise_shape(power))


def gain(gamma: Complex) -> Real:
    """(F,): a χ² that counts against a fit in which a passive load comes out with gain."""
    over = np.maximum(np.abs(gamma) - _LOSSLESS, 0) / _GAIN_SIGMA
    return np.asarray(np.minimum(np.sum(over**2, axis=1), 5 * DECISIVE))
