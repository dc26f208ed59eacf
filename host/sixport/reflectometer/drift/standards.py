"""A solved calibration to first order: what an error in its standards' readings does to it."""

from dataclasses import dataclass

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Real
from sixport.core.covariance import inverse_root
from sixport.core.least_squares import covariance_of
from sixport.reflectometer.calibration.evidence import Evidence

_UNKNOWN = 1.0  # the standard deviation of an unknown load's Γ: enough to say nothing


@dataclass(frozen=True, eq=False)
class KitTangent:
    """The fit of N loads' D readings at each of F frequencies."""

    level: Real  # (F, N, 1)
    by_gamma: Real  # (F, N, D, 2), watts for a unit of Re Γ and Im Γ
    residual: Real  # (F, N, D), the readings less the model for the loads as defined
    _whiten: Real  # (F, N, D, D), which also takes each load's level out
    _jacobian: Real  # (F, N·D, 3D)
    _solver: Real  # (F, 3D, N·D)

    def to_vectors(self, watts: Real) -> Real:
        """(F, D, 3, K): how the vectors move with K errors (F, N, D, K) in the readings."""
        moves = self._solver @ self._whitened(watts)
        return moves.reshape(len(watts), -1, 3, watts.shape[-1])

    def to_spare(self, watts: Real) -> Real:
        """(F, N·D, K): the misfit that such errors leave, in standard deviations."""
        whitened = self._whitened(watts)
        return np.asarray(whitened - self._jacobian @ (self._solver @ whitened))

    def _whitened(self, watts: Real) -> Real:
        return (self._whiten @ watts).reshape(len(watts), -1, watts.shape[-1])


def kit_tangent(evidence: Evidence, vectors: Real, gamma: Complex) -> KitTangent:
    """The calibration about `vectors` (F, D, 3) and the loads' fitted `gamma` (F, N)."""
    expected = junction.response(vectors, gamma)
    level = junction.fit_level(expected, evidence.power, 1 / evidence.variance)
    by_gamma = junction.response_by_gamma(vectors, gamma) * level[..., None]
    spread = np.where(evidence.known, evidence.uncertainty / np.sqrt(2), _UNKNOWN)
    if spread.any():
        offsets = by_gamma * spread[..., None, None]
        whiten = inverse_root(offsets @ offsets.mT, evidence.variance)
    else:
        whiten = np.eye(expected.shape[-1]) / np.sqrt(evidence.variance)[..., None]
    along = whiten @ expected[..., None]
    along /= junction.length(along[..., 0])[..., None]
    whiten -= along @ (along.mT @ whiten)

    by_vector = junction.response_by_vector(vectors, gamma) * level[..., None]
    jacobian = (whiten[..., None] * by_vector[:, :, None]).reshape(len(gamma), -1, vectors[0].size)
    curvature = jacobian.mT @ jacobian
    # No reading fixes the vectors' common size, so it is held as firmly as all the rest.
    size = vectors.reshape(len(gamma), -1, 1) / np.linalg.norm(vectors, axis=(1, 2))[:, None, None]
    curvature += np.einsum("fii->f", curvature)[:, None, None] * size * size.mT
    shift = np.where(evidence.known, evidence.gamma - gamma, 0)[..., None]
    defined = level * expected + by_gamma[..., 0] * shift.real + by_gamma[..., 1] * shift.imag
    solver = covariance_of(curvature) @ jacobian.mT
    return KitTangent(level, by_gamma, evidence.power - defined, whiten, jacobian, solver)
