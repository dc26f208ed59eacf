"""The physical model of the junction: detector i reads P = s·|MᵢΓ + Nᵢ|² = s·Cᵢ·g(Γ).

The q-points are Engen's (IEEE Trans. MTT-25, 1977), and the matrix form is Hunter and Somlo's
(IEEE Trans. MTT-33, 1985).

A physical row of C obeys c₃² + c₄² = 4c₁c₂, so it has three free numbers. They are held as the
vector v = (c₁ − c₂, c₃, c₄)/2, whose length is (c₁ + c₂)/2. Unlike a q-point, v is finite and
smooth for every detector, a reference detector (q = ∞) included.

Leading axes broadcast. For D detectors and N loads, `vectors` is (..., D, 3), `matrix` (..., D, 4)
and `gamma` (..., N).
"""

from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Complex, Integer, Real

TINY = 1e-150  # keeps a divisor from zero, and can still be squared
_NOISE_FLOOR = 0.1  # of the mean reading: what a detector in a null is taken to scatter as


def _rings(*radii_and_counts: tuple[float, int]) -> Complex:
    return np.concatenate([r * np.exp(2j * np.pi * np.arange(n) / n) for r, n in radii_and_counts])


TYPICAL_LOADS = _rings((0.0, 1), (0.7, 6))
PASSIVE_LOADS = _rings((0.0, 1), (0.5, 8), (0.8, 12), (1.0, 36))


@dataclass(frozen=True, eq=False)
class FittedJunction:
    """The fitted model over a sweep: `vectors` (F, D, 3) and their `covariance` (F, 3D, 3D)."""

    vectors: Real
    covariance: Real

    def __getitem__(self, at: Integer | slice) -> "FittedJunction":
        return FittedJunction(self.vectors[at], self.covariance[at])


def basis(gamma: Complex) -> Real:
    """g(Γ) = [1, |Γ|², Re Γ, Im Γ], on a new last axis."""
    x, y = gamma.real, gamma.imag
    return np.stack([np.ones_like(x), x * x + y * y, x, y], axis=-1)


def gamma_of(y: Real) -> Complex:
    """Γ = (y₃ + j·y₄)/y₁, from any multiple y of g(Γ)."""
    first = np.where(np.abs(y[..., 0]) > TINY, y[..., 0], 1.0)
    return np.asarray((y[..., 2] + 1j * y[..., 3]) / first)


def length(vectors: Real) -> Real:
    """The length along the last axis, which is kept; never zero."""
    return np.asarray(np.sqrt(np.einsum("...i,...i", vectors, vectors))[..., None] + TINY)


def matrix_of(vectors: Real) -> Real:
    """The physical matrix C."""
    size, first = length(vectors), vectors[..., :1]
    return np.concatenate([size + first, size - first, 2 * vectors[..., 1:]], axis=-1)


def vectors_of(matrix: Real) -> Real:
    """The physical rows nearest to those of any matrix."""
    c1, c2 = matrix[..., :1], matrix[..., 1:2]
    direction = np.concatenate([c1 - c2, matrix[..., 2:]], axis=-1) / 2
    size = length(direction)
    return np.asarray(direction / size * (size + np.abs(c1 + c2) / 2) / 2)


def q_points(matrix: Real) -> Complex:
    """q = −(c₃ + j·c₄)/(2c₂): the Γ at which each detector reads nothing."""
    c2 = matrix[..., 1]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(c2 == 0, np.inf, -(matrix[..., 2] + 1j * matrix[..., 3]) / (2 * c2))


def row_error(matrix: Real) -> Real:
    """e = (c₃² + c₄² − 4c₁c₂)/(4c₂²): zero for a physical row."""
    c1, c2, c3, c4 = np.moveaxis(matrix, -1, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(c2 == 0, 0.0, (c3**2 + c4**2 - 4 * c1 * c2) / (4 * c2**2))


def response(vectors: Real, gamma: Complex) -> Real:
    """(..., N, D): what the detectors read for each load, at unit source level."""
    return basis(gamma) @ matrix_of(vectors).mT


def response_by_vector(vectors: Real, gamma: Complex) -> Real:
    """(..., N, D, 3): the derivative of each detector's response by its own vector."""
    g = basis(gamma)
    load = np.stack([g[..., 0] - g[..., 1], 2 * g[..., 2], 2 * g[..., 3]], axis=-1)
    direction = (vectors / length(vectors))[..., None, :, :]
    return np.asarray(direction * (1 + g[..., 1, None, None]) + load[..., None, :])


def response_by_gamma(vectors: Real, gamma: Complex) -> Real:
    """(..., N, D, 2): the derivative of each detector's response by Re Γ and Im Γ."""
    matrix = matrix_of(vectors)[..., None, :, :]
    parts = np.stack([gamma.real, gamma.imag], axis=-1)[..., None, :]
    return np.asarray(2 * matrix[..., 1:2] * parts + matrix[..., 2:])


def response_covariance(junction: FittedJunction, gamma: Complex) -> Real:
    """(F, N, D, D): the covariance of the responses that the calibration's own errors cause."""
    by_vector = response_by_vector(junction.vectors, gamma)
    jacobian = by_all_vectors(by_vector)
    return jacobian @ junction.covariance[:, None] @ jacobian.mT


def by_all_vectors(by_vector: Real) -> Real:
    """(..., D, 3D): each detector's derivative by its own vector (..., D, 3), among all theirs."""
    own = np.eye(by_vector.shape[-2])[:, :, None]
    return np.asarray(own * by_vector[..., None, :]).reshape(*by_vector.shape[:-1], -1)


def fit_level(expected: Real, power: Real, weight: Real) -> Real:
    """The source level s that best scales `expected` to `power`, over the last axis (kept)."""
    weighted = expected * weight
    above, below = (np.einsum("...i,...i", weighted, x) for x in (power, expected))
    return np.asarray(above / (below + TINY))[..., None]


def level_misfit(expected: Real, power: Real, weight: Real) -> Real:
    """χ² over the last axis, at the best source level."""
    residual = power - fit_level(expected, power, weight) * expected
    return np.asarray(np.einsum("...i,...i", residual * weight, residual))


def noise_shape(power: Real) -> Real:
    """Each detector's variance for unit noise: P² + (0.1·mean P)²."""
    return np.asarray(power**2 + (_NOISE_FLOOR * power.mean(-1, keepdims=True)) ** 2 + TINY)


def sensitivity(vectors: Real, gamma: Complex) -> Real:
    """(..., N, 2, D): how Re Γ and Im Γ move with each response, in a fit with typical noise."""
    expected = response(vectors, gamma)
    weight = 1 / noise_shape(expected)
    slopes = np.moveaxis(response_by_gamma(vectors, gamma), -1, 0)
    x, y = slopes - fit_level(expected, slopes, weight) * expected  # less what a level explains
    xx, xy, yy = (np.sum(a * b * weight, axis=-1)[..., None] for a, b in ((x, x), (x, y), (y, y)))
    ridge = 1e-14 * (xx + yy) + 1e-14
    determinant = (xx + ridge) * (yy + ridge) - xy**2
    rows = [(yy + ridge) * x - xy * y, (xx + ridge) * y - xy * x]
    return np.stack([row * weight / determinant for row in rows], axis=-2)


def noise_gain(vectors: Real, gamma: Complex) -> Real:
    """(..., N): rms |ΔΓ| for unit detector noise."""
    variance = noise_shape(response(vectors, gamma))[..., None, :]
    gain = np.sqrt(np.sum(sensitivity(vectors, gamma) ** 2 * variance, axis=(-2, -1)))
    return np.asarray(gain)
