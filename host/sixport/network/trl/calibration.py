"""A solved TRL calibration: what it found, and its use on devices."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sixport.core.arrays import SPEED_OF_LIGHT, Complex, Integer, Real
from sixport.core.flags import NetworkFlag
from sixport.core.grid import flags_on, is_known, nearest
from sixport.core.intake import Sweep
from sixport.core.propagation import by_cause, simulate
from sixport.core.sparameters import SParameters
from sixport.errors import CalibrationError
from sixport.network.budget import Budget
from sixport.network.error_terms import ErrorTerms
from sixport.network.sweeps import device_within
from sixport.network.trl.kit import TrlStandards
from sixport.network.trl.scatter import Scatter, estimate_scatter
from sixport.network.trl.solver import WEAK_MERIT, TrlSolution, at_reference, solve, solve_nearby
from sixport.network.trl.uncertainty import TrlExperiment
from sixport.network.trl.verdict import name_doubts

_DB_PER_NEPER = 20 / np.log(10)


@dataclass(frozen=True, eq=False)
class TrlCalibration:
    """What `calibrate_trl` returns. It keeps its `kit`, and is saved as that."""

    kit: TrlStandards
    _solution: TrlSolution = field(init=False, repr=False)

    def __post_init__(self) -> None:
        solution = solve(self.kit)
        if (solution.flags == NetworkFlag.UNSOLVED).all():
            raise CalibrationError(
                "the standards give no solution at any frequency; check that each line has a "
                "file of its own, with both S21 and S12, and that the reflect reflects"
            )
        vars(self).update(_solution=solution)

    @property
    def method(self) -> str:
        """The method's name."""
        return "trl"

    @property
    def frequency_hz(self) -> Real:
        """(F,), the thru's frequencies."""
        return self.kit.frequency_hz

    @property
    def flags(self) -> Integer:
        """(F,), `NetworkFlag`s. A device inherits those that bear on it."""
        solution = self._solution
        return solution.flags | NetworkFlag.BRANCH_AMBIGUITY.where(solution.turns_in_doubt)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Sentences on lengths or switch terms that look wrong."""
        usable = (self.merit >= WEAK_MERIT) & ~NetworkFlag.UNSOLVED.raised(self.flags)
        return name_doubts(self.kit, self.gamma, usable & (self.frequency_hz > 0))

    @property
    def merit(self) -> Real:
        """(F,), the kit's figure of merit: 1 for one quarter-wave line, and weak below 1/3."""
        return self._solution.merit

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
        loss: Real = _DB_PER_NEPER * self.gamma.real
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
        uncertainty: Real = _DB_PER_NEPER * np.sqrt(self._gamma_covariance[:, 0, 0])
        return uncertainty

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

    def apply(self, device: Sweep) -> SParameters:
        """The corrected device at its own frequencies, with its covariance and flags."""
        return self.budget(device).result

    def budget(self, device: Sweep) -> Budget:
        """The corrected device, with its uncertainty by cause, by linear propagation."""
        raw = device_within(device, self.frequency_hz, self.kit.lines)
        experiment = experiment_on(self, raw)
        kit, solution = experiment.kit, experiment.solution
        causes = by_cause(experiment.result, experiment.causes, len(raw.s))
        covariances = {cause: covariance[:, :8, :8] for cause, covariance in causes.items()}
        with np.errstate(all="ignore"):
            s = at_reference(kit, solution.terms, solution.gamma).correct(kit.unswitched(raw.s))
        result = SParameters(
            raw.frequency_hz,
            s,
            covariance=sum(covariances.values()),
            flags=raw.flags | solution.flags,
            z0=kit.z0,
        )
        return Budget(result, covariances, experiment.omitted)

    def monte_carlo(self, device: Sweep, *, runs: int = 1000, seed: int = 0) -> Complex:
        """(runs, F, 2, 2), the device as so many calibrations with random errors would give it.

        A run keeps its errors over the sweep, so read the scatter one frequency at a time.
        """
        experiment = experiment_on(self, device_within(device, self.frequency_hz, self.kit.lines))
        results = simulate(experiment.result, experiment.causes, len(experiment.device), runs, seed)
        return results[..., :4].reshape(runs, -1, 2, 2)

    @cached_property
    def _gamma_covariance(self) -> Real:
        thru = TrlExperiment(self.kit, self._solution, self.scatter, self.kit.lines[0])
        causes = by_cause(thru.result, thru.causes, len(self.gamma)).values()
        return sum((cause[:, 8:, 8:] for cause in causes), np.zeros((len(self.gamma), 2, 2)))

    @property
    def _wavenumber(self) -> Real:
        """ω/c, with NaN at DC, where ε_eff has no value."""
        return (
            np.where(self.frequency_hz > 0, 2 * np.pi * self.frequency_hz, np.nan) / SPEED_OF_LIGHT
        )


def experiment_on(calibration: TrlCalibration, raw: SParameters) -> TrlExperiment:
    """A calibration at a device's frequencies. New ones are solved among the kit's own."""
    kit, solution = calibration.kit, calibration._solution
    known_hz, wanted_hz = kit.frequency_hz, raw.frequency_hz
    uses_gamma = kit.plane_m != 0 or kit.capacitance_f_per_m is not None
    flags = flags_on(known_hz, calibration.flags if uses_gamma else solution.flags, wanted_hz)
    if (new := ~is_known(known_hz, wanted_hz)).any():
        kit = kit.on(np.union1d(known_hz, wanted_hz[new]))
        solution = solve(kit)
    points = nearest(kit.frequency_hz, wanted_hz)
    solution = replace(solution.at(points), flags=solution.flags[points] | flags)
    sizes = (np.interp(wanted_hz, known_hz, size) for size in vars(calibration.scatter).values())
    return TrlExperiment(kit.at(points), solution, Scatter(*sizes), raw.s)


def terms_nearby(calibration: TrlCalibration, lines: Complex, reflects: Complex) -> ErrorTerms:
    """The terms for batches of readings close to the kit's own, without switch terms."""
    return solve_nearby(calibration.kit, calibration._solution, lines, reflects)[0]
