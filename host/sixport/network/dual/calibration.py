"""A dual six-port's calibration: the feed from reciprocal standards, then TRL for the fixture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.flags import NetworkFlag
from sixport.core.grid import describe_sweep
from sixport.core.propagation import Errors, propagate
from sixport.core.sparameters import SParameters
from sixport.errors import CalibrationError, InputError
from sixport.network.budget import Budget
from sixport.network.dual.feed import JointFit, fit_standards
from sixport.network.dual.reciprocal import disagrees, misfit_widening, solve_reciprocal
from sixport.network.dual.reflections import DualReadings, check_switch, reflections_of
from sixport.network.tolerances import Tolerances
from sixport.network.trends import widespread
from sixport.network.trl import Line, Reflect, TrlCalibration, calibrate_trl
from sixport.network.trl.calibrate import Plane
from sixport.network.trl.calibration import terms_nearby
from sixport.reflectometer import Calibration

_OPEN_MATCH = 0.03  # a feed's match that is known no better spoils an amplifier's gain


@dataclass(frozen=True, eq=False)
class DualCalibration:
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

    @property
    def frequency_hz(self) -> Real:
        """(F,), the sweep on which to read a device."""
        return self.trl.frequency_hz

    @property
    def flags(self) -> Integer:
        """(F,), `NetworkFlag`s. A device inherits them."""
        return self.trl.flags | self._feed_flags & ~int(NetworkFlag.SIGN_AMBIGUITY)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Sentences on lengths that look wrong."""
        return self.trl.doubts

    @property
    def states(self) -> int:
        """How many phase states were used."""
        return self._fit.states

    def apply(self, device: DualReadings, *, reciprocal: bool = False) -> SParameters:
        """The device, with its covariance and flags. `reciprocal` ties S12 to S21."""
        return self.budget(device, reciprocal=reciprocal).result

    def budget(self, device: DualReadings, *, reciprocal: bool = False) -> Budget:
        """The device, with its uncertainty from the six-ports and from each tolerance."""
        fit = self._with_device(device, reciprocal)
        chi2, freedom = fit.chi2 - self._fit.chi2, fit.freedom - self._fit.freedom
        widening = np.maximum(
            misfit_widening(chi2, freedom), misfit_widening(self._fit.chi2, self._fit.freedom)
        )
        variances, axes = np.linalg.eigh(fit.covariance * widening[:, None, None])
        spread = axes * np.sqrt(np.abs(variances))[:, None, :]  # spread·spreadᵀ = covariance
        lines, points = len(self.trl.kit.lines), len(chi2)

        def corrected(draws: Complex) -> Complex:
            errors = np.ascontiguousarray(np.einsum("fpk,bk->bfp", spread, draws.real))
            s = np.moveaxis((fit.unknowns + errors.view(complex))[..., fit.places], 2, 1)
            terms = terms_nearby(self.trl, s[:, :lines], s[:, lines:-2])
            return terms.correct(s[:, -1]).reshape(len(draws), points, 4)

        with np.errstate(all="ignore"):
            s = corrected(np.zeros((1, spread.shape[-1]), dtype=complex)).reshape(points, 2, 2)
        own = propagate(corrected, Errors(spread.shape[-1], real=True), points)
        of_kit = self.trl.budget(SParameters(self.frequency_hz, fit.s[-1]))
        # The kit's typical noise serves ε_eff and loss. Here the fit's own covariance replaces it.
        others = {name: c for name, c in of_kit.covariances.items() if not name.startswith("noise")}
        covariances = {"the six-ports": own, **others}
        flags = self.flags | of_kit.result.flags | fit.seen[-1].doubts(s, own)
        flags |= NetworkFlag.PHASE_STATES_DISAGREE.where(disagrees(chi2, freedom))
        result = replace(of_kit.result, s=s, covariance=sum(others.values(), own), flags=flags)
        return Budget(result, covariances, of_kit.omitted)

    def uncorrected(self, device: DualReadings) -> SParameters:
        """The device with its fixture, at the planes of the one-port calibrations."""
        fit = self._with_device(device, False)
        covariance = fit.covariance[:, -8:, -8:]
        flags = self._feed_flags | fit.seen[-1].doubts(fit.s[-1], covariance)
        return SParameters(
            self.frequency_hz, fit.s[-1], covariance=covariance, flags=flags, z0=self.ports[0].z0
        )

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
        lines, reflects: as for `calibrate_trl`, each with the pair's `sweep` as its reading.
        mismatch: a sweep of any reciprocal two-port that both reflects and transmits, such as a
            tee with a load on its third arm. Matched lines cannot show all of the feed's mismatch.

    The rest are as for `calibrate_trl`, but the noise is taken from the boards' own error bars.
    """
    reflects = [reflects] if isinstance(reflects, Reflect) else reflects
    if len(lines) < 2 or not reflects:
        raise InputError("a pair is calibrated with a thru, a line, a reflect and a mismatch")
    given = (*(line.reading for line in lines), *(one.reading for one in reflects), mismatch)
    standards = cast(tuple[DualReadings, ...], given)  # `reflections_of` checks that
    seen = [reflections_of(ports, readings) for readings in standards]
    for readings in standards:
        _check_alike(readings, standards[0], "each standard")

    thru = solve_reciprocal(seen[0], None)
    alike = NetworkFlag.PHASE_STATES_ALIKE.raised(thru.flags)
    if alike.all() or np.median(np.abs(thru.s[:, 1, 0])) < 0.02:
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
    flags = (
        thru.flags & int(NetworkFlag.SIGN_AMBIGUITY)  # of the fixture, which TRL takes off
        | NetworkFlag.PHASE_STATES_ALIKE.where(alike)
        | NetworkFlag.WEAK_MISMATCH.where(~alike & (fit.match_uncertainty > _OPEN_MATCH))
        | NetworkFlag.STANDARDS_DISAGREE.where(widespread(disagrees(fit.chi2, fit.freedom), ~alike))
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
