"""A calibration standard: what was connected, and what the detectors read."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arguments import expect
from sixport.core.arrays import Complex, Integer, Real
from sixport.core.flags import Flag
from sixport.core.intake import Sweep, as_sparameters, moved_to
from sixport.core.readings import Readings
from sixport.core.sparameters import SParameters
from sixport.errors import InputError

_POOREST_LOAD = 0.2  # |Γ|: a VSWR of 1.5
_ABSURD_GAMMA = 1e3  # far beyond any standard, and small enough to square safely


@dataclass(frozen=True)
class Slide:
    """A termination that slides along a line, so that its positions share one |Γ|.

    Attributes:
        name: what messages call it.
        magnitude: that |Γ|, or None for a sliding load, whose |Γ| the calibration finds.
    """

    name: str
    magnitude: float | None

    def __post_init__(self) -> None:
        if self.magnitude is not None and not 0 < self.magnitude <= 1:
            raise InputError(f"the magnitude of {self.name!r} must be above 0, and at most 1")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Standard:
    """A load and its readings. A number in place of an array serves every frequency.

    Attributes:
        name: what messages call it.
        readings: its raw readings.
        gamma: (F,), its reflection at each of `readings.sweep_hz`. For an unknown load this is
            a rough hint, or NaN where None was given. It may be given as any one-port (a
            `Measurement`, `SParameters` or a scikit-rf network), which brings its own flags, and
            an uncertainty that is added to `uncertainty` in quadrature.
        uncertainty: (F,), the standard uncertainty of `gamma`, √(var re + var im).
        known: False for a load whose reflection the calibration must find.
        flags: (F,), the `Flag`s of `gamma`. The calibration inherits those of a known standard.
        z0: the impedance in ohms to which `gamma` refers, if a one-port has said so.
        slide: the sliding short or load of which this is one position, if any.
        delay_s: there and back, if a hint was computed from a rough delay.
        round_trip: (F,), for an offset load: the square of its line's transmission. The
            calibration then finds the reflection of the kit's load, which is behind that line.
    """

    name: str
    readings: Readings
    gamma: Complex
    uncertainty: Real
    known: bool
    flags: Integer
    z0: float | None
    slide: Slide | None
    delay_s: float | None
    round_trip: Complex | None

    def __init__(
        self,
        name: str,
        readings: Readings,
        gamma: "ArrayLike | Sweep | None",
        uncertainty: ArrayLike = 0.0,
        known: bool = True,
        *,
        flags: ArrayLike = 0,
        z0: float | None = None,
        slide: Slide | None = None,
        delay_s: float | None = None,
        round_trip: ArrayLike | None = None,
    ) -> None:
        expect(readings, Readings, "load_readings")
        if slide and known:
            raise InputError(f"standard {name!r} is a position of a slide, so it needs known=False")
        count = readings.sweep_hz.size
        given: Any = np.nan if gamma is None else gamma
        table = None
        if hasattr(given, "s"):
            label = f"the definition of {name!r}"
            table = moved_to(as_sparameters(given, label, ports=1), readings.sweep_hz, label)
            given, z0 = table.s[:, 0, 0], table.z0
        try:
            marks = np.broadcast_to(np.asarray(flags, dtype=np.int64), count)
            reflection = np.broadcast_to(np.asarray(given, dtype=complex), count)
            stated = np.broadcast_to(np.asarray(uncertainty, dtype=float), count)
            if round_trip is not None:
                round_trip = np.broadcast_to(np.asarray(round_trip, dtype=complex), count)
        except (TypeError, ValueError):
            raise InputError(
                f"standard {name!r} needs a number for its gamma and its uncertainty, "
                f"or one for each of its {count} frequencies"
            ) from None
        if not np.all((stated >= 0) & (stated <= 1)):
            raise InputError(f"the uncertainty of standard {name!r} must be from 0 to 1")
        if table is not None:
            marks = marks | Flag.adopt(table.flags, table.flag_kind)
            stated = _with_own_uncertainty(stated, table)
            if known:  # a point with no value is flagged, and must not stop the others
                reflection = np.where(np.isfinite(reflection), reflection, 0)
        if known and not np.all(np.abs(reflection) < _ABSURD_GAMMA):
            raise InputError(f"standard {name!r} needs a finite gamma, or known=False")
        vars(self).update(name=name, readings=readings, gamma=reflection, uncertainty=stated)
        vars(self).update(known=known, flags=marks, z0=z0, slide=slide)
        vars(self).update(delay_s=delay_s, round_trip=round_trip)

    def __repr__(self) -> str:
        kind = f"known to {self.uncertainty.max():.2g}" if self.uncertainty.any() else "exact"
        flagged = f", {np.count_nonzero(self.flags)} flagged" * bool(self.flags.any())
        kind = kind if self.known else "a slide's position" if self.slide else "an unknown load"
        return f"<Standard {self.name!r}: {kind}{flagged}\n  {self.readings!r}>"


def the_load(gammas: Iterable[Complex]) -> int | None:
    """Which of these standards, each given by its Γ over a sweep, is the load, if any is."""
    sizes = [float(np.median(np.abs(gamma))) for gamma in gammas]
    return int(np.argmin(sizes)) if sizes and min(sizes) < _POOREST_LOAD else None


def _with_own_uncertainty(stated: Real, table: SParameters) -> Real:
    """(F,): `stated` and the table's in quadrature. It is at most 1, which says nothing of Γ."""
    both = np.hypot(stated, np.nan_to_num(table.uncertainty[:, 0, 0], posinf=1.0))
    return np.where(np.isfinite(table.s[:, 0, 0]), np.minimum(both, 1.0), 1.0)
