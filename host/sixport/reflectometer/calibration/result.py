"""A solved calibration over a sweep."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Literal, Self

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Integer, Real
from sixport.core.flags import Flag, PointFlag
from sixport.core.junction import FittedJunction
from sixport.core.least_squares import blocks
from sixport.core.swept import Columns, Swept
from sixport.errors import InputError
from sixport.reflectometer.detector.law import Detector
from sixport.reflectometer.drift.bend import Bend
from sixport.reflectometer.drift.model import DriftModel, drift_model
from sixport.reflectometer.drift.result import Drift
from sixport.reflectometer.noise import Noise
from sixport.standards.standard import Standard

Method = Literal["refined", "linear", "five-standard"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Calibration(Swept):
    """What `calibrate` finds, and `load_calibration` reads back.

    A part of it, such as `calibration["1GHz":"2GHz"]`, is a calibration too. It keeps the whole
    of each standard's readings.

    Attributes:
        frequency_hz: (F,), rising.
        matrix: (F, D, 4), C in P = s·C·[1, |Γ|², Re Γ, Im Γ], in watts for a typical source level.
            It has a row for each of the D detectors, and a dead one's is zeros.
        error: (F, D), (c₃² + c₄² − 4c₁c₂)/(4c₂²) for each row of the closed form. It grows as
            |q|², so it says little about a reference detector.
        excess: (F,), the relative misfit of the standards that their noise does not explain.
            It is part of every error bar.
        reflections: (F, N), each standard's Γ as fitted; this is where unknown loads are found.
        flags: (F,), `Flag` bits, which every measurement at that frequency inherits.
        causes: a sentence for each reason why the kit cannot be solved at some frequency.
        suspects: a sentence that names a wrong or swapped standard, if one was found.
        standards, detector, method, z0: what it was computed from.
        board: the serial number of the board, if a guided calibration was made at one.
        bend: how the diode laws change with frequency, if the standards showed that they do.
            `matrix` is then for powers that it has corrected.
        warmer_k: for each standard, how much warmer the board was than for all on average. Empty
            unless the standards showed drift, and NaN for one that cannot, such as a match.
        drift: what the latest `refresh` took out.
        refreshed_from: the standards that it read, unless they have become `standards`.
        earlier: the standards that refreshes have superseded, with their raw readings.
    """

    frequency_hz: Real
    matrix: Real
    error: Real
    excess: Real
    reflections: Complex
    flags: Integer
    causes: tuple[str, ...]
    suspects: tuple[str, ...]
    standards: tuple[Standard, ...]
    detector: Detector | None
    method: Method
    z0: float
    board: str | None = None
    bend: Bend | None = None
    warmer_k: tuple[float, ...] = ()
    drift: Drift | None = None
    refreshed_from: tuple[Standard, ...] = ()
    earlier: tuple[Standard, ...] = ()
    _junction: FittedJunction
    _noise: Noise
    flag_kind: ClassVar[type[PointFlag]] = Flag

    @property
    def dead(self) -> tuple[int, ...]:
        """The numbers, from 1, of the detectors that were dead and are left out."""
        return tuple(i + 1 for i in range(self.matrix.shape[1]) if i not in self._live)

    def _of_detectors(self, chosen: Integer) -> Self:
        """As a calibration of only the detectors at these indices."""
        model, parts = self._junction, (3 * chosen[:, None] + np.arange(3)).ravel()
        channels = np.broadcast_to(self._noise.channels, self.matrix.shape[1])[chosen]
        return replace(
            self,
            matrix=self.matrix[:, chosen],
            error=self.error[:, chosen],
            standards=tuple(
                replace(s, readings=s.readings.of_detectors(chosen)) for s in self.standards
            ),
            detector=self.detector and self.detector.of_detectors(chosen),
            bend=self.bend and self.bend.of_detectors(chosen),
            _junction=FittedJunction(
                model.vectors[:, chosen], model.covariance[:, parts[:, None], parts]
            ),
            _noise=replace(self._noise, channels=channels),
        )

    @property
    def q_points(self) -> Complex:
        """(F, D): the Γ at which each detector reads nothing."""
        return junction.q_points(self.matrix)

    @property
    def condition(self) -> Real:
        """(F,): the condition number of C. A good sampled line has a large one; see noise_gain."""
        return np.asarray(np.linalg.cond(self.matrix[:, self._live]))

    @property
    def _live(self) -> Integer:
        return np.flatnonzero(self._junction.vectors.any(axis=(0, 2)))

    @property
    def noise_gain(self) -> Real:
        """(F,): rms |ΔΓ| for unit detector noise, at the worst passive load."""
        vectors = self._junction.vectors[:, self._live]
        gains = (
            junction.noise_gain(vectors[at], junction.PASSIVE_LOADS) for at in blocks(len(vectors))
        )
        return np.concatenate([gain.max(axis=1) for gain in gains])

    @cached_property
    def _drift_model(self) -> DriftModel:
        return drift_model(self.frequency_hz, self._junction.vectors, self.trusted, self.detector)

    def _details(self) -> list[str]:
        unknown = sum(not standard.known for standard in self.standards)
        loads = f"{len(self.standards) - unknown} known standards"
        loads += f" and {unknown} unknown" * bool(unknown)
        dead = "".join(f"; detector {number} is dead" for number in self.dead)
        made = f"{self.method}, from {loads}, in {self.z0:g} ohm"
        return [made, f"{self.matrix.shape[1]} detectors{dead}", *self.suspects]

    def _columns(self) -> Columns:
        columns: Columns = {"frequency_hz": self.frequency_hz, "noise_gain": self.noise_gain}
        columns |= {"condition": self.condition, "excess": self.excess, "flags": self.flag_words}
        for number, q in enumerate(self.q_points.T, start=1):
            columns |= {f"q{number}_re": q.real, f"q{number}_im": q.imag}
        return columns

    def _take(self, points: Integer) -> Self:
        rising = np.unique(points)  # interpolation needs them so
        if not rising.size:
            raise InputError("a calibration needs at least one frequency, and none is picked")
        return replace(super()._take(rising), _junction=self._junction[rising])
