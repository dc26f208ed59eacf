"""Explaining the standards' misfit: by laws that bend with frequency, and drift between standards.

Seven standards leave ten spare equations at each frequency, and both causes are a few numbers
that all frequencies share. They are looked for only where there is a misfit to explain, and kept
only if they explain it, so that a wrong standard is still named.
"""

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
from sixport.reflectometer.drift.bend import Bend
from sixport.reflectometer.drift.causes import Causes
from sixport.reflectometer.drift.mixture import Posterior, fit_shared
from sixport.reflectometer.drift.model import DriftModel, drift_model
from sixport.reflectometer.drift.standards import kit_tangent
from sixport.reflectometer.drift.tracking import WIDE, plausible

_SAMPLED = 96  # frequencies, from which the shared numbers are far better known than one's fit
_STEPS = 4
_POINTS_A_TERM = 3
# Spare equations at each frequency that it takes to tell each cause from a wrong standard.
_SPARE_FOR_BEND, _SPARE_FOR_NARROW_BEND, _SPARE_FOR_DRIFT = 4, 10, 6
# The share of χ² that an explanation may leave, by whether repeats have given the noise. If not,
# the noise is in what is left. Two wrong standards leave a twentieth, and drift a thousandth.
_LEFT = {True: 1 / 100, False: 1 / 9}
_NO_BEND = 1e-5  # a coefficient below this changes no reading by its noise
_HARMLESS = 2.0  # times the χ² of noise, or of a rival explanation


@dataclass(frozen=True, eq=False)
class Settled:
    """What the standards showed, and their readings with that taken out."""

    evidence: Evidence
    bend: Bend | None
    warmer_k: tuple[float, ...]  # each standard's temperature against the mean of all
    _causes: Causes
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
    causes = Causes(model, flat, main, evidence.known.size, terms)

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
    causes: Causes, frequency_hz: Real, read: Evidence, fit: Fit, excess: float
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
