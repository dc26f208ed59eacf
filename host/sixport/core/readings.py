"""Raw detector readings, as a board or a file gives them."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Integer, Real
from sixport.core.grid import describe_band
from sixport.errors import InputError

# Three readings are the fewest that fix Γ and the source's level. The solver is tested up to eight.
DETECTOR_COUNTS = range(3, 9)


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Readings:
    """Samples of three to eight detectors, one a row. Rows of one frequency are repeats.

    Attributes:
        frequency_hz: (N,), in any order.
        values: (N, D), in `unit`.
        unit: "V" for detector voltages, which need a diode law, or "W" for power.
        flags: (N,), the `Flag`s that the board raised for each sample.
    """

    frequency_hz: Real
    values: Real
    unit: Literal["V", "W"]
    flags: Integer

    def __init__(
        self,
        frequency_hz: ArrayLike,
        values: ArrayLike,
        unit: Literal["V", "W"] = "W",
        flags: ArrayLike = 0,
    ) -> None:
        samples = np.atleast_2d(np.asarray(values, dtype=float))
        if samples.ndim != 2 or samples.shape[1] not in DETECTOR_COUNTS or not samples.size:
            raise InputError(f"readings need rows of 3 to 8 detectors, not shape {samples.shape}")
        if unit not in ("V", "W"):
            raise InputError(f"readings are in 'V' or 'W', not {unit!r}")
        try:
            frequencies = np.broadcast_to(np.asarray(frequency_hz, dtype=float), len(samples))
            marks = np.broadcast_to(np.asarray(flags, dtype=np.int64), len(samples))
        except ValueError:
            raise InputError(
                f"{len(samples)} rows of readings need as many frequencies and flags, or one"
            ) from None
        if not (frequencies.min() > 0 and frequencies.max() < np.inf):
            raise InputError("every reading needs a frequency above zero")
        vars(self).update(frequency_hz=frequencies, values=samples, unit=unit, flags=marks)

    def __repr__(self) -> str:
        (rows, detectors), sweep_hz = self.values.shape, self.sweep_hz
        flagged = f", {np.count_nonzero(self.flags)} flagged" * bool(self.flags.any())
        return (
            f"<Readings: {detectors} detectors in {self.unit}, {rows} sample{'s' * (rows > 1)} of "
            f"{sweep_hz.size} point{'s' * (sweep_hz.size > 1)}, "
            f"{describe_band(*sweep_hz[[0, -1]])}{flagged}>"
        )

    def of_detectors(self, chosen: ArrayLike) -> "Readings":
        """These readings with only some columns: `chosen` are indices from 0, or a mask (D,)."""
        return replace(self, values=self.values[:, np.asarray(chosen)])

    @property
    def sweep_hz(self) -> Real:
        """(F,), the distinct frequencies, rising."""
        return np.unique(self.frequency_hz)
