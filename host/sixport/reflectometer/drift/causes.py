"""What bend and drift do to the standards' readings, as functions of a few shared numbers."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Real
from sixport.reflectometer.calibration.evidence import Evidence, Fit
from sixport.reflectometer.drift import model as numbers
from sixport.reflectometer.drift.bend import TERMS, Bend
from sixport.reflectometer.drift.mixture import Mixture, Posterior
from sixport.reflectometer.drift.model import DriftModel
from sixport.reflectometer.drift.result import describe

_BEND_SIZES = {0.0: 0.4, 0.002: 0.2, 0.01: 0.2, 0.05: 0.2}  # of the exponent, with their odds
_TERM_FALL = 0.4  # each term past the slope is likely to be this share of the one before
_WARMING_K = {0.0: 0.4, 0.2: 0.2, 1.0: 0.2, 4.0: 0.2}  # of a standard, from the mean of all
_NO_DRIFT_K = 0.01  # no standard that is nearer than this to the others is reported
_VAGUE_K = 0.5  # nor is a temperature that is less certain than this


@dataclass(frozen=True, eq=False)
class Causes:
    """The bend's coefficients, and then for each load the main numbers of its drift."""

    model: DriftModel
    bend: Bend
    main: Real  # (K, M): the drift's K numbers from the M that are fitted
    loads: int
    terms: int  # of the bend's series, that the sweep can tell

    def drifts(self, amounts: Real) -> Real:
        """(N, K): each load's drift against the mean of all, which is the calibration's state."""
        own = amounts[self.bend.coefficients.size :].reshape(self.loads, -1)
        return np.asarray((own - own.mean(axis=0)) @ self.main.T)

    def undone(self, frequency_hz: Real, evidence: Evidence, fit: Fit, amounts: Real) -> Evidence:
        """The readings as a steady board with true laws would have given them."""
        bend = self.bent(amounts)
        factor = bend.factor(self.model.detector, frequency_hz, evidence.power)
        power, expected = evidence.power * factor, junction.response(fit.vectors, fit.gamma)
        for k, drift in enumerate(self.drifts(amounts) if self.main.size else ()):
            vectors, cold = self.model.at(frequency_hz, fit.vectors, power[:, k]).undone(drift)
            warm = junction.response(vectors, fit.gamma[:, k, None])[:, 0]
            level = junction.fit_level(warm, cold, 1 / evidence.variance[:, k])
            power[:, k] = cold - level * (warm - expected[:, k])
        return replace(evidence, power=power, variance=evidence.variance * factor**2)

    def warmer_k(self, found: Posterior) -> tuple[float, ...]:
        """Each load's temperature, or NaN for one that hides it, as a match does. () for none."""
        roots = np.stack([self.drifts(column) for column in found.root.T], axis=-1)
        seen = []
        for mean, root in zip(
            self.drifts(found.mean), roots - np.median(roots, axis=0), strict=True
        ):
            drift = describe(self.model.line, mean, root, confirmed=True)
            told = drift.uncertainty_k < _VAGUE_K + abs(drift.warmer_k) / 2
            seen.append(drift.warmer_k if told else np.nan)
        if not np.any(np.abs(seen) > _NO_DRIFT_K):
            return ()
        return tuple(np.subtract(seen, np.nanmean(seen)).tolist())

    def bent(self, amounts: Real) -> Bend:
        shape = self.bend.coefficients.shape
        return replace(self.bend, coefficients=amounts[: np.prod(shape)].reshape(shape))

    def slopes(self, frequency_hz: Real, evidence: Evidence, fit: Fit) -> Real:
        """(F, N, D, all): the watts that a unit more of each number adds to the readings."""
        expected = junction.response(fit.vectors, fit.gamma)
        level = junction.fit_level(expected, evidence.power, 1 / evidence.variance)
        power, each = level * expected, []
        columns = [-self.bend.shapes(self.model.detector, frequency_hz, power) * power[..., None]]
        drifting = self.model.at(frequency_hz, fit.vectors, power[:, 0])
        for k in range(self.loads if self.main.size else 0):
            each.append(drifting.slopes(fit.vectors, fit.gamma[:, k], level[:, k]) @ self.main)
        if each:
            centred = np.eye(self.loads) - 1 / self.loads
            columns.append(np.einsum("lfnm,lk->flnkm", each, centred).reshape(*power.shape, -1))
        return np.concatenate(columns, axis=-1)

    def prior(self) -> Mixture:
        order = np.arange(TERMS)
        series = _TERM_FALL ** np.maximum(order - 1, 0) * (order < self.terms)
        series = np.tile(series, 2 * self.bend.typical_w.size)
        warming = _WARMING_K if self.main.size else numbers.EVEN_K
        sizes = list(itertools.product(_BEND_SIZES, warming))
        drifts = np.ones(self.loads * self.main.shape[1])
        return Mixture(
            np.array([np.diag([*bend * series, *kelvin * drifts]) for bend, kelvin in sizes]),
            np.array([_BEND_SIZES[bend] * warming[kelvin] for bend, kelvin in sizes]),
        )
