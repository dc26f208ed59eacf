"""Moving a junction's reference plane through an error box, such as a cable.

The junction reads (aΓ + b)/(cΓ + 1) for a load Γ behind the box. So |MΓ + N|² becomes
|(aM + cN)Γ + bM + N|², which is a junction again.
"""

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Real
from sixport.core.junction import FittedJunction
from sixport.core.least_squares import covariance_of
from sixport.reflectometer.drift.line import box_modes
from sixport.reflectometer.drift.tangent import tangent, whitening


def error_box(defined: Complex, measured: Complex) -> tuple[Complex, Real]:
    """a, b and c (F, 3) from three or more loads (F, N), and those loads' strength, up to 1."""
    design = np.stack([defined, np.ones_like(defined), -defined * measured], axis=-1)
    ideal = np.stack([defined, np.ones_like(defined), defined**2], axis=-1)
    strengths = np.linalg.svd(ideal, compute_uv=False)
    box = (np.linalg.pinv(design) @ measured[..., None])[..., 0]
    return box, strengths[:, -1] / strengths[:, 0]


def behind_box(
    model: FittedJunction, box: Complex, gamma: Complex, stated: Real, power: Real, variance: Real
) -> FittedJunction:
    """The junction at the far side of `box` (F, 3).

    The box came from standards of `gamma` ± `stated` (F, N), read as `power` with `variance`
    (F, N, D). It has taken up whatever error of the old junction those showed, and brought theirs.
    """
    count, detectors = model.vectors.shape[:2]
    vectors = _through(junction.matrix_of(model.vectors), box)
    along = model.vectors / junction.length(model.vectors)
    own = np.stack([_through(_row_change(along, axis), box) for axis in range(3)], axis=-1)
    mapped = np.einsum("fiab,ij->fiajb", own, np.eye(detectors)).reshape(count, 3 * detectors, -1)
    carried = FittedJunction(vectors, mapped @ model.covariance @ mapped.mT)

    seen, noise = [], np.zeros((count, 2 * gamma.shape[1], 2 * gamma.shape[1]))
    for k, (load, read) in enumerate(zip(gamma.T, power.swapaxes(0, 1), strict=True)):
        here = tangent(vectors, load, read, whitening(carried, load, read, variance[:, k]))
        gain = np.concatenate([here.to_gamma.real, here.to_gamma.imag], axis=1)
        by_vector = junction.response_by_vector(vectors, load[:, None])[:, 0]
        seen.append(gain @ junction.by_all_vectors(by_vector) * here.level[..., None])
        defined = stated[:, k, None, None] ** 2 / 2 * np.eye(2)
        noise[:, 2 * k : 2 * k + 2, 2 * k : 2 * k + 2] = (
            gain * variance[:, k, None] @ gain.mT + defined
        )
    shown, boxes = np.concatenate(seen, axis=1), box_modes(vectors).reshape(count, -1, 6)
    effect = shown @ boxes
    correction = boxes @ covariance_of(effect.mT @ effect) @ effect.mT
    left = np.eye(3 * detectors) - correction @ shown
    covariance = left @ carried.covariance @ left.mT + correction @ noise @ correction.mT
    return FittedJunction(vectors, covariance)


def _row_change(along: Real, axis: int) -> Real:
    """(F, D, 4): the change of the rows of C with one part of vectors of direction `along`."""
    unit = np.eye(3)[axis]
    return np.asarray(along[..., axis, None] * [1, 1, 0, 0] + [unit[0], -unit[0], *2 * unit[1:]])


def _through(rows: Real, box: Complex) -> Real:
    """(F, D, 3): the vectors behind the box, which are linear in the rows (F, D, 4) before it."""
    a, b, c = box.T[..., None]
    first, second, cross = rows[..., 0], rows[..., 1], (rows[..., 2] - 1j * rows[..., 3]) / 2
    of_one = first + np.abs(b) ** 2 * second + 2 * (cross * b).real
    of_square = np.abs(c) ** 2 * first + np.abs(a) ** 2 * second + 2 * (cross * a * c.conj()).real
    mixed = b.conj() * (a * second + c * cross.conj()) + c * first + a * cross
    return np.stack([(of_one - of_square) / 2, mixed.real, -mixed.imag], axis=-1)
