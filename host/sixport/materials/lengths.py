"""What the data say of the holder: its length and loss, and the sample's position in it."""

import warnings
from dataclasses import replace

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.core.intake import Sweep
from sixport.core.sparameters import SParameters
from sixport.core.units import format_quantity
from sixport.errors import InputError, SixportWarning
from sixport.materials.branch import TURN, phase_delay
from sixport.materials.guides import Guide, propagation
from sixport.materials.holder import Fitted, Holder
from sixport.materials.sweep import as_two_port, spread_out
from sixport.materials.walls import attenuation

_MOST_POINTS = 200  # for the search; the last step uses them all
_FEWEST_POINTS = 3  # two fit any delay
# The least mean cosine of the phase that a length leaves unexplained. An empty holder's
# transmission is strong and clean; a sample's reflections may be weak.
_LENGTH_AGREEMENT = 0.995
_POSITION_AGREEMENT = 0.8
_RIVAL_RATIO, _RIVAL_FLOOR = 1.5, 1e-4  # a misfit this near the best is as good, given noise
_EMPTY_REFLECTION = 0.1  # −20 dB: more comes from a sample, not from the holder's joints
_OVERHANG = 0.05  # wavelengths by which a flush sample may seem to stand out of its holder
_MEDIAN_VARIANCE = np.pi / 2  # of normal noise, over that of its mean
_EMPTY = "the empty holder's sweep"


def find_length(empty: Sweep, guide: Guide) -> Fitted:
    """A holder's length, from the phase of its transmission e^(−γ₀L).

    Args:
        empty: the calibrated S-parameters of the empty holder. Flagged points are left out.
        guide: a `Waveguide` or a `Coax`.

    Returns:
        The length in metres: a float that also has an `uncertainty`.
    """
    return _fit_length(as_two_port(empty, guide, _EMPTY), guide)[0]


def find_wall_loss(empty: Sweep, guide: Guide) -> Fitted:
    """A Holder's `wall_loss_db_per_m`, from the power that it neither reflects nor transmits.

    Args:
        empty: the calibrated S-parameters of the empty holder. Flagged points are left out.
        guide: a `Waveguide` or a `Coax`.

    Returns:
        The median loss in dB/m, at 1 GHz in coax and at 1.5 times a waveguide's cut-off: a float
        that also has an `uncertainty`.
    """
    length_m, data = _fit_length(as_two_port(empty, guide, _EMPTY), guide)
    frequency_hz, s = data.frequency_hz, data.s
    total = np.sum(np.abs(s) ** 2, axis=(1, 2))
    scale = 2 * length_m * attenuation(guide, frequency_hz, propagation(guide, frequency_hz)).real
    loss = -np.log(total / s.any(axis=(0, 1)).sum()) / scale
    slopes = -2 * s.conj() / (total * scale * len(s))[:, None, None]
    return Fitted(max(np.nanmedian(loss), 0.0), _spread(data, slopes, _MEDIAN_VARIANCE))


def find_position(network: Sweep, holder: Holder) -> Holder:
    """Where the sample sits, from S11/S22 = e^(−2γ₀(L₁ − L₂)).

    Args:
        network: the calibrated S-parameters of the loaded holder. Flagged points are left out.
        holder: its length and the sample's thickness are kept.

    Returns:
        `holder` with the sample moved, and the fit's uncertainty added to `length_uncertainty_m`.
    """
    data = as_two_port(network, holder.guide)
    data = data.at(_usable(data, data.s[:, 0, 0] * data.s[:, 1, 1], "the sample's position"))
    if not len(data.s):
        raise InputError("the sample's position needs both S11 and S22; give the length before it")
    one, two = data.s[:, 0, 0], data.s[:, 1, 1]
    wave, room_m = one * two.conj(), holder.before_m + holder.after_m
    beta = propagation(holder.guide, data.frequency_hz).imag
    reach = 2 * (room_m + _OVERHANG * TURN / beta.mean())
    # This path is 2(L₁ − L₂).
    difference_m = _path_length(beta, wave, -reach, reach, _POSITION_AGREEMENT)
    if difference_m is None or abs(difference_m) > reach:
        raise InputError(
            f"S11 and S22 point to no one position in a holder of "
            f"{format_quantity(holder.length_m, 'm')}; the sample may reflect too little or the "
            "band be too narrow, so give the length before it"
        )
    before_m = float(np.clip(room_m / 2 + difference_m / 4, 0, room_m))
    by_wave = _slope(beta, wave, difference_m) / 4
    slopes = np.stack([two.conj() * by_wave, (one * by_wave).conj()], 1)[..., None] * np.eye(2)
    spread_m = float(np.hypot(holder.length_uncertainty_m, _spread(data, slopes)))
    return replace(
        holder, before_m=before_m, after_m=room_m - before_m, length_uncertainty_m=spread_m
    )


def _fit_length(data: SParameters, guide: Guide) -> tuple[Fitted, SParameters]:
    """The empty holder's length, and the points that gave it."""
    wave = data.s[:, 1, 0] + data.s[:, 0, 1]
    usable = _usable(data, wave, "the holder's length and loss")
    if usable.sum() < _FEWEST_POINTS:
        raise InputError("the empty holder's length needs its S21 at three frequencies or more")
    delay = phase_delay(data.frequency_hz, wave, usable)[usable]
    data, wave = data.at(usable), wave[usable]
    beta = propagation(guide, data.frequency_hz).imag
    by_delay, reach = np.polyfit(beta, delay, 1)[0], 2 * TURN / beta.mean()
    length_m = _path_length(beta, wave, by_delay - reach, by_delay + reach, _LENGTH_AGREEMENT)
    if length_m is None or np.median(np.abs(data.s[:, 0, 0])) > _EMPTY_REFLECTION:
        raise InputError(
            "this is not the transmission of one length of empty guide; check the guide's size, "
            "that the holder was empty, and that the band is wide"
        )
    slopes = _slope(beta, wave, length_m)[:, None, None] * (1 - np.eye(2))
    return Fitted(length_m, _spread(data, slopes)), data


def _usable(data: SParameters, wave: Complex, sought: str) -> Boolean:
    """The trusted points that have a `wave`; if they are too few, the flagged ones too."""
    present: Boolean = np.isfinite(wave) & (wave != 0) & (data.frequency_hz > 0)
    trusted = present & data.trusted
    if trusted.sum() >= min(_FEWEST_POINTS, present.sum()):
        return trusted
    causes = data.flag_kind(int(np.bitwise_or.reduce(data.flags[present]))).text
    message = f"{sought} had to be found from flagged points ({causes}); measure again"
    warnings.warn(message, SixportWarning, stacklevel=3)
    return present


def _slope(beta: Real, wave: Complex, length_m: float) -> Complex:
    """g (F,), for which errors δw in `wave` move the fitted length by Re Σ g·δw."""
    return np.asarray(1j * beta * np.exp(1j * beta * length_m) / (np.abs(wave) @ beta**2))


def _spread(data: SParameters, slopes: Complex, inefficiency: float = 1.0) -> float:
    """The uncertainty of Re Σ slopes·δS. Noise averages out over a sweep; shared errors do not."""
    if data.covariance is None:
        return 0.0
    parts = np.stack([slopes.real, -slopes.imag], axis=-1).reshape(-1, 8)
    each = np.einsum("fa,fab,fb->f", parts, data.covariance, parts)
    shared = np.zeros((len(parts), 0))
    if data.shared is not None:
        shared = np.einsum("fij,fijk->fk", slopes, data.shared).real
    noise = max(np.nansum(each - np.sum(shared**2, axis=1)), 0.0)
    return float(np.sqrt(inefficiency * noise + np.sum(np.nansum(shared, axis=0) ** 2)))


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
    if agreement[best] < least or np.any(
        misfit[rivals] < _RIVAL_RATIO * misfit[best] + _RIVAL_FLOOR
    ):
        return None
    return float(_nearest_peak(beta, wave, lengths[[best]])[0])


def _nearest_peak(beta: Real, wave: Complex, lengths: Real) -> Real:
    """One step toward the nearest maximum of Σ Re(wave·e^(jβL))."""
    weight = np.abs(wave) * beta
    phase = np.angle(np.exp(1j * np.outer(lengths, beta)) @ (wave * beta))
    nearer: Real = lengths - phase * weight.sum() / (weight @ beta)
    return nearer
