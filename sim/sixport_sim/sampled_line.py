"""The sampled line: a lossy microstrip that four detectors load, with pads between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sixport_sim.arrays import LIGHT_M_PER_S, ROOM_C, Z0_OHM, Complex, Real
from sixport_sim.detector import DetectorCircuit, Parasitics
from sixport_sim.junction import Response, check_count


@dataclass(frozen=True)
class Medium:
    """A line's constants at rising frequencies. Straight lines join them, and the ends hold.

    Attributes:
        frequency_hz: where the next three are given.
        eps_eff, loss_db_per_m, z0_ohm: effective permittivity, loss and characteristic impedance.
        delay_per_k: the relative change of the line's delay for each kelvin above 27 °C.
    """

    frequency_hz: tuple[float, ...]
    eps_eff: tuple[float, ...]
    loss_db_per_m: tuple[float, ...]
    z0_ohm: tuple[float, ...]
    delay_per_k: float = 0.0

    def constants(self, frequency_hz: Real, temperature_c: float) -> tuple[Complex, Real]:
        """γ in 1/m and the characteristic impedance in ohms, in the shape of `frequency_hz`."""
        eps_eff, loss_db_per_m, z0_ohm = (
            np.interp(frequency_hz, self.frequency_hz, column)
            for column in (self.eps_eff, self.loss_db_per_m, self.z0_ohm)
        )
        stretch = 1 + self.delay_per_k * (temperature_c - ROOM_C)
        beta = 2 * np.pi * frequency_hz * np.sqrt(eps_eff) * stretch / LIGHT_M_PER_S
        return loss_db_per_m * np.log(10) / 20 + 1j * beta, z0_ohm / stretch


@dataclass(frozen=True)
class Pad:
    """A pi attenuator.

    Attributes:
        position_m: of its series resistor, from the test port.
        series_ohm, shunt_ohm: its resistors; of the two shunts, the test port's is first.
        span_m: between the shunt resistors.
    """

    position_m: float
    series_ohm: float
    shunt_ohm: tuple[float, float]
    span_m: float = 0.0


@dataclass(frozen=True)
class EsdProtector:
    """A protector from the line to ground, as it is until it fires: C, L and R in series.

    `change_per_k` is the relative change of its capacitance for each kelvin above 27 °C.
    """

    position_m: float
    capacitance_f: float
    series_h: float = 0.0
    series_ohm: float = 0.0
    change_per_k: float = 0.0

    def admittance(self, frequency_hz: Real, temperature_c: float = ROOM_C) -> Complex:
        """The load that it puts on the line."""
        omega = 2 * np.pi * frequency_hz
        farad = self.capacitance_f * (1 + self.change_per_k * (temperature_c - ROOM_C))
        return np.asarray(
            1 / (self.series_ohm + 1j * (omega * self.series_h - 1 / (omega * farad)))
        )


@dataclass(frozen=True)
class SampledLine:
    """A line from the test port, at position 0, to the source's port, at `length_m`.

    Attributes:
        tap_positions_m: where each of the three to eight `detectors` hangs.
        parasitics: of the pads' resistors.
        esd: the test port's protector, if it has one.
    """

    medium: Medium
    length_m: float
    tap_positions_m: tuple[float, ...]
    detectors: tuple[DetectorCircuit, ...]
    pads: tuple[Pad, ...] = ()
    parasitics: Parasitics = Parasitics()  # noqa: RUF009  (frozen)
    esd: EsdProtector | None = None

    def __post_init__(self) -> None:
        check_count(self.detectors)
        if len(self.tap_positions_m) != len(self.detectors):
            raise ValueError("a sampled line needs one tap for each detector")
        pad_ends = [pad.position_m + side * pad.span_m / 2 for pad in self.pads for side in (-1, 1)]
        protectors = [self.esd.position_m] if self.esd else []
        for position_m in (*self.tap_positions_m, *pad_ends, *protectors):
            if not 0 <= position_m <= self.length_m:
                raise ValueError(
                    f"a part at {position_m * 1e3:g} mm is off the line, "
                    f"which is {self.length_m * 1e3:g} mm long"
                )

    def with_detectors(self, detectors: Sequence[DetectorCircuit]) -> Self:
        """The same line with other detectors fitted."""
        return replace(self, detectors=tuple(detectors))

    def response(self, frequency_hz: ArrayLike, temperature_c: float = ROOM_C) -> Response:
        """The network at `frequency_hz`, whose shape leads every array of the result."""
        frequency = np.asarray(frequency_hz, dtype=float)[..., None]
        gamma, z0 = self.medium.constants(frequency, temperature_c)

        # Walk from the test port to the source with two solutions at once, along the last axis:
        # a unit wave that leaves by the test port, and a unit wave that enters by it.
        # The current flows towards the test port.
        volts: Complex = np.sqrt(2 * Z0_OHM) * np.ones(2) + 0j * frequency
        amps = volts * np.array([1, -1]) / Z0_OHM
        here_m, sampled = 0.0, {}
        for position_m, impedance, admittance, channel in self._parts(frequency, temperature_c):
            cosh, sinh = (f(gamma * (position_m - here_m)) for f in (np.cosh, np.sinh))
            volts, amps = volts * cosh + amps * z0 * sinh, amps * cosh + volts / z0 * sinh
            sampled[channel] = volts
            volts, amps = volts + impedance * amps, amps + admittance * volts
            here_m = position_m
        entering = (volts + Z0_OHM * amps) / (2 * np.sqrt(2 * Z0_OHM))
        leaving = (volts - Z0_OHM * amps) / (2 * np.sqrt(2 * Z0_OHM))

        # Mix the two solutions so that a unit wave enters by one port, and none by the other.
        first, second = entering[..., 0], entering[..., 1]
        mix = np.stack([1 / first, -second / first, 0 * first, 0 * first + 1], axis=-1)
        mix = mix.reshape(*first.shape, 2, 2)
        outgoing = np.stack([leaving, np.broadcast_to([1, 0], leaving.shape)], axis=-2)
        taps = np.stack([sampled[channel] for channel in range(len(self.detectors))], axis=-2)
        return Response(outgoing @ mix, taps @ mix)

    def _parts(
        self, frequency_hz: Real, temperature_c: float
    ) -> list[tuple[float, Complex | float, Complex | float, int | None]]:
        """(position, series impedance, shunt admittance, channel), in order, to the line's end."""
        omega = 2 * np.pi * frequency_hz
        parts: list[tuple[float, Complex | float, Complex | float, int | None]] = []
        for channel, detector in enumerate(self.detectors):
            admittance = detector.admittance(frequency_hz, temperature_c)
            parts.append((self.tap_positions_m[channel], 0.0, admittance, channel))
        for pad in self.pads:
            near, far = (1 / self.parasitics.grounded(ohm, omega) for ohm in pad.shunt_ohm)
            parts.append((pad.position_m - pad.span_m / 2, 0.0, near, None))
            parts.append((pad.position_m, self.parasitics.series(pad.series_ohm, omega), 0.0, None))
            parts.append((pad.position_m + pad.span_m / 2, 0.0, far, None))
        if self.esd:
            admittance = self.esd.admittance(frequency_hz, temperature_c)
            parts.append((self.esd.position_m, 0.0, admittance, None))
        return [*sorted(parts, key=lambda part: part[0]), (self.length_m, 0.0, 0.0, None)]
