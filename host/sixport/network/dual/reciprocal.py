"""A reciprocal device, with no knowledge of the feed (Engen and Hoer 1979).

In every phase state (ρ₁ − S11)·(ρ₂ − S22) = S12·S21, whatever a₂/a₁ is.
"""

import warnings
from collections.abc import Sequence

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.core.flags import NetworkFlag
from sixport.core.least_squares import covariance_of
from sixport.core.roots import nearest_root
from sixport.core.sparameters import SParameters
from sixport.core.statistics import chi2_quantile, pooled_excess
from sixport.errors import InputError, SixportWarning
from sixport.network.dual.reflections import (
    DualReadings,
    Reflections,
    as_real,
    check_switch,
    principal_parts,
    reflections_of,
    whitening,
)
from sixport.network.error_terms import two_port
from sixport.network.signs import RootEstimate, choose_sign, describe_overruled
from sixport.network.trends import FEWEST_POINTS, wrap
from sixport.reflectometer import Calibration

_ALIKE = 4.0  # the noise gain of S11 that three states within 60° have
_CLEAR = np.radians(140)  # of S21²: further than this from what is expected, either root will do
_NULL = 3.5  # two neighbours' |S21| over a point's own: 2 on a smooth curve, 4 or more at a null
_ROUNDS = 3  # of reweighting; the weights hardly depend on the answer
_RESOLVED = 10  # standard uncertainties of S21²: its phase is then known to 6°
_LONGEST_GAP = 3  # steps of the sweep; across more, the phase may have turned unseen
_WIDEN_SIGMAS, _FLAG_SIGMAS = 3, 4  # a misfit as rare as this widens an error bar, or is flagged
_SLACK = 4  # on χ²: errors twice as large as the boards state


def measure_reciprocal(
    ports: Sequence[Calibration],
    readings: DualReadings,
    *,
    delay_s: float | None = None,
    phase_deg: float | None = None,
) -> SParameters:
    """A reciprocal device at the planes of the two one-port calibrations.

    The readings give S21², whose root is followed along the sweep (Engen and Hoer 1979). The
    phase of a cable or a pad runs to zero at 0 Hz, which settles the sign. Otherwise a hint must.
    An amplifier or an isolator needs `calibrate_dual`.

    Args:
        ports: each board's one-port calibration.
        readings: the pair's sweep of the device, in three phase states or more.
        delay_s: the device's delay in seconds, to within 50%.
        phase_deg: in place of that, the phase of S21 at the lowest frequency, to within 70°.

    Returns:
        The two-port, with its covariance and the boards' flags.
    """
    if not np.isfinite(delay_s or 0):
        raise InputError(f"the device's rough delay must be a number of seconds, not {delay_s}")
    if phase_deg is not None and (delay_s is not None or not np.isfinite(phase_deg)):
        raise InputError("give the device's rough delay or its phase in degrees, and not both")
    seen = reflections_of(ports, readings)
    check_switch(readings, "the device")
    estimate = RootEstimate.of_delay(seen.frequency_hz, delay_s)
    if phase_deg is not None:
        turned = estimate.value * np.exp(1j * np.radians(phase_deg))
        estimate = RootEstimate(turned, estimate.lag, "value")
    return solve_reciprocal(seen, estimate, ports[0].z0)


def solve_reciprocal(seen: Reflections, estimate: RootEstimate, z0: float = 50.0) -> SParameters:
    """`measure_reciprocal` from ρ, and an `estimate` of S21."""
    s11, s22, product, covariance, moves, chi2 = _fit(seen)
    freedom = 2 * seen.rho.shape[1] - 6
    strength = 1 / np.trace(seen.covariance, axis1=-2, axis2=-1).max(axis=-1)
    gain = np.trace(covariance[:, :2, :2], axis1=1, axis2=2) * np.median(strength, axis=1)
    uncertainty = np.sqrt(np.trace(covariance[:, 4:, 4:], axis1=1, axis2=2))
    transmits = np.abs(product) > _RESOLVED * uncertainty
    alike = gain > _ALIKE**2
    flags = NetworkFlag.PHASE_STATES_ALIKE.where(alike)
    if freedom:
        covariance = covariance * misfit_widening(chi2, freedom)[:, None, None]
        flags |= NetworkFlag.PHASE_STATES_DISAGREE.where(disagrees(chi2, freedom))

    s21, either = _root(seen.frequency_hz, product, estimate, transmits & (flags == 0))
    # δS21 = δ(S21²)/2·S21, until S21 is lost in the noise.
    slope = np.exp(-1j * np.angle(s21)) / (2 * np.maximum(np.abs(s21), np.sqrt(uncertainty) / 2))
    slopes = np.zeros((len(s21), 4, 3), dtype=complex)
    slopes[:, 0, 0], slopes[:, 1, 2], slopes[:, 2, 2], slopes[:, 3, 1] = 1, slope, slope, 1
    s, covariance = two_port(s11, s21, s21, s22), as_real(slopes) @ covariance @ as_real(slopes).mT
    flags |= NetworkFlag.SIGN_AMBIGUITY.where(either & transmits) | seen.flags_of(s, covariance)
    shared = principal_parts(as_real(slopes) @ moves)[:, np.array([[0, 1], [2, 3]])]
    return SParameters(
        seen.frequency_hz, s, covariance=covariance, flags=flags, z0=z0, shared=shared
    )


def misfit_widening(chi2: Real, freedom: int) -> Real:
    """(F,), the factor on a covariance for states that agree less well than their error bars."""
    pooled = pooled_excess(chi2[np.isfinite(chi2)], freedom)
    return np.where(chi2 > pooled * chi2_quantile(freedom, _WIDEN_SIGMAS), chi2 / freedom, pooled)


def disagrees(chi2: Real, freedom: int) -> Boolean:
    """Where the misfit is rare even for errors twice as large as the boards state."""
    return chi2 > _SLACK * chi2_quantile(freedom, _FLAG_SIGMAS)


def _fit(seen: Reflections) -> tuple[Complex, Complex, Complex, Real, Real, Real]:
    """S11, S22 and S21²; their covariance (F, 6, 6) and shared errors (F, 6, M); and χ²."""
    rho1, rho2 = np.moveaxis(seen.rho, -1, 0)
    variance = np.trace(seen.covariance, axis1=-2, axis2=-1)
    weight = 1 / variance.sum(axis=-1)
    s11, s22 = (np.average(rho, axis=1, weights=weight) for rho in (rho1, rho2))
    for _ in range(_ROUNDS):  # the equation is linear, but its weights depend on the answer
        off1, off2 = rho1 - s11[:, None], rho2 - s22[:, None]
        levers = as_real(np.stack([off2, off1], axis=-1)[..., None, None])
        scatter = (levers @ seen.covariance @ levers.mT).sum(axis=2)
        scatter += variance.prod(axis=-1)[..., None, None] * np.eye(2) / 2
        whiten = whitening(scatter)
        # off₂·δS11 + off₁·δS22 + (S21² − δS11·δS22) = off₁·off₂
        design = whiten @ as_real(np.stack([off2, off1, np.ones_like(off1)], axis=-1)[..., None, :])
        target = whiten @ (off1 * off2)[..., None].view(float)[..., None]
        design, target = design.reshape(len(s11), -1, 6), target.reshape(len(s11), -1, 1)
        covariance = covariance_of(design.mT @ design)
        step = covariance @ design.mT @ target
        step11, step22, rest = step[..., 0].view(complex).T
        s11, s22, product = s11 + step11, s22 + step22, rest + step11 * step22
    by_state = design.reshape(len(s11), -1, 2, 6).mT @ whiten
    moves = covariance @ seen.moved_by(by_state[:, :, None] @ levers)
    return s11, s22, product, covariance, moves, ((design @ step - target) ** 2).sum(axis=(1, 2))


def _root(
    frequency_hz: Real, product: Complex, estimate: RootEstimate, usable: Boolean
) -> tuple[Complex, Boolean]:
    """S21 by continuity over the `usable` points, and where its sign is in doubt."""
    root = np.sqrt(product)
    if not usable.any():
        return root, np.ones(len(root), dtype=bool)
    hz, size = frequency_hz[usable], np.abs(root[usable])
    steps = np.diff(np.angle(product * estimate.value.conj() ** 2)[usable])
    if len(steps) >= FEWEST_POINTS:  # the estimate only says which of the aliases the delay is
        usual = np.median(wrap(steps) / np.diff(hz)) * np.diff(hz)
    else:
        usual = np.zeros_like(steps)
    lost = np.append(False, np.abs(wrap(steps - usual)) > _CLEAR)
    # S21 changes sign through a null, and its square does not show it.
    lost[1:-1] |= (size[1:-1] < np.minimum(size[:-2], size[2:])) & (
        size[:-2] + size[2:] > _NULL * size[1:-1]
    )
    lost[1:] |= np.diff(np.flatnonzero(usable)) > _LONGEST_GAP
    followed = frequency_hz < np.append(hz[lost], np.inf)[0]

    first = int(usable.argmax())
    sign = choose_sign(frequency_hz, root, estimate, usable & followed)
    if sign.overruled:
        warnings.warn(describe_overruled("the device's delay"), SixportWarning, stacklevel=4)
    start = np.angle(sign.factor[first] * root[first] * estimate.value[first].conj())
    drift = start + np.cumsum(np.append(0, usual + wrap(steps - usual))) / 2
    near = estimate.value * np.exp(1j * np.interp(frequency_hz, hz, drift))
    return nearest_root(product, near), ~followed | sign.ambiguous[first]
