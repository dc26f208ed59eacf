"""A model fitted to a trace, with error bars that allow for the model's being wrong."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sixport.analysis.trace import NoisyTrace
from sixport.analysis.uncertain import Uncertain
from sixport.core.arrays import Complex, Integer, Real
from sixport.core.least_squares import covariance_of, minimise
from sixport.core.statistics import chi2_quantile

# From parameters (P, ..., 1), each of about the size of one, and frequencies (n,), to (..., n).
Model = Callable[[Real, Real], Complex]

_STEP = 1e-7
_ROUGH_POINTS = 40  # enough to choose among the starts
_ROUGH_ERROR = 0.01  # of the largest value: what a model may miss by while they are compared
_SMOOTH_TERMS = 12  # the cosines in which a misfit is looked for, as it would not average away
_MOST_ROUNDS = 6


@dataclass(frozen=True)
class ModelFit:
    """The parameters; the rms `misfit` that noise does not explain; and the χ² at the minimum.

    `widening` is the factor by which the misfit multiplied the variance of the noise.
    """

    parameters: Uncertain
    misfit: float
    chi2: float
    widening: float


@dataclass(frozen=True)
class Problem:
    """Weighted least squares of `model` to some `points` of a trace.

    Attributes:
        prior: (2, P), what each parameter is expected to be and how closely; inf leaves it free.
        emphasis: (n,), weights beyond those of the noise.
    """

    trace: NoisyTrace
    points: Integer
    model: Model
    prior: Real
    emphasis: Real | float = 1.0

    def rough(self, starts: Real, steps: int = 12) -> tuple[Real, Real]:
        """From `starts` (B, P), quick fits to a few of the points and their χ², the best first."""
        emphasis = np.broadcast_to(self.emphasis, self.points.shape)
        total = np.cumsum(emphasis)  # the points are chosen as densely as they are weighted
        few = np.unique(np.searchsorted(total, np.linspace(0, total[-1], _ROUGH_POINTS)))
        points = self.points[few.clip(0, len(total) - 1)]
        error = np.hypot(self.trace.noise[points], _ROUGH_ERROR * np.abs(self.trace.values).max())
        found, chi2 = replace(self, points=points)._minimise(starts, 1 / error, steps)
        order = np.argsort(chi2)
        return found[order], chi2[order]

    def solve(self, start: Real, widening: float | None = None) -> ModelFit:
        """The fit from `start` (P,). The misfit sets the `widening`, unless that is given."""
        noise, found = self.trace.noise[self.points], start
        weights = np.sqrt(2 * self.emphasis) / noise
        factor = widening or self._widening(start)
        for _ in range(_MOST_ROUNDS):  # the prior counts for more where the model fits badly
            (found,), (chi2,) = self._minimise(found[None], weights / np.sqrt(factor), 15)
            before, factor = factor, widening or self._widening(found)
            if factor > before / 2:
                break
        weights = weights / np.sqrt(factor)
        jacobian = self._evaluate(found[None], weights)[1][0]
        n = len(self.points)
        inverse = covariance_of((jacobian.T @ jacobian)[None])[0] @ jacobian.T
        gradient = (inverse[:, :n] - 1j * inverse[:, n : 2 * n]) * weights
        parameters = self.trace.linear(found, gradient, self.points)
        wider = np.sqrt(factor - 1) * parameters.modes[:, : 2 * len(self.trace)]
        private = Uncertain(found, wider, inverse[:, 2 * n :]).root()
        return ModelFit(parameters.with_errors(private), self.misfit(found), float(chi2), factor)

    def misfit(self, parameters: Real) -> float:
        """The rms distance of the points from the model, less what their errors explain."""
        emphasis = np.broadcast_to(self.emphasis, self.points.shape)
        errors = self.trace.noise[self.points]
        weights = emphasis / (errors**2 + _ROUGH_ERROR**2)
        excess = np.average(np.abs(self._residual(parameters)) ** 2 - errors**2, weights=weights)
        return float(np.sqrt(max(excess, 0))) if np.isfinite(excess) else np.inf

    def _residual(self, parameters: Real) -> Complex:
        with np.errstate(all="ignore"):
            fitted = self.model(parameters[:, None], self.trace.frequency_hz[self.points])
        return self.trace.values[self.points] - fitted

    def _widening(self, parameters: Real) -> float:
        """The residual's power over the noise's: in all, or in its smooth part if that is more.

        What the shared errors put into the residual is carried already, and does not count.
        """
        n, used = len(self.points), len(parameters) / 2
        weights = (
            np.sqrt(2 * self.emphasis / np.mean(self.emphasis)) / self.trace.noise[self.points]
        )
        residual = self._residual(parameters)[:, None]
        scaled = np.hstack([residual, self.trace.shared[self.points]]) * weights[:, None]
        parts = np.nan_to_num(np.stack([scaled.real, scaled.imag]))  # (2, n, 1 + K)
        if scaled.shape[1] > 1:
            jacobian = np.nan_to_num(self._evaluate(parameters[None], weights)[1][0, : 2 * n])
            followed = np.linalg.qr(jacobian)[0].reshape(2, n, -1)
            parts[..., 1:] -= followed @ (followed.mT @ parts[..., 1:]).sum(axis=0)
        terms = min(int(_SMOOTH_TERMS + used), n)
        cosines = np.cos(np.pi * np.outer(np.arange(terms), np.arange(n) + 0.5) / n)
        cosines /= np.linalg.norm(cosines, axis=1, keepdims=True)
        return max(_excess(part, used) for part in (parts, cosines @ parts))

    def _minimise(self, starts: Real, weights: Real, steps: int) -> tuple[Real, Real]:
        found, chi2, _ = minimise(lambda p, _: self._evaluate(p, weights), starts, steps)
        return found, np.nan_to_num(chi2, nan=np.inf)

    def _evaluate(self, parameters: Real, weights: Real) -> tuple[Real, Real]:
        """Residuals (B, m) and their Jacobian (B, m, P): real parts, imaginary parts, priors."""
        count = parameters.shape[1]
        trials = parameters.T[:, :, None] + _STEP * np.eye(count, count + 1, k=1)[:, None]
        with np.errstate(all="ignore"):
            values = self.model(trials[..., None], self.trace.frequency_hz[self.points])
            errors = (values - self.trace.values[self.points]) * weights
            priors = (np.moveaxis(trials, 0, -1) - self.prior[0]) / self.prior[1]
            rows = np.concatenate([errors.real, errors.imag, priors], axis=-1)
            return rows[:, 0], (rows[:, 1:] - rows[:, :1]).mT / _STEP


def _excess(parts: Real, used: float) -> float:
    """The factor on the noise that a residual calls for; 1 if chance explains it.

    `parts` (2, m, 1 + K) holds the residual and then each shared error's share of it. Their sum of
    squares is taken as a scaled χ² of the same mean and variance (Satterthwaite, 1946).
    """
    dof, shared = max(2 * (parts.shape[1] - used), 1), np.vstack(list(parts[..., 1:]))
    chi2, extra = np.sum(parts[..., 0] ** 2), np.sum(shared**2)
    scale = (dof + 2 * extra + np.sum((shared.T @ shared) ** 2)) / (dof + extra)
    if chi2 > scale * chi2_quantile((dof + extra) / scale, 3):
        return float((chi2 - extra) / dof)
    return 1.0
