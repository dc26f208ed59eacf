"""Calibration kits: what each standard should reflect at any frequency."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Real
from sixport.core.grid import resample
from sixport.core.readings import Readings
from sixport.errors import InputError
from sixport.standards.standard import Standard


@dataclass(frozen=True, kw_only=True)
class Offset:
    """The line, and any attenuator, between the reference plane and a standard's termination.

    Attributes:
        delay_s: one way.
        loss_ohm_per_s: skin loss at 1 GHz, as kit makers state it. It grows as √f.
        z0: the line's impedance, if it is not the system's.
        cutoff_hz: a waveguide's. Its delay is then its length over the speed of light.
        pad_db: a matched attenuator's loss, one way.
    """

    delay_s: float = 0.0
    loss_ohm_per_s: float = 0.0
    z0: float | None = None
    cutoff_hz: float = 0.0
    pad_db: float = 0.0

    def s(self, frequency_hz: Real, z0: float) -> tuple[Complex, Complex, Complex]:
        """S11, S21 and S22 in a system of impedance `z0`, with the pad at port 2."""
        line_z0, omega = self.z0 or z0, 2 * np.pi * frequency_hz
        skin = self.loss_ohm_per_s * np.sqrt(frequency_hz / 1e9)
        # γl = τ·√(ωc² - ω²) + (1 + j)·skin·τ/2Z,  Zc = Z + (1 - j)·skin/2ω
        lossless = 2 * np.pi * np.sqrt(self.cutoff_hz**2 - frequency_hz**2 + 0j)
        through = np.exp(-self.delay_s * (lossless + (1 + 1j) * skin / (2 * line_z0)))
        impedance = line_z0 + (1 - 1j) * skin / (2 * np.where(omega > 0, omega, 1.0))
        step = (impedance - z0) / (impedance + z0)
        echoes = 1 - (step * through) ** 2
        s11, s21 = step * (1 - through**2) / echoes, through * (1 - step**2) / echoes
        pad = 10 ** (-self.pad_db / 20)
        return s11, s21 * pad, s11 * pad**2


@dataclass(frozen=True)
class Circuit:
    """A termination behind an offset.

    Attributes:
        termination: "short", "open", "match", or a fixed Γ.
        capacitance_f: across the termination: C0, C1 ... of a polynomial in hertz.
        inductance_h: in series with it, likewise.
        resistance_ohm: a match's, if it is not the system's impedance.
    """

    termination: Literal["short", "open", "match"] | complex
    offset: Offset = field(default_factory=Offset)
    capacitance_f: tuple[float, ...] = ()
    inductance_h: tuple[float, ...] = ()
    resistance_ohm: float | None = None

    def reflection(self, frequency_hz: Real, z0: float) -> Complex:
        """Γ in a system of impedance `z0`."""
        ohms = z0 if self.resistance_ohm is None else self.resistance_ohm
        named = {"short": -1.0, "open": 1.0, "match": (ohms - z0) / (ohms + z0)}
        end = named[self.termination] if isinstance(self.termination, str) else self.termination
        # Voltage and current, not their ratio, so that an open needs no infinity.
        j_omega = 2j * np.pi * frequency_hz
        amps = (1 - end) / z0
        volts = 1 + end + j_omega * polyval(frequency_hz, self.inductance_h or (0.0,)) * amps
        total = amps + j_omega * polyval(frequency_hz, self.capacitance_f or (0.0,)) * volts
        gamma = (volts - z0 * total) / (volts + z0 * total)
        s11, s21, s22 = self.offset.s(frequency_hz, z0)
        return np.asarray(s11 + s21**2 * gamma / (1 - s22 * gamma), dtype=complex)


@dataclass(frozen=True, eq=False)
class Tabulated:
    """Measured or simulated values: Γ (K,) or S (K, 2, 2) at rising frequencies (K,)."""

    frequency_hz: Real
    values: Complex


@dataclass(frozen=True)
class Definition:
    """What one standard reflects.

    Attributes:
        model: a circuit or a table. An unknown load with no hint has none.
        uncertainty: the standard uncertainty of Γ.
        known: False for a load that the calibration finds by itself; the model is then a hint.
        z0: the system's impedance.
        note: how to tell the standard from the others, shown when it is asked for.
    """

    name: str
    model: Circuit | Tabulated | None
    uncertainty: float = 0.0
    known: bool = True
    z0: float = 50.0
    note: str = ""

    def __post_init__(self) -> None:
        if not 0 <= self.uncertainty < 1:
            raise InputError(f"the uncertainty of {self.name!r} must be from 0 to below 1")
        if not 0 < self.z0 < math.inf:
            raise InputError("the system's impedance must be more than zero")
        if self.known and self.model is None:
            raise InputError(f"standard {self.name!r} needs a model, or known=False")

    def reflection(self, frequency_hz: ArrayLike) -> Complex:
        """Γ at each frequency; for an unknown load, its hint."""
        if self.model is None:
            raise InputError(f"{self.name!r} is an unknown load with no hint of what it reflects")
        if isinstance(self.model, Tabulated):
            name = f"the definition of {self.name!r}"
            return resample(self.model.frequency_hz, self.model.values, frequency_hz, name)
        return self.model.reflection(np.asarray(frequency_hz, dtype=float), self.z0)

    def measured(self, readings: Readings) -> Standard:
        """This standard with its readings, as `calibrate` takes it."""
        gamma = None if self.model is None else self.reflection(readings.sweep_hz)
        return Standard(self.name, readings, gamma, self.uncertainty, self.known)


@dataclass(frozen=True)
class Thru:
    """The two-port standard of a kit: a line, or a table."""

    model: Offset | Tabulated = field(default_factory=Offset)
    uncertainty: float = 0.0
    z0: float = 50.0

    def s(self, frequency_hz: ArrayLike) -> Complex:
        """S (F, 2, 2)."""
        if isinstance(self.model, Tabulated):
            name = "the definition of the thru"
            return resample(self.model.frequency_hz, self.model.values, frequency_hz, name)
        s11, s21, s22 = self.model.s(np.asarray(frequency_hz, dtype=float), self.z0)
        return np.stack([np.stack([s11, s21], axis=-1), np.stack([s21, s22], axis=-1)], axis=-2)


@dataclass(frozen=True)
class Kit:
    """Standards in the order in which they are connected. `kit["short"]` finds one by name."""

    name: str
    standards: tuple[Definition, ...]
    thru: Thru | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "standards", tuple(self.standards))
        names = [standard.name.casefold() for standard in self.standards]
        if not names:
            raise InputError("a kit needs at least one standard")
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise InputError(f"two standards are called {twice!r}; give each its own name")
        if len({standard.z0 for standard in self.standards}) > 1:
            raise InputError("a kit's standards must share one system impedance")

    @property
    def z0(self) -> float:
        """The system's impedance."""
        return self.standards[0].z0

    def __getitem__(self, name: str) -> Definition:
        for standard in self.standards:
            if standard.name.casefold() == name.casefold():
                return standard
        names = ", ".join(standard.name for standard in self.standards)
        raise InputError(f"the kit has no standard called {name!r}; it has {names}")
