"""A calibration standard: what was connected, and what the detectors read."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arguments import expect
from sixport.core.arrays import Complex, Real
from sixport.core.readings import Readings
from sixport.errors import InputError


@dataclass(frozen=True, init=False, eq=False)
class Standard:
    """A load and its readings. A number in place of an array serves every frequency.

    Attributes:
        name: what messages call it.
        readings: its raw readings.
        gamma: (F,), its reflection at each of `readings.sweep_hz`. For an unknown load this is
            a rough hint, or NaN where None was given.
        uncertainty: (F,), the standard uncertainty of `gamma`, √(var re + var im).
        known: False for a load whose reflection the calibration must find.
    """

    name: str
    readings: Readings
    gamma: Complex
    uncertainty: Real
    known: bool

    def __init__(
        self,
        name: str,
        readings: Readings,
        gamma: ArrayLike | None,
        uncertainty: ArrayLike = 0.0,
        known: bool = True,
    ) -> None:
        expect(readings, Readings, "load_readings")
        count = readings.sweep_hz.size
        try:
            given = np.nan if gamma is None else gamma
            reflection = np.broadcast_to(np.asarray(given, dtype=complex), count)
            doubt = np.broadcast_to(np.asarray(uncertainty, dtype=float), count)
        except (TypeError, ValueError):
            raise InputError(
                f"standard {name!r} needs a number for its gamma and its uncertainty, "
                f"or one for each of its {count} frequencies"
            ) from None
        if known and not np.all(np.abs(reflection) < 1e3):
            raise InputError(f"standard {name!r} needs a finite gamma, or known=False")
        if not np.all((doubt >= 0) & (doubt <= 1)):
            raise InputError(f"the uncertainty of standard {name!r} must be from 0 to 1")
        vars(self).update(
            name=name, readings=readings, gamma=reflection, uncertainty=doubt, known=known
        )
