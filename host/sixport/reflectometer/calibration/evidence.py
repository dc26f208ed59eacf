"""What a calibration is solved from, and what the solve gives, as arrays over frequency."""

import itertools
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.junction import length
from sixport.reflectometer.noise import excess_variance
from sixport.standards.counts import spare_readings
from sixport.standards.standard import Slide

SAMPLED = 48  # frequencies that are solved first, to learn what is typical of a sweep
_MOST_FOR_TRIPLES = 12  # standards among which three are picked: the triples grow as the cube

Chosen = Integer | Boolean | slice


def spread_over(count: int, most: int) -> Integer:
    """At most `most` indices below `count`, evenly spaced."""
    return np.unique(np.linspace(0, count - 1, most).astype(np.int64))


@dataclass(frozen=True, eq=False)
class Evidence:
    """N loads at F frequencies, as D detectors read them."""

    power: Real  # (F, N, D)
    variance: Real  # (F, N, D)
    gamma: Complex  # (F, N); for an unknown load its hint, or NaN
    uncertainty: Real  # (F, N)
    known: Boolean  # (N,)
    slide: tuple[Slide | None, ...] = ()  # (N,), of which each load is a position; or empty

    def __len__(self) -> int:
        return len(self.power)

    def __getitem__(self, at: Chosen) -> Self:
        return self._part((at,))

    def _part(self, at: tuple[Chosen, ...]) -> Self:
        power, variance, gamma = self.power[at], self.variance[at], self.gamma[at]
        return replace(
            self, power=power, variance=variance, gamma=gamma, uncertainty=self.uncertainty[at]
        )

    @property
    def detectors(self) -> int:
        return int(self.power.shape[2])

    @property
    def slides(self) -> dict[Slide, Integer]:
        """Each slide's positions, as indices of the loads."""
        return {
            slide: np.flatnonzero([other == slide for other in self.slide])
            for slide in dict.fromkeys(self.slide)
            if slide
        }

    @property
    def dof(self) -> int:
        """The readings less the unknowns."""
        return spare_readings(self.known.tolist(), self.slide, self.detectors)

    def of_detectors(self, chosen: Integer) -> Self:
        """With only the detectors `chosen`, (K,) or (F, K)."""
        at = np.broadcast_to(chosen, (len(self), chosen.shape[-1]))[:, None]
        power, variance = (np.take_along_axis(x, at, 2) for x in (self.power, self.variance))
        return replace(self, power=power, variance=variance)

    def sample(self, most: int) -> "Evidence":
        """At most this many frequencies, spread over the sweep."""
        return self[spread_over(len(self), most)]

    def of_loads(self, loads: Chosen) -> "Evidence":
        slide = tuple(np.array(self.slide, dtype=object)[loads]) if self.slide else ()
        return replace(self._part((slice(None), loads)), known=self.known[loads], slide=slide)

    def furthest_three(self) -> "Evidence":
        """At each frequency, the three of these known loads that lie furthest apart."""
        count = min(len(self.known), _MOST_FOR_TRIPLES)
        triples = np.array(list(itertools.combinations(range(count), 3)))
        corners = self.gamma[:, triples]
        best = triples[np.abs(corners - np.roll(corners, 1, axis=2)).prod(axis=2).argmax(axis=1)]
        three = self._part((np.arange(len(self))[:, None], best))
        return replace(three, known=self.known[:3], slide=())

    def widened(self, excess: Real) -> Self:
        """With a relative error of `excess` (F,) added to every reading."""
        more = excess_variance(self.power, excess[:, None, None])
        return replace(self, variance=self.variance + more)


@dataclass(frozen=True, eq=False)
class Fit:
    """The physical model fitted at F frequencies."""

    vectors: Real  # (F, D, 3), for a source level of 1 on geometric average
    covariance: Real  # (F, 3D, 3D)
    gamma: Complex  # (F, N), the loads as fitted
    uncertainty: Real  # (F, N), the standard uncertainty of `gamma`
    residual: Real  # (F, N, D), in watts
    chi2: Real  # (F,)
    closed_form: Real  # (F, D, 4), the matrix that the fit started from
    ambiguous: Boolean  # (F,), another calibration fits as well
    rivalled: Boolean  # (F,), a search found one that may do so at a frequency nearby

    @property
    def looseness(self) -> Real:
        """(F,): the relative uncertainty of the least certain detector's vector."""
        variances = np.einsum("fii->fi", self.covariance).reshape(self.vectors.shape).sum(axis=2)
        return np.asarray(np.max(np.sqrt(np.abs(variances)) / length(self.vectors)[..., 0], axis=1))

    def __getitem__(self, at: Chosen) -> "Fit":
        return Fit(*(array[at] for array in vars(self).values()))

    def __setitem__(self, at: Chosen, other: "Fit") -> None:
        for name, array in vars(self).items():
            array[at] = getattr(other, name)

    @staticmethod
    def joined(parts: list["Fit"]) -> "Fit":
        return Fit(*(np.concatenate([vars(p)[name] for p in parts]) for name in vars(parts[0])))
