"""The least-squares fit behind `find_detector`: one polynomial law a channel, from source steps."""

from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Boolean, Real
from sixport.core.junction import TINY
from sixport.core.least_squares import covariance_of
from sixport.errors import InputError

# V₀ is about where a diode leaves square law: low for one with a threshold, which its load pulls.
_KNEES_V = (0.1, 0.02, 0.004, 0.0008)
_MOST_DEGREES = 14  # of the polynomial: a diode's one smooth bend needs fewer
_STEPS = 6  # of Gauss-Newton: the problem is nearly linear
PLAIN_DIODES = "A detector with a pedestal, or a logarithmic one, needs a metered table"
_SETTLED = 1e-4  # of χ²: a step that promises less is not taken
_FLATTEST = 0.4  # no diode has a lower exponent
_STEEPEST = 3.0  # nor a higher one than 2; a trial step may pass that


@dataclass(frozen=True)
class SourceSteps:
    """G groups, each one load at one frequency, read at L levels."""

    volts: Real  # (G, L, D)
    variance: Real  # (G, L, D), of ln V; infinite for a reading that cannot be used

    @property
    def usable(self) -> Boolean:
        return np.isfinite(self.variance)

    @property
    def good_variance(self) -> float:
        return float(np.quantile(self.variance[self.usable], 0.25))

    @property
    def spans(self) -> Real:
        """(D,): each channel's widest ratio between the readings of one group."""
        lowest = np.min(np.where(self.usable, self.volts, np.inf), axis=1)
        return np.asarray(np.max(np.max(self.volts * self.usable, axis=1) / lowest, axis=0))

    @property
    def top(self) -> Real:
        return np.asarray(np.max(self.volts * self.usable, axis=(0, 1)))


@dataclass(frozen=True)
class StepFit:
    knee_v: float
    coefficients: Real  # (D, K), for a polynomial of degree K
    covariance: Real  # (D, K, D, K)
    chi2: float
    dof: int

    @property
    def score(self) -> float:
        """Schwarz's criterion (1978), for noise of unknown size: lower is better."""
        count = self.dof + self.coefficients.size
        return float(count * np.log(self.chi2 / self.dof) + self.coefficients.size * np.log(count))


def law_terms(volts: Real, top: Real, knee_v: float, degree: int) -> tuple[Real, Real]:
    """The polynomial's terms, which vanish at 0 V, and their derivatives by ln V."""
    span = np.log1p(top / knee_v)
    x = np.minimum(np.log1p(volts / knee_v) / span, 1)
    legendre = np.polynomial.legendre
    values = legendre.legvander(2 * x - 1, degree) - legendre.legvander(-1.0, degree)
    slopes = legendre.legvander(2 * x - 1, degree - 1) @ legendre.legder(np.eye(degree + 1))
    slopes *= (2 * volts / (volts + knee_v) / span)[..., None]
    return np.asarray(values[..., 1:]), np.asarray(slopes[..., 1:])


def best_fit(steps: SourceSteps) -> StepFit:
    """The fit of the knee and the degree that the readings support."""
    fits = [fit for knee_v in _KNEES_V for fit in _rising_degrees(steps, knee_v)]
    if not fits:
        raise InputError(f"no diode laws fit these readings; add loads or levels. {PLAIN_DIODES}")
    return min(fits, key=lambda fit: fit.score)


def _rising_degrees(steps: SourceSteps, knee_v: float) -> list[StepFit]:
    """Fits of ever higher degree, until three in a row have brought nothing."""
    # Channels and levels lead, so that the groups make long inner loops.
    volts, variance = steps.volts.T.copy(), steps.variance.T.copy()
    terms, slopes = (
        np.moveaxis(part, -1, 1).copy()
        for part in law_terms(volts, steps.top[:, None, None], knee_v, _MOST_DEGREES)
    )
    fits: list[StepFit] = []
    for degree in range(1, _MOST_DEGREES + 1):
        fit = _fit(np.log(volts), np.sqrt(variance), terms[:, :degree], slopes[:, :degree], knee_v)
        if fit is None:
            break
        fits.append(fit)
        if np.argmin([each.score for each in fits]) < len(fits) - 3:
            break
    return fits


class _Constants:
    """Takes out of weighted values what each group's constants can explain.

    There is one for each channel and one for each level. The channels' are weighted means, and that
    leaves L equations a group for the levels'.
    """

    def __init__(self, weight: Real) -> None:
        self.weight = weight  # (D, L, G)
        self.unit = weight / (np.sqrt(np.sum(weight**2, axis=1, keepdims=True)) + TINY)
        own, shared = np.sum(weight**2, axis=0).T, (weight * self.unit).T
        levels = np.eye(weight.shape[1])
        self.matrix = own[:, None] * levels - shared @ shared.mT
        # The ridge fixes the one sum of constants that no reading does.
        root = np.linalg.cholesky(self.matrix + (1e-12 * own + TINY)[:, None] * levels)
        self.whiten = np.linalg.inv(root)

    @property
    def count(self) -> float:
        """How many of the constants the readings fix."""
        of_levels = np.sum(self.whiten @ self.matrix * self.whiten, axis=(1, 2))
        return float(np.sum(self.unit**2) + np.round(of_levels).sum())

    def centred(self, values: Real) -> Real:
        """`values` (D, K, L, G) less the channels' constants."""
        means = np.einsum("dklg,dlg->dkg", values, self.unit)
        return np.asarray(values - means[:, :, None] * self.unit[:, None])

    def leftover(self, values: Real) -> Real:
        """`values` (D, L, G) less all the constants."""
        centred = self.centred(values[:, None])[:, 0]
        levels = self.whiten.mT @ (self.whiten @ np.sum(self.weight * centred, axis=0).T[..., None])
        return np.asarray(centred - self.centred((self.weight * levels[..., 0].T)[:, None])[:, 0])

    def normal_matrix(self, centred: Real) -> Real:
        """(D·K, D·K): JᵀJ for the `centred` columns (D, K, L, G), less the levels' share."""
        channels, degree, levels, groups = centred.shape
        flat = centred.reshape(channels, degree, -1)
        own = np.einsum("ij,ikl->ikjl", np.eye(channels), flat @ flat.mT)
        by_level = (centred * self.weight[:, None]).reshape(-1, levels, groups).T
        taken = (self.whiten @ np.ascontiguousarray(by_level)).reshape(-1, channels * degree)
        return np.asarray(own.reshape(channels * degree, -1) - taken.T @ taken)


def _fit(log_volts: Real, sigma: Real, terms: Real, slopes: Real, knee_v: float) -> StepFit | None:
    """Gauss-Newton on the residuals in ln V. Those in ln P would reward a law for being flat.

    `log_volts` and its `sigma` are (D, L, G), and the `terms` and their `slopes` (D, K, L, G).
    """
    coefficients, usable = np.zeros(terms.shape[:2]), np.isfinite(sigma)
    for step in range(_STEPS):
        log_watts = log_volts + np.einsum("dklg,dk->dlg", terms, coefficients)
        exponent = np.clip(
            1 + np.einsum("dklg,dk->dlg", slopes, coefficients), _FLATTEST, _STEEPEST
        )
        constants = _Constants(1 / (exponent * sigma))
        residual = constants.leftover(constants.weight * log_watts)
        by_law = constants.weight[:, None] * terms
        if step:  # the first step is too far from the answer for the weights' own slope to help
            by_law -= (residual / exponent)[:, None] * slopes
        by_law = constants.centred(by_law)
        inverse = covariance_of(constants.normal_matrix(by_law)[None])[0]
        gradient = np.einsum("dklg,dlg->dk", by_law, residual).ravel()
        change = -inverse @ gradient
        chi2 = float(np.sum(residual**2)) + 1e-30  # as it is, and not as the next step promises
        if step == _STEPS - 1 or -change @ gradient < _SETTLED * chi2:
            break
        coefficients = coefficients + change.reshape(coefficients.shape)
    dof = round(usable.sum() - constants.count) - coefficients.size
    if (
        dof < len(coefficients) or exponent[usable].min() <= _FLATTEST
    ):  # a constant P fits any steps
        return None
    covariance = (inverse * chi2 / dof).reshape(*coefficients.shape, *coefficients.shape)
    return StepFit(knee_v, coefficients, covariance, chi2, dof)
