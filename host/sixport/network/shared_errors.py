"""The errors that a whole sweep shares, cut down to their principal components."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Boolean, Complex

_SHARE_KEPT = 0.998  # of the shared variance: the rest is under 5% of the uncertainty
_MOST_MODES = 24  # each is a column for every S-parameter in a file; kits seldom need more
_NEGLIGIBLE = 1e-3  # of the largest error at a frequency; slopes are good to 1e-4 of it


@dataclass(frozen=True, eq=False)
class Slopes:
    """How K independent errors change a result.

    Attributes:
        values: (K, F, ...), for one standard deviation of each.
        circular: (K,), true for a complex error of uniform phase, which is two real ones.
    """

    values: Complex
    circular: Boolean

    @classmethod
    def joined(cls, parts: Sequence["Slopes"]) -> "Slopes":
        """All of these errors. One that has no value at a point changes nothing there."""
        values = np.concatenate([part.values for part in parts])
        values[~np.isfinite(values)] = 0
        return cls(values, np.concatenate([part.circular for part in parts]))

    def modes(self, axes: Complex) -> Complex:
        """(F, ..., M), the change for each of M combinations `axes` (K, M) of the errors."""
        return np.tensordot(self.values, axes, axes=(0, 0))

    def principal_axes(self) -> Complex:
        """(K, M), the few combinations that hold nearly all of the variance.

        Each value at each frequency counts alike, so that neither a weak band nor an amplifier's
        S21 crowds out the rest.
        """
        count, points = self.values.shape[:2]
        if not self.values.any():
            return np.zeros((count, 0), dtype=complex)
        values = self.values.reshape(count, points, -1)
        sizes = np.sqrt(sum(np.einsum("kfv,kfv->fv", x, x) for x in (values.real, values.imag)))
        # A value that hardly moves holds only the rounding of the slopes, so it is not magnified.
        sizes = np.maximum(sizes, _NEGLIGIBLE * sizes.max(axis=1, keepdims=True))
        scaled = (values * (1 / np.where(sizes > 0, sizes, 1))).reshape(count, -1)
        each = np.diag(np.where(self.circular, np.sqrt(0.5), 1))
        reals = np.hstack([each, 1j * each[:, self.circular]])  # the real errors behind the K
        variances, axes = np.linalg.eigh((reals.conj().T @ (scaled.conj() @ scaled.T) @ reals).real)
        kept = 1 + np.searchsorted(np.cumsum(variances[::-1]), _SHARE_KEPT * variances.sum())
        return np.asarray(reals @ axes[:, ::-1][:, : min(int(kept), _MOST_MODES)])

    def principal_modes(self) -> Complex:
        """(F, ..., M), the principal components."""
        return self.modes(self.principal_axes())
