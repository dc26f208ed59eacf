"""What a calibration must find of its loads' Γ, as parameters whose priors have unit variance."""

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.reflectometer.calibration.evidence import Chosen, Evidence

_UNKNOWN = 5.0  # the prior on an unknown Γ, angle or radius: wide enough to say nothing


class FreeLoads:
    """Two parameters for each load that is not exactly known, and one for each sliding load.

    The two move Γ along the real and the imaginary axis, or for a slide's position along its radius
    and round its circle. The last ones are the radii of the sliding loads' circles.
    """

    def __init__(self, evidence: Evidence, gamma: Complex) -> None:
        self.centre = np.where(evidence.known, evidence.gamma, gamma)
        spread = np.where(evidence.known, evidence.uncertainty / np.sqrt(2), _UNKNOWN)
        self.free = np.flatnonzero(spread.any(axis=0))
        self.circles = []  # each sliding load's positions, as places in `free`
        for slide, at in evidence.slides.items():
            radius = slide.magnitude or np.abs(gamma[:, at]).mean(axis=1, keepdims=True) + 1e-9
            self.centre[:, at] = radius * np.exp(1j * np.angle(gamma[:, at]))
            # An error that n positions share does not average out, as n times its variance would.
            spread[:, at] = evidence.uncertainty[:, at] * np.sqrt(at.size / 2)
            self.circles += [np.searchsorted(self.free, at)] * (slide.magnitude is None)
        self.spread = spread[:, self.free]
        self.sliding = np.isin(self.free, np.concatenate([[], *evidence.slides.values()]))
        self.count = 2 * self.free.size + len(self.circles)

    def at(self, x: Real, which: Chosen) -> tuple[Complex, Complex]:
        """Γ (B, N) at the parameters `x`, and dΓ (B, K, 3) by a free load's two and its radius."""
        gamma, spread, pairs = self.centre[which].copy(), self.spread[which], 2 * self.free.size
        first, second, centre = x[:, :pairs:2], x[:, 1:pairs:2], gamma[:, self.free]
        moved, slopes = centre + spread * (first + 1j * second), spread[..., None] * [1, 1j, 0]
        if self.sliding.any():
            radius = np.abs(centre) + spread * first
            for k, positions in enumerate(self.circles):
                radius[:, positions] += _UNKNOWN * x[:, pairs + k, None]
            out = np.exp(1j * (np.angle(centre) + _UNKNOWN * second))
            polar = np.stack([spread * out, 1j * _UNKNOWN * radius * out, _UNKNOWN * out], axis=-1)
            moved = np.where(self.sliding, radius * out, moved)
            slopes = np.where(self.sliding[:, None], polar, slopes)
        gamma[:, self.free] = moved
        return gamma, slopes

    def fill(self, jacobian: Real, by_gamma: Real, slopes: Complex) -> None:
        """Write `jacobian` (B, N, D, count), from the derivative (B, K, D, 2) by the free Γ."""
        by_own = by_gamma @ np.stack([slopes.real, slopes.imag], axis=-2)
        for j, k in enumerate(self.free):
            jacobian[:, k, :, 2 * j : 2 * j + 2] = by_own[:, j, :, :2]
        for column, positions in enumerate(self.circles, start=2 * self.free.size):
            jacobian[..., column][:, self.free[positions]] = by_own[..., 2][:, positions]

    def uncertainty(self, variances: Real) -> Real:
        """(B, N): u(Γ) from the parameters' variances. For a slide's positions it is u(|Γ|)."""
        pairs, found = 2 * self.free.size, np.zeros(self.centre.shape)
        own = variances[:, :pairs:2] + variances[:, 1:pairs:2] * ~self.sliding
        found[:, self.free] = self.spread * np.sqrt(own)
        for k, positions in enumerate(self.circles):
            found[:, self.free[positions]] = _UNKNOWN * np.sqrt(variances[:, pairs + k, None])
        return found
