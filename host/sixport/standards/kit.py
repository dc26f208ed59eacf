"""Calibration kits: what each standard should reflect at any frequency."""

from __future__ import annotations

import math
import unicodedata
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.grid import describe_sweep, resample
from sixport.core.intake import Sweep, as_sparameters
from sixport.core.readings import Readings
from sixport.core.sparameters import SParameters
from sixport.errors import InputError
from sixport.standards.standard import Slide, Standard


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
        """S11, S21 and S22, each (F,), with the pad at port 2.

        This is the offset model of Keysight's application note 1287-11.

        Args:
            frequency_hz: (F,).
            z0: the system's impedance in ohms.
        """
        line_z0, omega = self.z0 or z0, 2 * np.pi * frequency_hz
        skin = self.loss_ohm_per_s * np.sqrt(frequency_hz / 1e9)
        # γl = τ·√(ωc² - ω²) + (1 + j)·skin·τ/2Z,  Zc = Z + (1 - j)·skin/2ω
        lossless = 2 * np.pi * np.sqrt(self.cutoff_hz**2 - frequency_hz**2 + 0j)
        through = np.exp(-self.delay_s * (lossless + (1 + 1j) * skin / (2 * line_z0)))
        impedance = line_z0 + (1 - 1j) * skin / (2 * np.where(omega > 0, omega, 1.0))
        step = (impedance - z0) / (impedance + z0)
        loop = 1 - (step * through) ** 2
        s11, s21 = step * (1 - through**2) / loop, through * (1 - step**2) / loop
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
        inductance_first: the capacitance is across the termination alone, behind the inductance.
        offset_load: the match is the kit's own load, connected again behind the offset. The
            calibration finds that load's reflection from the two.
    """

    termination: Literal["short", "open", "match"] | complex
    offset: Offset = field(default_factory=Offset)
    capacitance_f: tuple[float, ...] = ()
    inductance_h: tuple[float, ...] = ()
    resistance_ohm: float | None = None
    inductance_first: bool = False
    offset_load: bool = False

    def reflection(self, frequency_hz: Real, z0: float) -> Complex:
        """Γ (F,) at `frequency_hz` (F,), in a system of `z0` ohms."""
        ohms = z0 if self.resistance_ohm is None else self.resistance_ohm
        named = {"short": -1.0, "open": 1.0, "match": (ohms - z0) / (ohms + z0)}
        end = named[self.termination] if isinstance(self.termination, str) else self.termination
        # Voltage and current, not their ratio, so that an open needs no infinity.
        j_omega = 2j * np.pi * frequency_hz
        series = j_omega * np.polyval(self.inductance_h[::-1] or (0.0,), frequency_hz)
        shunt = j_omega * np.polyval(self.capacitance_f[::-1] or (0.0,), frequency_hz)
        volts, amps = np.asarray(1 + end, complex), np.asarray((1 - end) / z0, complex)
        if self.inductance_first:
            amps = amps + shunt * volts
            volts = volts + series * amps
        else:
            volts = volts + series * amps
            amps = amps + shunt * volts
        gamma = (volts - z0 * amps) / (volts + z0 * amps)
        s11, s21, s22 = self.offset.s(frequency_hz, z0)
        return np.asarray(s11 + s21**2 * gamma / (1 - s22 * gamma), dtype=complex)


@dataclass(frozen=True, eq=False, repr=False)
class Tabulated:
    """A standard's measured or simulated values.

    Attributes:
        frequency_hz: (K,), rising.
        values: Γ (K,), or S (K, 2, 2).
        covariance, flags: as in `SParameters`, if the values came with them.
    """

    frequency_hz: Real
    values: Complex
    covariance: Real | None = None
    flags: Integer | int = 0

    @classmethod
    def of(cls, given: SParameters) -> Tabulated:
        """The table of a one-port or a two-port, with its covariance and flags."""
        plain = as_sparameters(given)
        values = plain.s[:, 0, 0] if plain.ports == 1 else plain.s
        return cls(plain.frequency_hz, values, plain.covariance, plain.flags)

    def sparameters(self, z0: float) -> SParameters:
        """The table as `SParameters` in a system of `z0` ohms."""
        s = self.values[:, None, None] if self.values.ndim == 1 else self.values
        return SParameters(
            self.frequency_hz, s, covariance=self.covariance, flags=self.flags, z0=z0
        )

    def __repr__(self) -> str:
        return f"<Tabulated: {len(self.values)} points, {describe_sweep(self.frequency_hz)}>"


@dataclass(frozen=True, init=False)
class Definition:
    """What one standard reflects.

    Attributes:
        name: what messages call it.
        model: a circuit or a table. An unknown load with no hint has none. Any one-port (a
            `Measurement`, `SParameters` or a scikit-rf network) may be given: it is renormalised
            to `z0`, and keeps its flags and covariance.
        uncertainty: the standard uncertainty of Γ, beyond any that a table holds.
        known: False for a load that the calibration finds by itself; the model is then a hint.
        z0: the system's impedance in ohms.
        note: how to tell the standard from the others, shown when it is asked for.
        slide: the sliding short or load of which this is one position, if any.
    """

    name: str
    model: Circuit | Tabulated | None
    uncertainty: float = 0.0
    known: bool = True
    z0: float = 50.0
    note: str = ""
    slide: Slide | None = None

    def __init__(
        self,
        name: str,
        model: Circuit | Tabulated | Sweep | None,
        uncertainty: float = 0.0,
        known: bool = True,
        z0: float = 50.0,
        note: str = "",
        *,
        slide: Slide | None = None,
    ) -> None:
        if not 0 <= uncertainty < 1:
            raise InputError(f"the uncertainty of {name!r} must be from 0 to below 1")
        if not 0 < z0 < math.inf:
            raise InputError("the system's impedance must be more than zero")
        if known and model is None:
            raise InputError(f"standard {name!r} needs a model, or known=False")
        if not isinstance(model, Circuit | Tabulated | None):
            one_port = as_sparameters(model, f"the definition of {name!r}", ports=1)
            model = Tabulated.of(one_port if one_port.z0 == z0 else one_port.renormalised(z0))
        vars(self).update(name=name, model=model, uncertainty=uncertainty, known=known)
        vars(self).update(z0=z0, note=note, slide=slide)

    def reflection(self, frequency_hz: ArrayLike) -> Complex:
        """Γ at each of `frequency_hz`, in its shape; for an unknown load, its hint."""
        if self.model is None:
            raise InputError(f"{self.name!r} is an unknown load with no hint of what it reflects")
        if isinstance(self.model, Tabulated):
            name = f"the definition of {self.name!r}"
            return resample(self.model.frequency_hz, self.model.values, frequency_hz, name)
        return self.model.reflection(np.asarray(frequency_hz, dtype=float), self.z0)

    def round_trip(self, frequency_hz: Real) -> Complex | None:
        """(F,), the square of an offset load's line's transmission; None for another standard."""
        if not (isinstance(self.model, Circuit) and self.model.offset_load and self.known):
            return None
        return self.model.offset.s(frequency_hz, self.z0)[1] ** 2

    def measured(self, readings: Readings) -> Standard:
        """This standard with its `readings`, as `calibrate` takes it."""
        if isinstance(self.model, Tabulated):
            table = self.model.sparameters(self.z0)
            standard = Standard(self.name, readings, table, self.uncertainty, self.known)
            return replace(standard, z0=None)  # a kit's impedance is stated to `calibrate`
        gamma = None if self.model is None else self.reflection(readings.sweep_hz)
        return Standard(
            self.name,
            readings,
            gamma,
            self.uncertainty,
            self.known,
            slide=self.slide,
            delay_s=None if self.known or self.model is None else 2 * self.model.offset.delay_s,
            round_trip=self.round_trip(readings.sweep_hz),
        )


@dataclass(frozen=True)
class Thru:
    """The two-port standard of a kit.

    Attributes:
        model: a line, or a table.
        uncertainty: the standard uncertainty of each S-parameter.
        z0: the system's impedance in ohms.
    """

    model: Offset | Tabulated = field(default_factory=Offset)
    uncertainty: float = 0.0
    z0: float = 50.0

    def s(self, frequency_hz: ArrayLike) -> Complex:
        """S (F, 2, 2) at `frequency_hz` (F,)."""
        if isinstance(self.model, Tabulated):
            name = "the definition of the thru"
            return resample(self.model.frequency_hz, self.model.values, frequency_hz, name)
        s11, s21, s22 = self.model.s(np.asarray(frequency_hz, dtype=float), self.z0)
        return np.stack([np.stack([s11, s21], axis=-1), np.stack([s21, s22], axis=-1)], axis=-2)


@dataclass(frozen=True, repr=False)
class Kit:
    """A set of standards. `kit["short"]` finds one by name, or else by its note.

    Attributes:
        name: what messages call it.
        standards: in the order in which they are connected.
        thru: for two-port calibrations.
    """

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
        """The system's impedance in ohms."""
        return self.standards[0].z0

    def __repr__(self) -> str:
        lines = [f"Kit {self.name!r}: {self.z0:g} ohm{', with a thru' * bool(self.thru)}"]
        for kind, known in (("known", True), ("unknown", False)):
            if names := [s.name for s in self.standards if s.known == known]:
                lines.append(f"{kind}: {', '.join(names)}")
        return "<" + "\n  ".join(lines) + ">"

    def __getitem__(self, name: str) -> Definition:
        word = _folded(name)
        alike = {word, {"load": "match", "match": "load"}.get(word, word)}
        for words, key in (({word}, "name"), (alike, "name"), (alike, "note")):
            found = [s for s in self.standards if _folded(getattr(s, key)) in words]
            if word and len(found) == 1:
                return found[0]
        names = ", ".join(standard.name for standard in self.standards)
        raise InputError(f"the kit has no standard called {name!r}; it has {names}")


def _folded(name: str) -> str:
    """A name without its letter case, and with each accent in one form."""
    return unicodedata.normalize("NFC", name).casefold()
