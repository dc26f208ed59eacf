"""A dual six-port's calibration: the feed from reciprocal standards, then TRL for the fixture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from sixport.core.arrays import Integer
from sixport.core.flags import NetworkFlag
from sixport.core.grid import describe_sweep
from sixport.core.sparameters import SParameters
from sixport.core.swept import Columns
from sixport.errors import CalibrationError, InputError
from sixport.network.budget import Budget
from sixport.network.calibration import NetworkCalibration
from sixport.network.dual.feed import JointFit, fit_standards
from sixport.network.dual.reciprocal import disagrees, solve_reciprocal
from sixport.network.dual.reflections import DualReadings, check_switch, readings_at, reflections_of
from sixport.network.dual.uncertainty import DualExperiment
from sixport.network.passivity import greatest_gain, has_gain
from sixport.network.signs import RootEstimate
from sixport.network.tolerances import Tolerances
from sixport.network.trends import widespread
from sixport.network.trl import Line, Reflect, TrlCalibration, calibrate_trl
from sixport.network.trl.calibrate import Plane
from sixport.reflectometer import Calibration

_OPEN_MATCH = 0.03  # a feed's match that is known no better spoils an amplifier's gain
_NO_THRU = 0.02  # |S21| of −34 dB: no fixture loses so much, but an open one leaks as much


@dataclass(frozen=True, eq=False, repr=False)
class DualCalibration(NetworkCalibration):
    """What `calibrate_dual` returns.

    Attributes:
        ports: each board's one-port calibration.
        standards: the raw readings of the lines, the reflects and the mismatch, in that order.
        trl: the fixture's calibration. Its kit holds the standards as the pair sees them.
    """

    ports: tuple[Calibration, Calibration]
    standards: tuple[DualReadings, ...]
    trl: TrlCalibration
    _feed_flags: Integer
    _fit: JointFit

    def __post_init__(self) -> None:
        flags = self.trl.flags | self._feed_flags & ~int(NetworkFlag.SIGN_AMBIGUITY)
        vars(self).update(frequency_hz=self.trl.frequency_hz, flags=flags, merit=self.trl.merit)

    @property
    def method(self) -> str:
        """The method's name, "dual"."""
        return "dual"

    @property
    def diagnoses(self) -> tuple[str, ...]:
        """Sentences on lengths that look wrong."""
        return self.trl.diagnoses

    @property
    def states(self) -> int:
        """How many phase states were used."""
        return self._fit.states

    def apply(self, device: DualReadings, *, reciprocal: bool = False) -> SParameters:
        """Correct a device.

        Args:
            device: the pair's sweep of it, on the calibration's frequencies and phase states.
            reciprocal: tie S12 to S21, which lowers the uncertainty of both.

        Returns:
            The device with its covariance, and with the flags of the boards and the calibration.
        """
        return self.budget(device, reciprocal=reciprocal).result

    def budget(self, device: DualReadings, *, reciprocal: bool = False) -> Budget:
        """What `apply` gives, with its uncertainty from the six-ports and from each tolerance."""
        return self._experiment(device, reciprocal).budget()

    def uncorrected(self, device: DualReadings) -> SParameters:
        """The device with its fixture, at the planes of the one-port calibrations.

        `device` is the pair's sweep of it. The result has a covariance and flags.
        """
        fit = self._with_device(device, False)
        covariance = fit.covariance[:, -8:, -8:]
        flags = self._feed_flags | fit.seen[-1].flags_of(fit.s[-1], covariance)
        return SParameters(
            self.frequency_hz,
            fit.s[-1],
            covariance=covariance,
            flags=flags,
            z0=self.ports[0].z0,
            shared=fit.shared()[:, fit.places[-1]],
        )

    def _experiment(self, device: DualReadings, reciprocal: bool = False) -> DualExperiment:
        return DualExperiment(
            self.trl, self._fit, self._with_device(device, reciprocal), self.flags
        )

    def _parts_at(self, points: Integer) -> dict[str, Any]:
        return {
            "standards": tuple(
                readings_at(one, self.frequency_hz[points]) for one in self.standards
            ),
            "trl": self.trl.at(points),
            "_feed_flags": self._feed_flags[points],
            "_fit": self._fit.at(points),
        }

    def _details(self) -> list[str]:
        return [f"{self.states} phase states, {line}" for line in self.trl._details()]

    def _findings(self) -> Columns:
        return self.trl._findings()

    def _with_device(self, device: DualReadings, reciprocal: bool) -> JointFit:
        seen = reflections_of(self.ports, device)
        _check_alike(device, self.standards[0], "the device")
        check_switch(device, "the device")
        return self._fit.with_device(seen, reciprocal=reciprocal)


def calibrate_dual(
    ports: Sequence[Calibration],
    lines: Sequence[Line],
    reflects: Reflect | Sequence[Reflect],
    mismatch: DualReadings,
    *,
    eps_eff: float,
    cutoff_hz: float = 0.0,
    plane: Plane = "middle",
    line_impedance_ohm: complex | None = None,
    capacitance_f_per_m: float | None = None,
    loss_tangent: float = 0.0,
    tolerances: Tolerances | None = None,
) -> DualCalibration:
    """Calibrate a pair of boards for any two-port, through a fixture if there is one.

    Args:
        ports: each board's one-port calibration.
        lines: as for `calibrate_trl`, each with the pair's `sweep` as its reading.
        reflects: likewise.
        mismatch: a sweep of any reciprocal two-port that both reflects and transmits, such as a
            tee with a load on its third arm. Matched lines cannot show all of the feed's mismatch.

    The rest are as for `calibrate_trl`, but the noise is taken from the boards' own error bars.
    The method is the dual six-port of Hoer 1977, calibrated by TRL (Engen and Hoer 1979).

    Returns:
        The calibration, on the thru's frequencies. Devices are read at those.
    """
    reflects = [reflects] if isinstance(reflects, Reflect) else reflects
    if len(lines) < 2 or not reflects:
        raise InputError("a pair is calibrated with a thru, a line, a reflect and a mismatch")
    given = (*(line.reading for line in lines), *(one.reading for one in reflects), mismatch)
    standards = cast(tuple[DualReadings, ...], given)  # `reflections_of` checks that
    seen = [reflections_of(ports, readings) for readings in standards]
    for readings in standards:
        _check_alike(readings, standards[0], "each standard")

    thru = solve_reciprocal(seen[0], RootEstimate.of_delay(seen[0].frequency_hz, None))
    alike = NetworkFlag.PHASE_STATES_ALIKE.raised(thru.flags)
    if alike.all() or np.median(np.abs(thru.s[:, 1, 0])) < _NO_THRU:
        raise CalibrationError(
            "the thru reads the same in too many phase states; check that it is connected, and "
            "that the switch is powered and wired to the first board"
        )
    fit = fit_standards(seen, thru.s)
    raw = [SParameters(thru.frequency_hz, s) for s in fit.s]
    trl = calibrate_trl(
        [replace(line, reading=s) for line, s in zip(lines, raw, strict=False)],
        [replace(one, reading=s) for one, s in zip(reflects, raw[len(lines) :], strict=False)],
        eps_eff=eps_eff,
        cutoff_hz=cutoff_hz,
        plane=plane,
        line_impedance_ohm=line_impedance_ohm,
        capacitance_f_per_m=capacitance_f_per_m,
        loss_tangent=loss_tangent,
        z0=ports[0].z0,
        tolerances=replace(tolerances or Tolerances(), noise=fit.typical_noise(len(lines))),
    )
    with np.errstate(all="ignore"):  # TRL has judged the other standards
        active = has_gain(greatest_gain(fit.s[-1]), ~alike)
    flags = (
        thru.flags & int(NetworkFlag.SIGN_AMBIGUITY)  # of the fixture, which TRL takes off
        | NetworkFlag.PHASE_STATES_ALIKE.where(alike)
        | NetworkFlag.WEAK_MISMATCH.where(~alike & (fit.match_uncertainty > _OPEN_MATCH))
        | NetworkFlag.STANDARDS_DISAGREE.where(widespread(disagrees(fit.chi2, fit.freedom), ~alike))
        | NetworkFlag.STANDARDS_DISAGREE.where(active)
        | np.bitwise_or.reduce([one.faults for one in seen])
    )
    return DualCalibration((ports[0], ports[1]), standards, trl, flags, fit)


def _check_alike(readings: DualReadings, thru: DualReadings, name: str) -> None:
    hz = thru.frequency_hz
    if len(readings.port1) != len(thru.port1) or not np.array_equal(readings.frequency_hz, hz):
        raise CalibrationError(
            f"read {name} as the thru was read: in {len(thru.port1)} phase states, at the "
            f"{len(hz)} points from {describe_sweep(hz)}"
        )
