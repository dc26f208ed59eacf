"""What can be connected to the test port: named loads, numbers, functions, networks and files."""

import cmath
import math
import os
import re
from collections.abc import Callable
from typing import Any, Protocol, cast, runtime_checkable

import numpy as np

from sixport_sim.arrays import Z0_OHM, Complex, Real

Reflection = Callable[[Real], Complex]

_CABLE_M_PER_S = 0.66 * 299_792_458.0
_CABLE_DB_PER_M = 0.7  # at 1 GHz
_TOUCHSTONE = re.compile(r"\.(s\d+p|ts)$", re.IGNORECASE)


@runtime_checkable
class NetworkLike(Protocol):
    """Frequencies in hertz and S-parameters, as a scikit-rf Network has them."""

    f: Any
    s: Any


Load = complex | str | os.PathLike[str] | NetworkLike | Callable[[Real], Any]


def from_impedance(impedance: Callable[[Real], Any]) -> Reflection:
    """The load whose impedance in ohms is this function of frequency."""
    return lambda hz: 1 - 2 * Z0_OHM / (impedance(hz) + Z0_OHM)


def behind(
    load: Load, *, delay_s: float = 0.0, pad_db: float = 0.0, cable_db: float = 0.0
) -> Reflection:
    """`load` at the far end of a matched cable and a pad, as a function from hertz to Γ.

    Args:
        load: anything that `Bench.connect` takes.
        delay_s: the cable's, one way.
        pad_db: the pad's loss, one way.
        cable_db: the cable's loss one way at 1 GHz, which grows as the root of frequency.
    """
    end = as_reflection(load)

    def reflection(hz: Real) -> Complex:
        loss_db = pad_db + cable_db * np.sqrt(hz / 1e9)
        return np.asarray(end(hz) * 10 ** (-loss_db / 10) * np.exp(-4j * np.pi * hz * delay_s))

    return reflection


def resonator(resonance_hz: float, *, ohm: float = Z0_OHM, q: float = 10.0) -> Reflection:
    """A series RLC circuit, which is how an antenna looks near its resonance.

    Args:
        resonance_hz: where its reactance is zero.
        ohm: its resistance.
        q: unloaded, ω₀L/R.

    Returns:
        A function from frequencies of any shape to Γ in 50 Ω.
    """
    return from_impedance(lambda hz: ohm * (1 + 1j * q * (hz / resonance_hz - resonance_hz / hz)))


def antenna(length: float = 1.0) -> Reflection:
    """An antenna that can be trimmed. At a `length` of 1 it resonates at 2.45 GHz, as 1/length."""
    if not 0.05 <= length <= 20:
        raise ValueError(f"an antenna's length is from 0.05 to 20 times its own, not {length:g}")
    return behind(resonator(2.45e9 / length, ohm=42.0, q=6.0), delay_s=50e-12, cable_db=0.15)


def faulty_cable(
    fault_m: float = 0.7, length_m: float = 1.2, *, fault_f: float = 0.3e-12, end: Load = 1
) -> Reflection:
    """A cable like RG58 that is crushed `fault_m` from the port, with `end` at its far end.

    The crush is a capacitance of `fault_f` across the line. The velocity factor is 0.66.
    """
    if not 0 <= fault_m <= length_m < math.inf:
        raise ValueError(f"the fault must lie on the cable, from 0 to {length_m:g} m")

    def cable(load: Load, metres: float) -> Reflection:
        return behind(load, delay_s=metres / _CABLE_M_PER_S, cable_db=_CABLE_DB_PER_M * metres)

    beyond = cable(end, length_m - fault_m)

    def at_fault(hz: Real) -> Complex:
        gamma, y = beyond(hz), 2j * np.pi * hz * fault_f * Z0_OHM
        return np.asarray((2 * gamma - y * (1 + gamma)) / (2 + y * (1 + gamma)))

    return cable(at_fault, fault_m)


def as_reflection(load: Load) -> Reflection:
    """`load` as a function from frequencies of any shape to Γ in 50 Ω."""
    if isinstance(load, os.PathLike) or (isinstance(load, str) and _TOUCHSTONE.search(load)):
        return _from_network(_read_touchstone(os.fspath(load)))
    if isinstance(load, str):
        return _from_text(load)
    if isinstance(load, NetworkLike):
        return _from_network(load)
    if callable(load):
        function = load
        return lambda hz: _evaluate(function, hz)
    if not isinstance(load, int | float | complex | np.number) or not cmath.isfinite(load):
        raise ValueError(
            f"a load is a finite Γ, a name, a function of frequency or a network, not {load!r}"
        )
    gamma = complex(load)
    return lambda hz: np.full(np.shape(hz), gamma)


def _evaluate(function: Callable[[Any], Any], hz: Real) -> Complex:
    flat = np.ravel(hz)
    try:
        gamma = function(flat)
    except (TypeError, ValueError):  # written for one frequency, with cmath or an `if`
        gamma = [function(float(one)) for one in flat]
    return np.broadcast_to(np.asarray(gamma, dtype=complex), flat.shape).reshape(np.shape(hz))


def _read_touchstone(path: str) -> NetworkLike:
    import skrf

    network: Any = skrf.Network()
    try:
        network.read_touchstone(path)  # Network(path) would try to unpickle the file first
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    except Exception as error:  # the reader has no error type of its own
        raise ValueError(f"cannot read {path} as a Touchstone file: {error}") from error
    return cast(NetworkLike, network)


def _from_network(network: NetworkLike) -> Reflection:
    """Port 1 of `network`, by a cubic spline. Its end values hold outside its band."""
    from scipy.interpolate import CubicSpline

    known_hz, first = np.unique(np.asarray(network.f, dtype=float), return_index=True)
    if not known_hz.size or len(network.s) != len(network.f):
        raise ValueError("the network needs one S-parameter for each frequency, and at least one")
    gamma = np.asarray(network.s, dtype=complex).reshape(len(network.f), -1)[first, 0]
    if not np.isfinite(gamma).all():
        raise ValueError("the network's S11 must be finite at every frequency")
    z0 = np.asarray(getattr(network, "z0", Z0_OHM)).real
    z0 = z0.reshape(len(z0), -1)[first, 0] if z0.ndim else z0
    step = (z0 - Z0_OHM) / (z0 + Z0_OHM)
    gamma = (gamma + step) / (1 + step * gamma)
    if len(known_hz) == 1:
        return as_reflection(complex(gamma[0]))
    spline = CubicSpline(known_hz, gamma)
    return lambda hz: np.asarray(spline(np.clip(hz, known_hz[0], known_hz[-1])))


def _from_text(text: str) -> Reflection:
    name = text.strip().lower().replace("-", "_")
    if name in LOADS:
        return LOADS[name][1]
    if adjusted := re.fullmatch(r"(antenna|faulty_cable):\s*(\d+\.?\d*|\.\d+)", name):
        return (antenna if adjusted[1] == "antenna" else faulty_cable)(float(adjusted[2]))
    try:
        if polar := re.fullmatch(r"(.+)@(.+)", text):
            return as_reflection(cmath.rect(float(polar[1]), math.radians(float(polar[2]))))
        if ohms := re.fullmatch(r"(.+)ohm", text.replace(" ", "").lower()):
            return as_reflection(1 - 2 * Z0_OHM / (complex(ohms[1]) + Z0_OHM))
        return as_reflection(complex(text.replace(" ", "")))
    except (ValueError, ZeroDivisionError):
        raise ValueError(
            f"there is no load called {text!r}; use one of {', '.join(LOADS)}, "
            "a reflection such as 0.5@45, or an impedance such as 75+20johm"
        ) from None


LOADS: dict[str, tuple[str, Reflection]] = {
    "short": ("Γ = −1", as_reflection(-1)),
    "open": ("Γ = +1", as_reflection(1)),
    "match": ("Γ = 0", as_reflection(0)),
    "antenna": (
        "42 Ω at its resonance of 2.45 GHz, Q 6, on a short lossy feed; antenna:0.97 is 3% shorter",
        antenna(),
    ),
    "cable_open": ("an open cable, 1 ns long", behind(1, delay_s=1e-9, cable_db=0.25)),
    "cable_short": ("a shorted cable, 1 ns long", behind(-1, delay_s=1e-9, cable_db=0.25)),
    "faulty_cable": (
        "1.2 m of open cable, crushed at 0.7 m; faulty_cable:0.4 moves the fault",
        faulty_cable(),
    ),
    "offset_short": ("a short behind 50 ps of air line", behind(-1, delay_s=50e-12)),
    "offset_open": ("an open behind 50 ps of air line", behind(1, delay_s=50e-12)),
    "padded_short": ("a short behind a 3 dB pad", behind(-1, delay_s=100e-12, pad_db=3.0)),
    "padded_open": ("an open behind a 3 dB pad", behind(1, delay_s=100e-12, pad_db=3.0)),
    "near_match": ("30 dB of return loss, behind 200 ps", behind(10**-1.5, delay_s=200e-12)),
    "capacitor": ("2 pF", from_impedance(lambda hz: 1 / (2j * np.pi * hz * 2e-12))),
    "inductor": ("5 nH with 1 Ω", from_impedance(lambda hz: 1 + 2j * np.pi * hz * 5e-9)),
    "amplifier": ("a reflection gain of 2 dB", behind(10**0.1, delay_s=120e-12)),
}
