"""ε and μ in closed form (Nicolson and Ross 1970; Weir 1974)."""

import numpy as np

from sixport.core.arrays import Boolean, Complex
from sixport.core.roots import nearest_root
from sixport.materials.branch import find_path
from sixport.materials.flags import MaterialFlag
from sixport.materials.guides import filling, wavenumber
from sixport.materials.inversion import Inversion
from sixport.materials.slab import Slab
from sixport.materials.sweep import FaceSweep

_CLEAR_OF_NOISE = 5  # standard uncertainties
_RESONANT = 0.35  # |1 − T²| within 10° of a half wave, without loss
_RESONANT_ERROR = 0.035  # and further out, for as long as it costs more than this share of μ


def interface_and_single_pass(r: Complex, t: Complex) -> tuple[Complex, Complex]:
    """The interface reflection Γ and one pass's transmission T, from a slab's r and t."""
    # Γ = K ± √(K² − 1) with K = (r² − t² + 1)/2r, in a form that holds at r = 0 and gives |Γ| ≤ 1.
    middle = r**2 - t**2 + 1
    larger = middle + nearest_root(middle**2 - 4 * r**2, middle)
    interface = 2 * r / np.where(larger == 0, 1, larger)
    # T = (r + t − Γ)/(1 − (r + t)Γ) = t/(1 − rΓ); the second keeps its digits when t is small.
    return interface, t / (1 - r * interface)


def clear_of_noise(sweep: FaceSweep, ports: tuple[int, ...]) -> Boolean:
    """Where the transmission stands well above its uncertainty."""
    port = ports[0]
    clear: Boolean = np.abs(sweep.mean(ports)[1]) > _CLEAR_OF_NOISE * sweep.noise[1 - port, port]
    return clear


def solve_nrw(sweep: FaceSweep, ports: tuple[int, ...], estimate: float | None) -> Inversion:
    """ε and μ from the reflection and transmission seen from `ports`, averaged."""
    holder, frequency_hz = sweep.holder, sweep.frequency_hz
    interface, single_pass = interface_and_single_pass(*sweep.mean(ports))
    clear = clear_of_noise(sweep, ports)
    path, ambiguous = find_path(
        sweep, interface, single_pass, clear, nonmagnetic=False, estimate=estimate
    )
    gamma = path / holder.thickness_m
    mu = gamma / sweep.gamma_empty * (1 + interface) / (1 - interface)
    eps = filling(holder.guide, frequency_hz, gamma) / mu
    slab = Slab(wavenumber(frequency_hz), sweep.gamma_empty, gamma, eps, mu, holder.thickness_m)

    # The inverse of the forward model's Jacobian, ∂(r, t)/∂(ε, μ).
    d_r, d_t = slab.slopes()
    determinant = d_r[0] * d_t[1] - d_r[1] * d_t[0]
    by_r, by_t = (
        np.array([d_t[1], -d_t[0]]) / determinant,
        np.array([-d_r[1], d_r[0]]) / determinant,
    )
    by_s = np.zeros((2, *sweep.s.shape), dtype=complex)
    for port in ports:
        by_s[:, port, port], by_s[:, 1 - port, port] = by_r / len(ports), by_t / len(ports)

    detuning = np.abs(1 - single_pass**2)
    error = np.abs(by_r[1] / mu) * sweep.noise[ports[0], ports[0]]
    resonant = (detuning < _RESONANT) | ((detuning < 1) & (error > _RESONANT_ERROR))
    flags = (
        MaterialFlag.HALF_WAVE_RESONANCE.where(resonant & (path.imag > np.pi / 2))
        | MaterialFlag.AMBIGUOUS_BRANCH.where(ambiguous)
        | MaterialFlag.OPAQUE.where(~clear & np.isfinite(single_pass))
    )
    return Inversion(slab, by_s, -(by_r * d_r[2] + by_t * d_t[2]), flags)
