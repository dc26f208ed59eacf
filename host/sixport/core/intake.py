"""The one way in for whatever holds S-parameters: our results, and scikit-rf's networks."""

from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Real
from sixport.core.carrying import carried
from sixport.core.flags import NetworkFlag
from sixport.core.grid import flags_on, nearest, resample
from sixport.core.sparameters import SParameters
from sixport.errors import InputError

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
            S-parameters, so their reference impedance means nothing and is not checked.
    """
    if not isinstance(given, SParameters) and not all(hasattr(given, a) for a in ("f", "s", "z0")):
        raise InputError(
            f"{name} must be a scikit-rf Network, SParameters or a Measurement, "
            f"not a {type(given).__name__}; `sixport.load` reads one from a file"
        )
    if not len(given.s):
        raise InputError(f"{name} has no points")
    result = _plain(given)
    if (np.diff(result.frequency_hz) <= 0).any():
        raise InputError(f"the frequencies of {name} must rise from each point to the next")
    if ports not in (None, result.ports):
        raise InputError(f"{name} is a {result.ports}-port, and must be a {ports}-port here")
    z0 = result.z0 if like is None else like.z0
    if not raw and np.abs(np.asarray(given.z0) - z0).max() > _SAME_OHM:
        wanted = "one value" if like is None else f"{z0:g} ohm"
        raise InputError(f"the reference impedance of {name} is not {wanted}; renormalise it first")
    return result if like is None else moved_to(result, like.frequency_hz, name)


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
    result = _plain(network)
    if covariance is not None:
        result = SParameters(network.f, network.s, covariance=covariance, flags=result.flags)
    ohms = np.asarray(network.z0, dtype=complex)
    z0 = float(ohms[0, 0].real if z0 is None else z0)
    if np.any(ohms != z0):
        from skrf.network import renormalize_s

        def renormalised(s: Complex) -> Complex:
            sweeps = s.reshape(-1, *result.s.shape)
            moved = [renormalize_s(one, ohms, z0, network.s_def) for one in sweeps]
            return np.reshape(moved, s.shape)

        result = carried(renormalised, [result])
    return replace(result, z0=z0)


def sweep_of(network: Sweep, name: str, ports: int | None = None) -> tuple[Real, Complex]:
    """The frequencies (F,) and S (F, n, n) of a network, which must have `ports` if given."""
    result = as_sparameters(network, name, ports=ports, raw=True)
    return result.frequency_hz, result.s.copy()


def _plain(given: Sweep) -> SParameters:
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
        return replace(_plain(origin), frequency_hz=given.f, z0=z0)
    return SParameters(given.f, np.array(given.s), z0=z0)
