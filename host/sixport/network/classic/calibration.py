"""A solved classic calibration, and its use on devices."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.grid import flags_on
from sixport.core.intake import Sweep, on_sweep
from sixport.core.propagation import by_cause, simulate
from sixport.core.sparameters import SParameters
from sixport.errors import CalibrationError, InputError
from sixport.network.budget import Budget
from sixport.network.classic.methods import METHODS
from sixport.network.classic.solution import ClassicSolution, solve_standards
from sixport.network.classic.standards import Standards
from sixport.network.classic.uncertainty import ClassicExperiment
from sixport.network.sweeps import device_within


@dataclass(frozen=True, eq=False)
class ClassicCalibration:
    """What `calibrate_classic` returns. It keeps its `standards`, and is saved as those."""

    standards: Standards
    _solution: ClassicSolution = field(init=False, repr=False)

    def __post_init__(self) -> None:
        try:
            with np.errstate(all="ignore"):  # whatever is not finite is flagged
                solution = solve_standards(self.standards)
        except np.linalg.LinAlgError:
            raise CalibrationError(
                "the readings of the standards give no solution; check that each file is the "
                "raw reading of the standard that it is named for"
            ) from None
        vars(self).update(_solution=solution)

    @property
    def method(self) -> str:
        """The method's name."""
        return self.standards.method

    @property
    def frequency_hz(self) -> Real:
        """(F,), the standards' frequencies."""
        return self.standards.frequency_hz

    @property
    def flags(self) -> Integer:
        """(F,), `NetworkFlag`s. A device inherits them."""
        return self._solution.flags

    @property
    def doubts(self) -> tuple[str, ...]:
        """Sentences on standards that are too alike, or a thru that is not as defined."""
        return self._solution.doubts

    @property
    def merit(self) -> Real:
        """(F,), the kit's figure of merit: 1 for a short, open and match, and weak below 0.15."""
        return self._solution.merit

    @property
    def scatter(self) -> Real:
        """(F,), the standards' rms misfit. It is zero unless there are more than enough."""
        return self._solution.scatter

    @property
    def solved(self) -> Complex:
        """(K, F, n, n), the S of each connection: as it was defined or, if unknown, found."""
        return self._solution.definitions

    def apply(self, device: Sweep, *, turned: "Sweep | None" = None) -> SParameters:
        """The corrected device at its own frequencies, with its flags.

        It has a covariance if any uncertainty was stated. One-path calibration needs the device
        read both ways: `turned` is the reading with its port 2 on the analyser's port 1.
        """
        return self.budget(device, turned=turned).result

    def budget(self, device: Sweep, *, turned: "Sweep | None" = None) -> Budget:
        """The corrected device, with its uncertainty by cause, by linear propagation."""
        raw = self._reading(device, turned)
        experiment = experiment_on(self, raw.frequency_hz)
        response = partial(experiment.result, raw.s)
        covariances = by_cause(response, experiment.causes_with_device, len(raw.s))
        with np.errstate(all="ignore"):
            s = response({}).reshape(raw.s.shape)
        result = SParameters(
            raw.frequency_hz,
            s,
            covariance=sum(covariances.values()) if covariances else None,
            flags=raw.flags | experiment.solution.flags,
            z0=self.standards.z0,
        )
        return Budget(result, covariances, experiment.omitted)

    def monte_carlo(
        self, device: Sweep, *, turned: "Sweep | None" = None, runs: int = 1000, seed: int = 0
    ) -> Complex:
        """(runs, F, n, n), the device as so many calibrations with random errors would give it."""
        raw = self._reading(device, turned)
        experiment = experiment_on(self, raw.frequency_hz)
        response, causes = partial(experiment.result, raw.s), experiment.causes_with_device
        return simulate(response, causes, len(raw.s), runs, seed).reshape(runs, *raw.s.shape)

    def _reading(self, device: Sweep, turned: "Sweep | None") -> SParameters:
        one_way = METHODS[self.method].forward_only
        driven = self.standards.raw[..., :1] if one_way else self.standards.raw
        raw = device_within(device, self.frequency_hz, driven)
        if (turned is not None) != one_way:
            raise InputError(
                "one-path, and no other method, needs a second reading with the device turned "
                "round; for a symmetric device, give the same reading twice"
            )
        if turned is not None:
            raw.s[:, :, 1] = on_sweep(turned, raw.frequency_hz, "the turned reading", 2)[:, ::-1, 0]
        return raw


def experiment_on(calibration: ClassicCalibration, frequency_hz: Real) -> ClassicExperiment:
    """A calibration at any frequencies. Its standards are interpolated, if that is safe."""
    standards, solution = calibration.standards, calibration._solution
    if np.array_equal(frequency_hz, standards.frequency_hz):
        return ClassicExperiment(standards, solution)
    # What the whole sweep found is the best estimate of an unknown standard, and its doubts stay.
    given, found = standards.definitions, solution.definitions
    better = np.isfinite(found) & (found != 0) & (given != 0)
    moved = replace(standards, definitions=np.where(better, found, given)).on(frequency_hz)
    there = ClassicCalibration(moved)._solution
    flags = there.flags | flags_on(standards.frequency_hz, solution.flags, frequency_hz)
    return ClassicExperiment(moved, replace(there, flags=flags))
