"""The six-port's model to first order about one answer: what moves Γ, and what is left over.

N readings fix the source level and Γ. An error in the readings therefore splits in two: a part
that moves Γ unseen, and a part that no load explains, which the D − 3 spare equations show.
"""

from dataclasses import dataclass

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Real
from sixport.core.covariance import inverse_root
from sixport.core.junction import FittedJunction
from sixport.core.least_squares import covariance_of


@dataclass(frozen=True, eq=False)
class Tangent:
    """The fit of D readings at each of F frequencies, to first order."""

    level: Real  # (F, 1), of the source
    residual: Real  # (F, D), the readings less the model, in watts
    to_gamma: Complex  # (F, 1, D), the change of Γ for a watt in each reading
    to_spare: Real  # (F, D, D), from watts to the misfit, in standard deviations


def whitening(
    model: FittedJunction, gamma: Complex, power: Real, variance: Real, stated: Real | None = None
) -> Real:
    """(F, D, D): makes the residuals independent, given their noise and the calibration's.

    For a standard, `stated` (F,) is the uncertainty of its definition `gamma`.
    """
    expected = junction.response(model.vectors, gamma[:, None])[:, 0]
    level = junction.fit_level(expected, power, 1 / variance)[..., None]
    shared = junction.response_covariance(model, gamma[:, None])[:, 0]
    if stated is not None:
        offsets = junction.response_by_gamma(model.vectors, gamma[:, None])[:, 0]
        shared = shared + offsets @ offsets.mT * stated[:, None, None] ** 2 / 2
    return inverse_root(level**2 * shared, variance)


def tangent(
    vectors: Real, gamma: Complex, power: Real, whiten: Real, known: bool = False
) -> Tangent:
    """The model about `gamma` (F,), for `power` (F, D) and its `whitening`. A `known` Γ stays."""
    expected = junction.response(vectors, gamma[:, None]).mT
    seen, wanted = (whiten @ expected)[..., 0], (whiten @ power[..., None])[..., 0]
    level = junction.fit_level(seen, wanted, np.ones(1))
    slopes = junction.response_by_gamma(vectors, gamma[:, None])[:, 0] * (not known)
    jacobian = whiten @ np.concatenate([slopes, expected], axis=-1) * level[..., None]
    solver = covariance_of(jacobian.mT @ jacobian) @ jacobian.mT @ whiten
    return Tangent(
        level=level,
        residual=power - level * expected[..., 0],
        to_gamma=solver[:, :1] + 1j * solver[:, 1:2],
        to_spare=whiten - jacobian @ solver,
    )


def response_change(vectors: Real, gamma: Complex, modes: Real) -> Real:
    """(F, N, D, K): what modes (F, D, 3, K) of the vectors do to the response to loads (F, N)."""
    by_vector = junction.response_by_vector(vectors, gamma)
    return np.asarray(by_vector.swapaxes(1, 2) @ modes).swapaxes(1, 2)
