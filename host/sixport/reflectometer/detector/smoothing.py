"""A smooth curve through a diode table, with its uncertainty, by Gaussian-process regression.

A diode's ln V is a straight line in ln P, plus a smooth bend, plus noise with a relative part and a
floor. A logarithmic amplifier's V is a line, a bend, a ripple from its stages, and constant noise.
The sizes of those parts are the ones under which the table is most likely
(Rasmussen and Williams, Gaussian Processes for Machine Learning, 2006, chapters 2 and 5).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sixport.core.arrays import Real

# Each row is a size's prior: its typical value, the spread of its logarithm, and its two bounds.
_DIODE = np.array(
    [
        (1.0, 3.0, 1e-6, 30.0),  # the bend
        (8.0, 0.7, 1.0, 40.0),  # its length, in ln P
        (1e-3, 4.0, 1e-5, 0.3),  # the relative noise
        (1e-3, 4.0, 1e-6, 3.0),  # the floor, over the lowest voltage
    ]
)
# All in ln P. Data sheets of such amplifiers show a ripple of some tenths of a decibel, which
# repeats with each stage's gain of about 10 dB.
_AMPLIFIER = np.array(
    [
        (0.1, 2.0, 1e-6, 30.0),  # the bend
        (8.0, 0.7, 3.0, 40.0),  # its length
        (0.05, 1.5, 1e-6, 1.0),  # the ripple
        (0.6, 0.3, 0.3, 2.0),  # its length
        (1e-3, 3.0, 1e-5, 0.3),  # the noise
    ]
)
# Rows over 3 dB apart may all miss the ripple, so at least 0.15 dB rms of it is assumed.
_SPARSE_STEP, _UNSEEN_RIPPLE = 0.7, 0.035
_GRID_POINTS = 2001
# A table with fewer rows cannot tell its scatter from the detector's bend, so the curve is averaged
# over all the sizes that are likely. These draws give its uncertainty to about a fifth.
SHORT_TABLE, _WALK_STEPS, _DRAWS = 20, 1000, 40
# A few noisy rows may look smooth by luck, so they need good evidence to beat a meter's 0.01 dB.
_METER_NOISE = (2e-3, 1.5)
_LINE_VARIANCE = 10.0  # the prior on the straight line: wide enough to say nothing


@dataclass(frozen=True)
class Curve:
    """A detector's response on a fine grid. Each field is (G,)."""

    response: Real  # ln V for a diode, and V for a logarithmic amplifier
    log_watts: Real
    uncertainty: Real  # of ln P
    scatter: Real  # how closely, in ln P, the data could tell one curve from another


# From the sizes, the covariance of the curve between two sets of ln P; and the noise of a response.
_Kernel = Callable[[Real, Real, Real], Real]
_Noise = Callable[[Real, Real], Real]


def _bend(sizes: Real, a: Real, b: Real) -> Real:
    r = np.sqrt(7) * np.abs(a - b) / sizes[1]
    matern = (1 + r + 2 * r**2 / 5 + r**3 / 15) * np.exp(-r)  # of order 7/2
    return np.asarray(sizes[0] ** 2 * matern + _LINE_VARIANCE * (1 + a * b / 100))


def _bend_and_ripple(sizes: Real, a: Real, b: Real) -> Real:
    return np.asarray(_bend(sizes, a, b) + sizes[2] ** 2 * np.exp(-(((a - b) / sizes[3]) ** 2) / 2))


def smooth_diode(watts: Real, volts: Real) -> Curve:
    """The curve behind a diode's rising, positive `watts` and `volts`, each (N,)."""

    def noise(sizes: Real, log_volts: Real) -> Real:
        return np.asarray(np.hypot(sizes[2], sizes[3] * volts[0] / np.exp(log_volts)))

    priors = _DIODE.copy()
    if watts.size < SHORT_TABLE:
        priors[2, :2] = _METER_NOISE
    return _smooth(watts, np.log(volts), priors, _bend, noise)


def smooth_amplifier(watts: Real, volts: Real) -> Curve:
    """The curve behind a logarithmic amplifier's rising `watts` and `volts`, each (N,)."""
    logs, priors = np.log(watts), _AMPLIFIER.copy()
    if np.median(np.diff(logs)) > _SPARSE_STEP:
        priors[2, 2] = _UNSEEN_RIPPLE
    slope = np.ptp(volts) / np.ptp(logs)
    curve = _smooth(
        watts, volts / slope, priors, _bend_and_ripple, lambda sizes, y: sizes[4] + 0 * y
    )
    return replace(curve, response=curve.response * slope)


def _smooth(watts: Real, response: Real, priors: Real, kernel: _Kernel, noise: _Noise) -> Curve:
    from scipy.linalg import cho_factor, cho_solve
    from scipy.optimize import minimize

    centre = np.log(watts).mean()
    x = np.log(watts) - centre
    line = np.polynomial.Polynomial.fit(x, response, 1)
    y = response - line(x)
    typical, spreads, bounds = np.log(priors[:, 0]), priors[:, 1], np.log(priors[:, 2:])

    def factor(sizes: Real) -> tuple[Real, bool]:
        upper, _ = cho_factor(kernel(sizes, x[:, None], x) + np.diag(noise(sizes, response) ** 2))
        return upper, False

    def surprise(logs: Real) -> float:
        """−2·ln of the sizes' posterior probability."""
        root = factor(np.exp(logs))
        prior = np.sum(((logs - typical) / spreads) ** 2)
        return float(y @ cho_solve(root, y) + 2 * np.log(np.diag(root[0])).sum() + prior)

    grid = np.linspace(x[0], x[-1], _GRID_POINTS)

    def predict(sizes: Real) -> tuple[Real, Real, Real]:
        """The curve, its variance, and that of a reading."""
        cross = kernel(sizes, grid[:, None], x)
        weights = cho_solve(factor(sizes), cross.T).T
        curve = line(grid) + weights @ y
        variance = np.maximum(kernel(sizes, grid, grid) - np.sum(weights * cross, axis=1), 0)
        return curve, variance, noise(sizes, curve) ** 2

    best = minimize(surprise, typical, bounds=bounds, method="Nelder-Mead", tol=0.02).x
    likely = _walk(surprise, best, spreads, bounds) if watts.size < SHORT_TABLE else [best]
    curves, variances, noises = np.stack([predict(np.exp(logs)) for logs in likely], axis=1)
    smooth, variance = curves.mean(axis=0), variances.mean(axis=0) + curves.var(axis=0)
    exponent = 1 / np.maximum(np.gradient(smooth, grid), 0.1)
    scatter = np.sqrt(np.median(noises, axis=0) + variance)
    return Curve(smooth, grid + centre, exponent * np.sqrt(variance), exponent * scatter)


def _walk(
    surprise: Callable[[Real], float], start: Real, spreads: Real, bounds: Real
) -> list[Real]:
    """Sizes drawn from their posterior, by the walk of Metropolis and others (1953)."""
    rng = np.random.default_rng(0)  # the same table always gives the same law
    here, cost, path = start, surprise(start), []
    for step in range(_WALK_STEPS):
        trial, k = here.copy(), step % len(start)
        trial[k] += rng.normal(0, spreads[k] / 2)
        if bounds[k, 0] <= trial[k] <= bounds[k, 1]:
            trial_cost = surprise(trial)
            if trial_cost - cost < 2 * rng.exponential():
                here, cost = trial, trial_cost
        path.append(here)
    return path[:: _WALK_STEPS // _DRAWS]
