"""Covariances of complex values, by real and imaginary part (Ridler and Salter 2002).

An error that a whole sweep shares is held as modes (F, ..., K): mode k is the change of every value
when the k-th of K independent causes moves by one standard deviation.
"""

import numpy as np

from sixport.core.arrays import Complex, Real


def as_parts(modes: Complex) -> Real:
    """(F, 2M, K): modes (F, ..., K) of M complex values, by real and imaginary part."""
    flat = modes.reshape(len(modes), int(np.prod(modes.shape[1:-1])), 1, modes.shape[-1])
    parts = np.concatenate([flat.real, flat.imag], axis=2)
    return parts.reshape(len(modes), 2 * flat.shape[1], modes.shape[-1])


def covariance_of_modes(modes: Complex) -> Real:
    """(F, 2M, 2M): what modes (F, ..., K) add to the covariance at each frequency."""
    parts = as_parts(modes)
    return np.asarray(parts @ parts.mT)


def square_root(covariance: Real) -> Real:
    """L with L·Lᵀ = `covariance` (..., P, P), whose columns lie along the principal axes.

    Unknown entries and negative variances count as 0.
    """
    variances, axes = np.linalg.eigh(np.where(np.isfinite(covariance), covariance, 0.0))
    return np.asarray(axes * np.sqrt(np.fmax(variances, 0))[..., None, :])


def inverse_root(covariance: Real, variance: Real) -> Real:
    """W for which WᵀW is the inverse of `covariance` (..., D, D) plus diag(`variance`)."""
    sigma = np.sqrt(variance)
    strengths, directions = np.linalg.eigh(covariance / sigma[..., None] / sigma[..., None, :])
    return np.asarray(
        directions.mT / np.sqrt(1 + np.abs(strengths))[..., None] / sigma[..., None, :]
    )


def mapped(covariance: Real, derivative: Complex) -> Real:
    """(F, 2, 2): one value's covariance after an analytic function with this derivative (F,)."""
    a, b = derivative.real, derivative.imag
    jacobian = np.stack([np.stack([a, -b], axis=-1), np.stack([b, a], axis=-1)], axis=-2)
    with np.errstate(invalid="ignore"):
        moved = jacobian @ covariance @ jacobian.mT
    return np.where(np.isinf(derivative)[..., None, None], np.diag([np.inf, np.inf]), moved)
