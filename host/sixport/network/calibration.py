"""What the TRL, classic and dual six-port calibrations have in common."""

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.flags import NetworkFlag, PointFlag
from sixport.core.sparameters import SParameters
from sixport.core.swept import Columns, Swept
from sixport.errors import InputError
from sixport.network.budget import Budget
from sixport.network.experiment import Experiment


@dataclass(frozen=True, eq=False, repr=False)
class NetworkCalibration(Swept, ABC):
    """A solved calibration, which corrects a device's raw reading.

    A part that is cut out by `at` or by a slice keeps the signs, branches and flags that the whole
    sweep found, in a file too.

    Attributes:
        frequency_hz: (F,), rising.
        flags: (F,), `NetworkFlag`s, with those of every input. A device inherits those that bear
            on it.
        merit: (F,), how firmly the standards fix the errors: about 1 for a good kit.
    """

    frequency_hz: Real = field(init=False)
    flags: Integer = field(init=False)
    merit: Real = field(init=False)
    _cut_from: tuple[Any, Integer] | None = field(init=False, default=None)
    flag_kind: ClassVar[type[PointFlag]] = NetworkFlag

    @property
    @abstractmethod
    def method(self) -> str:
        """The method's name, such as "trl" or "solt"."""

    @property
    @abstractmethod
    def diagnoses(self) -> tuple[str, ...]:
        """Sentences on standards, lengths or switch terms that look wrong."""

    @property
    def doubts(self) -> tuple[str, ...]:
        """Another name for `diagnoses`."""
        return self.diagnoses

    def apply(self, device: Any) -> SParameters:
        """Correct a device.

        Args:
            device: its raw reading, at any frequencies within the calibration's.

        Returns:
            The device at its own frequencies, with the errors and flags of its reading and of the
            calibration. Errors that the whole sweep has in common are in `shared` too.
        """
        return self.budget(device).result

    def budget(self, device: Any) -> Budget:
        """What `apply` gives, with its uncertainty by cause, by linear propagation (JCGM 102)."""
        return self._experiment(device).budget()

    def monte_carlo(self, device: Any, *, runs: int = 1000, seed: int = 0) -> Complex:
        """Check `budget` by repeating the calibration with random errors (JCGM 102).

        Args:
            device: as for `apply`.
            runs: how many calibrations to draw.
            seed: of the random errors.

        Returns:
            (runs, F, n, n), the corrected device. A run keeps its errors over the sweep, so read
            the scatter one frequency at a time. `SParameters.draws` gives whole sweeps.
        """
        return self._experiment(device).monte_carlo(runs, seed)

    @abstractmethod
    def _experiment(self, device: Any) -> Experiment:
        """The calibration and this raw reading, on the reading's frequencies."""

    @abstractmethod
    def _parts_at(self, points: Integer) -> dict[str, Any]:
        """The subclass's own attributes at these points, by name."""

    def _take(self, points: Integer) -> Self:
        if not len(points := np.unique(points)):
            raise InputError("a calibration needs at least one point")
        whole, among = whole_of(self)
        part = copy(self)
        for cached in vars(self).keys() - {item.name for item in fields(self)}:
            del vars(part)[cached]
        common = {name: getattr(self, name)[points] for name in ("frequency_hz", "flags", "merit")}
        origin = whole, points if among is None else among[points]
        vars(part).update(common | self._parts_at(points), _cut_from=origin)
        return part

    def _columns(self) -> Columns:
        return {"frequency_hz": self.frequency_hz, **self._findings(), "flags": self.flag_words}

    def _findings(self) -> Columns:
        """The columns of the table, between the frequency and the flags."""
        return {"merit": self.merit}


Solved = TypeVar("Solved", bound=NetworkCalibration)


def whole_of(calibration: Solved) -> tuple[Solved, Integer | None]:
    """The calibration that this one was cut from, and at which points; else itself and None."""
    return calibration._cut_from or (calibration, None)
