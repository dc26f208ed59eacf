"""Measured S-parameters, checked, moved to the sample's faces, and given an uncertainty."""

import math
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.flags import NetworkFlag
from sixport.core.intake import Sweep, as_sparameters
from sixport.core.sparameters import SParameters
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.materials.flags import MaterialFlag
from sixport.materials.guides import Guide, propagation
from sixport.materials.holder import Holder
from sixport.materials.walls import attenuation

# What a well calibrated analyser leaves: this much on a reflection and, as shares of that,
# a part of a transmission and a floor under it.
S_UNCERTAINTY = 0.01
_TRACKING_SHARE = 0.5
_FLOOR_SHARE = 0.01
_UNSEEN_FLOOR_SHARE = 0.2  # for a sweep too short to show its noise
_ROUNDING = 1e-12  # the least noise, so that exact data have finite weights
_FEWEST_STEPS = 8  # between points, for their median to measure the noise
_WEAK = 0.2  # a transmission this small leaves multiple reflections under 4%


@dataclass(frozen=True)
class FaceSweep:
    """S-parameters at the sample's faces, with the empty guide taken off both sides."""

    holder: Holder
    frequency_hz: Real  # (F,)
    gamma_empty: Complex  # (F,)
    s: Complex  # (2, 2, F); zero where it was not measured
    shift: Complex  # (2, 2, F): what S at the ports was multiplied by
    noise: Real  # (2, 2, F): √(var re + var im)
    covariance: Real | None  # (F, 8, 8) of re and im of S11, S12, S21, S22 at the ports
    flags: Integer  # (F,): the input's, as MaterialFlags
    driven: tuple[int, ...]  # the ports that were driven, counted from 0

    def mean(self, ports: tuple[int, ...]) -> tuple[Complex, Complex]:
        """The reflection r and the transmission t, averaged over `ports`."""
        reflection = sum((self.s[i, i] for i in ports[1:]), self.s[ports[0], ports[0]])
        transmission = sum((self.s[1 - i, i] for i in ports[1:]), self.s[1 - ports[0], ports[0]])
        return reflection / len(ports), transmission / len(ports)


def as_two_port(network: Sweep, guide: Guide, name: str = "the measurement") -> SParameters:
    """A holder's S-parameters. Those that were not measured are zero, with no error."""
    given = as_sparameters(network, name, raw=True)
    if given.ports > 2:
        raise InputError(f"a sample holder has one or two ports, and {name} has {given.ports}")
    check_cutoff(given.frequency_hz, guide)
    absent = np.isnan(given.s).all(axis=0)
    s = np.where(absent, 0, np.where(np.isinf(given.s), np.nan, given.s))
    covariance, shared = given.covariance, given.shared
    square = [(0, 0), *[(0, 2 - given.ports)] * 2]
    if covariance is not None:
        measured = np.repeat(~absent.ravel(), 2)
        covariance = np.where(np.outer(measured, measured), covariance, 0)
        covariance = np.pad(covariance, [(0, 0), *[(0, 8 - measured.size)] * 2])
    return SParameters(
        given.frequency_hz,
        np.pad(s, square),
        covariance=covariance,
        flags=given.flags & ~NetworkFlag.UNSOLVED.where(absent.any()),
        shared=None if shared is None else np.pad(shared, [*square, (0, 0)]),
    )


def check_cutoff(frequency_hz: Real, guide: Guide) -> None:
    """Refuse a sweep that the guide cannot carry. Coax may start at 0 Hz."""
    lowest, highest = frequency_hz[0], frequency_hz[-1]
    if highest > guide.cutoff_hz and (lowest > guide.cutoff_hz or lowest == guide.cutoff_hz == 0):
        return
    remedy = "use only the band above it" if highest > guide.cutoff_hz else "the frequencies' unit"
    raise InputError(
        f"the sweep starts at {format_quantity(lowest, 'Hz')}, at or below the guide's cut-off of "
        f"{format_quantity(guide.cutoff_hz, 'Hz', 4)}; check the guide's size, or {remedy}"
    )


def at_faces(network: Sweep, holder: Holder, s_uncertainty: float | None) -> FaceSweep:
    """Move the planes to the sample: S_ij·e^(γ₀(L_i + L_j))."""
    if s_uncertainty is not None and not 0 <= s_uncertainty < 1:
        raise InputError(f"the S-parameters' uncertainty must lie from 0 to 1, not {s_uncertainty}")
    data = as_two_port(network, holder.guide)
    frequency_hz, s = data.frequency_hz, np.ascontiguousarray(np.moveaxis(data.s, 0, -1))
    gamma_empty = propagation(holder.guide, frequency_hz)
    shift = shift_to_faces(holder, frequency_hz, gamma_empty)
    driven = tuple(port for port in (0, 1) if s[:, port].any())
    covariance = data.covariance if s_uncertainty is None else None
    if covariance is None:
        noise = _typical_noise(s, S_UNCERTAINTY if s_uncertainty is None else s_uncertainty)
    else:
        noise = np.moveaxis(data.uncertainty, 0, -1)
    noise = np.fmax(noise, _ROUNDING)
    flags = MaterialFlag.adopt(data.flags, NetworkFlag)
    return FaceSweep(
        holder, frequency_hz, gamma_empty, s * shift, shift, noise, covariance, flags, driven
    )


def shift_to_faces(holder: Holder, frequency_hz: Real, gamma_empty: Complex) -> Complex:
    """(2, 2, F): e^(γ₀(L_i + L_j)), with the walls' loss."""
    if holder.wall_loss_db_per_m:
        walls = np.nan_to_num(attenuation(holder.guide, frequency_hz, gamma_empty).real)
        gamma_empty = gamma_empty + holder.wall_loss_db_per_m * walls
    legs = np.exp(np.outer([holder.before_m, holder.after_m], gamma_empty))
    return np.asarray(legs[:, None] * legs[None, :])


def _typical_noise(s: Complex, stated: float) -> Real:
    """The stated uncertainty, with the scatter that the transmission shows."""
    floor = _FLOOR_SHARE if s.shape[-1] > _FEWEST_STEPS else _UNSEEN_FLOOR_SHARE
    share = np.where(np.eye(2)[..., None], 1.0, _TRACKING_SHARE * np.abs(s) + floor)
    return np.sqrt((stated * share) ** 2 + _scatter(s[1, 0], s[0, 1]) ** 2)


def _scatter(forward: Complex, reverse: Complex) -> float:
    """The rms noise: from S21 − S12 or, if only one was measured, from its own roughness."""
    if forward.any() and reverse.any() and not np.array_equal(forward, reverse, equal_nan=True):
        noise = np.abs(np.diff(forward - reverse)) / 2  # four noises add in each step
    else:
        # A weak transmission has no echoes, so its logarithm is smooth. A strong one needs no
        # estimate, as the stated uncertainty outweighs the noise.
        t = forward if forward.any() else reverse
        weak = np.flatnonzero((np.abs(t[2:-2]) < _WEAK) & (t[2:-2] != 0)) + 2
        bend = [np.log(t[weak + k - 1] * t[weak + k + 1] / t[weak + k] ** 2) for k in (-1, 0, 1)]
        noise = np.abs(t[weak] * (bend[0] - 2 * bend[1] + bend[2])) / math.sqrt(
            math.comb(8, 4)
        )  # Δ⁴
    noise = noise[np.isfinite(noise)]
    if noise.size < _FEWEST_STEPS:
        return 0.0
    return float(np.median(noise)) / math.sqrt(math.log(2))  # Rayleigh's median, to its rms


def spread_out(usable: Boolean, most: int) -> Integer:
    """The indices of at most `most` of the usable points, spread evenly among them."""
    indices = np.flatnonzero(usable)
    if indices.size <= most:
        return indices
    return np.take(indices, np.arange(most) * (indices.size - 1) // (most - 1))
