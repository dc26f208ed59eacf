"""Fixtures: taking a known one off a measurement, and finding one between two calibrations."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.carrying import carried
from sixport.core.flags import NetworkFlag, describe_spans
from sixport.core.intake import as_sparameters
from sixport.core.propagation import Draws, Errors, by_cause
from sixport.core.roots import nearest_root
from sixport.core.sparameters import SParameters
from sixport.errors import InputError, SixportWarning
from sixport.network.classic.calibration import ClassicCalibration
from sixport.network.classic.calibration import experiment_on as classic_on
from sixport.network.classic.solvers import as_network
from sixport.network.classic.terms import Paths
from sixport.network.error_terms import entries, two_port
from sixport.network.signs import choose_sign
from sixport.network.trl.calibration import TrlCalibration
from sixport.network.trl.calibration import experiment_on as trl_on

_LOSSY = 0.01  # S21·S12 of a fixture that loses 20 dB each way
_AMPLIFYING = 1.01  # of its S21


def deembed(
    measured: Any,
    *,
    left: Any | None = None,
    right: Any | None = None,
    delays_s: tuple[float, float] = (0.0, 0.0),
) -> SParameters:
    """The one- or two-port device in the cascade `left`, device, `right`.

    The right fixture's port 1 faces the device. `delays_s` then move each plane further toward
    the device, along a matched line. A Network or `SParameters` serves for each; the covariances
    and flags of the latter are carried through.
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

    def inner(s: Complex, *fixtures: Complex) -> Complex:
        moved: Complex = _removed(s, *fixtures) * advance[:, :, None] * advance[:, None, :]
        return moved

    return carried(inner, inputs)


def _check_loss(fixture: SParameters, name: str) -> None:
    through = np.abs(fixture.s[:, 0, 1] * fixture.s[:, 1, 0])
    if not np.any(through > 0):
        raise InputError(f"{name} transmits nothing, so nothing can be seen behind it")
    if np.any(through < _LOSSY):
        spans = describe_spans(fixture.frequency_hz, through < _LOSSY)
        message = f"{name} loses over 20 dB at {spans}; errors there grow a hundredfold"
        warnings.warn(message, SixportWarning, stacklevel=3)


def _removed(outer: Complex, left: Complex, right: Complex | None = None) -> Complex:
    """left⁻¹, outer and right⁻¹ in cascade, by scikit-rf. NaN where a fixture has no inverse."""
    given = [outer, left] + ([] if right is None else [right])
    shape = np.broadcast_shapes(*(s.shape[:-2] for s in given))
    flat = [np.broadcast_to(s, (*shape, *s.shape[-2:])).reshape(-1, *s.shape[-2:]) for s in given]
    sound = np.all([np.isfinite(s).all(axis=(1, 2)) for s in flat], axis=0)
    for fixture in flat[1:]:
        loop = fixture[:, 0, 1] * fixture[:, 1, 0]
        sound &= (np.abs(loop) > 1e-14) & (
            np.abs(loop - fixture[:, 0, 0] * fixture[:, 1, 1]) > 1e-14
        )
    inner = np.full_like(flat[0], np.nan)
    if sound.any():
        middle, first, *last = (as_network(s[sound]) for s in flat)
        behind = first.inv**middle
        inner[sound] = (behind ** last[0].inv if last else behind).s
    return inner.reshape(*shape, *outer.shape[-2:])


def find_fixture(
    first: ClassicCalibration | TrlCalibration,
    second: ClassicCalibration | TrlCalibration,
    *,
    port: int = 1,
    delay_s: float | None = None,
) -> SParameters:
    """The reciprocal two-port between two calibrations' planes on `port`: a probe or an adapter.

    Its port 1 is at the `first` plane, nearer the analyser. Both calibrations are made from raw
    readings. They give S21·S12, whose root takes its sign from a rough `delay_s`, or without one
    from the phase's course toward 0 Hz.
    """
    frequency_hz = _checked(second, port).frequency_hz
    near, far = (_tier(_checked(one, port), frequency_hz, port - 1) for one in (first, second))
    if near.z0 != far.z0:
        raise InputError(f"the tiers are in {near.z0:g} and {far.z0:g} ohm; use one impedance")
    with np.errstate(all="ignore"):
        inner, outer = near.box({}), far.box({})
        found = _removed(outer, inner).reshape(-1, 2, 2)
        root = np.sqrt(found[:, 0, 1] * found[:, 1, 0])
    if np.mean(np.abs(root) > _AMPLIFYING) > 0.5:
        message = "the fixture has gain; give the calibration that is nearer the analyser first"
        warnings.warn(message, SixportWarning, stacklevel=2)
    estimate = None if delay_s is None else np.exp(-2j * np.pi * frequency_hz * delay_s)
    sign, unsure = choose_sign(frequency_hz, root, estimate)

    def between(inner: Complex, outer: Complex) -> Complex:
        s11, s12, s21, s22 = entries(_removed(outer, inner))
        through = nearest_root(s12 * s21, sign * root)
        return two_port(s11, through, through, s22).reshape(-1, len(root), 4)

    shares = [
        *by_cause(lambda draws: between(near.box(draws), outer), near.causes, len(root)).values(),
        *by_cause(lambda draws: between(inner, far.box(draws)), far.causes, len(root)).values(),
    ]
    return SParameters(
        frequency_hz,
        two_port(found[:, 0, 0], sign * root, sign * root, found[:, 1, 1]),
        covariance=np.sum(shares, axis=0) if shares else None,
        flags=near.flags | far.flags | NetworkFlag.SIGN_AMBIGUITY.where(unsure),
        z0=far.z0,
    )


@dataclass(frozen=True, eq=False)
class _Tier:
    """One port of a calibration. `box` gives its errors as a two-port, with S12 = 1."""

    box: Callable[[Draws], Complex]
    causes: Mapping[str, Errors]
    flags: Integer
    z0: float


def _checked(tier: object, port: int) -> ClassicCalibration | TrlCalibration:
    if not isinstance(tier, ClassicCalibration | TrlCalibration) or "leakage" in tier.method:
        raise InputError("each tier must be a TRL calibration, or a classic one without leakage")
    ports = 2 if isinstance(tier, TrlCalibration) else tier.standards.ports
    if not 1 <= port <= (1 if tier.method == "one-path" else ports):
        raise InputError(f"a {tier.method} calibration has no port {port}")
    return tier


def _tier(calibration: ClassicCalibration | TrlCalibration, frequency_hz: Real, port: int) -> _Tier:
    if isinstance(calibration, TrlCalibration):
        trl = trl_on(calibration, SParameters(frequency_hz, two_port(0 * frequency_hz, 0, 0, 0)))

        def of_trl(draws: Draws) -> Complex:
            terms = trl.solved(draws)[0]
            box = (terms.port1, terms.port2)[port]
            return two_port(box.directivity, 1, box.tracking, box.match)

        return _Tier(of_trl, trl.causes, trl.solution.flags, trl.kit.z0)
    classic = classic_on(calibration, frequency_hz)

    def of_classic(draws: Draws) -> Complex:
        terms = classic.terms(draws)
        assert isinstance(terms, Paths)
        tracking, match = terms.tracking[..., port, port], terms.match[..., port, port]
        return two_port(terms.directivity[..., port], 1, tracking, match)

    return _Tier(of_classic, classic.causes, classic.solution.flags, classic.standards.z0)
