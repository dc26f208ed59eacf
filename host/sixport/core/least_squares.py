"""Many small least-squares problems at once, by Levenberg and Marquardt's method.

See Marquardt, J. SIAM 11 (1963), whose scaling by the diagonal this follows.
"""

from collections.abc import Callable, Iterator

import numpy as np

from sixport.core.arrays import Integer, Real

# From parameters (B, n) and which problems they belong to (B,), a model gives residuals (B, m)
# in standard deviations, and their Jacobian (B, m, n).
Model = Callable[[Real, Integer], tuple[Real, Real]]

_LEAST_DAMPING = 1e-13  # just above rounding, so that a singular JᵀJ can be solved
_FIRST_DAMPING = 1e-7  # after a refused step; less would only waste steps
_MOST_DAMPING = 1e6  # steps are then too short to matter, and the search has stalled
_SETTLED = 1e-3  # a step that promises less χ² than this is a thirtieth of a standard deviation


def minimise(model: Model, start: Real, most_steps: int = 80) -> tuple[Real, Real, Real]:
    """The minimum of χ² that is nearest each start.

    Args:
        model: gives the residuals and their Jacobian.
        start: (B, n), for B problems of n parameters.
        most_steps: after this many, the best so far is returned.

    Returns:
        The parameters (B, n), χ² (B,) and JᵀJ (B, n, n).
    """
    best, active = start.copy(), np.arange(len(start))
    chi2, gradient, curvature = _evaluate(model, best, active)
    damping = np.full(len(start), _LEAST_DAMPING)
    for _ in range(most_steps):
        matrix = _damped(curvature[active], damping[active])
        step = -np.linalg.solve(matrix, gradient[active][..., None])[..., 0]
        promise = -np.einsum("bn,bn->b", step, gradient[active])
        # Heavy damping also makes a step promise little, so it must have eased first.
        moving = promise * (1 + 1e3 * damping[active]) > _SETTLED + 1e-7 * chi2[active]
        moving &= damping[active] < _MOST_DAMPING
        active, step = active[moving], step[moving]
        if not active.size:
            break
        trial = best[active] + step
        new_chi2, new_gradient, new_curvature = _evaluate(model, trial, active)
        better = new_chi2 < chi2[active]
        won, lost = active[better], active[~better]
        best[won], chi2[won] = trial[better], new_chi2[better]
        gradient[won], curvature[won] = new_gradient[better], new_curvature[better]
        damping[won] = np.maximum(damping[won] / 5, _LEAST_DAMPING)
        damping[lost] = np.maximum(damping[lost] * 10, _FIRST_DAMPING)
    return best, chi2, curvature


def covariance_of(curvature: Real) -> Real:
    """(JᵀJ)⁻¹. A direction that the data leave free gets a huge variance, not an error."""
    inverse = np.linalg.inv(_damped(curvature, np.array([_LEAST_DAMPING])))
    return (inverse + inverse.mT) / 2


def blocks(count: int, size: int = 512) -> Iterator[slice]:
    """Slices that cover `count` problems, so that memory does not grow with the sweep."""
    return (slice(start, start + size) for start in range(0, count, size))


def _evaluate(model: Model, parameters: Real, which: Integer) -> tuple[Real, Real, Real]:
    with np.errstate(over="ignore", invalid="ignore"):  # a wild trial step is simply refused
        residual, jacobian = model(parameters, which)
        chi2 = np.einsum("bm,bm->b", residual, residual)
        return chi2, (residual[:, None] @ jacobian)[:, 0], jacobian.mT @ jacobian


def _damped(curvature: Real, damping: Real) -> Real:
    matrix = curvature.copy()
    diagonal = np.einsum("bii->bi", matrix)
    diagonal += damping[:, None] * diagonal + 1e-12
    return matrix
