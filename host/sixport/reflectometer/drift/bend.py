"""The change of the diode laws with frequency, which a table taken at one frequency misses."""

from dataclasses import dataclass, replace

import numpy as np

from sixport.core.arrays import Integer, Real
from sixport.core.brief import Brief
from sixport.reflectometer.detector.law import Detector
from sixport.reflectometer.drift.shapes import knee, log_power

TERMS = 4  # of each series: a cubic follows a diode's roll-off


@dataclass(frozen=True, eq=False, repr=False)
class Bend(Brief):
    """A correction to each detector's law that is smooth in frequency.

    The true power is P·exp(a·ln(P/typical) + b·knee), for the P that the law gives. `a` changes the
    exponent, and `b` scales the volts. Each is a Legendre series over the band.

    Attributes:
        band_hz: the frequencies that the series maps to −1 and 1.
        typical_w: (D,), the power at which a change of exponent changes nothing.
        coefficients: (D, 2, T), of `a` and of `b`, for each detector.
        root: (2·D·T, K), whose product with its transpose is their covariance.
    """

    band_hz: tuple[float, float]
    typical_w: Real
    coefficients: Real
    root: Real

    def exponent(self, frequency_hz: Real) -> Real:
        """(F, D): `a`, so that the true power goes as the law's to the power of 1 + a."""
        return np.asarray(self._series(frequency_hz) @ self.coefficients[:, 0].T)

    def factor(self, detector: Detector | None, frequency_hz: Real, power: Real) -> Real:
        """The true power over `power` (F, ..., D), which the laws of `detector` gave."""
        return np.exp(self.shapes(detector, frequency_hz, power) @ self.coefficients.ravel())

    def shapes(self, detector: Detector | None, frequency_hz: Real, power: Real) -> Real:
        """(F, ..., D, 2·D·T): the change of ln P for one unit of each coefficient."""
        both = [log_power(power, self.typical_w), knee(detector, power, self.typical_w)]
        own = np.einsum("sf...n,ft->f...nst", np.array(both), self._series(frequency_hz))
        apart = own[..., None, :, :] * np.eye(power.shape[-1])[..., None, None]
        return np.asarray(apart.reshape(*power.shape, -1))

    def of_detectors(self, chosen: Integer) -> "Bend":
        """The bend of only the detectors at these indices."""
        rows = self.root.reshape(len(self.typical_w), self.coefficients[0].size, -1)[chosen]
        return Bend(
            self.band_hz, self.typical_w[chosen], self.coefficients[chosen], np.concatenate(rows)
        )

    def with_knee(self, frequency_hz: Real, more: Real) -> "Bend":
        """With `more` (F, D) added to `b`, as nearly as its series can follow."""
        coefficients = self.coefficients.copy()
        coefficients[:, 1] += np.linalg.lstsq(self._series(frequency_hz), more)[0].T
        return replace(self, coefficients=coefficients)

    @classmethod
    def none(cls, band_hz: tuple[float, float], typical_w: Real) -> "Bend":
        """A bend that changes nothing."""
        coefficients = np.zeros((typical_w.size, 2, TERMS))
        return cls(band_hz, typical_w, coefficients, np.zeros((coefficients.size, 0)))

    def _series(self, frequency_hz: Real) -> Real:
        low, high = self.band_hz
        x = (2 * np.atleast_1d(frequency_hz) - low - high) / max(high - low, 1.0)
        return np.asarray(np.polynomial.legendre.legvander(x, TERMS - 1))
