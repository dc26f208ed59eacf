"""First-order propagation to ε and μ from the S-parameters, the lengths, the gap and the walls.

U is the number of unknowns: 2 for ε and μ, or 1 for ε alone. A covariance is (F, 2U, 2U).
"""

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.materials.holder import Holder, uncertainty_of
from sixport.materials.inversion import Inversion
from sixport.materials.slab import wall_stretch_m
from sixport.materials.sweep import FaceSweep
from sixport.materials.walls import attenuation, brass_loss_db_per_m

GAP_UNCERTAINTY = 0.2  # of the correction: a gap is uneven, and its model is only a circuit
WALL_UNCERTAINTY = 0.2  # likewise: the joints lose power too, and not by the skin's law


def _parts(slopes: Complex) -> Real:
    """(2U, K, F) slopes of ε′, ε″, μ′ and μ″, from (U, K, F) slopes of ε = ε′ − jε″ and μ."""
    return np.stack([slopes.real, -slopes.imag], axis=1).reshape(-1, *slopes.shape[1:])


def _own(holder: Holder, inversion: Inversion, slopes: Complex) -> Complex:
    """Slopes (U, K, F) of the sample's own ε and μ, from those of what the wave sees."""
    fill, seen = holder.fill, inversion.slab.eps
    if fill == 1:
        return slopes
    own_by_seen = np.array([fill / (1 - (1 - fill) * seen) ** 2, np.full_like(seen, 1 / fill)])
    return np.asarray(own_by_seen[: len(slopes), None] * slopes)


def _of_independent(slopes: Complex) -> Real:
    """The covariance from K real errors of unit variance, given the slopes (U, K, F) by them."""
    jacobian = _parts(slopes)
    return np.asarray(np.einsum("akf,bkf->abf", jacobian, jacobian).transpose(2, 0, 1))


def from_s(sweep: FaceSweep, inversion: Inversion) -> Real:
    """The covariance that the S-parameters cause."""
    unknowns = len(inversion.by_s)
    by_s = _own(sweep.holder, inversion, inversion.by_s.reshape(unknowns, 4, -1))
    # The result is analytic in S, so its slope by Im S is j times its slope by Re S.
    if sweep.covariance is None:
        used = by_s.any(axis=(0, 2))
        by_s = by_s[:, used] * (sweep.noise.reshape(4, -1)[used] / np.sqrt(2))
        return _of_independent(np.concatenate([by_s, 1j * by_s], axis=1))
    by_s = by_s * sweep.shift.reshape(4, -1)
    slopes = np.stack([by_s, 1j * by_s], axis=2).reshape(unknowns, 8, -1)
    jacobian = _parts(slopes).transpose(2, 0, 1)
    return jacobian @ sweep.covariance @ jacobian.transpose(0, 2, 1)


def from_holder(sweep: FaceSweep, inversion: Inversion, holder: Holder) -> Real:
    """The covariance that the thickness, the position, the length, the walls and the gap cause."""
    # S_ij at the faces holds e^(γ₀(L_i + L_j)), and L₂ = length − L₁ − thickness.
    turned, empty = inversion.by_s * sweep.s, sweep.gamma_empty
    through = turned[:, 0, 1] + turned[:, 1, 0]
    before, after = 2 * turned[:, 0, 0] + through, 2 * turned[:, 1, 1] + through  # by γ₀L_i
    frequency_hz, stated = sweep.frequency_hz, holder.wall_loss_db_per_m
    by_walls = before * holder.before_m + after * holder.after_m
    by_walls *= attenuation(holder.guide, frequency_hz, empty)
    by_walls += inversion.by_thickness * wall_stretch_m(holder, frequency_hz, inversion.slab)
    loss = brass_loss_db_per_m(holder.guide)
    if stated is not None:
        loss = float(np.hypot(WALL_UNCERTAINTY * stated, uncertainty_of(stated)))
    errors = [
        (inversion.by_thickness - after * empty) * holder.thickness_uncertainty_m,
        (before - after) * empty * holder.length_uncertainty_m,
        after * empty * holder.length_uncertainty_m,
        by_walls * loss,
    ]
    if holder.fill < 1:
        # At fixed ε and μ of the sample, ∂ε_seen/∂q and ∂μ_seen/∂q.
        eps, mu = inversion.slab.eps, inversion.slab.mu
        by_fill = np.array([eps * (eps - 1), mu - 1])[: len(turned)] / holder.fill
        errors.append(np.multiply(by_fill, GAP_UNCERTAINTY * (1 - holder.fill)))
    return _of_independent(_own(holder, inversion, np.stack(errors, axis=1)))


def with_permeability(covariance: Real) -> Real:
    """(F, 4, 4), with zeros for a μ that was not an unknown."""
    whole = np.zeros((len(covariance), 4, 4))
    size = covariance.shape[-1]
    whole[:, :size, :size] = covariance
    return whole
