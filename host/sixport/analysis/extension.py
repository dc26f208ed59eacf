"""Port extension: moving the plane of a measurement to the far end of a matched line."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import overload

import numpy as np

from sixport.analysis.answers import Quantity, hertz
from sixport.analysis.cable import LineFit
from sixport.analysis.coax import LOSS_SPREAD, SPEED_SPREAD, coax_named
from sixport.analysis.scatter import FEWEST_POINTS
from sixport.analysis.trace import NoisyTrace
from sixport.core.arrays import SPEED_OF_LIGHT, Complex, Real
from sixport.core.carrying import carried
from sixport.core.covariance import covariance_of_modes
from sixport.core.flags import NetworkFlag
from sixport.core.intake import Sweep, as_sparameters
from sixport.core.sparameters import SParameters
from sixport.core.units import DB_PER_NEPER, parse_quantity
from sixport.errors import InputError, SixportWarning
from sixport.reflectometer.measurement.result import Measurement

_VAGUE_PHASE = 0.3  # radians, beyond which an error in phase is no longer a straight error bar
_MOST_LOSS = 7.0  # nepers one way: 120 dB there and back
_MOST_MISFIT = 0.1  # of the echo from an open end

# From frequencies (F,) to γ·length one way (F,), and its K independent errors (F, K).
Propagation = Callable[[Real], tuple[Complex, Complex]]


@dataclass(frozen=True, repr=False)
class Extension:
    """A matched line between the calibrated plane and the load. Make one with a class method.

    Attributes:
        delay_s: one way, with its uncertainty.
        flags: in words, those of the sweep that it was found from.
    """

    delay_s: Quantity
    _propagation: Propagation
    flags: str = ""

    @classmethod
    def of_delay(cls, delay_s: float, loss_db: float = 0.0, at_hz: float = 1e9) -> "Extension":
        """An exact one-way delay, and a one-way `loss_db` at `at_hz` that grows as √f."""
        if not (math.isfinite(delay_s) and 0 <= loss_db < math.inf and 0 < at_hz < math.inf):
            raise InputError("an extension needs a finite delay, and a loss of 0 dB or more")

        def propagation(hz: Real) -> tuple[Complex, Complex]:
            loss = loss_db / DB_PER_NEPER * np.sqrt(hz / at_hz)
            return np.asarray(loss + 2j * np.pi * hz * delay_s, complex), np.zeros(
                (len(hz), 0), complex
            )

        return cls(Quantity(delay_s, 0.0), propagation)

    @classmethod
    def of_cable(cls, name: str, length_m: float) -> "Extension":
        """A length of a named cable, such as "RG58". Its speed is known to 1%, its loss to 15%."""
        coax = coax_named(name)
        if not 0 < length_m < math.inf:
            raise InputError(f"a cable's length must be above zero, not {length_m:g} m")
        delay_s = length_m / (coax.velocity_factor * SPEED_OF_LIGHT)

        def propagation(hz: Real) -> tuple[Complex, Complex]:
            loss = length_m / DB_PER_NEPER * coax.loss_db_per_m(hz)
            phase = np.asarray(2j * np.pi * hz * delay_s, complex)
            return phase + loss, np.column_stack([LOSS_SPREAD * loss, SPEED_SPREAD * phase])

        return cls(Quantity(delay_s, SPEED_SPREAD * delay_s), propagation)

    @classmethod
    def from_open(cls, sweep: Sweep) -> "Extension":
        """The line itself, from a one-port sweep of it with its far end open or shorted."""
        trace = NoisyTrace.of(as_sparameters(sweep, "the open line", ports=1))
        line = LineFit(trace, matched=True) if len(trace) >= FEWEST_POINTS else None
        end = line.answer(None, (None, None)) if line and line.misfit < _MOST_MISFIT else None
        if line is None or end is None or not end.end:
            raise InputError(
                "this is not a sweep of one matched line with an open or shorted end; "
                "take the load off the cable, and sweep a wide band with more points"
            )

        def propagation(hz: Real) -> tuple[Complex, Complex]:
            for end_hz in (hz.min(), hz.max()):
                trace.check_inside(end_hz, "the sweep of the open line")
            return line.one_way(hz)

        return cls(end.delay_s, propagation, end.flags)

    @classmethod
    def parse(cls, text: str) -> "Extension":
        """From "1.2ns", "1.2ns,0.3dB@1GHz" or "RG58:1.5m"."""
        if ":" in text:
            name, _, length = text.partition(":")
            return cls.of_cable(name, parse_quantity(length, "m"))
        delay, _, loss = text.partition(",")
        if not delay.strip().endswith("s"):
            raise InputError(
                f"{text!r} is not an extension; write it like 1.2ns, 1.2ns,0.3dB@1GHz or RG58:1.5m"
            )
        db, _, at = (loss or "0").partition("@")
        loss_db, at_hz = parse_quantity(db, "dB"), parse_quantity(at or "1GHz", "Hz")
        return cls.of_delay(parse_quantity(delay, "s"), loss_db, at_hz)

    @overload
    def remove(self, sweep: Measurement, port: int = 1) -> Measurement: ...
    @overload
    def remove(self, sweep: Sweep, port: int = 1) -> SParameters: ...
    def remove(self, sweep: Sweep, port: int = 1) -> SParameters:
        """The sweep as it is at the line's far end, at one `port`. A `Measurement` stays one.

        The line's own errors join the `shared` ones.
        """
        data = as_sparameters(sweep, "the sweep")
        if port not in range(1, data.ports + 1):
            raise InputError(f"a {data.ports}-port has no port {port}")
        exponent, errors = self._propagation(data.frequency_hz)
        here = np.arange(data.ports) == port - 1
        passes = here[:, None] * 1 + here  # how often each S-parameter's wave runs the line
        if exponent.real.max() > _MOST_LOSS:
            raise InputError("this line loses too much for anything to be seen through it")
        factor = np.exp(exponent[:, None, None] * passes)
        moved = carried(lambda s: s * factor, [data])
        if errors.size:
            self._warn_if_vague(data.frequency_hz, errors)
            modes = (moved.s * passes)[..., None] * errors[:, None, None]
            own = covariance_of_modes(modes)
            moved = replace(
                moved,
                covariance=own if moved.covariance is None else moved.covariance + own,
                shared=modes if moved.shared is None else np.concatenate([moved.shared, modes], -1),
            )
        moved = replace(moved, flags=moved.flags | int(NetworkFlag.from_words(self.flags)))
        return Measurement.of(moved) if isinstance(sweep, Measurement) else moved

    def __repr__(self) -> str:
        return f"<Extension: {self.delay_s.text('s')} one way>"

    def _warn_if_vague(self, frequency_hz: Real, errors: Complex) -> None:
        vague = 2 * np.linalg.norm(errors.imag, axis=1) > _VAGUE_PHASE
        if vague.any():
            warnings.warn(
                f"the line's delay is too uncertain to give the load's phase or impedance from "
                f"{hertz(frequency_hz[vague][0])} up; find it from a sweep with the far end open",
                SixportWarning,
                stacklevel=3,
            )
