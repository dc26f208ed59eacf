"""Setting up the fit of a drift: what is expected of it, and the points that it is fitted to."""

from collections.abc import Sequence
from numbers import Real as Number
from typing import TypeAlias

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Real
from sixport.errors import InputError
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.drift import model as numbers
from sixport.reflectometer.drift.mixture import Mixture, Posterior
from sixport.reflectometer.drift.result import Drift
from sixport.reflectometer.drift.tracking import MOST_K, DriftEvidence
from sixport.reflectometer.measurement.points import Part, Points
from sixport.reflectometer.reflection import both_roots

Tracking: TypeAlias = bool | float | Drift  # the `drift` of `measure`

_STEADY_K = 0.03  # the least drift that is allowed for where none can be seen
# A narrow sweep shows one mixture of the drift's numbers, in which they may partly cancel. Once
# that is e² times likelier than a steady board, the drift may be this many times what it seems.
_EVIDENT, _HIDDEN, _MOST_HIDDEN_K = 2.0, 6.0, 10.0
_MIRRORED = 1.05  # a root above this is no passive load's, even before the drift is undone


def expected_drift(calibration: Calibration, drift: Tracking) -> tuple[Real, Mixture | None]:
    """The drift's numbers (K,) before the readings are seen, and the prior about them, if any."""
    if not isinstance(drift, Drift | np.bool_) and not (
        isinstance(drift, Number) and 0 <= drift <= MOST_K
    ):
        raise InputError(
            f"drift is True, False, an earlier measurement's drift, or up to {MOST_K:g} kelvin, "
            f"not {drift!r:.40}"
        )
    line, left = calibration._drift_model.line, left_by_refresh(calibration)
    centre = np.zeros(len(left))
    if not drift or calibration.method != "refined":
        return centre, None
    if isinstance(drift, Drift) and drift._mean.shape == centre.shape:  # unless a detector has died
        return drift._mean, numbers.prior(line, numbers.SINCE_K, numbers.UNEVEN_K).plus(drift._root)
    if not isinstance(drift, bool | np.bool_ | Drift):
        return centre, numbers.prior(line, {float(drift): 1.0}, numbers.EVEN_K).plus(left)
    if line.rate.size > 3:
        return centre, numbers.prior(line, numbers.ANY_K, numbers.UNEVEN_K).plus(left)
    # Three detectors show nothing, so the board is taken to be as steady as it was for the kit.
    seen = max(float(np.nanstd(calibration.warmer_k or 0.0)), _STEADY_K)
    return centre, numbers.prior(line, {seen: 1.0}, numbers.EVEN_K).plus(left)


def hidden_drift(calibration: Calibration, fit: Posterior) -> tuple[float, Real]:
    """The kelvin that may lie behind a narrow sweep's `fit`, and their root (K, K)."""
    line = calibration._drift_model.line
    root = numbers.per_kelvin(line.rate.size, impedance=line.bare)
    sizes = np.linalg.norm(root, axis=1)
    seen = np.linalg.norm(fit.mean[sizes > 0] / sizes[sizes > 0]) * (fit.evidence > _EVIDENT)
    kelvin = min(_HIDDEN * float(seen), _MOST_HIDDEN_K)
    return kelvin, kelvin * root


def left_by_refresh(calibration: Calibration) -> Real:
    """(K, any): the root of the covariance with which a refresh has left the drift's numbers."""
    none = numbers.per_kelvin(calibration.matrix.shape[1])[:, :0]
    left = calibration.drift._root if calibration.drift else none
    return left if len(left) == len(none) else none


def to_fit(
    calibration: Calibration,
    parts: Sequence[Part],
    defined: tuple[Complex, Real] | None = None,
    *,
    active: bool = False,
) -> DriftEvidence:
    """The unflagged points of `parts`. Standards have their Γ and its uncertainty `defined`."""
    points = Points.joined([part.points for part in parts])
    points = points[at := points.flags == 0]
    vectors = np.concatenate([part.junction.vectors for part in parts])[at]
    covariance = np.concatenate([part.junction.covariance for part in parts])[at]
    drifting = calibration._drift_model.at(points.frequency_hz, vectors, points.power)
    if defined:
        return DriftEvidence(
            drifting, covariance, points.variance, points.lasting, defined[0][at], defined[1][at]
        )
    return DriftEvidence(
        drifting, covariance, points.variance, points.lasting, _start(vectors, points.power, active)
    )


def _start(vectors: Real, power: Real, active: bool) -> Complex:
    """The closed form's better root. Drift may let a mirror image fit best, so passive ones win."""
    roots = junction.gamma_of(both_roots(junction.matrix_of(vectors), power)).T
    weight = 1 / junction.noise_shape(power)[:, None]
    misfit = junction.level_misfit(junction.response(vectors, roots), power[:, None], weight)
    order = np.lexsort((misfit, (np.abs(roots) > _MIRRORED) & (not active)))
    return np.asarray(roots[np.arange(len(roots)), order[:, 0]])
