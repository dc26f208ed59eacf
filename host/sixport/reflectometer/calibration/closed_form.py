"""The calibration matrix with no iteration.

`gamma` is (F, N) and `power` (F, N, D), for N standards and D detectors. With G the rows g(Γₖ) and
αₖ the inverse source levels, detector i obeys diag(Pᵢ)·α = G·Cᵢ.
"""

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.junction import TINY, basis, matrix_of, vectors_of


def five_standard_matrix(gamma: Complex, power: Real) -> Real:
    """(F, D, 4): the textbook solve. It fails where four of the standards lie on one circle."""
    g = basis(gamma)
    inverse = np.linalg.pinv(g[:, :4])
    mixture = g[:, 4:] @ inverse  # m = G⁻ᵀ·g(Γ₅)
    alpha = np.linalg.pinv(power[:, :4].mT * mixture) @ power[:, 4:].mT  # Σ mₖ·Pᵢₖ·αₖ = Pᵢ₅
    return (inverse @ (power[:, :4] * alpha)).mT  # Cᵢ = G⁻¹·diag(Pᵢ)·α


def candidate_matrices(gamma: Complex, power: Real) -> Real:
    """(F, 2D + 2, D, 4): matrices among which the true one lies, for five or more standards.

    α is a null vector of the stacked (I − G·G⁺)·diag(Pᵢ). Four standards on a circle, or a
    singular C, leave two null vectors, and the identity c₃² + c₄² = 4c₁c₂ fixes their mixture.
    Candidates 2i and 2i + 1 are the two mixtures that satisfy it for detector i; then come the
    mixture that suits all of them best, and the weakest vector alone.
    """
    g = basis(gamma)
    g /= g[..., :1] + g[..., 1:2]
    balanced, gain = balance(power)
    inverse = np.linalg.solve(g.mT @ g + 1e-15 * np.eye(4), g.mT)
    leftover = np.eye(g.shape[1]) - g @ inverse
    weakest = np.linalg.eigh(leftover * (balanced @ balanced.mT))[1]
    a, b = ((inverse @ (balanced * weakest[..., i, None])).mT for i in (0, 1))

    # The identity for a·cos θ + b·sin θ reads: mean + cosine·cos 2θ + sine·sin 2θ = 0.
    aa, sine, bb = _identity(a, a), _identity(a, b), _identity(b, b)
    mean, cosine = (aa + bb) / 2, (aa - bb) / 2
    middle = np.arctan2(sine, cosine)
    half = np.arccos(np.clip(-mean / (np.hypot(cosine, sine) + TINY), -1, 1))
    roots = np.stack([middle + half, middle - half], axis=-1).reshape(len(gamma), -1)
    terms = np.stack([mean, cosine, sine], axis=-1)
    shared = np.linalg.eigh(terms.mT @ terms)[1][..., 0]
    joint = np.arctan2(shared[:, 2] * shared[:, 0], shared[:, 1] * shared[:, 0])
    theta = np.column_stack([roots, joint, np.zeros_like(joint)])[..., None, None] / 2
    matrices = a[:, None] * np.cos(theta) + b[:, None] * np.sin(theta)
    sign = np.where(matrices[..., :2].sum(axis=(-2, -1), keepdims=True) < 0, -1, 1)
    return np.asarray(matrices * sign * gain.mT[:, None])


def balance(power: Real) -> tuple[Real, Real]:
    """`power` with every detector and standard brought to one size, and the detectors' sizes."""
    gain = np.abs(power).mean(axis=-2, keepdims=True) + TINY
    level = np.abs(power / gain).sum(axis=-1, keepdims=True) + TINY
    return power / gain / level, gain


def misfit(matrices: Real, gamma: Complex, power: Real, variance: Real) -> Real:
    """(F, K): χ² of the readings under each of K matrices, once it is made physical."""
    rows = matrix_of(vectors_of(matrices)).swapaxes(1, 2)  # detectors first: long inner loops
    sigma = np.sqrt(variance).mT[:, :, None]
    expected, target = rows @ basis(gamma).mT[:, None] / sigma, power.mT[:, :, None] / sigma
    level = np.sum(expected * target, axis=1) / (np.sum(expected**2, axis=1) + TINY)
    residual = target - level[:, None] * expected
    return np.asarray(np.einsum("fikn,fikn->fk", residual, residual))


def _identity(a: Real, b: Real) -> Real:
    """The bilinear form of c₃² + c₄² − 4c₁c₂."""
    crossed = a[..., 0] * b[..., 1] + a[..., 1] * b[..., 0]
    return a[..., 2] * b[..., 2] + a[..., 3] * b[..., 3] - 2 * crossed
