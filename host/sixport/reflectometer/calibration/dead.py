"""A detector that is dead while the standards are read: finding it, and solving without it."""

from dataclasses import replace

import numpy as np

from sixport.core.arrays import Boolean, Integer, Real
from sixport.core.junction import FittedJunction
from sixport.reflectometer.calibration.evidence import Evidence
from sixport.reflectometer.calibration.misfit import SUSPICIOUS, common_excess
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.detector.law import Detector
from sixport.reflectometer.noise import above_noise
from sixport.standards.counts import shortage
from sixport.standards.standard import Standard

_FAINT = 0.02  # of what the others read: such a detector may be giving only its offset
_STUCK, _NOISE_SIGMAS = 1e-3, 2.0  # a reading that changes by less than these together is stuck
_CURED = 0.2  # of the misfit: the most that may be left without a detector, if it is to blame


def inert_detector(evidence: Evidence, excess: Real, noise_known: bool) -> int | None:
    """The index of a detector that does not follow the loads, and is the cause of their misfit.

    A reference detector does not follow them either, and a null may last through a whole sweep, so
    the fit without the detector decides.
    """
    misfit, count = float(np.median(excess)), evidence.detectors
    if not misfit or count == 3 or shortage(evidence.known.tolist(), evidence.slide, count - 1):
        return None
    power, sigma = evidence.power, np.sqrt(evidence.variance)
    allowed = _NOISE_SIGMAS * sigma + _STUCK * np.abs(power)
    suspected = power.std(axis=(0, 1)) < np.median(allowed, axis=(0, 1))
    if misfit > SUSPICIOUS:  # it may have died after the first standards
        faint = (
            np.abs(power) < _FAINT * np.median(np.abs(power).mean(axis=1), axis=1)[:, None, None]
        )
        silent = np.all(faint | ~above_noise(power, evidence.variance), axis=0)
        still = power.std(axis=0) < np.median(allowed, axis=0)
        alone = still & (still.sum(axis=1, keepdims=True) == 1)
        suspected |= silent.any(axis=0) | (alone.any(axis=0) & ~still.all(axis=0))
    for suspect in np.flatnonzero(suspected):
        others = evidence.of_detectors(np.delete(np.arange(count), suspect))
        if common_excess(others, noise_known)[0] < _CURED * misfit:
            return int(suspect)
    return None


def with_dead_rows(
    solved: Calibration, live: Boolean, standards: list[Standard], detector: Detector | None
) -> Calibration:
    """A calibration of the `live` (D,) detectors, as one of all D. The others' rows are zeros."""
    kept = np.flatnonzero(live)
    place: Integer = np.eye(len(live), dtype=np.int64)[:, kept]
    wide = np.kron(place, np.eye(3))
    if detector and solved.detector:
        settled = dict(zip(kept.tolist(), solved.detector.laws, strict=True))
        detector = Detector([settled.get(i, law) for i, law in enumerate(detector.laws)])
    model, error = solved._junction, np.zeros((len(solved.error), len(live)))
    error[:, kept] = solved.error
    return replace(
        solved,
        matrix=place @ solved.matrix,
        error=error,
        standards=tuple(standards),
        detector=detector,
        bend=solved.bend and solved.bend.of_detectors(place.argmax(axis=1)),
        _junction=FittedJunction(place @ model.vectors, wide @ model.covariance @ wide.T),
        _noise=replace(solved._noise, channels=place @ solved._noise.channels),
    )
