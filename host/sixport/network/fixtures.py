"""Fixtures: taking a known one off a measurement, and finding one between two calibrations."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.carrying import carried
from sixport.core.flags import NetworkFlag, describe_spans
from sixport.core.intake import Sweep, as_sparameters
from sixport.core.propagation import Draws
from sixport.core.roots import nearest_root
from sixport.core.sparameters import SParameters
from sixport.core.unmeasured import elements_named
from sixport.errors import InputError, SixportWarning
from sixport.network.classic.calibration import ClassicCalibration
from sixport.network.classic.calibration import experiment_on as classic_on
from sixport.network.classic.terms import Paths
from sixport.network.error_terms import ErrorBox, ErrorTerms, entries, two_port
from sixport.network.experiment import Experiment, with_errors
from sixport.network.origins import beta_in
from sixport.network.passivity import greatest_gain, has_gain
from sixport.network.signs import RootEstimate, choose_sign, describe_overruled
from sixport.network.trl.calibration import TrlCalibration
from sixport.network.trl.calibration import experiment_on as trl_on

_LOSSY = 0.01  # S21·S12 of a fixture that loses 20 dB each way
_AMPLIFYING = 1.01  # of its S21: 0.1 dB of gain, which noise does not give at half the points
_OPAQUE = 1e-14  # S21·S12 this small is rounding


def deembed(
    measured: Any,
    *,
    left: Any | None = None,
    right: Any | None = None,
    delays_s: tuple[float, float] = (0.0, 0.0),
) -> SParameters:
    """Take known fixtures off a measurement, by cascading their inverses (Bauer and Penfield 1974).

    Args:
        measured: the corrected one- or two-port cascade of `left`, the device and `right`. Each of
            the three is a scikit-rf Network, `SParameters` or a `Measurement`.
        left: the two-port at port 1. Its port 2 faces the device.
        right: the two-port at port 2. Its port 1 faces the device; `flipped` turns one round.
        delays_s: then move each plane toward the device, along a matched line of this delay.

    Returns:
        The device on the measurement's frequencies, with every input's errors and flags.
    """
    outer = as_sparameters(measured, "the measurement")
    if outer.ports > 2 or (outer.ports == 1 and right is not None):
        raise InputError("de-embedding takes a two-port, or a one-port with a left fixture alone")
    if np.shape(delays_s) != (2,) or not np.isfinite(delays_s).all():
        raise InputError("give one delay in seconds for each of the two ports")
    inputs = [outer]
    for name, fixture in (("the left fixture", left), ("the right fixture", right))[: outer.ports]:
        plain = SParameters(outer.frequency_hz, two_port(0 * outer.frequency_hz, 1, 1, 0))
        inputs.append(plain if fixture is None else as_sparameters(fixture, name, outer, 2))
        _check_loss(inputs[-1], name)
    advance = np.exp(2j * np.pi * np.outer(outer.frequency_hz, delays_s[: outer.ports]))
    # A delay mixes no elements, and behind a left fixture S11 and S21 need only themselves.
    apart = right is None and (left is None or outer.unmeasured == ("S12", "S22"))
    unknown = elements_named(outer.unmeasured * apart, outer.ports)

    def inner(s: Complex, *fixtures: Complex) -> Complex:
        moved = _removed(np.where(unknown, 0, s), *fixtures)
        return np.where(unknown, np.nan, moved * advance[:, :, None] * advance[:, None, :])

    return carried(inner, inputs)


def flipped(network: Sweep) -> SParameters:
    """A network turned round: its ports in reverse order, with their errors and flags."""
    return carried(lambda s: s[..., ::-1, ::-1], [as_sparameters(network, "the network")])


def _check_loss(fixture: SParameters, name: str) -> None:
    through = np.abs(fixture.s[:, 0, 1] * fixture.s[:, 1, 0])
    if not np.any(through > 0):
        raise InputError(f"{name} transmits nothing, so nothing can be seen behind it")
    if np.any(through < _LOSSY):
        spans = describe_spans(fixture.frequency_hz, through < _LOSSY)
        message = f"{name} loses over 20 dB at {spans}; errors there grow a hundredfold"
        warnings.warn(message, SixportWarning, stacklevel=3)


def _removed(outer: Complex, left: Complex, right: Complex | None = None) -> Complex:
    """left⁻¹, outer and right⁻¹ in cascade. NaN where a fixture transmits nothing."""
    l11, l12, l21, l22 = entries(_opaque_as_nan(left))
    if outer.shape[-1] == 1:
        seen = outer[..., 0, 0] - l11
        return np.asarray(seen / (l12 * l21 + l22 * seen))[..., None, None]
    r11, r12, r21, r22 = entries(_opaque_as_nan(two_port(0, 1, 1, 0) if right is None else right))
    boxes = ErrorBox(l11, l22, l12 * l21), ErrorBox(r22, r11, r12 * r21)
    return ErrorTerms(*boxes, l21 * r21).correct(outer)


def _opaque_as_nan(fixture: Complex) -> Complex:
    return np.where(np.abs(fixture[..., :1, 1:] * fixture[..., 1:, :1]) > _OPAQUE, fixture, np.nan)


def find_fixture(
    first: ClassicCalibration | TrlCalibration,
    second: ClassicCalibration | TrlCalibration,
    *,
    port: int = 1,
    delay_s: float | None = None,
    cutoff_hz: float | None = None,
) -> SParameters:
    """The reciprocal two-port between two calibrations' planes, such as a probe or an adapter.

    Args:
        first: the calibration nearer the analyser, from raw readings. The fixture's port 1 is here.
        second: the one at the fixture's far end, also from raw readings.
        port: the analyser's port, from 1.
        delay_s: the fixture's rough delay in seconds. The root of S21·S12 is picked by the course
            of its phase towards 0 Hz; this helps where the sweep is too coarse or narrow for that.
        cutoff_hz: the fixture's, if it is one waveguide throughout, or 0 for coax.

    Returns:
        The fixture on the frequencies of `second`, with both calibrations' errors and flags.
    """
    if not np.isfinite(delay_s or 0):
        raise InputError(f"the fixture's rough delay must be a number of seconds, not {delay_s}")
    frequency_hz = _checked(second, port).frequency_hz
    (near, near_box), (far, far_box) = (
        _tier(_checked(one, port), frequency_hz, port - 1) for one in (first, second)
    )
    if near.z0 != far.z0:
        raise InputError(f"the tiers are in {near.z0:g} and {far.z0:g} ohm; use one impedance")
    with np.errstate(all="ignore"):
        inner, outer = near_box({}), far_box({})
        found = _removed(outer, inner).reshape(-1, 2, 2)
        root = np.sqrt(found[:, 0, 1] * found[:, 1, 0])
    if np.mean(np.abs(root) > _AMPLIFYING) > 0.5:
        message = "the fixture has gain; give the calibration that is nearer the analyser first"
        warnings.warn(message, SixportWarning, stacklevel=2)
    estimate = RootEstimate.of_delay(frequency_hz, delay_s, cutoff_hz)
    chosen = choose_sign(frequency_hz, root, estimate, beta=beta_in(frequency_hz, cutoff_hz))
    if chosen.overruled:
        warnings.warn(describe_overruled("the fixture's delay"), SixportWarning, stacklevel=2)
    sign = chosen.factor

    def between(inner: Complex, outer: Complex) -> Complex:
        s11, s12, s21, s22 = entries(_removed(outer, inner))
        through = nearest_root(s12 * s21, sign * root)
        return two_port(s11, through, through, s22).reshape(-1, len(root), 2, 2)

    of_near, near_modes = near.spread(lambda draws: between(near_box(draws), outer))
    of_far, far_modes = far.spread(lambda draws: between(inner, far_box(draws)))
    s = two_port(found[:, 0, 0], sign * root, sign * root, found[:, 1, 1])
    flags = near.flags() | far.flags()
    flags |= NetworkFlag.STANDARDS_DISAGREE.where(has_gain(greatest_gain(s), flags == 0))
    flags |= NetworkFlag.SIGN_AMBIGUITY.where(chosen.ambiguous)
    covariances = [*of_near.values(), *of_far.values()]
    return with_errors(frequency_hz, s, covariances, near_modes + far_modes, flags, far.z0)


def _checked(tier: object, port: int) -> ClassicCalibration | TrlCalibration:
    if not isinstance(tier, ClassicCalibration | TrlCalibration) or "leakage" in tier.method:
        raise InputError("each tier must be a TRL calibration, or a classic one without leakage")
    ports = 2 if isinstance(tier, TrlCalibration) else tier.standards.ports
    if not 1 <= port <= (1 if tier.method == "one-path" else ports):
        raise InputError(f"a {tier.method} calibration has no port {port}")
    return tier


def _tier(
    calibration: ClassicCalibration | TrlCalibration, frequency_hz: Real, port: int
) -> tuple[Experiment, Callable[[Draws], Complex]]:
    """A calibration with no device, and one port's errors as a two-port whose S12 is 1."""
    if isinstance(calibration, TrlCalibration):
        trl = trl_on(calibration, SParameters(frequency_hz, two_port(0 * frequency_hz, 0, 0, 0)))

        def of_trl(draws: Draws) -> Complex:
            terms = trl.terms(draws)
            box = (terms.port1, terms.port2)[port]
            return two_port(box.directivity, 1, box.tracking, box.match)

        return trl, of_trl
    classic = classic_on(
        calibration,
        SParameters(frequency_hz, np.zeros((len(frequency_hz), *calibration.solved.shape[2:]))),
    )

    def of_classic(draws: Draws) -> Complex:
        terms = classic.terms(draws)
        assert isinstance(terms, Paths)
        tracking, match = terms.tracking[..., port, port], terms.match[..., port, port]
        return two_port(terms.directivity[..., port], 1, tracking, match)

    return classic, of_classic
