"""Measured S-parameters, checked, moved to the sample's faces, and given an uncertainty."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.materials.guides import Guide, propagation
from sixport.materials.holder import Holder
from sixport.materials.walls import attenuation

# What a well calibrated analyser leaves: this much on a reflection and, as shares of that,
# a part of a transmission and a floor under it.
S_UNCERTAINTY = 0.01
_TRACKING_SHARE = 0.5
_FLOOR_SHARE = 0.01
_UNSEEN_FLOOR_SHARE = 0.2  # for a sweep too short to show its noise
_FEWEST_STEPS = 8
_WEAK = 0.2


@dataclass(frozen=True)
class Sweep:
    """S-parameters at the sample's faces, with the empty guide taken off both sides."""

    holder: Holder
    frequency_hz: Real  # (F,)
    gamma_empty: Complex  # (F,)
    s: Complex  # (2, 2, F); zero where it was not measured
    shift: Complex  # (2, 2, F): what S at the ports was multiplied by
    noise: Real  # (2, 2, F): √(var re + var im)
    covariance: Real | None  # (F, 8, 8) of re and im of S11, S12, S21, S22 at the ports
    doubtful: Boolean  # (F,): flagged by the calibration
    driven: tuple[int, ...]  # the ports that were driven, counted from 0

    def mean(self, ports: tuple[int, ...]) -> tuple[Complex, Complex]:
        """The reflection r and the transmission t, averaged over `ports`."""
        reflection = sum((self.s[i, i] for i in ports[1:]), self.s[ports[0], ports[0]])
        transmission = sum((self.s[1 - i, i] for i in ports[1:]), self.s[1 - ports[0], ports[0]])
        return reflection / len(ports), transmission / len(ports)


def unpack(network: Any, guide: Guide) -> tuple[Real, Complex]:
    """The frequencies (F,) and S (2, 2, F) of a Network or a corrected measurement."""
    frequencies = getattr(network, "frequency_hz", getattr(network, "f", None))
    if frequencies is None or not hasattr(network, "s"):
        raise InputError("give the S-parameters as a scikit-rf Network or a corrected measurement")
    frequency_hz, given = np.asarray(frequencies, dtype=float), np.asarray(network.s)
    if frequency_hz.size == 0 or not np.all(np.diff(frequency_hz) > 0):
        raise InputError("the sweep needs one frequency or more, in rising order")
    ports = given.shape[-1]
    if ports > 2:
        raise InputError(f"a sample holder has one or two ports, and this measurement has {ports}")
    check_cutoff(frequency_hz, guide)
    s = np.zeros((2, 2, frequency_hz.size), dtype=complex)
    s[:ports, :ports] = np.moveaxis(given, 0, -1)
    s[np.isnan(s).all(axis=-1)] = 0
    s[np.isinf(s)] = np.nan
    return frequency_hz, s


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


def at_faces(network: Any, holder: Holder, s_uncertainty: float | None) -> Sweep:
    """Move the planes to the sample: S_ij·e^(γ₀(L_i + L_j))."""
    if s_uncertainty is not None and not 0 <= s_uncertainty < 1:
        raise InputError(f"the S-parameters' uncertainty must lie from 0 to 1, not {s_uncertainty}")
    frequency_hz, s = unpack(network, holder.guide)
    gamma_empty = propagation(holder.guide, frequency_hz)
    shift = shift_to_faces(holder, frequency_hz, gamma_empty)
    driven = tuple(port for port in (0, 1) if s[:, port].any())
    covariance = _covariance(network) if s_uncertainty is None else None
    if covariance is None:
        noise = _typical_noise(s, S_UNCERTAINTY if s_uncertainty is None else s_uncertainty)
    else:
        variances = np.diagonal(covariance, axis1=1, axis2=2).T.reshape(2, 2, 2, -1)
        noise = np.sqrt(variances.sum(axis=2))
    doubtful = np.zeros(frequency_hz.size, dtype=bool) | (getattr(network, "flags", 0) != 0)
    noise = np.fmax(noise, 1e-12)
    return Sweep(
        holder, frequency_hz, gamma_empty, s * shift, shift, noise, covariance, doubtful, driven
    )


def shift_to_faces(holder: Holder, frequency_hz: Real, gamma_empty: Complex) -> Complex:
    """(2, 2, F): e^(γ₀(L_i + L_j)), with the walls' loss."""
    if holder.wall_loss_db_per_m:
        walls = np.nan_to_num(attenuation(holder.guide, frequency_hz, gamma_empty).real)
        gamma_empty = gamma_empty + holder.wall_loss_db_per_m * walls
    legs = np.exp(np.outer([holder.before_m, holder.after_m], gamma_empty))
    return np.asarray(legs[:, None] * legs[None, :])


def _covariance(network: Any) -> Real | None:
    given = getattr(network, "covariance", None)
    if given is None:
        return None
    missing = 8 - given.shape[-1]
    return np.pad(np.asarray(given, dtype=float), [(0, 0), (0, missing), (0, missing)])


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
        noise = np.abs(t[weak] * (bend[0] - 2 * bend[1] + bend[2])) / math.sqrt(70)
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
