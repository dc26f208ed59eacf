"""Explaining the standards' misfit: by laws that bend with frequency, and drift between standards.

Seven standards leave ten spare equations at each frequency, and both causes are a few numbers
that all frequencies share. They are looked for only where there is a misfit to explain, and kept
only if they explain it, so that a wrong standard is still named.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Boolean, Real
from sixport.core.least_squares import blocks
from sixport.core.statistics import pooled_excess
from sixport.reflectometer.calibration.evidence import Evidence, Fit, spread_over
from sixport.reflectometer.calibration.misfit import SUSPICIOUS
from sixport.reflectometer.calibration.refine import refine
from sixport.reflectometer.detector.law import Detector
from sixport.reflectometer.drift import line as lines
from sixport.reflectometer.drift import model as numbers
from sixport.reflectometer.drift.bend import TERMS, Bend
from sixport.reflectometer.drift.mixture import Mixture, Posterior, fit_shared
from sixport.reflectometer.drift.model import DriftModel, drift_model
from sixport.reflectometer.drift.result import describe
from sixport.reflectometer.drift.standards import kit_tangent
from sixport.reflectometer.drift.tracking import WIDE, plausible

_SAMPLED = 96  # frequencies, from which the shared numbers are far better known than one's fit
_STEPS = 4
_POINTS_A_TERM = 3
_BEND_SIZES = {0.0: 0.4, 0.002: 0.2, 0.01: 0.2, 0.05: 0.2}  # of the exponent, with their odds
_TERM_FALL = 0.4  # each term past the slope is likely to be this share of the one before
_WARMING_K = {0.0: 0.4, 0.2: 0.2, 1.0: 0.2, 4.0: 0.2}  # of a standard, from the mean of all
# Spare equations at each frequency that it takes to tell each cause from a wrong standard.
_SPARE_FOR_BEND, _SPARE_FOR_NARROW_BEND, _SPARE_FOR_DRIFT = 4, 10, 6
# The share of χ² that an explanation may leave, by whether repeats have given the noise. If not,
# the noise is in what is left. Two wrong standards leave a twentieth, and drift a thousandth.
_LEFT = {True: 1 / 100, False: 1 / 9}
_NO_DRIFT_K, _VAGUE_K = 0.01, 0.5
_NO_BEND = 1e-5
_HARMLESS = 2.0  # times the χ² of noise, or of a rival explanation


@dataclass(frozen=True, eq=False)
class Settled:
    """What the standards showed, and their readings with that taken out."""

    evidence: Evidence
    bend: Bend | None
    warmer_k: tuple[float, ...]  # each standard's temperature against the mean of all
    _causes: "_Causes"
    _root: Real

    def covariance(self, frequency_hz: Real, evidence: Evidence, fit: Fit) -> Real:
        """(F, 3D, 3D): what the doubt in the standards' drift adds to the junction's covariance."""
        total = np.zeros_like(fit.covariance)
        first = self._causes.bend.coefficients.size
        for at in blocks(len(evidence) * bool(self.warmer_k), 256):
            slopes = self._causes.slopes(frequency_hz[at], evidence[at], fit[at])[..., first:]
            here = kit_tangent(evidence[at], fit.vectors[at], fit.gamma[at])
            modes = here.to_vectors(slopes).reshape(len(slopes), -1, slopes.shape[-1])
            modes = modes @ self._root[first:]
            total[at] = modes @ modes.mT
        return total


@dataclass(frozen=True, eq=False)
class _Causes:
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


def settle(
    frequency_hz: Real,
    evidence: Evidence,
    fit: Fit,
    sound: Boolean,
    detector: Detector | None,
    excess: float,
    *,
    noise_known: bool,
    drift: bool,
) -> Settled | None:
    """The bend and the drift that explain the relative `excess` of misfit in `fit`, or None.

    Only `sound` frequencies are learnt from. Without `drift`, only the bend is looked for.
    """
    hertz = frequency_hz[sound]
    wide = hertz.size >= 2 * _POINTS_A_TERM and hertz[-1] > WIDE * hertz[0]
    spare = 0 if evidence.slides or not hertz.size else evidence.dof
    needed = _SPARE_FOR_BEND if wide else _SPARE_FOR_NARROW_BEND
    if spare < (1 if wide and excess < SUSPICIOUS else needed):  # a slight misfit is nobody's fault
        return None
    model = drift_model(frequency_hz, fit.vectors, sound, detector)
    terms = hertz.size // _POINTS_A_TERM if wide else 1
    flat = Bend.none(model.band_hz, model.typical_w)
    main = _main_numbers(model)
    if not (drift and wide and spare >= _SPARE_FOR_DRIFT):
        main = main[:, :0]
    causes = _Causes(model, flat, main, evidence.known.size, terms)

    at = np.flatnonzero(sound)[spread_over(hertz.size, _SAMPLED)]
    found, before, after = _descend(causes, frequency_hz[at], evidence[at], fit[at], excess)
    drifts = causes.drifts(found.mean)
    if after > max(_LEFT[noise_known] * before, _HARMLESS):
        return None
    if not all(plausible(one, model.line) for one in drifts):
        return None
    if excess > SUSPICIOUS and _with_one_wrong(evidence[at], fit[at]) < _HARMLESS * after:
        return None
    parts = [
        causes.undone(frequency_hz[part], evidence[part], fit[part], found.mean)
        for part in blocks(len(evidence))
    ]
    power, variance = (np.concatenate([vars(p)[n] for p in parts]) for n in ("power", "variance"))
    of_bend = found.root[: flat.coefficients.size]
    bend = replace(causes.bent(found.mean), root=np.linalg.qr(of_bend.T).R.T)
    return Settled(
        replace(evidence, power=power, variance=variance),
        bend if np.abs(bend.coefficients).max() > _NO_BEND else None,
        causes.warmer_k(found),
        causes,
        found.root,
    )


def _with_one_wrong(evidence: Evidence, fit: Fit) -> float:
    """How many times too large χ² still is, if the likeliest standard is not as defined."""
    left = [np.inf]
    for k in np.flatnonzero(evidence.known) if evidence.dof > 2 else ():
        known = evidence.known & (np.arange(evidence.known.size) != k)
        here = kit_tangent(replace(evidence, known=known), fit.vectors, fit.gamma)
        chi2 = np.sum(here.to_spare(here.residual[..., None]) ** 2, axis=(1, 2))
        left.append(pooled_excess(chi2, evidence.dof - 2))
    return min(left)


def _main_numbers(model: DriftModel) -> Real:
    """(K, M): 1 K of the stretch, the line's impedance, the volts' scale and each gain."""
    detectors = model.typical_w.size
    root = numbers.per_kelvin(detectors)
    root[lines.IMPEDANCE, lines.IMPEDANCE] = numbers.STRETCH_PER_K / 2
    gains = np.arange(len(root))[numbers.gains_at(detectors)]
    return root[:, [lines.STRETCH, lines.IMPEDANCE, numbers.KNEE, *gains]]


def _descend(
    causes: _Causes, frequency_hz: Real, read: Evidence, fit: Fit, excess: float
) -> tuple[Posterior, float, float]:
    """The numbers, and how many times too large χ² is without them and with them."""
    prior, dof = causes.prior(), read.dof
    amounts, evidence, misfits = np.zeros(prior.roots.shape[1]), read, []
    for step in range(_STEPS):
        here = kit_tangent(evidence, fit.vectors, fit.gamma)
        design = here.to_spare(causes.slopes(frequency_hz, evidence, fit))
        residual = here.to_spare(here.residual[..., None])[..., 0]
        misfits.append(pooled_excess(np.sum(residual**2, axis=1), dof))
        target = residual + design @ amounts
        found = fit_shared(design, target, dof, prior)
        left = np.sum((target - design @ found.mean) ** 2, axis=1)
        left = left / max(1 - found.used / (dof * len(left)), 0.01)
        change, amounts = design @ (found.mean - amounts), found.mean
        if np.median(np.sum(change**2, axis=1)) < 0.1 * np.median(left):
            break
        evidence = causes.undone(frequency_hz, read, fit, amounts)
        # What is left of the misfit keeps a far start from being led astray by a null.
        loose = evidence.widened(np.full(len(evidence), excess / 4 ** (step + 1)))
        fit = refine(loose, junction.matrix_of(fit.vectors), fit.gamma, most_steps=10)
    return found, misfits[0], pooled_excess(left, dof)
