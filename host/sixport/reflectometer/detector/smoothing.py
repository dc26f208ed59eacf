"""A smooth curve through a diode table, with its uncertainty, by Gaussian-process regression.

ln V is a straight line in ln P, plus a smooth bend, plus noise with a relative part and a floor.
The sizes of the bend and of the noise are those under which the table is most likely
(Rasmussen and Williams, Gaussian Processes for Machine Learning, 2006, chapters 2 and 5).
"""

from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Real

# ln of: the bend's size, its length in ln P, the relative noise, the floor over the lowest voltage.
_TYPICAL = np.log([1.0, 8.0, 1e-3, 1e-3])
_SPREAD = np.array([3.0, 0.7, 4.0, 4.0])
_BOUNDS = np.log([(1e-6, 30.0), (1.0, 40.0), (1e-5, 0.3), (1e-6, 3.0)])
_LINE_VARIANCE = 10.0  # the prior on the straight line: wide enough to say nothing


@dataclass(frozen=True)
class Curve:
    """A detector's response on a fine grid. Each field is (G,)."""

    log_volts: Real
    log_watts: Real
    uncertainty: Real  # of ln P
    scatter: Real  # how closely, in ln P, the data could tell one curve from another


def _kernel(a: Real, b: Real, size: float, length: float) -> Real:
    r = np.sqrt(7) * np.abs(a[:, None] - b) / length
    matern = (1 + r + 2 * r**2 / 5 + r**3 / 15) * np.exp(-r)  # of order 7/2
    return np.asarray(size**2 * matern + _LINE_VARIANCE * (1 + a[:, None] * b / 100))


def smooth_table(watts: Real, volts: Real, points: int = 2001) -> Curve:
    """The curve behind rising, positive `watts` and `volts`, each (N,)."""
    from scipy.linalg import cho_factor, cho_solve
    from scipy.optimize import minimize

    centre = np.log(watts).mean()
    x = np.log(watts) - centre
    line = np.polynomial.Polynomial.fit(x, np.log(volts), 1)
    y = np.log(volts) - line(x)

    def noise(at_volts: Real, relative: float, floor: float) -> Real:
        return np.asarray(np.hypot(relative, floor * volts[0] / at_volts))

    def factor(logs: Real) -> tuple[Real, bool]:
        size, length, relative, floor = np.exp(logs)
        covariance = _kernel(x, x, size, length) + np.diag(noise(volts, relative, floor) ** 2)
        upper, _ = cho_factor(covariance)
        return upper, False

    def surprise(logs: Real) -> float:
        root = factor(logs)
        prior = np.sum(((logs - _TYPICAL) / _SPREAD) ** 2)
        return float(y @ cho_solve(root, y) + 2 * np.log(np.diag(root[0])).sum() + prior)

    best = minimize(surprise, _TYPICAL, bounds=_BOUNDS, method="Nelder-Mead", tol=0.02).x
    size, length, relative, floor = np.exp(best)
    grid = np.linspace(x[0], x[-1], points)
    cross = _kernel(grid, x, size, length)
    weights = cho_solve(factor(best), cross.T).T
    log_volts = line(grid) + weights @ y
    prior = size**2 + _LINE_VARIANCE * (1 + grid**2 / 100)
    spread = np.sqrt(np.maximum(prior - np.sum(weights * cross, axis=1), 0))
    exponent = 1 / np.maximum(np.gradient(log_volts, grid), 0.1)
    scatter = np.hypot(noise(np.exp(log_volts), relative, floor), spread)
    return Curve(log_volts, grid + centre, exponent * spread, exponent * scatter)
