"""What is known of an unknown standard beyond its estimated values, for the choice of its sign."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.hints import typical_delay
from sixport.errors import InputError
from sixport.network.classic.connections import Connection
from sixport.network.origins import beta_in
from sixport.network.signs import RootEstimate, Sign, choose_sign
from sixport.standards.kit import Circuit, Offset

_ROUNDING = 1e-9  # of a Γ that was typed as a magnitude and an angle


@dataclass(frozen=True, kw_only=True)
class Hint:
    """The length and the medium of the standard whose sign is sought.

    Attributes:
        delay_s: the rough delay of its estimate, there and back for a reflect. None leaves it to
            be read from the estimate's phase.
        cutoff_hz: of its line: 0 for coax, and None if that is not known.
        exact: the estimate is a definition.
    """

    delay_s: float | None = None
    cutoff_hz: float | None = None
    exact: bool = False

    def __post_init__(self) -> None:
        if not (math.isfinite(self.delay_s or 0) and 0 <= (self.cutoff_hz or 0) < math.inf):
            raise InputError("a delay must be finite, and a cut-off frequency zero or more")

    @classmethod
    def of(cls, connections: Sequence[Connection], ports: int, cutoff_hz: float | None) -> "Hint":
        """From the unknown thru's or reflect's definition. A kit in waveguide gives the cut-off."""
        unknown = [one for one in connections if not one.known]
        if not unknown:
            return cls()
        # TNA's attenuator is unknown too, but has no sign to choose.
        sought = min(unknown, key=lambda one: one.labels(ports)[0] == "thru")
        lines = [_line(part) for one in (sought, *connections) for part in one.parts(ports)]
        if cutoff_hz is None:
            cutoff_hz = next((line.cutoff_hz for line in lines if line and line.cutoff_hz), None)
        passes = 1 if sought.labels(ports)[0] == "thru" else 2
        delay_s = passes * lines[0].delay_s if lines[0] else None
        return cls(delay_s=delay_s, cutoff_hz=cutoff_hz, exact=not sought.rough)

    def choose(self, frequency_hz: Real, root: Complex, value: Complex, *, thru: bool) -> Sign:
        """The sign of `root` (F,), a thru's S21 or a reflect's Γ, whose estimate is `value`."""
        omega = 2 * np.pi * frequency_hz
        lag = omega * (typical_delay(frequency_hz, value) if self.delay_s is None else self.delay_s)
        if thru:
            said = bool(np.any(value != 1))
            estimate = RootEstimate(value, lag, "line" if said else "any line", self.exact and said)
        else:
            fixed = np.abs(value - value[0]).max() < _ROUNDING and not lag.any()
            typed = fixed and abs(value[0].imag) > _ROUNDING
            estimate = RootEstimate(value, lag, "value" if typed else "termination", self.exact)
        return choose_sign(omega, root, estimate, beta=beta_in(frequency_hz, self.cutoff_hz))


def _line(definition: object) -> Offset | None:
    model = getattr(definition, "model", None)
    line = model.offset if isinstance(model, Circuit) else model
    return line if isinstance(line, Offset) else None
