"""What every six-port junction is to the simulator, and the junction made of couplers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol, Self, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from sixport_sim.arrays import ROOM_C, Z0_OHM, Complex
from sixport_sim.detector import DetectorCircuit


@dataclass(frozen=True, eq=False)
class Response:
    """A junction with its detectors fitted, as a network.

    Port 0 is the source's, and port 1 the test port. Waves are in √W, referred to 50 Ω.

    Attributes:
        s: (..., 2, 2), the scattering matrix.
        taps: (..., D, 2), the peak RF volts at each detector for a unit wave into each port.
    """

    s: Complex
    taps: Complex

    def waves(self, gamma: ArrayLike, source_gamma: ArrayLike = 0.0) -> Complex:
        """(..., 2), the waves into the two ports, with a load of `gamma` and a source of 1 W.

        `gamma` and `source_gamma`, the source's own reflection, broadcast to (...). Waves are in
        √W.
        """
        load, source = np.asarray(gamma), np.asarray(source_gamma)
        s = self.s
        returned = load * s[..., 1, 0] / (1 - load * s[..., 1, 1])  # a₁ / a₀
        sent = 1 / (1 - source * (s[..., 0, 0] + s[..., 0, 1] * returned))
        return np.stack([sent, sent * returned], axis=-1)

    def tap_volts(self, waves: Complex) -> Complex:
        """(..., D), the peak RF volts at the detectors for `waves` (..., 2) into the ports."""
        return np.asarray((self.taps * waves[..., None, :]).sum(axis=-1))

    @property
    def q_points(self) -> Complex:
        """(..., D), the load at which each detector reads nothing."""
        forward, backward = self.taps[..., 0], self.taps[..., 1]
        through, match = self.s[..., 1, 0, None], self.s[..., 1, 1, None]
        return np.asarray(-forward / (backward * through - forward * match))


@runtime_checkable
class Junction(Protocol):
    """A passive network between a source, a test port and three to eight detectors."""

    @property
    def detectors(self) -> tuple[DetectorCircuit, ...]:
        """The detectors, in the order of the converter's channels."""

    def with_detectors(self, detectors: Sequence[DetectorCircuit]) -> Self:
        """The same junction with other detectors fitted."""

    def response(self, frequency_hz: ArrayLike, temperature_c: float = ROOM_C) -> Response:
        """The network at `frequency_hz`, whose shape leads every array of the result."""


def check_count(detectors: Sequence[DetectorCircuit]) -> None:
    """Refuse a number of detectors that no junction here has."""
    if not 3 <= len(detectors) <= 8:
        raise ValueError(f"a junction has 3 to 8 detectors, not {len(detectors)}")


@dataclass(frozen=True)
class HybridJunction:
    """Engen's junction: three q-points a third of a turn apart, and a reference detector.

    A directional coupler samples both waves. The forward sample is halved, and one half feeds
    detector 4. The other half and the reflected sample are each split three ways, and meet again in
    three hybrids, after phase shifts of 0°, 120° and 240°, at detectors 1 to 3. The parts are
    matched and broadband, and a matched pad in front of each detector hides its reflection.

    Another number of `detectors` has another number of hybrids, evenly spaced in phase.

    Attributes:
        coupling_db, directivity_db: of the coupler.
        q_radius: |q| of the hybrids' detectors, which a pad in the stronger arm sets.
        delay_s: of the line from the coupler to the test port. It turns the q-points.
        pad_db: in front of each detector.
        reference: whether the last detector is a reference. With none, all the q-points lie near
            one circle.
    """

    coupling_db: float = 6.0
    directivity_db: float = 30.0
    q_radius: float = 1.5
    delay_s: float = 150e-12
    pad_db: float = 3.0
    detectors: tuple[DetectorCircuit, ...] = (DetectorCircuit(),) * 4
    reference: bool = True

    def __post_init__(self) -> None:
        check_count(self.detectors)

    def with_detectors(self, detectors: Sequence[DetectorCircuit]) -> Self:
        """The same junction with other detectors fitted."""
        return replace(self, detectors=tuple(detectors))

    def response(self, frequency_hz: ArrayLike, temperature_c: float = ROOM_C) -> Response:
        """The network at `frequency_hz`, whose shape leads every array of the result."""
        frequency = np.asarray(frequency_hz, dtype=float)
        coupled = 1j * 10 ** (-self.coupling_db / 20)
        leaked = abs(coupled) * 10 ** (-self.directivity_db / 20)
        through = np.sqrt(1 - abs(coupled) ** 2 - leaked**2)
        line = np.exp(-2j * np.pi * frequency * self.delay_s)
        one, zero = np.ones_like(line), np.zeros_like(line)

        # Each wave below is a pair: its part from the source's port, and from the test port.
        forward = np.stack([coupled * one, leaked * line], axis=-1) / np.sqrt(2)
        reflected = np.stack([leaked * one, coupled * line], axis=-1)
        balance = self.q_radius * through * np.sqrt(2)  # forward arm's gain / reflected arm's
        forward_pad, reflected_pad = min(balance, 1), min(1 / balance, 1)
        hybrids = len(self.detectors) - self.reference
        mixed = [
            (forward_pad * turn * forward + reflected_pad * reflected) / np.sqrt(2 * hybrids)
            for turn in np.exp(-2j * np.pi * np.arange(hybrids) / hybrids)
        ]
        incident = np.stack(mixed + [forward] * self.reference, axis=-2) * 10 ** (-self.pad_db / 20)

        loads = np.stack([d.admittance(frequency, temperature_c) for d in self.detectors], axis=-1)
        volts_per_wave = np.sqrt(2 * Z0_OHM) * 2 / (1 + Z0_OHM * loads)
        s = np.stack([zero, through * line, through * line, zero], axis=-1)
        return Response(s.reshape(*frequency.shape, 2, 2), incident * volts_per_wave[..., None])
