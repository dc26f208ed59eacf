"""A solved classic calibration, and its use on devices."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.flags import NetworkFlag
from sixport.core.grid import flags_on
from sixport.core.intake import Sweep
from sixport.core.sparameters import SParameters
from sixport.core.swept import Columns
from sixport.errors import CalibrationError, InputError
from sixport.network.budget import Budget
from sixport.network.calibration import NetworkCalibration, whole_of
from sixport.network.classic.methods import METHODS
from sixport.network.classic.solution import ClassicSolution, solve_standards
from sixport.network.classic.standards import Standards
from sixport.network.classic.uncertainty import ClassicExperiment
from sixport.network.inputs import Stacker
from sixport.network.sweeps import device_inputs, device_within


@dataclass(frozen=True, eq=False, repr=False)
class ClassicCalibration(NetworkCalibration):
    """What `calibrate_classic` returns. It keeps its `standards`, and is saved as those.

    Its `merit` is 1 for a short, open and match, and weak below 0.15.
    """

    standards: Standards
    _solution: ClassicSolution = field(init=False)

    def __post_init__(self) -> None:
        try:
            with np.errstate(all="ignore"):  # whatever is not finite is flagged
                solution = solve_standards(self.standards)
        except np.linalg.LinAlgError:
            raise CalibrationError(
                "the readings of the standards give no solution; check that each file is the "
                "raw reading of the standard that it is named for"
            ) from None
        vars(self).update(frequency_hz=self.standards.frequency_hz, flags=solution.flags)
        vars(self).update(merit=solution.merit, _solution=solution)

    @property
    def method(self) -> str:
        """The method's name, such as "solt"."""
        return self.standards.method

    @property
    def diagnoses(self) -> tuple[str, ...]:
        """Sentences on standards that are too alike, or a thru that is not as defined."""
        return self._solution.diagnoses

    @property
    def scatter(self) -> Real:
        """(F,), the standards' rms misfit. It is zero unless there are more than enough."""
        return self._solution.scatter

    @property
    def solved(self) -> Complex:
        """(K, F, n, n), the S of each connection: as it was defined or, if unknown, found."""
        return self._solution.definitions

    def apply(self, device: Sweep, *, turned: "Sweep | None" = None) -> SParameters:
        """Correct a device.

        Args:
            device: its raw reading, at any frequencies within the calibration's.
            turned: for one-path alone, its reading with its port 2 on the analyser's port 1.

        Returns:
            The device at its own frequencies, with the flags of its readings and of the
            calibration. It has a covariance if any input or tolerance gave one.
        """
        return self.budget(device, turned=turned).result

    def budget(self, device: Sweep, *, turned: "Sweep | None" = None) -> Budget:
        """What `apply` gives, with its uncertainty by cause, by linear propagation (JCGM 102)."""
        return self._experiment(device, turned).budget()

    def monte_carlo(
        self, device: Sweep, *, turned: "Sweep | None" = None, runs: int = 1000, seed: int = 0
    ) -> Complex:
        """(runs, F, n, n), what `apply` gives in so many `runs` with random errors from `seed`."""
        return self._experiment(device, turned).monte_carlo(runs, seed)

    def _experiment(self, device: Sweep, turned: "Sweep | None" = None) -> ClassicExperiment:
        one_way = METHODS[self.method].forward_only
        driven = self.standards.raw[..., :1] if one_way else self.standards.raw
        raw = device_within(device, self.frequency_hz, driven)
        if (turned is not None) != one_way:
            raise InputError(
                "one-path, and no other method, needs a second reading with the device turned "
                "round; for a symmetric device, give the same reading twice"
            )
        if turned is None or turned is device:
            return experiment_on(self, raw, raw if one_way else None)
        return experiment_on(
            self, raw, Stacker(raw.frequency_hz).reading(turned, "the turned reading", 2)
        )

    def _parts_at(self, points: Integer) -> dict[str, Any]:
        standards = self.standards.on(self.frequency_hz[points])
        return {"standards": standards, "_solution": self._solution.at(points)}

    def _details(self) -> list[str]:
        names = map(self.standards.name, range(len(self.standards.raw)))
        return [f"{self.method} in {self.standards.z0:g} ohm, from {'; '.join(names)}"]

    def _findings(self) -> Columns:
        return {"merit": self.merit, "scatter": self.scatter}


def experiment_on(
    calibration: ClassicCalibration, raw: SParameters, turned: SParameters | None = None
) -> ClassicExperiment:
    """A calibration at a device's frequencies. Its standards are interpolated, if that is safe."""
    device, inputs = device_inputs(raw, turned)
    standards, solution = _solved_on(calibration, raw.frequency_hz)
    return ClassicExperiment(standards, solution, device, standards.inputs + inputs)


def _solved_on(
    calibration: ClassicCalibration, frequency_hz: Real
) -> tuple[Standards, ClassicSolution]:
    if np.array_equal(frequency_hz, calibration.frequency_hz):
        return calibration.standards, calibration._solution
    calibration = whole_of(calibration)[0]
    standards, solution = calibration.standards, calibration._solution
    # What the whole sweep found is the best estimate of an unknown standard, and its flags stay.
    given, found = standards.definitions, solution.definitions
    better = np.isfinite(found) & (found != 0) & (given != 0)
    best, hint = np.where(better, found, given), replace(standards.hint, exact=True)
    moved = replace(standards, definitions=best, hint=hint).on(frequency_hz)
    there = ClassicCalibration(moved)._solution
    flags = there.flags & ~int(NetworkFlag.SIGN_AMBIGUITY)
    flags |= flags_on(standards.frequency_hz, solution.flags, frequency_hz)
    return moved, replace(there, flags=flags)
