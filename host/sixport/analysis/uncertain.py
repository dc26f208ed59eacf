"""Numbers that remember which errors move them, so that they combine rightly (JCGM 102)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sixport.analysis.answers import Quantity
from sixport.core.arrays import Real

_STEP = 0.01  # of a standard deviation, for a derivative
_LEAST_STEP = 1e-9  # of the value, to stay clear of rounding


@dataclass(frozen=True)
class Uncertain:
    """P real numbers, and how far each moves for one standard deviation of each cause of error.

    Attributes:
        value: (P,).
        modes: (P, N), for the errors of the sweep that they came from.
        private: (P, E), for errors that no other result has, such as a model's misfit.
    """

    value: Real
    modes: Real
    private: Real

    @property
    def uncertainty(self) -> Real:
        """(P,), the standard uncertainties."""
        return np.asarray(np.sqrt((self.modes**2).sum(axis=1) + (self.private**2).sum(axis=1)))

    def estimates(self) -> list[Quantity]:
        """Each number with its uncertainty."""
        return [Quantity(*pair) for pair in zip(self.value, self.uncertainty, strict=True)]

    def map(self, function: Callable[[Real], list[ArrayLike]]) -> "Uncertain":
        """To first order, the M results of a function that takes (P, B) to a list of (B,)."""
        step = np.fmax(_STEP * self.uncertainty, _LEAST_STEP * np.abs(self.value)) + 1e-300
        steps = np.diag(step)
        trials = self.value[:, None] + np.hstack([np.zeros((len(step), 1)), steps, -steps])
        with np.errstate(all="ignore"):
            results = np.array(np.broadcast_arrays(*function(trials)), dtype=float)
            up, down = np.split(results[:, 1:], 2, axis=1)
            slopes = (up - down) / (2 * step)
            return Uncertain(results[:, 0], slopes @ self.modes, slopes @ self.private)

    def joined(self, other: "Uncertain") -> "Uncertain":
        """These numbers and then `other`'s, which came from the same sweep."""
        above = np.pad(self.private, ((0, 0), (0, other.private.shape[1])))
        below = np.pad(other.private, ((0, 0), (self.private.shape[1], 0)))
        value = np.concatenate([self.value, other.value])
        return Uncertain(value, np.vstack([self.modes, other.modes]), np.vstack([above, below]))

    def with_errors(self, private: Real) -> "Uncertain":
        """The same numbers, with more errors (P, E) of their own."""
        return replace(self, private=np.hstack([self.private, private]))

    def root(self) -> Real:
        """(P, P), the fewest independent errors that give these numbers their covariance."""
        triangle = np.linalg.qr(np.hstack([self.modes, self.private]).T, mode="r")
        return np.asarray(triangle).T

    def __getitem__(self, index: int) -> "Uncertain":
        return Uncertain(self.value[[index]], self.modes[[index]], self.private[[index]])
