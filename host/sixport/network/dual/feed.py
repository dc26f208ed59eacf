"""The feed, and through it every S-parameter of any device.

With w = a₂/a₁ the boards read ρ₁ = S11 + S12·w and ρ₂ = S22 + S21/w. In phase state k the feed
gives w = wₖ·(1 − G₁·ρ₁)/(1 − G₂ₖ·ρ₂), which is exact for any linear feed: wₖ is the ratio into
matched loads, and G₁ and G₂ₖ are the ports' equivalent source matches. The switch is in port 2's
arm, so G₁ is the same in every state.

Reciprocal standards, of which nothing else is known, fix these 2K + 1 numbers. The feed and the
S-parameters of every connection are one vector of unknowns, fitted to all the ρ at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.least_squares import blocks, covariance_of, minimise
from sixport.network.dual.reflections import Reflections, as_real, principal_parts, whitening
from sixport.network.error_terms import entries

_LIKELY_MATCH = 0.3  # keeps a match that the standards leave open finite, and honestly uncertain
_STEP = 1e-7  # of a slope by differences: near the square root of the rounding
_NO_WAVE = 1e-3  # |a₂/a₁| below this is a failed first guess, and would be divided by


@dataclass(frozen=True, eq=False)
class JointFit:
    """The feed and C connections.

    Attributes:
        unknowns: (F, P): wₖ, G₂ₖ and G₁, then the S-parameters.
        places: (C, 2, 2), where each connection's S-parameters are among them.
        covariance: (F, 2P, 2P).
        chi2: (F,).
    """

    seen: tuple[Reflections, ...]
    unknowns: Complex
    places: Integer
    covariance: Real
    chi2: Real

    @property
    def states(self) -> int:
        return int(self.seen[0].rho.shape[1])

    @property
    def freedom(self) -> int:
        """The real degrees of freedom of `chi2`."""
        return 2 * (2 * self.states * len(self.seen) - len(self.unknowns.T))

    @property
    def s(self) -> Complex:
        """(C, F, 2, 2), at the planes of the one-port calibrations."""
        return np.moveaxis(self.unknowns[:, self.places], 1, 0)

    @property
    def match_uncertainty(self) -> Real:
        """(F,), of G₁, which only a standard that both reflects and transmits can fix."""
        at = slice(4 * self.states, 4 * self.states + 2)
        uncertainty: Real = np.sqrt(np.trace(self.covariance[:, at, at], axis1=1, axis2=2))
        return uncertainty

    def shared(self) -> Complex:
        """(F, P, M), the part of the unknowns' errors that the boards share over their sweeps."""
        if not any(one.shared.size for one in self.seen):
            return np.zeros((*self.unknowns.shape, 0), dtype=complex)
        whiten = whitening(np.stack([one.covariance for one in self.seen], axis=1))
        slopes = _linearised(self.unknowns, self.places, self.states)[1]
        # Least squares moves the unknowns by (JᵀWJ)⁻¹·JᵀW·δρ.
        weighted = slopes.mT @ whiten.mT @ whiten
        moves = [one.moved_by(weighted[:, c]) for c, one in enumerate(self.seen)]
        return principal_parts(self.covariance @ np.concatenate(moves, axis=-1))

    def typical_noise(self, connections: int) -> float:
        """The median uncertainty of an S-parameter of the first so many connections."""
        variance = np.einsum("fii->fi", self.covariance).reshape(len(self.chi2), -1, 2).sum(axis=-1)
        return min(float(np.sqrt(np.nanmedian(variance[:, self.places[:connections]]))), 0.5)

    def at(self, points: Integer) -> "JointFit":
        """The fit at some of its points."""
        seen = tuple(one.at(points) for one in self.seen)
        return JointFit(
            seen, self.unknowns[points], self.places, self.covariance[points], self.chi2[points]
        )

    def with_device(self, device: Reflections, *, reciprocal: bool) -> "JointFit":
        """The fit with one more connection, which comes last."""
        start, places = _append(self.unknowns, self.places, device, reciprocal)
        return _refine((*self.seen, device), start, places)


def fit_standards(standards: Sequence[Reflections], thru: Complex) -> JointFit:
    """Fit the feed to reciprocal standards. `thru` (F, 2, 2) is a first solution of the first."""
    s11, _, s21, _ = entries(thru[:, None])
    with np.errstate(all="ignore"):
        ratio = (standards[0].rho[..., 0] - s11) / s21
    ratio = np.where(np.isfinite(ratio) & (np.abs(ratio) > _NO_WAVE), ratio, 1)
    start = np.column_stack([ratio, np.zeros_like(ratio), np.zeros(len(ratio))])
    places = np.empty((0, 2, 2), dtype=np.int64)
    for standard in standards:
        start, places = _append(start, places, standard, True)
    return _refine(tuple(standards), start, places)


def predict(unknowns: Complex, places: Integer, states: int) -> Complex:
    """(..., C, K, 2), the ρ that these unknowns (..., P) would give."""
    ratio, match2, match1 = _feed(unknowns[..., None, :], states)
    s11, s12, s21, s22 = entries(unknowns[..., places[:, None]])
    w = (ratio * (1 - match1 * s11) + match2 * s21) / (1 - match2 * s22 + ratio * match1 * s12)
    return np.stack([s11 + s12 * w, s22 + s21 / w], axis=-1)


def _feed(unknowns: Complex, states: int) -> list[Complex]:
    return np.split(unknowns[..., : 2 * states + 1], [states, 2 * states], axis=-1)


def _append(
    unknowns: Complex, places: Integer, seen: Reflections, reciprocal: bool
) -> tuple[Complex, Integer]:
    """Add a connection's unknowns, from two straight lines: ρ₁ against w, ρ₂ against 1/w."""
    rho1, rho2 = np.moveaxis(seen.rho, -1, 0)
    ratio, match2, match1 = _feed(unknowns, rho1.shape[1])
    w = ratio * (1 - match1 * rho1) / (1 - match2 * rho2)
    weight = 1 / np.trace(seen.covariance, axis1=-2, axis2=-1)
    s11, s12 = _straight_line(w, rho1, weight[..., 0])
    s22, s21 = _straight_line(1 / w, rho2, weight[..., 1])
    if reciprocal:
        added, order = [s11, (s12 + s21) / 2, s22], [[0, 1], [1, 2]]
    else:
        added, order = [s11, s12, s21, s22], [[0, 1], [2, 3]]
    place = unknowns.shape[1] + np.array([order])
    return np.column_stack([unknowns, *added]), np.concatenate([places, place])


def _straight_line(x: Complex, y: Complex, weight: Real) -> tuple[Complex, Complex]:
    """The intercept and the slope, by weighted least squares over the last axis."""
    weight = weight / weight.sum(axis=-1, keepdims=True)
    mean_x, mean_y = (weight * x).sum(axis=-1), (weight * y).sum(axis=-1)
    lever = x - mean_x[:, None]
    spread = (weight * np.abs(lever) ** 2).sum(axis=-1) + 1e-12
    slope = (weight * lever.conj() * y).sum(axis=-1) / spread
    return mean_y - slope * mean_x, slope


def _refine(seen: tuple[Reflections, ...], start: Complex, places: Integer) -> JointFit:
    rho = np.stack([one.rho for one in seen], axis=1)
    whiten = whitening(np.stack([one.covariance for one in seen], axis=1))
    parts = [_minimise(rho[at], whiten[at], start[at], places) for at in blocks(len(rho), 128)]
    unknowns, chi2, curvature = map(np.concatenate, zip(*parts, strict=True))
    return JointFit(seen, unknowns.view(complex), places, covariance_of(curvature), chi2)


def _linearised(unknowns: Complex, places: Integer, states: int) -> tuple[Complex, Real]:
    """ρ (F, C, K, 2), and the slopes (F, C, K, 2, 2, 2P) of its parts by those of the unknowns."""
    count = unknowns.shape[1]
    steps = _STEP * np.eye(count + 1, count, k=-1).astype(complex)
    predicted = predict(steps + unknowns[:, None], places, states)
    slopes = np.moveaxis(predicted[:, 1:] - predicted[:, :1], 1, -1) / _STEP
    return predicted[:, 0], as_real(slopes[..., None, :])


def _minimise(
    rho: Complex, whiten: Real, start: Complex, places: Integer
) -> tuple[Real, Real, Real]:
    states, count = rho.shape[2], start.shape[1]
    prior = np.eye(2 * count)[2 * states : 4 * states + 2] / _LIKELY_MATCH

    def model(parts: Real, which: Integer) -> tuple[Real, Real]:
        predicted, slopes = _linearised(parts.view(np.complex128), places, states)
        miss = (predicted - rho[which])[..., None].view(float)
        residual = (whiten[which] @ miss[..., None]).reshape(len(parts), -1)
        jacobian = (whiten[which] @ slopes).reshape(len(parts), -1, 2 * count)
        priors = np.broadcast_to(prior, (len(parts), *prior.shape))
        return np.hstack([residual, parts @ prior.T]), np.hstack([jacobian, priors])

    return minimise(model, np.ascontiguousarray(start).view(float), most_steps=40)
