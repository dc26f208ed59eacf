"""`verify`: whether a calibration still measures a known load within its error bars."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sixport.core.arguments import expect
from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.flags import Flag, PointFlag, describe_spans
from sixport.core.grid import flags_on
from sixport.core.swept import Columns, Swept
from sixport.core.units import format_quantity
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.drift.result import Drift
from sixport.reflectometer.measurement.drifted import Tracking
from sixport.reflectometer.measurement.measuring import measure
from sixport.reflectometer.measurement.result import Measurement
from sixport.reflectometer.refreshing import check_standard
from sixport.standards.standard import Standard

# Errors are shared along a sweep, so a limit of 2u would fail a sound board one time in twenty.
_WITHIN, _SHARE = 3.0, 0.95
_NEVER = 6.0  # no point may be further off than this many u


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Verification(Swept):
    """A known load as measured, against its definition. `str` gives the verdict in words.

    Attributes:
        name: the load's.
        frequency_hz: (F,).
        error: (F,), the measured Γ less the defined one.
        uncertainty: (F,), the standard uncertainty of `error`: the measurement's and the
            definition's together.
        flags: (F,), the `Flag`s of both.
        judged: (F,), false where the calibration or the definition was flagged already.
        drift: as for a measurement.
    """

    name: str
    frequency_hz: Real
    error: Complex
    uncertainty: Real
    flags: Integer
    judged: Boolean
    drift: Drift | None
    flag_kind: ClassVar[type[PointFlag]] = Flag

    @property
    def within(self) -> Boolean:
        """(F,): true where a point is unflagged, and its error is at most 3u."""
        return np.asarray(self.trusted & (np.abs(self.error) <= _WITHIN * self.uncertainty))

    @property
    def passed(self) -> bool:
        """Whether 95% of the judged points are `within`, and no unflagged one is beyond 6u."""
        far = self.trusted & (np.abs(self.error) > _NEVER * self.uncertainty)
        enough = self.within.sum() >= _SHARE * self.judged.sum()
        return bool(self.judged.any() and enough and not far.any())

    def __str__(self) -> str:
        return "\n".join(self._details())

    def _details(self) -> list[str]:
        count, left_out = int(self.judged.sum()), int((~self.judged).sum())
        lines = [
            f"{'PASS' if self.passed else 'FAIL'}: {self.name!r} is within three standard "
            f"uncertainties of its definition at {self.within.sum()} of {count} frequencies."
        ]
        if (size := np.where(self.judged, np.abs(self.error), np.nan))[size >= 0].size:
            worst = int(np.nanargmax(size))
            lines.append(
                f"The error in Γ is typically {np.nanmedian(size):.2g}, and at most "
                f"{size[worst]:.2g} ({format_quantity(self.frequency_hz[worst], 'Hz')}); "
                f"the uncertainty is typically {np.median(self.uncertainty[size >= 0]):.2g}."
            )
        if not self.passed and count:
            spans = describe_spans(self.frequency_hz, self.judged & ~self.within)
            lines.append(f"It is off, or flagged, at {spans}.")
        if left_out:
            lines.append(f"The calibration or the definition flags {left_out}, which are left out.")
        return lines

    def _columns(self) -> Columns:
        columns: Columns = {"frequency_hz": self.frequency_hz, "error_re": self.error.real}
        columns |= {"error_im": self.error.imag, "u_error": self.uncertainty}
        return columns | {"within": self.within, "flags": self.flag_words}


def verify(calibration: Calibration, standard: Standard, *, drift: Tracking = True) -> Verification:
    """Measure a known load, and judge its error against the error bars.

    Args:
        calibration: the one to be checked.
        standard: the load's readings, its Γ and the uncertainty of that. One that was not in the
            calibration's kit checks the kit too.
        drift: as for `measure`.

    Returns:
        The error at each frequency, and whether the whole has `passed`.
    """
    expect(calibration, Calibration, "load_calibration")
    expect(standard, Standard, "Standard")
    return compare(calibration, standard, measure(calibration, standard.readings, drift=drift))


def compare(calibration: Calibration, standard: Standard, result: Measurement) -> Verification:
    """The verdict on `result`, which `calibration` measured from the readings of `standard`."""
    check_standard(calibration, standard)
    known = flags_on(calibration.frequency_hz, calibration.flags, result.frequency_hz)
    return Verification(
        name=standard.name,
        frequency_hz=result.frequency_hz,
        error=result.gamma - standard.gamma,
        uncertainty=np.hypot(result.uncertainty, standard.uncertainty),
        flags=result.flags | standard.flags,
        judged=(known | standard.flags) == 0,
        drift=result.drift,
    )
