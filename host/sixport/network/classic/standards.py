"""A calibration's input as arrays: all that a saved calibration holds."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.core.brief import Brief
from sixport.core.propagation import Draws
from sixport.errors import InputError
from sixport.network.classic.hint import Hint
from sixport.network.classic.terms import scattering
from sixport.network.inputs import Inputs
from sixport.network.sweeps import each_on
from sixport.network.tolerances import Tolerances


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Standards(Brief):
    """K connections of standards to n ports.

    Attributes:
        raw: (K, F, n, n), as the analyser read them.
        definitions: (K, F, n, n); for a connection that is not `known`, a rough estimate.
        labels: K rows of n names. Equal names with equal values are one standard, with one error.
        uncertainty: (K, n), of the definition on each port.
        known: (K,).
        switch_terms: (F, n), a/b of each port while another drives.
        isolation: (F, n, n), what is read with no path between the ports.
        round_trips: (K, F, n), with an offset load: 1 for the load, the square of its line's
            transmission for the offset load, and 0 for the other standards.
        hint: what else was said of the unknown standard.
        inputs: the flags and errors that came with the readings and the definitions.
    """

    method: str
    frequency_hz: Real
    raw: Complex
    definitions: Complex
    labels: tuple[tuple[str, ...], ...]
    uncertainty: Real
    known: Boolean
    switch_terms: Complex | None = None
    isolation: Complex | None = None
    tolerances: Tolerances = field(default_factory=Tolerances)
    z0: float = 50.0
    round_trips: Complex | None = None
    hint: Hint = field(default_factory=Hint)
    inputs: Inputs = field(default_factory=Inputs)

    def __post_init__(self) -> None:
        if not np.all((self.uncertainty >= 0) & (self.uncertainty < 1)):
            raise InputError("a standard's uncertainty must be from 0 to below 1")
        if not 0 < self.z0 < math.inf:
            raise InputError("the reference impedance must be more than zero")
        if not self.frequency_hz.size or not np.all(np.diff(self.frequency_hz, prepend=-1) > 0):
            raise InputError("the sweep needs one frequency or more, in rising order")

    @property
    def ports(self) -> int:
        """n."""
        return int(self.raw.shape[-1])

    @cached_property
    def joined(self) -> Boolean:
        """(K, n, n), true for two ports that a connection joins."""
        return np.logical_and(np.any(self.definitions, axis=1), 1 - np.eye(self.ports))

    @property
    def transmits(self) -> Boolean:
        """(K,), true for a thru or an attenuator."""
        return np.asarray(self.joined.any(axis=(1, 2)))

    @property
    def reflects(self) -> Boolean:
        """(K,), true for a known one-port standard."""
        return np.asarray(self.known & ~self.transmits)

    def name(self, connection: int) -> str:
        """A connection as it was typed, such as "short" or "match,short,open"."""
        row = self.labels[connection]
        return row[0] if len(set(row)) == 1 else ",".join(row)

    def prepared(self, raw: Complex) -> Complex:
        """Readings (..., F, n, n) with the isolation and the switch's effect taken out."""
        identity = np.eye(self.ports)
        if self.isolation is not None:
            raw = raw - (1 - identity) * self.isolation
        if self.switch_terms is None:
            return raw
        return scattering(raw, identity + (1 - identity) * self.switch_terms[..., None] * raw)

    def drawn(self, draws: Draws) -> Self:
        """These standards with the switch terms and isolation of B runs, as (B, 1, F, ...)."""
        switch, leak, inputs = self.switch_terms, self.isolation, self.inputs
        if switch is None and leak is None:
            return self
        if switch is not None:
            switch = switch + inputs.change("switch_terms", switch.T, draws).mT[:, None]
        if leak is not None:
            leak = leak + inputs.change("isolation", leak[None], draws)
        return replace(self, switch_terms=switch, isolation=leak)

    def on(self, frequency_hz: Real) -> Self:
        """The same standards at other frequencies, interpolated where that is safe."""

        def moved(stack: Complex) -> Complex:
            return each_on(self.frequency_hz, stack, frequency_hz)

        switch, leak = self.switch_terms, self.isolation
        return replace(
            self,
            frequency_hz=frequency_hz,
            raw=moved(self.raw),
            definitions=moved(self.definitions),
            switch_terms=None if switch is None else moved(switch[None])[0],
            isolation=None if leak is None else moved(leak[None])[0],
            round_trips=None if self.round_trips is None else moved(self.round_trips),
            inputs=self.inputs.on(frequency_hz),
        )
