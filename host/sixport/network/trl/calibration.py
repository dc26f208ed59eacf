"""A solved TRL calibration: what it found, and its use on devices."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from sixport.core.arrays import SPEED_OF_LIGHT, Complex, Integer, Real
from sixport.core.flags import NetworkFlag
from sixport.core.grid import flags_on, is_known, nearest
from sixport.core.intake import Sweep
from sixport.core.sparameters import SParameters
from sixport.core.swept import Columns
from sixport.core.units import DB_PER_NEPER
from sixport.errors import CalibrationError
from sixport.network.calibration import NetworkCalibration, whole_of
from sixport.network.error_terms import ErrorTerms
from sixport.network.sweeps import device_inputs, device_within
from sixport.network.trl.kit import TrlStandards
from sixport.network.trl.scatter import Scatter, estimate_scatter
from sixport.network.trl.solver import (
    WEAK_MERIT,
    TrlSolution,
    at_reference,
    lines_nearby,
    solve,
    solve_nearby,
)
from sixport.network.trl.uncertainty import TrlExperiment
from sixport.network.trl.verdict import diagnose


@dataclass(frozen=True, eq=False, repr=False)
class TrlCalibration(NetworkCalibration):
    """What `calibrate_trl` returns. It keeps its `kit`, and is saved as that.

    Its `merit` is 1 for one quarter-wave line, and weak below 1/3.
    """

    kit: TrlStandards
    _solution: TrlSolution = field(init=False)

    def __post_init__(self) -> None:
        solution = solve(self.kit)
        if NetworkFlag.UNSOLVED.raised(solution.flags).all():
            raise CalibrationError(
                "the standards give no solution at any frequency; check that each line has a "
                "file of its own, with both S21 and S12, and that the reflect reflects"
            )
        flags = solution.flags | NetworkFlag.BRANCH_AMBIGUITY.where(solution.turns_ambiguous)
        vars(self).update(frequency_hz=self.kit.frequency_hz, flags=flags)
        vars(self).update(merit=solution.merit, _solution=solution)

    @property
    def method(self) -> str:
        """The method's name, "trl"."""
        return "trl"

    @property
    def diagnoses(self) -> tuple[str, ...]:
        """Sentences on standards, lengths or switch terms that look wrong."""
        usable = (self.merit >= WEAK_MERIT) & ~NetworkFlag.UNSOLVED.raised(self.flags)
        found = diagnose(self.kit, self.gamma, usable & (self.frequency_hz > 0))
        return found + self._solution.diagnoses

    @property
    def gamma(self) -> Complex:
        """(F,), the lines' propagation constant α + jβ, per metre."""
        return self._solution.gamma

    @property
    def eps_eff(self) -> Complex:
        """(F,), −(γc/ω)². Loss makes its imaginary part negative."""
        eps_eff: Complex = -(self.gamma**2) * self._wavenumber**-2
        return eps_eff

    @property
    def loss_db_per_m(self) -> Real:
        """(F,), the lines' loss."""
        loss: Real = DB_PER_NEPER * self.gamma.real
        return loss

    @property
    def eps_eff_uncertainty(self) -> Real:
        """(F,), the standard uncertainty of the real part of `eps_eff`."""
        slope = 2 * np.column_stack([-self.gamma.real, self.gamma.imag])  # of β² − α²
        variance = np.einsum("fa,fab,fb->f", slope, self._gamma_covariance, slope)
        uncertainty: Real = np.sqrt(np.abs(variance)) / self._wavenumber**2
        return uncertainty

    @property
    def loss_uncertainty_db_per_m(self) -> Real:
        """(F,), the standard uncertainty of `loss_db_per_m`."""
        uncertainty: Real = DB_PER_NEPER * np.sqrt(self._gamma_covariance[:, 0, 0])
        return uncertainty

    @property
    def line_impedance_ohm(self) -> Complex | None:
        """(F,), Z = γ/(jωC + G), if the lines' capacitance was given."""
        if self.kit.capacitance_f_per_m is None:
            return None
        with np.errstate(all="ignore"):
            return np.asarray(self.kit.line_impedance(self.gamma), dtype=complex)

    @property
    def line_impedance_uncertainty_ohm(self) -> Real | None:
        """(F,), its √(var re + var im): from γ, and the `reference_impedance` tolerance for C."""
        if (impedance := self.line_impedance_ohm) is None:
            return None
        with np.errstate(all="ignore"):
            of_gamma = np.trace(self._gamma_covariance, axis1=1, axis2=2) / np.abs(self.gamma) ** 2
        relative = np.sqrt(of_gamma + self.kit.tolerances.reference_impedance**2)
        return np.asarray(np.abs(impedance) * relative)

    @cached_property
    def terms(self) -> ErrorTerms:
        """The error boxes, at the reference plane and in the reference impedance."""
        with np.errstate(all="ignore"):
            return at_reference(self.kit, self._solution.terms, self.gamma)

    @property
    def reflects(self) -> Complex:
        """(R, F), each reflect's solved Γ at the reference plane."""
        with np.errstate(all="ignore"):
            solved = self.terms.correct(self.kit.unswitched(self.kit.reflects))
        return (solved[..., 0, 0] + solved[..., 1, 1]) / 2

    @cached_property
    def scatter(self) -> Scatter:
        """The noise, repeatability and line length tolerances in use: stated, or estimated."""
        return estimate_scatter(self.kit, self._solution)

    def _experiment(self, device: Sweep) -> TrlExperiment:
        return experiment_on(self, device_within(device, self.frequency_hz, self.kit.lines))

    def _parts_at(self, points: Integer) -> dict[str, Any]:
        return {
            "kit": self.kit.at(points),
            "_solution": self._solution.at(points),
            "scatter": self.scatter.at(points),
        }

    def _details(self) -> list[str]:
        lengths = ", ".join(f"{1e3 * length_m:g}" for length_m in self.kit.lengths_m)
        known = self.eps_eff.real[self.trusted & (self.frequency_hz > 0)]
        return [
            f"lines of {lengths} mm" + (f", ε_eff {np.median(known):.4g}" if known.size else "")
        ]

    def _findings(self) -> Columns:
        columns: Columns = {
            "eps_eff_re": self.eps_eff.real,
            "eps_eff_im": self.eps_eff.imag,
            "loss_db_per_m": self.loss_db_per_m,
            "u_eps_eff_re": self.eps_eff_uncertainty,
            "u_loss_db_per_m": self.loss_uncertainty_db_per_m,
            "alpha_np_per_m": self.gamma.real,
            "beta_rad_per_m": self.gamma.imag,
            "merit": self.merit,
        }
        for number, reflect in enumerate(self.reflects, start=1):
            columns |= {f"reflect{number}_re": reflect.real, f"reflect{number}_im": reflect.imag}
        ohms, uncertainty = self.line_impedance_ohm, self.line_impedance_uncertainty_ohm
        if ohms is not None and uncertainty is not None:
            columns |= {"z_re_ohm": ohms.real, "z_im_ohm": ohms.imag, "u_z_ohm": uncertainty}
        return columns

    @cached_property
    def _gamma_covariance(self) -> Real:
        thru = experiment_on(self, SParameters(self.frequency_hz, self.kit.lines[0]))
        covariance = np.zeros((len(self.gamma), 2, 2))
        for at, part in thru.parts():
            covariance[at] = sum(part.spread(part.gamma)[0].values())
        return covariance

    @property
    def _wavenumber(self) -> Real:
        """ω/c, with NaN at DC, where ε_eff has no value."""
        return (
            np.where(self.frequency_hz > 0, 2 * np.pi * self.frequency_hz, np.nan) / SPEED_OF_LIGHT
        )


def experiment_on(calibration: TrlCalibration, raw: SParameters) -> TrlExperiment:
    """A calibration at a device's frequencies. New ones are solved among the kit's own."""
    calibration = whole_of(calibration)[0]
    kit, solution = calibration.kit, calibration._solution
    known_hz, wanted_hz = kit.frequency_hz, raw.frequency_hz
    flags = flags_on(known_hz, calibration.flags if kit.uses_gamma else solution.flags, wanted_hz)
    if (new := ~is_known(known_hz, wanted_hz)).any():
        kit = kit.on(np.union1d(known_hz, wanted_hz[new]))
        solution = solve(kit)
    points = nearest(kit.frequency_hz, wanted_hz)
    if not np.array_equal(points, np.arange(len(kit.frequency_hz))):
        kit, solution = kit.at(points), solution.at(points)
    solution = replace(solution, flags=solution.flags | flags)
    sizes = (np.interp(wanted_hz, known_hz, size) for size in vars(calibration.scatter).values())
    device, inputs = device_inputs(raw)
    return TrlExperiment(kit, solution, Scatter(*sizes), device, kit.inputs + inputs)


def terms_nearby(calibration: TrlCalibration, lines: Complex, reflects: Complex) -> ErrorTerms:
    """The terms for batches of readings close to the kit's own, without switch terms."""
    kit, nominal = calibration.kit, calibration._solution
    return solve_nearby(kit, nominal, lines_nearby(kit, nominal, lines), reflects)
