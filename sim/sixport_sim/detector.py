"""One detector: a tap resistor, a DC return, a diode, and the capacitor and load behind it.

    line ── tap ──┬── diode ──┬── filter ──┬── output
               return       hold          load
                  ⏚           ⏚            ⏚

The RF circuit is linear but for the junction, whose conductance and capacitance follow the drive:
a harmonic balance on DC and the fundamental, with the diode's own harmonics to first order.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sixport_sim.arrays import ROOM_C, Z0_OHM, Complex, Real, watts
from sixport_sim.diode import DIODES, OVERTONES, Diode, drive_table, look_up
from sixport_sim.log_amplifier import LogAmplifier

_BALANCE_STEPS = 4  # each gains a factor of ten or more: the junction barely loads its source


@dataclass(frozen=True)
class Parasitics:
    """What a real resistor on a real board adds to its resistance."""

    resistor_f: float = 0.0  # across each resistor
    resistor_h: float = 0.0  # in series with it
    via_h: float = 0.0  # in series with each grounded resistor
    node_f: float = 0.0  # from a diode's anode to ground

    def series(self, ohm: float, omega: Real) -> Complex:
        """The impedance in ohms of a resistor of `ohm` in the signal's path, at `omega` rad/s."""
        shunted = ohm / (1 + 1j * omega * ohm * self.resistor_f)
        return np.asarray(shunted + 1j * omega * self.resistor_h)

    def grounded(self, ohm: float, omega: Real) -> Complex:
        """The impedance in ohms of a resistor of `ohm` and its vias to ground, at `omega` rad/s."""
        return self.series(ohm, omega) + 1j * omega * self.via_h


@dataclass(frozen=True)
class DetectorCircuit:
    """A diode detector that hangs on a line.

    Attributes:
        tap_ohm: from the line to the diode's anode; 0 joins them directly.
        return_ohm: from the anode to ground, the path for the rectified current.
        hold_f: from the cathode to ground.
        load_ohm: the converter's input, or whatever else the output feeds.
        filter_ohm: in series between the cathode and the load.
        feed_ohm: the impedance of the line as the detector sees it: 25 Ω part of the way along
            a matched line, 50 Ω at the end of one.
        polarity: −1 for a diode that is turned round, so that the output falls with power.
        pedestal_v: added to the output, as a bias or an amplifier's offset is.
        amplifier: a logarithmic amplifier across the return resistor, in place of the diode.
    """

    diode: Diode = DIODES["SMS7630"]
    tap_ohm: float = 0.0
    return_ohm: float = Z0_OHM
    hold_f: float = 100e-12
    load_ohm: float = 1e6
    filter_ohm: float = 0.0
    feed_ohm: float = Z0_OHM
    parasitics: Parasitics = Parasitics()
    polarity: int = 1
    pedestal_v: float = 0.0
    amplifier: LogAmplifier | None = None

    @property
    def quiet_v(self) -> float:
        """The output with no power."""
        return self.pedestal_v + (self.amplifier.quiet_v if self.amplifier else 0.0)

    def admittance(self, frequency_hz: Real, temperature_c: float = ROOM_C) -> Complex:
        """The small-signal load on the line, in siemens, in the shape of `frequency_hz`."""
        tap, node, lead = self._branches(2 * np.pi * frequency_hz)
        junction = self._junction_at_rest(frequency_hz, temperature_c)
        return 1 / (tap + 1 / (node + (0 if self.amplifier else 1 / (lead + 1 / junction))))

    def rectify(self, frequency_hz: Real, line_v: Complex, temperature_c: float = ROOM_C) -> Real:
        """The DC output for tones of peak voltage `line_v` (..., tones) on the line.

        `frequency_hz` broadcasts to `line_v`, with the fundamental first. The other tones add as
        power: exact in the square-law region, and an average over their phases above it.
        """
        omega = 2 * np.pi * frequency_hz
        tap, node, lead = self._branches(omega)
        if self.amplifier:
            power_w = np.sum(np.abs(line_v / (1 + tap * node)) ** 2, axis=-1) / (2 * Z0_OHM)
            return self.pedestal_v + self.amplifier.volts(power_w)
        at_rest = self._junction_at_rest(frequency_hz, temperature_c)
        branch = 1 + lead * at_rest  # anode voltage / junction voltage
        small_v = line_v / (branch + tap * (node * branch + at_rest))
        source = self._source_ohm(omega)
        open_v = small_v * (1 + source * at_rest)

        loop_ohm = self.load_ohm + self.filter_ohm + self.diode.series_ohm + self._dc_return_ohm
        table = drive_table(self.diode, loop_ohm, temperature_c)
        square = (np.abs(small_v) ** 2).sum(axis=-1, keepdims=True)
        for _ in range(_BALANCE_STEPS):
            conductance, capacitance = look_up(square, table.conductance_s, table.capacitance_f)
            junction_v = open_v / (1 + source * (conductance + 1j * omega * capacitance))
            square = (np.abs(junction_v) ** 2).sum(axis=-1, keepdims=True)

        first = omega[..., :1]
        met = 1 / (1 / self._source_ohm(first * OVERTONES) + 1j * first * OVERTONES * capacitance)
        per_square, overtone_s, overtone_f = look_up(
            square[..., 0], table.bias_per_square, table.overtone_s, table.overtone_f
        )
        lowered = (met * (overtone_s + 1j * first * overtone_f)).real.sum(axis=-1)
        rectified = square[..., 0] * per_square / (1 + lowered) * self.load_ohm / loop_ohm
        return np.asarray(self.pedestal_v + self.polarity * rectified)

    def volts(
        self, power_dbm: ArrayLike, frequency_hz: ArrayLike, temperature_c: float = ROOM_C
    ) -> Real:
        """The detector's curve: its output when `power_dbm` travels along a matched line.

        `power_dbm` and `frequency_hz` broadcast, and the DC volts have their shape.
        """
        frequency = np.asarray(frequency_hz, dtype=float)[..., None]
        incident_v = np.sqrt(2 * Z0_OHM * watts(np.asarray(power_dbm, dtype=float)))[..., None]
        unloaded_v = incident_v * 2 * self.feed_ohm / Z0_OHM
        line_v = unloaded_v / (1 + self.feed_ohm * self.admittance(frequency, temperature_c))
        return self.rectify(frequency, line_v, temperature_c)

    def is_accurate_at(self, temperature_c: float) -> bool:
        """Whether the junction's resistance is well above its source's, as the model assumes."""
        source_ohm = self.diode.series_ohm + self._dc_return_ohm
        return self.diode.video_ohm(temperature_c) > 20 * source_ohm

    @property
    def _dc_return_ohm(self) -> float:
        return 1 / (1 / self.return_ohm + 1 / (self.tap_ohm + self.feed_ohm))

    def _source_ohm(self, omega: Real) -> Complex:
        """The impedance that the junction looks back into."""
        tap, node, lead = self._branches(omega)
        return lead + 1 / (node + 1 / (tap + self.feed_ohm))

    def _junction_at_rest(self, frequency_hz: Real, temperature_c: float) -> Complex:
        conductance = 1 / self.diode.video_ohm(temperature_c)
        capacitance = self.diode.junction_f + self.diode.transit_s * conductance
        return np.asarray(conductance + 2j * np.pi * frequency_hz * capacitance)

    def _branches(self, omega: Real) -> tuple[Complex, Complex, Complex]:
        """The tap's impedance, the anode's admittance, and the impedance behind the junction."""
        stray = self.parasitics
        tap = stray.series(self.tap_ohm, omega) if self.tap_ohm else 0j * omega
        node = 1 / stray.grounded(self.return_ohm, omega) + 1j * omega * stray.node_f
        reactance = omega * (self.diode.package_h + stray.via_h) - 1 / (omega * self.hold_f)
        return np.asarray(tap), node, np.asarray(self.diode.series_ohm + 1j * reactance)
