"""Calibration with a sliding short or a sliding load, and fewer than five known standards.

On the circle |Γ| = r the readings are linear in (1, cos θ, sin θ), so those of a sliding short lie
on a conic. That fixes each row of C up to a sign, and Γ up to a map of the circle onto itself. The
known standards and the centre of a sliding load's circle fix the map (Engen, IEEE Trans. MTT-26,
1978). Three detectors, or q-points on one circle, need a known lossy standard to settle the signs.
"""

from dataclasses import replace

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.statistics import DECISIVE
from sixport.reflectometer.calibration import closed_form, reduction
from sixport.reflectometer.calibration.evidence import Evidence, Fit
from sixport.reflectometer.calibration.refine import race, winners
from sixport.reflectometer.calibration.subset import every_sign, race_from_four
from sixport.standards.counts import CONIC_POSITIONS

_STARTS_RACED = 24  # at each frequency, of those that fit best
_INSIDE = 0.95  # of the short's circle: a map that moves a point further out is too steep to start
# A sliding load's radius must be this many times its uncertainty. Noise alone draws a circle of
# about three times, whose centre says nothing.
_CLEAR_RADIUS = 8.0


def search(evidence: Evidence) -> tuple[Fit, Integer, Real]:
    """The good fits, their frequencies and their scores. Any may be mirrored, if that fits too."""
    fits, owner = race_from_four(evidence, _race_starts)
    many = evidence[owner]
    led = fits.gamma[winners(owner, fits.chi2 + reduction.gain(fits.gamma))[owner]]
    images = reduction.mirror_loads(many, fits.gamma)
    turn = np.flatnonzero(np.abs(images - led).sum(axis=1) < np.abs(fits.gamma - led).sum(axis=1))
    if turn.size:  # a fit's own mirror image is no rival
        turned = reduction.mirrored(many[turn], fits[turn])
        ties = turned.chi2 < fits.chi2[turn] + DECISIVE
        fits[turn[ties]] = turned[ties]
    return fits, owner, fits.chi2 + reduction.gain(fits.gamma)


def unclear_circle(evidence: Evidence, fit: Fit) -> Boolean:
    """(F,): where a sliding load's positions lie too close together to show their centre."""
    at = [positions[0] for slide, positions in evidence.slides.items() if slide.magnitude is None]
    return np.asarray((np.abs(fit.gamma[:, at]) < _CLEAR_RADIUS * fit.uncertainty[:, at]).any(1))


def _race_starts(evidence: Evidence) -> tuple[Fit, Integer]:
    anchors, shape = _anchors(evidence), (len(evidence), -1, evidence.detectors, 4)
    starts = [
        _from_conic(evidence, anchors, positions, slide.magnitude)
        for slide, positions in evidence.slides.items()
        if slide.magnitude and positions.size >= CONIC_POSITIONS
    ]
    if len(anchors.known) >= 3:
        starts.append(reduction.candidates(anchors.furthest_three()).reshape(shape))
    if len(anchors.known) >= 5:
        starts.append(closed_form.candidate_matrices(anchors.gamma, anchors.power))
    chosen = [_best_starts(evidence, matrices) for matrices in starts]
    matrices, gamma = (np.concatenate(part, axis=1) for part in zip(*chosen, strict=True))
    owner = np.repeat(np.arange(len(evidence)), gamma.shape[1])
    flat = matrices.reshape(-1, *shape[2:])
    return race(evidence[owner], flat, gamma.reshape(len(owner), -1), owner)


def _best_starts(evidence: Evidence, matrices: Real) -> tuple[Real, Complex]:
    """The best of `matrices` (F, K, D, 4), and the loads (F, K, N) as each reads them."""
    each = np.arange(len(evidence))
    many = evidence[np.repeat(each, matrices.shape[1])]
    flat = matrices.reshape(len(many), -1, 4)
    gamma = reduction.start_loads(many, flat)
    misfit = reduction.rough_misfit(flat, gamma, many.power).sum(axis=1)
    at = each[:, None], misfit.reshape(len(each), -1).argsort(axis=1)[:, :_STARTS_RACED]
    return matrices[at], gamma.reshape(*matrices.shape[:2], -1)[at]


def _anchors(evidence: Evidence) -> Evidence:
    """The known standards, and the mean of a sliding load's readings as a match."""
    loads = [at for slide, at in evidence.slides.items() if slide.magnitude is None][:1]
    anchors = evidence.of_loads(
        np.append(np.flatnonzero(evidence.known), [at[0] for at in loads]).astype(int)
    )
    for at in loads:
        anchors.power[:, -1], anchors.gamma[:, -1] = evidence.power[:, at].mean(axis=1), 0
    return replace(anchors, known=np.ones_like(anchors.known), slide=())


def _from_conic(evidence: Evidence, anchors: Evidence, positions: Integer, radius: float) -> Real:
    """(F, K, D, 4): for each choice of signs, the two mirror images that suit the anchors."""
    balanced, gain = closed_form.balance(evidence.power)
    on_circle = _rows_on_circle(balanced[:, positions]) * gain.mT
    mean, swing = on_circle[..., :1] / 2, on_circle[..., 1:]
    apart = np.sqrt(np.abs(mean**2 - np.sum(swing**2, axis=-1, keepdims=True) / 4))
    apart = every_sign(evidence.detectors)[:, None, :, None] * apart
    rows = np.concatenate([mean + apart, mean - apart, swing + 0 * apart], axis=-1)
    rows = np.concatenate([rows, rows * [1, 1, 1, -1]]).reshape(-1, evidence.detectors, 4)

    many = anchors[np.tile(np.arange(len(evidence)), len(rows) // len(evidence))]
    found = reduction.start_loads(replace(many, known=~many.known), rows)
    defined = many.gamma / radius
    inner = np.abs(defined).argmin(axis=1)[:, None]
    a, b = (np.take_along_axis(x, inner, 1) for x in (found, defined))
    a, b = (x / np.maximum(np.abs(x) / _INSIDE, 1) for x in (a, b))
    turn = np.sum(_centred(found, a) * _centred(defined, b).conj(), axis=1, keepdims=True)
    turn = np.exp(1j * np.angle(turn))
    # A true Γ is read as (u + a)/(1 + ā·u), for u = turn·(Γ/r − b)/(1 − b̄·Γ/r). Four probes that
    # are on no circle carry the rows through that map.
    probes = np.array([0, 1, -1, 1j])
    above, below = turn * (probes / radius - b), 1 - b.conj() * probes / radius
    above, below = above + a * below, below + a.conj() * above
    cross = above * below.conj()
    read = np.stack([np.abs(below) ** 2, np.abs(above) ** 2, cross.real, cross.imag], axis=-1)
    rows = rows @ (np.linalg.inv(junction.basis(probes)) @ read).mT
    return np.asarray(rows.reshape(-1, len(evidence), *rows.shape[1:]).swapaxes(0, 1))


def _centred(gamma: Complex, centre: Complex) -> Complex:
    """`gamma` under the map of the unit circle onto itself that takes `centre` to zero."""
    return (gamma - centre) / (1 - centre.conj() * gamma + junction.TINY)


def _rows_on_circle(power: Real) -> Real:
    """(F, D, 3): A in P = s·A·(1, cos θ, sin θ), from `power` (F, K, D) at K unknown angles."""
    z = np.linalg.svd(power, full_matrices=False)[0][..., :3]
    i, j = np.triu_indices(3)
    conic = np.zeros((len(z), 3, 3))
    conic[:, i, j] = np.linalg.svd(z[..., i] * z[..., j])[2][:, -1]
    conic += conic.mT.copy()
    # With its one negative eigenvalue first, the conic reads w₁² + w₂² = w₀².
    sizes, axes = np.linalg.eigh(conic * -np.sign(np.linalg.det(conic))[:, None, None])
    w = z @ axes * np.sqrt(np.abs(sizes))[:, None]
    return np.asarray(np.linalg.pinv(w * np.sign(w[..., :1])) @ power).mT
