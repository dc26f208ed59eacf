"""ε alone, for μ = 1, from S21·S12 − S11·S22 (Baker-Jarvis, Vanzura and Kissick 1990).

That determinant and S21 depend on the holder's length but not on where the sample sits, and
neither vanishes at a half-wave resonance.
"""

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.materials.branch import find_path
from sixport.materials.flags import MaterialFlag
from sixport.materials.guides import filling, wavenumber
from sixport.materials.inversion import Inversion
from sixport.materials.nrw import clear_of_noise, interface_and_single_pass
from sixport.materials.slab import Slab
from sixport.materials.sweep import FaceSweep

_MOST_STEPS = 40  # enough to cross two turns of phase in the longest steps
_LONGEST_STEP_RAD = 0.4  # well short of the next root, half a turn away
_SETTLED_RAD = 1e-6  # convergence is nearly quadratic, so a step this small leaves far less


def solve_nonmagnetic(
    sweep: FaceSweep, ports: tuple[int, ...], estimate: float | None
) -> Inversion:
    """ε by Gauss-Newton steps from Nicolson-Ross-Weir's T, which is sound at every frequency."""
    s, thickness_m = sweep.s, sweep.holder.thickness_m
    first, last = ports[0], ports[-1]
    t = sweep.mean(ports)[1]
    r_squared = s[first, first] * s[last, last]
    determinant = s[1 - first, first] * s[1 - last, last] - r_squared

    interface, single_pass = interface_and_single_pass(np.sqrt(r_squared), t)
    interface = np.where(
        interface.real > 0, -interface, interface
    )  # the root's sign: a dielectric has Γ < 0
    clear = clear_of_noise(sweep, ports)
    path, ambiguous = find_path(
        sweep, interface, single_pass, clear, nonmagnetic=True, estimate=estimate
    )
    empty = sweep.gamma_empty * thickness_m
    by_reflection = empty * (1 - interface) / (1 + interface)
    path = np.where(clear, path, by_reflection)

    # The determinant sees T², so it goes blind to T in a lossy sample. There t joins in.
    u_r, u_t = sweep.noise[first, first], sweep.noise[1 - first, first]
    variance = 4 * (np.abs(r_squared) * u_r**2 + (np.abs(t) * u_t) ** 2)
    weight = np.where(clear, (1 - np.abs(single_pass) ** 2) ** 2 * variance / u_t**2, 0)
    path, settled = _refine(path, empty, determinant, t, weight)

    gamma = path / thickness_m
    eps = filling(sweep.holder.guide, sweep.frequency_hz, gamma)
    k0 = wavenumber(sweep.frequency_hz)
    slab = Slab(k0, sweep.gamma_empty, gamma, eps, np.ones_like(eps), thickness_m)
    d_r, d_t = slab.slopes()
    d_determinant = 2 * (slab.transmission * d_t - slab.reflection * d_r)
    by_determinant, by_t = _gains(d_determinant[0], d_t[0], weight)
    by_s = np.zeros((1, *s.shape), dtype=complex)
    for port, other in ((first, last), (last, first)):
        by_s[0, port, port] -= by_determinant * s[other, other]
        by_s[0, 1 - port, port] += by_determinant * s[1 - other, other] + by_t / 2
    by_thickness = -(by_determinant * d_determinant[2:] + by_t * d_t[2:])
    flags = MaterialFlag.AMBIGUOUS_BRANCH.where(ambiguous & clear)
    return Inversion(slab, by_s, by_thickness, flags | MaterialFlag.NO_SOLUTION.where(~settled))


def _gains(d_determinant: Complex, d_t: Complex, weight: Real) -> tuple[Complex, Complex]:
    """The weighted least-squares inverse of the two slopes."""
    total = np.abs(d_determinant) ** 2 + weight * np.abs(d_t) ** 2
    return d_determinant.conj() / total, weight * d_t.conj() / total


def _refine(
    start: Complex, empty: Complex, determinant: Complex, t: Complex, weight: Real
) -> tuple[Complex, Boolean]:
    """x = γd that best gives t² − r² = (T² − Γ²)/(1 − Γ²T²) and t, and where it settled."""
    path, moving = start.copy(), np.arange(start.size)
    for _ in range(_MOST_STEPS):
        x, x0 = path[moving], empty[moving]
        interface, single_pass = (x0 - x) / (x0 + x), np.exp(-x)
        interface2, single_pass2 = interface**2, single_pass**2
        d_interface2 = -interface * (1 - interface2) / x  # ∂Γ²/∂x, and ∂T²/∂x = −2T²
        multiple = 1 / (1 - interface2 * single_pass2)
        d_determinant = (
            -2 * single_pass2 * (1 - interface2**2) - (1 - single_pass2**2) * d_interface2
        ) * multiple**2
        d_t = (
            -(
                (1 - interface2) * (1 + interface2 * single_pass2)
                + (1 - single_pass2) * d_interface2
            )
            * single_pass
            * multiple**2
        )
        by_determinant, by_t = _gains(d_determinant, d_t, weight[moving])
        step = by_determinant * (determinant[moving] - (single_pass2 - interface2) * multiple)
        step += by_t * (t[moving] - single_pass * (1 - interface2) * multiple)
        size = np.abs(step)
        path[moving] = x + step / np.fmax(1, size / np.fmin(_LONGEST_STEP_RAD, np.abs(x) / 2))
        moving = moving[size > _SETTLED_RAD]
        if not moving.size:
            break
    settled = np.ones(start.size, dtype=bool)
    settled[moving] = False
    return np.where(path.real + path.imag < 0, -path, path), settled
