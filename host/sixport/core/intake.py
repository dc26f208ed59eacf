"""The one way in for whatever holds S-parameters: our results, and scikit-rf's networks."""

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Real
from sixport.core.carrying import carried
from sixport.core.flags import NetworkFlag
from sixport.core.grid import flags_on, nearest, resample
from sixport.core.sparameters import SParameters
from sixport.core.unmeasured import elements_named, never_measured, nowhere_known
from sixport.errors import InputError, SixportWarning

if TYPE_CHECKING:
    import skrf

Sweep: TypeAlias = "skrf.Network | SParameters"

_SAME_OHM = 1e-3  # files round their impedances


def as_sparameters(
    given: Sweep,
    name: str = "the input",
    like: SParameters | None = None,
    ports: int | None = None,
    *,
    raw: bool = False,
) -> SParameters:
    """Plain `SParameters`, with every flag and error that `given` holds.

    Args:
        given: `SParameters`, a six-port's `Measurement`, or a scikit-rf network.
        name: what to call it in a message.
        like: a result whose frequencies it is moved to, and whose impedance it must have.
        ports: how many ports it must have.
        raw: the values are wave ratios, such as uncorrected readings or a waveguide's
            S-parameters, so their reference impedance means nothing and is not checked. What a
            port that never drove would have given is zero, and so is an unmeasured transmission.
    """
    if not isinstance(given, SParameters) and not all(hasattr(given, a) for a in ("f", "s", "z0")):
        raise InputError(
            f"{name} must be a scikit-rf Network, SParameters or a Measurement, "
            f"not a {type(given).__name__}; `sixport.load` reads one from a file"
        )
    if not len(given.s):
        raise InputError(f"{name} has no points")
    result = plain(given)
    if (np.diff(result.frequency_hz) <= 0).any():
        raise InputError(f"the frequencies of {name} must rise from each point to the next")
    if ports not in (None, result.ports):
        raise InputError(f"{name} is a {result.ports}-port, and must be a {ports}-port here")
    if raw:
        result = _zero_filled(result)
    elif result.unmeasured and ports:
        raise InputError(f"{name} {never_measured(result.unmeasured)}")
    else:
        _check_both_ways(given, name)
    z0 = result.z0 if like is None else like.z0
    if not raw and np.abs(np.asarray(given.z0) - z0).max() > _SAME_OHM:
        wanted = "one value" if like is None else f"{z0:g} ohm"
        raise InputError(f"the reference impedance of {name} is not {wanted}; renormalise it first")
    return result if like is None else moved_to(result, like.frequency_hz, name)


def _zero_filled(result: SParameters) -> SParameters:
    """Each solver knows a zero reading for one that is missing. A lone reflection stays NaN."""
    if not result.unmeasured:
        return result
    blank = elements_named(result.unmeasured, result.ports)
    blank &= blank.all(axis=0) | ~np.eye(result.ports, dtype=bool)
    return replace(result, s=np.where(blank, 0, result.s))


def _check_both_ways(given: Sweep, name: str) -> None:
    """Warn of a one-path analyser's zeros in a network that another library has read."""
    if isinstance(given, SParameters) or hasattr(given, "sixport_result"):
        return
    s = np.asarray(given.s)
    if s.shape[1] == 2 and s[:, :, 0].any(axis=0).all() and not s[:, :, 1].any():
        warnings.warn(
            f"S12 and S22 of {name} are exactly zero, and are taken to be real; if they were never "
            "measured, read its file with `sixport.load`",
            SixportWarning,
            stacklevel=3,
        )


def moved_to(result: SParameters, frequency_hz: Real, name: str) -> SParameters:
    """Plain `result` at other frequencies, interpolated only where that is safe.

    A new point takes the errors of its nearest neighbour, and the flags of both.
    """
    known_hz = result.frequency_hz
    if np.array_equal(known_hz, frequency_hz):
        return result
    return replace(
        result.at(nearest(known_hz, frequency_hz)),
        frequency_hz=frequency_hz,
        s=resample(known_hz, result.s, frequency_hz, name),
        flags=flags_on(known_hz, result.flags, frequency_hz),
    )


def from_network(
    network: "skrf.Network", covariance: ArrayLike | None, z0: float | None = None
) -> SParameters:
    """`SParameters.from_network`: every port is referred to `z0`, or port 1's first resistance."""
    result = plain(network)
    if covariance is not None:
        result = replace(result, covariance=np.asarray(covariance, dtype=float), shared=None)
    ohms = np.asarray(network.z0, dtype=complex)
    z0 = float(ohms[0, 0].real if z0 is None else z0)
    _check_both_ways(network, "the network")
    if np.any(ohms != z0):
        if result.unmeasured:
            raise InputError(f"the network {never_measured(result.unmeasured)}")
        from skrf.network import renormalize_s

        def renormalised(s: Complex) -> Complex:
            sweeps = s.reshape(-1, *result.s.shape)
            moved = [renormalize_s(one, ohms, z0, network.s_def) for one in sweeps]
            return np.reshape(moved, s.shape)

        result = carried(renormalised, [result])
    return replace(result, z0=z0)


def plain(given: Sweep) -> SParameters:
    """`as_sparameters`, with nothing checked."""
    if type(given) is SParameters:
        return given
    if isinstance(given, SParameters):
        known = given.covariance is not None and not np.isnan(given.covariance).all()
        return SParameters(
            given.frequency_hz,
            given.s,
            covariance=given.covariance if known else None,
            flags=NetworkFlag.adopt(given.flags, given.flag_kind),
            z0=given.z0,
            shared=given.shared,
        )
    z0 = float(np.real(given.z0).flat[0])
    origin = getattr(given, "sixport_result", None)
    if origin is not None and np.array_equal(origin.s, given.s, equal_nan=True):
        return replace(plain(origin), frequency_hz=given.f, z0=z0)
    return SParameters(given.f, np.array(given.s), z0=z0, unmeasured=nowhere_known(given.s))
