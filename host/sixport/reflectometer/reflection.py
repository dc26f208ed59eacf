"""Γ from the detectors' powers and a calibration matrix, with no iteration."""

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Real
from sixport.core.junction import TINY, length
from sixport.core.readings import DETECTOR_COUNTS
from sixport.errors import InputError

# Up to this condition number the plain inverse is as good as the three strong directions.
_WELL_CONDITIONED = 12.0
# The weak direction's reading can choose between the roots when it is above this share.
_WEAKEST_USABLE = 1e-3
_BLOCK = 8192  # readings worked on at a time, so that they stay in the cache


def closed_form_reflection(matrix: ArrayLike, power: ArrayLike) -> Complex:
    """Γ (M,) for each row of `power` (M, D), through one `matrix` (D, 4) or one for each row.

    This is the bare formula, for speed and for teaching: it gives no uncertainty and no flags.
    With y = C⁻¹·P, Γ = (y₃ + j·y₄)/y₁. Where C is nearly singular the identity y₃² + y₄² = y₁y₂
    stands in for its weakest direction, and a C that is quite singular gives the passive root.
    So do three detectors, and for more than four C⁻¹ is the least-squares inverse.
    The powers may be in any unit. See Hunter and Somlo, IEEE Trans. MTT-33 (1985).
    """
    c, p = np.asarray(matrix, dtype=float), np.atleast_2d(np.asarray(power, dtype=float))
    fits = p.ndim == 2 and c.shape in ((p.shape[1], 4), (*p.shape, 4))
    if not (fits and p.shape[1] in DETECTOR_COUNTS and np.isfinite(c).all()):
        raise InputError(
            "give rows of D powers, for 3 to 8 detectors, with one finite D×4 matrix or one a row"
        )
    solver, weak, condition = _directions(c)
    gamma = np.empty(len(p), dtype=complex)
    with np.errstate(divide="ignore", invalid="ignore"):
        if c.ndim == 3:
            gamma[:] = _choose(np.einsum("mij,mj->im", solver, p), weak.T, condition)
            return gamma
        for start in range(0, len(p), _BLOCK):
            rows = slice(start, start + _BLOCK)
            gamma[rows] = _choose(solver @ p[rows].T, weak, condition)
    return gamma


def both_roots(matrix: Real, power: Real) -> Real:
    """(2, ..., 4): the two y that fit `power` (..., D) along the strong directions of `matrix`."""
    solver, weak, _ = _directions(matrix)
    y = (solver @ power[..., None])[..., 0]
    a, b, root = _quadratic(np.moveaxis(y, -1, 0), np.moveaxis(weak, -1, 0))
    steps = (np.stack([root, -root]) - b) / a
    return np.asarray(y[..., :4] + steps[..., None] * weak)


def _directions(matrix: Real) -> tuple[Real, Real, Real]:
    """Rows that give y along the strong directions and its step along the weak one, and that."""
    size, detectors = length(matrix), matrix.shape[-2]
    rows = matrix / size
    if detectors == 3:  # a row of zeros gives the decomposition its fourth direction
        rows = np.concatenate([rows, 0 * rows[..., :1, :]], axis=-2)
    left, singular, right = np.linalg.svd(rows, full_matrices=False)
    singular = np.maximum(singular, 1e-15 * singular[..., :1] + TINY)
    steps = (left[..., :detectors, :] / size).mT / singular[..., None]
    solver = np.concatenate([right[..., :3, :].mT @ steps[..., :3, :], steps[..., 3:, :]], axis=-2)
    return solver, right[..., 3, :], singular[..., 0] / singular[..., 3]


def _quadratic(y: Real, w: Real) -> tuple[Real, Real, Real]:
    """The identity for y + t·w reads a·t² + 2b·t + c = 0. Returns a, b and √(b² − ac)."""
    a = w[2] ** 2 + w[3] ** 2 - w[0] * w[1]
    a = np.where(np.abs(a) < 1e-9, 1e-9, a)
    b = y[2] * w[2] + y[3] * w[3] - y[0] * (w[1] / 2) - y[1] * (w[0] / 2)
    c = y[2] * y[2] + y[3] * y[3] - y[0] * y[1]
    return a, b, np.sqrt(np.maximum(b * b - a * c, 0))


def _choose(y: Real, w: Real, condition: Real) -> Complex:
    step = y[4]
    if np.any(condition > _WELL_CONDITIONED):
        a, b, root = _quadratic(y, w)
        # Take the root nearer to the weak direction's own reading, or else the one with y₁ > y₂.
        side = np.where(condition < 1 / _WEAKEST_USABLE, a * step + b, a * (w[0] - w[1]))
        step = np.where(condition > _WELL_CONDITIONED, (np.copysign(root, side) - b) / a, step)
    gamma = np.empty(step.shape, dtype=complex)
    y1 = y[0] + step * w[0]
    np.divide(y[2] + step * w[2], y1, out=gamma.real)
    np.divide(y[3] + step * w[3], y1, out=gamma.imag)
    return gamma
