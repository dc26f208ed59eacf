"""What the data say of the holder: its length and loss, and the sample's position in it."""

from dataclasses import replace
from typing import Any

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.materials.branch import TURN, phase_delay
from sixport.materials.guides import Guide, propagation
from sixport.materials.holder import Holder
from sixport.materials.sweep import spread_out, unpack
from sixport.materials.walls import attenuation

_MOST_POINTS = 200
# The least mean cosine of the phase that a length leaves unexplained. An empty holder's
# transmission is strong and clean; a sample's reflections may be weak.
_LENGTH_AGREEMENT = 0.995
_POSITION_AGREEMENT = 0.8


def find_length(empty: Any, guide: Guide) -> float:
    """The holder's length in metres, from its transmission e^(−γ₀L) when it is `empty`."""
    frequency_hz, s = unpack(empty, guide)
    wave = s[1, 0] + s[0, 1]
    usable = np.isfinite(wave) & (wave != 0) & (frequency_hz > 0)
    if usable.sum() < 3:
        raise InputError("the empty holder's length needs its S21 at three frequencies or more")
    beta = propagation(guide, frequency_hz[usable]).imag
    by_delay = np.polyfit(beta, phase_delay(frequency_hz, wave, usable)[usable], 1)[0]
    reach = 2 * TURN / beta.mean()
    length_m = _path_length(
        beta, wave[usable], by_delay - reach, by_delay + reach, _LENGTH_AGREEMENT
    )
    reflected = np.median(np.abs(s[0, 0, usable]))
    if length_m is None or reflected > 0.1:
        raise InputError(
            "this is not the transmission of one length of empty guide; check the guide's size, "
            "that the holder was empty, and that the band is wide"
        )
    return length_m


def find_wall_loss(empty: Any, guide: Guide) -> float:
    """A Holder's `wall_loss_db_per_m`, from the power that it loses when it is `empty`."""
    length_m = find_length(empty, guide)
    frequency_hz, s = unpack(empty, guide)
    with np.errstate(all="ignore"):
        power = np.sum(np.abs(s) ** 2, axis=0)[s.any(axis=(0, 2))].mean(axis=0)
        unit = attenuation(guide, frequency_hz, propagation(guide, frequency_hz)).real
        loss = -np.log(power) / (2 * length_m * unit)
    return max(float(np.median(loss[np.isfinite(loss)])), 0.0)


def find_position(network: Any, holder: Holder) -> Holder:
    """`holder`, with the sample moved to where S11/S22 = e^(−2γ₀(L₁ − L₂)) says that it is."""
    frequency_hz, s = unpack(network, holder.guide)
    room_m = holder.before_m + holder.after_m
    wave = s[0, 0] * s[1, 1].conj()
    usable = np.isfinite(wave) & (wave != 0) & (frequency_hz > 0)
    if not usable.any():
        raise InputError("the sample's position needs both S11 and S22; give the length before it")
    beta = propagation(holder.guide, frequency_hz[usable]).imag
    margin_m = 0.05 * TURN / beta.mean()
    reach = 2 * (room_m + margin_m)
    # This path is 2(L₁ − L₂).
    difference_m = _path_length(beta, wave[usable], -reach, reach, _POSITION_AGREEMENT)
    if difference_m is None or abs(difference_m) > reach:
        raise InputError(
            f"S11 and S22 point to no one position in a holder of "
            f"{format_quantity(holder.length_m, 'm')}; the sample may reflect too little or the "
            "band be too narrow, so give the length before it"
        )
    before_m = float(np.clip(room_m / 2 + difference_m / 4, 0, room_m))
    return replace(holder, before_m=before_m, after_m=room_m - before_m)


def _path_length(
    beta: Real, wave: Complex, shortest_m: float, longest_m: float, least: float
) -> float | None:
    """The L that best gives `wave` the phase −βL, or None if no one length does."""
    points = spread_out(np.ones(beta.size, dtype=bool), _MOST_POINTS)
    few_beta, few = beta[points], wave[points] / np.abs(wave[points]).sum()
    count = min(int((longest_m - shortest_m) * beta.max() / (TURN / 8)) + 2, 20_000)
    lengths = np.linspace(shortest_m, longest_m, count)
    for _ in range(3):
        lengths = _nearest_peak(few_beta, few, lengths)
    agreement = (np.exp(1j * np.outer(lengths, few_beta)) @ few).real
    best = agreement.argmax()
    rivals = np.abs(lengths - lengths[best]) > TURN / 2 / beta.mean()
    misfit = 1 - agreement
    if agreement[best] < least or np.any(misfit[rivals] < 1.5 * misfit[best] + 1e-4):
        return None
    return float(_nearest_peak(beta, wave, lengths[[best]])[0])


def _nearest_peak(beta: Real, wave: Complex, lengths: Real) -> Real:
    """One step toward the nearest maximum of Σ Re(wave·e^(jβL))."""
    weight = np.abs(wave) * beta
    phase = np.angle(np.exp(1j * np.outer(lengths, beta)) @ (wave * beta))
    nearer: Real = lengths - phase * weight.sum() / (weight @ beta)
    return nearer
