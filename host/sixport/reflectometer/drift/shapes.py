"""The shapes in which a detector's law changes, as changes of ln P against the power read."""

import numpy as np

from sixport.core.arrays import Real
from sixport.reflectometer.detector.law import Detector, DiodeLaw

_DEEPEST = 1e-4  # of the typical power: a reading in a deeper null is taken to be this
_CHORD = 1.3  # the exponent is taken between P/1.3 and 1.3·P, across the law's corners
_KNEE_PER_NEPER = 0.15  # a diode's exponent grows by about this for each e-fold of power


def log_power(power: Real, typical_w: Real) -> Real:
    """(..., D): ln(P/typical), which is what a change of exponent adds to ln P."""
    return np.log(np.maximum(power / typical_w, _DEEPEST))


def knee(detector: Detector | None, power: Real, typical_w: Real) -> Real:
    """(..., D): d ln P/d ln V − 1, from 0 in the square law to 1 in the linear range.

    This is what a scale of the volts adds to ln P, apart from a gain. Power meters and logarithmic
    detectors get a slope in ln P of like size.
    """
    shape = _KNEE_PER_NEPER * log_power(power, typical_w)
    level = np.maximum(power, _DEEPEST * typical_w)
    for i, law in enumerate(detector.laws if detector else ()):
        if isinstance(law, DiodeLaw):
            low, high = (
                law.volts(level[..., i] * r) - law.pedestal_v for r in (1 / _CHORD, _CHORD)
            )
            shape[..., i] = 2 * np.log(_CHORD) / np.maximum(np.log(high / low), 0.1) - 1
    return shape
