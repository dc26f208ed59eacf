"""The two error models of an n-port analyser. Matrices have the shape (..., n, n)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sixport.core.arrays import Complex
from sixport.network.error_terms import entries, two_port


def divide(a: Complex, b: Complex) -> Complex:
    """A⁻¹·B. Where A is singular or not finite, the result is NaN."""
    with np.errstate(all="ignore"):
        if a.shape[-1] <= 2:  # written out, this is ten times quicker than LAPACK on each matrix
            quotient = np.asarray(b / a) if a.shape[-1] == 1 else _by_cramer(a, b)
            if not np.isfinite(quotient.sum() + a.sum()):
                sound = np.isfinite(a) & np.isfinite(quotient)
                quotient[~sound.all(axis=(-2, -1))] = np.nan
            return quotient
        sound = (np.abs(np.linalg.det(np.nan_to_num(a))) > 0) & np.isfinite(a).all(axis=(-2, -1))
        sound = sound[..., None, None]
        solved = np.linalg.solve(np.where(sound, a, np.eye(a.shape[-1])), b)
    return np.where(sound, solved, np.nan)


def _by_cramer(a: Complex, b: Complex) -> Complex:
    (a11, a12, a21, a22), (b11, b12, b21, b22) = entries(a), entries(b)
    scale = 1 / (a11 * a22 - a12 * a21)
    return two_port(
        (a22 * b11 - a12 * b21) * scale,
        (a22 * b12 - a12 * b22) * scale,
        (a11 * b21 - a21 * b11) * scale,
        (a11 * b22 - a21 * b12) * scale,
    )


def scattering(leaving: Complex, entering: Complex) -> Complex:
    """S = B·A⁻¹, from the waves that leave and enter a device; a column for each driven port."""
    return divide(entering.mT, leaving.mT).mT


@dataclass(frozen=True, eq=False)
class Paths:
    """Errors without leakage: 3 terms for one port, 7 or 10 for two, and 11 or more for three.

    Entry (i, j) of `tracking` and `match` belongs to port i while port j drives. So the diagonal
    of `match` holds the source matches, and the rest the load matches.
    """

    directivity: Complex  # (..., n)
    tracking: Complex
    match: Complex

    def correct(self, raw: Complex) -> Complex:
        """The device behind a reading."""
        return scattering(*self._waves(raw))

    def misfit(self, raw: Complex, s: Complex | None) -> Complex:
        """B − S·A: how far a reading is from the device `s`, for each driven port by itself.

        None stands for a device whose S is zero.
        """
        leaving, entering = self._waves(raw)
        if s is None:
            return leaving
        # A sum over the few ports is several times quicker than a product of many small matrices.
        passed = sum(s[..., :, k, None] * entering[..., k, None, :] for k in range(s.shape[-1]))
        return np.asarray(leaving - passed)

    @cached_property
    def _gains(self) -> Complex:
        return 1 / self.tracking

    def _waves(self, raw: Complex) -> tuple[Complex, Complex]:
        leaving = raw * self._gains
        for port in range(raw.shape[-1]):
            leaving[..., port, port] -= self.directivity[..., port] * self._gains[..., port, port]
        entering = self.match * leaving
        for port in range(raw.shape[-1]):
            entering[..., port, port] += 1
        return leaving, entering


@dataclass(frozen=True, eq=False)
class Leaky:
    """Errors with every leakage path, 4n² − 1 terms: M = (T₁S + T₂)(T₃S + T₄)⁻¹."""

    cascade: Complex  # (..., 2n, 2n): [[T₁, T₂], [T₃, T₄]]

    @property
    def match(self) -> Complex:
        """−T₄⁻¹T₃: the S-matrix that the device looks into."""
        ports = self.cascade.shape[-1] // 2
        return -divide(self.cascade[..., ports:, ports:], self.cascade[..., ports:, :ports])

    def correct(self, raw: Complex) -> Complex:
        """The device behind a reading: (T₁ − M·T₃)⁻¹(M·T₄ − T₂)."""
        ports = raw.shape[-1]
        folded = self.cascade[..., :ports, :] - raw @ self.cascade[..., ports:, :]
        return -divide(folded[..., :ports], folded[..., ports:])

    def misfit(self, raw: Complex, s: Complex | None) -> Complex:
        """How far a reading is from the device `s`."""
        return self.correct(raw) - (0 if s is None else s)

    def without_leakage(self) -> Paths:
        """The same errors, where the four blocks are diagonal."""
        ports = self.cascade.shape[-1] // 2
        blocks = self.cascade.reshape(*self.cascade.shape[:-2], 2, ports, 2, ports)
        (t1, t2), (t3, t4) = np.einsum("...aibi->ab...i", blocks)
        tracking = (t1 - t2 * t3 / t4)[..., :, None] / t4[..., None, :]
        return Paths(t2 / t4, tracking, np.broadcast_to((-t3 / t4)[..., None], tracking.shape))


Terms = Paths | Leaky
