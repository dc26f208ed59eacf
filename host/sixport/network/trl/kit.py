"""What a TRL calibration is computed from: the standards' readings, and what is known of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from sixport.core.arrays import SPEED_OF_LIGHT, Boolean, Complex, Integer, Real
from sixport.core.brief import Brief
from sixport.core.intake import Sweep
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.network.error_terms import remove_switch_terms
from sixport.network.inputs import Inputs
from sixport.network.sweeps import each_on
from sixport.network.tolerances import Tolerances

if TYPE_CHECKING:
    from sixport.network.dual.reflections import DualReadings


@dataclass(frozen=True, eq=False, repr=False)
class Line(Brief):
    """A matched line of any length, as the analyser read it. The first of a kit is the thru.

    Attributes:
        length_m: its length in metres.
        reading: its raw two-port reading.
    """

    length_m: float
    reading: "Sweep | DualReadings"


@dataclass(frozen=True, eq=False, repr=False)
class Reflect(Brief):
    """One strong reflection on both ports, as the analyser read it.

    Attributes:
        reading: a two-port, whose S11 and S22 hold the two readings; or a list of one for
            each port.
        estimate: Γ to within 70°: −1 for a short, 1 for an open.
        offset_m: its distance from the middle of the thru; negative towards the analyser.
    """

    reading: "Sweep | Sequence[Sweep] | DualReadings"
    estimate: complex = -1.0
    offset_m: float = 0.0


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TrlStandards(Brief):
    """All the input of a calibration, on one sweep. `calibrate_trl` explains the settings.

    Attributes:
        frequency_hz: (F,), rising.
        lines: (N, F, 2, 2), raw; with `lengths_m` (N,).
        reflects: (R, F, 2, 2), raw; with `reflect_estimates` and `reflect_offsets_m` (R,).
        switch_terms: (2, F), forward and reverse, or None.
        inputs: the flags and errors that came with those three stacks.
    """

    frequency_hz: Real
    lines: Complex
    lengths_m: Real
    reflects: Complex
    reflect_estimates: Complex
    reflect_offsets_m: Real
    eps_eff: float
    switch_terms: Complex | None = None
    cutoff_hz: float = 0.0
    plane_m: float = 0.0
    line_impedance_ohm: complex | None = None
    capacitance_f_per_m: float | None = None
    loss_tangent: float = 0.0
    z0: float = 50.0
    tolerances: Tolerances = field(default_factory=Tolerances)
    inputs: Inputs = field(default_factory=Inputs)

    def __post_init__(self) -> None:
        self._check_standards()
        self._check_medium()

    @property
    def extra_m(self) -> Real:
        """(N,), how much longer than the thru each line is."""
        extra_m: Real = self.lengths_m - self.lengths_m[0]
        return extra_m

    @property
    def is_thru(self) -> Boolean:
        """(N,), the thru and its repeats."""
        is_thru: Boolean = self.extra_m == 0
        return is_thru

    @property
    def estimated_beta(self) -> Real:
        """(F,), in rad/m: β = (2π/c)·√(ε·f² − f_cutoff²)."""
        squared_hz = self.eps_eff * self.frequency_hz**2 - self.cutoff_hz**2
        return 2 * np.pi * np.sqrt(squared_hz) / SPEED_OF_LIGHT

    @property
    def uses_gamma(self) -> bool:
        """Whether γ enters a corrected device, through its plane or its reference impedance."""
        return self.plane_m != 0 or self.capacitance_f_per_m is not None

    def on(self, frequency_hz: Real) -> Self:
        """The same kit at other frequencies, interpolated where that is safe."""
        return self._moved(frequency_hz, lambda raw: each_on(self.frequency_hz, raw, frequency_hz))

    def at(self, points: Integer) -> Self:
        """The same kit at some of its points."""
        return self._moved(self.frequency_hz[points], lambda raw: raw[:, points])

    def unswitched(self, raw: Complex) -> Complex:
        """A reading with the switch terms removed."""
        return raw if self.switch_terms is None else remove_switch_terms(raw, *self.switch_terms)

    def added_noise(self, noise: Real, variance: Real) -> Real:
        """(C, F, ...), the rms to add to readings that came with this `variance` of their own.

        A `noise` (F,) that the lines' scatter gave includes their own, so it only tops that up.
        """
        squared = noise.reshape(-1, *[1] * (variance.ndim - 2)) ** 2
        counted = variance * (self.tolerances.noise is None)
        return np.sqrt(np.maximum(squared - counted, 0))

    def line_impedance(self, gamma: Complex) -> Complex | complex | None:
        """The lines' impedance in ohms, if it is known: Z = γ/(jωC + G), with G = ωC·tan δ."""
        if self.capacitance_f_per_m is None:
            return self.line_impedance_ohm
        susceptance = 2 * np.pi * self.frequency_hz * self.capacitance_f_per_m
        return gamma / (susceptance * (1j + self.loss_tangent))

    def _moved(self, frequency_hz: Real, move: Callable[[Complex], Complex]) -> Self:
        return replace(
            self,
            frequency_hz=frequency_hz,
            lines=move(self.lines),
            reflects=move(self.reflects),
            switch_terms=None if self.switch_terms is None else move(self.switch_terms),
            inputs=self.inputs.on(frequency_hz),
        )

    def _check_standards(self) -> None:
        if len(self.lengths_m) < 2:
            raise InputError("TRL needs a thru and at least one line")
        if not len(self.reflect_estimates):
            raise InputError("TRL needs a reflect: a short or an open, on both ports")
        if not (np.isfinite(self.lengths_m).all() and self.lengths_m.min() >= 0):
            raise InputError("a line's length must be zero or more")
        if self.is_thru.all():
            raise InputError(
                f"every line is {format_quantity(self.lengths_m[0], 'm')} long; "
                "TRL needs one whose length differs from the thru's"
            )
        if not (np.isfinite(self.reflect_estimates).all() and self.reflect_estimates.all()):
            raise InputError("a reflect's estimate cannot be zero; give -1 (short) or 1 (open)")
        if not np.isfinite([*self.reflect_offsets_m, self.plane_m]).all():
            raise InputError("a reflect's offset and the plane's position must be finite lengths")
        if not (len(self.frequency_hz) and (np.diff(self.frequency_hz) > 0).all()):
            raise InputError("the thru's frequencies must rise from each point to the next")

    def _check_medium(self) -> None:
        impedance = self.line_impedance_ohm
        positive = {
            "the estimate of ε_eff": self.eps_eff,
            "the reference impedance": self.z0,
            "the lines' impedance": None if impedance is None else impedance.real,
            "the lines' capacitance": self.capacitance_f_per_m,
        }
        for name, value in positive.items():
            if value is not None and not 0 < value < np.inf:
                raise InputError(f"{name} must be more than zero, not {value}")
        if impedance is not None and self.capacitance_f_per_m is not None:
            raise InputError("give the lines' impedance or their capacitance, not both")
        if not (0 <= self.loss_tangent < np.inf and 0 <= self.cutoff_hz < np.inf):
            raise InputError("the loss tangent and the cut-off frequency must be zero or more")
        filled_cutoff_hz = self.cutoff_hz / np.sqrt(self.eps_eff)
        if self.cutoff_hz and self.frequency_hz[0] <= filled_cutoff_hz:
            raise InputError(
                f"the sweep starts at {format_quantity(self.frequency_hz[0], 'Hz')}, but the guide "
                f"cuts off at {format_quantity(filled_cutoff_hz, 'Hz', 4)}; check its size"
            )
