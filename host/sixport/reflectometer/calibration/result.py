"""A solved calibration over a sweep."""

from dataclasses import dataclass, replace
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
        matrix: (F, 4, 4), C in P = s·C·[1, |Γ|², Re Γ, Im Γ], in watts for a typical source level.
        error: (F, 4), (c₃² + c₄² − 4c₁c₂)/(4c₂²) for each row of the closed form. It grows as
            |q|², so it says little about a reference detector.
        excess: (F,), the relative misfit of the standards that their noise does not explain.
            It is part of every error bar.
        reflections: (F, N), each standard's Γ as fitted; this is where unknown loads are found.
        flags: (F,), `Flag` bits, which every measurement at that frequency inherits.
        causes: a sentence for each reason why the kit cannot be solved at some frequency.
        suspects: a sentence that names a wrong or swapped standard, if one was found.
        standards, detector, method, z0: what it was computed from.
        board: the serial number of the board, if a guided calibration was made at one.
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
    _junction: FittedJunction
    _noise: Noise
    flag_kind: ClassVar[type[PointFlag]] = Flag

    @property
    def q_points(self) -> Complex:
        """(F, 4): the Γ at which each detector reads nothing."""
        return junction.q_points(self.matrix)

    @property
    def condition(self) -> Real:
        """(F,): the condition number of C. A good sampled line has a large one; see noise_gain."""
        return np.asarray(np.linalg.cond(self.matrix))

    @property
    def noise_gain(self) -> Real:
        """(F,): rms |ΔΓ| for unit detector noise, at the worst passive load."""
        vectors = self._junction.vectors
        gains = (
            junction.noise_gain(vectors[at], junction.PASSIVE_LOADS) for at in blocks(len(vectors))
        )
        return np.concatenate([gain.max(axis=1) for gain in gains])

    def _details(self) -> list[str]:
        unknown = sum(not standard.known for standard in self.standards)
        loads = f"{len(self.standards) - unknown} known standards"
        loads += f" and {unknown} unknown" * bool(unknown)
        return [f"{self.method}, from {loads}, in {self.z0:g} ohm", *self.suspects]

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
