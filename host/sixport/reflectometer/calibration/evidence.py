"""What a calibration is solved from, and what the solve gives, as arrays over frequency."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.reflectometer.noise import excess_variance

Chosen = Integer | Boolean | slice


def spread_over(count: int, most: int) -> Integer:
    """At most `most` indices below `count`, evenly spaced."""
    return np.unique(np.linspace(0, count - 1, most).astype(np.int64))


@dataclass(frozen=True, eq=False)
class Evidence:
    """N loads at F frequencies."""

    power: Real  # (F, N, 4)
    variance: Real  # (F, N, 4)
    gamma: Complex  # (F, N); for an unknown load its hint, or NaN
    uncertainty: Real  # (F, N)
    known: Boolean  # (N,)

    def __len__(self) -> int:
        return len(self.power)

    def __getitem__(self, at: Chosen) -> "Evidence":
        return self._part((at,), self.known)

    def _part(self, at: tuple[Chosen, ...], known: Boolean) -> "Evidence":
        return Evidence(
            self.power[at], self.variance[at], self.gamma[at], self.uncertainty[at], known
        )

    @property
    def dof(self) -> int:
        """Readings less unknowns: 11 for the junction, a level a load, and each unknown Γ."""
        return 3 * int(self.known.sum()) + int((~self.known).sum()) - 11

    def sample(self, most: int) -> "Evidence":
        """At most this many frequencies, spread over the sweep."""
        return self[spread_over(len(self), most)]

    def of_loads(self, loads: Chosen) -> "Evidence":
        return self._part((slice(None), loads), self.known[loads])

    def widened(self, excess: Real) -> Self:
        """With a relative error of `excess` (F,) added to every reading."""
        more = excess_variance(self.power, excess[:, None, None])
        return replace(self, variance=self.variance + more)


@dataclass(frozen=True, eq=False)
class Fit:
    """The physical model fitted at F frequencies."""

    vectors: Real  # (F, 4, 3), for a source level of 1 on geometric average
    covariance: Real  # (F, 12, 12)
    gamma: Complex  # (F, N), the loads as fitted
    uncertainty: Real  # (F, N), the standard uncertainty of `gamma`
    residual: Real  # (F, N, 4), in watts
    chi2: Real  # (F,)
    closed_form: Real  # (F, 4, 4), the matrix that the fit started from
    ambiguous: Boolean  # (F,), another calibration fits as well

    def __getitem__(self, at: Chosen) -> "Fit":
        return Fit(*(array[at] for array in vars(self).values()))

    def __setitem__(self, at: Chosen, other: "Fit") -> None:
        for name, array in vars(self).items():
            array[at] = getattr(other, name)

    @staticmethod
    def joined(parts: list["Fit"]) -> "Fit":
        return Fit(*(np.concatenate([vars(p)[name] for p in parts]) for name in vars(parts[0])))
