"""What can be connected between the two test ports: standards, devices and a fixture."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from sixport_sim.arrays import LIGHT_M_PER_S, Z0_OHM, Complex, Real
from sixport_sim.loads import Load, as_reflection

TwoPort = Callable[[Real], Complex]  # frequencies of any shape, to (..., 2, 2) in 50 Ω


def _matrix(s11: ArrayLike, s12: ArrayLike, s21: ArrayLike, s22: ArrayLike) -> Complex:
    s = np.empty((*np.broadcast(s11, s12, s21, s22).shape, 4), dtype=complex)
    for place, entry in enumerate((s11, s12, s21, s22)):
        s[..., place] = entry
    return s.reshape(*s.shape[:-1], 2, 2)


def _jw(hz: Real) -> Complex:
    return np.asarray(2j * np.pi * hz)


def _join(a: Complex, b: Complex) -> Complex:
    echoes = 1 / (1 - a[..., 1, 1] * b[..., 0, 0])
    return _matrix(
        a[..., 0, 0] + a[..., 0, 1] * a[..., 1, 0] * b[..., 0, 0] * echoes,
        a[..., 0, 1] * b[..., 0, 1] * echoes,
        a[..., 1, 0] * b[..., 1, 0] * echoes,
        b[..., 1, 1] + b[..., 0, 1] * b[..., 1, 0] * a[..., 1, 1] * echoes,
    )


def chain(*parts: TwoPort) -> TwoPort:
    """The parts one after another, from port 1 to port 2."""
    return lambda hz: reduce(_join, (part(hz) for part in parts))


def line(length_m: float, *, eps_eff: float = 1.0, loss_db_per_m: float = 0.0) -> TwoPort:
    """A 50 Ω line.

    Args:
        length_m: its length.
        eps_eff: its effective permittivity.
        loss_db_per_m: at 1 GHz; it grows as the root of frequency.

    Returns:
        A function from frequencies (...) in hertz to S (..., 2, 2) in 50 Ω.
    """

    def s(hz: Real) -> Complex:
        delay = np.exp(-2j * np.pi * hz * np.sqrt(eps_eff) * length_m / LIGHT_M_PER_S)
        passed = delay * 10 ** (-loss_db_per_m * length_m * np.sqrt(hz / 1e9) / 20)
        return _matrix(0, passed, passed, 0)

    return s


def pad(loss_db: float) -> TwoPort:
    """A matched attenuator."""
    return lambda hz: _matrix(0 * hz, 10 ** (-loss_db / 20), 10 ** (-loss_db / 20), 0)


def series(impedance: Callable[[Complex], Complex]) -> TwoPort:
    """An impedance in series, in ohms, as a function of jω."""

    def s(hz: Real) -> Complex:
        passed = 2 * Z0_OHM / (2 * Z0_OHM + impedance(_jw(hz)))
        return _matrix(1 - passed, passed, passed, 1 - passed)

    return s


def shunt(admittance: Callable[[Complex], Complex]) -> TwoPort:
    """An admittance to ground, in siemens, as a function of jω."""

    def s(hz: Real) -> Complex:
        passed = 2 / (2 + Z0_OHM * admittance(_jw(hz)))
        return _matrix(passed - 1, passed, passed, passed - 1)

    return s


def loads(first: Load, second: Load) -> TwoPort:
    """The two-port that has the one-port `first` at port 1, `second` at port 2, and no path."""
    one, two = as_reflection(first), as_reflection(second)
    return lambda hz: _matrix(one(hz), 0, 0, two(hz))


def band_pass(centre_hz: float = 2e9, width_hz: float = 0.4e9, q: float = 80.0) -> TwoPort:
    """A third-order Chebyshev filter of 0.5 dB ripple.

    Args:
        centre_hz: of its pass band.
        width_hz: of the same.
        q: its resonators' unloaded Q.

    Returns:
        A function from frequencies (...) in hertz to S (..., 2, 2) in 50 Ω.
    """
    omega = 2 * np.pi * centre_hz

    def resonator(g: float, scale: float) -> Callable[[Complex], Complex]:
        return lambda jw: scale * g * centre_hz / width_hz * (jw / omega + omega / jw + 1 / q)

    outer = shunt(resonator(1.5963, 1 / Z0_OHM))
    return chain(outer, series(resonator(1.0967, Z0_OHM)), outer)


def transistor(hz: Real) -> Complex:
    """A small FET in common source, by its hybrid-π circuit: about 11 dB of gain at 2 GHz.

    Gives S (..., 2, 2) in 50 Ω at the frequencies `hz` (...).
    """
    jw = _jw(hz)
    gate_f, gate_ohm, feedback_f, drain_f, drain_ohm = 1.0e-12, 6.0, 0.06e-12, 0.25e-12, 220.0
    charging = 1 / (1 + jw * gate_f * gate_ohm)
    gm = 0.055 * np.exp(-jw * 4e-12) * charging
    y = Z0_OHM * _matrix(
        jw * (gate_f * charging + feedback_f),
        -jw * feedback_f,
        gm - jw * feedback_f,
        1 / drain_ohm + jw * (drain_f + feedback_f),
    )
    return np.linalg.solve(np.eye(2) + y, np.eye(2) - y).astype(complex)


@dataclass(frozen=True)
class Fixture:
    """Two unequal halves, each a connector, a mismatched launch and a stretch of line.

    Attributes:
        eps_eff, loss_db_per_m: of the line, and so of the TRL standards that go with it.
        leads_m: each half's line.
        launch_h, launch_f: each launch's series inductance and shunt capacitance.
    """

    eps_eff: float = 2.8
    loss_db_per_m: float = 2.0
    leads_m: tuple[float, float] = (0.025, 0.031)
    launch_h: tuple[float, float] = (0.9e-9, 0.3e-9)
    launch_f: tuple[float, float] = (0.1e-12, 0.4e-12)

    def line(self, length_m: float) -> TwoPort:
        """The two-port that is `length_m` of the fixture's own line."""
        return line(length_m, eps_eff=self.eps_eff, loss_db_per_m=self.loss_db_per_m)

    def reflect(self, load: Load, length_m: float = 0.0) -> TwoPort:
        """The two-port that has `load` on both sides, each at the end of `length_m` of the line."""
        return chain(self.line(length_m), loads(load, load), self.line(length_m))

    def holding(self, device: TwoPort) -> TwoPort:
        """The device between the halves."""
        return chain(*self._half(0), device, *reversed(self._half(1)))

    def _half(self, side: int) -> list[TwoPort]:
        return [
            line(0.009, eps_eff=2.05, loss_db_per_m=3.0),
            series(lambda jw: jw * self.launch_h[side]),
            shunt(lambda jw: jw * self.launch_f[side]),
            self.line(self.leads_m[side]),
        ]


TWO_PORTS: dict[str, tuple[str, TwoPort]] = {
    "filter": ("a band-pass filter from 1.8 to 2.2 GHz", band_pass()),
    "transistor": ("a FET with 11 dB of gain", transistor),
    "thru": ("the two ports joined", line(0)),
    "pad": ("a 10 dB attenuator, 100 ps long", chain(pad(10), line(0.03))),
    "tee": ("a tee with a 50 Ω load on its third arm", shunt(lambda jw: 1 / Z0_OHM + jw * 1e-13)),
}
