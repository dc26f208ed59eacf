"""The flags and errors that a calibration's inputs bring with them.

A calibration holds its readings as stacks of plain arrays, (C, F, ...). Each input that came with
flags or a covariance is remembered beside them, with the places where its values went. An input
that is used twice, such as a match that also gives the isolation, has the same errors in both.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.covariance import covariance_of_modes, square_root
from sixport.core.flags import NetworkFlag
from sixport.core.grid import flags_on, nearest
from sixport.core.intake import as_sparameters, moved_to
from sixport.core.propagation import Draws, Errors
from sixport.core.sparameters import SParameters

OF_STANDARDS, OF_DEVICE = "readings of the standards", "reading of the device"
_CAUSE_OF_STACK = {"device": OF_DEVICE, "definitions": "tabulated definitions"}


@dataclass(frozen=True)
class Cause(Errors):
    """The errors of one cause. `shared` marks those, or all, that the whole sweep has in common."""

    shared: bool | tuple[bool, ...] = False


class Use(NamedTuple):
    """One row of a stack. `places` holds 1 where the input's S11 went, 2 for S12 ..., else 0."""

    stack: str
    row: int
    places: Integer


@dataclass(frozen=True, eq=False)
class Input:
    """One input's flags and errors, as `SParameters` whose values are zero, and its uses."""

    errors: SParameters
    uses: tuple[Use, ...] = ()

    @property
    def cause(self) -> str:
        """Its line in a budget."""
        return _CAUSE_OF_STACK.get(self.uses[0].stack, OF_STANDARDS)

    @cached_property
    def modes(self) -> Complex:
        """(F, 1 + n², K): a row of zeros, then each entry's change. Shared errors come first."""
        errors = self.errors
        assert errors.covariance is not None
        shared = np.zeros((*errors.s.shape, 0), complex) if errors.shared is None else errors.shared
        shared = np.where(np.isfinite(shared), shared, 0)
        root = square_root(errors.covariance - covariance_of_modes(shared))
        own = root[:, 0::2] + 1j * root[:, 1::2]
        modes = np.concatenate([shared.reshape(*own.shape[:2], shared.shape[-1]), own], axis=-1)
        return np.pad(modes, [(0, 0), (1, 0), (0, 0)])


@dataclass(frozen=True, eq=False)
class Inputs:
    """The inputs that have flags or errors, on one sweep. Each is independent of the others."""

    each: tuple[Input, ...] = ()

    def __add__(self, other: Self) -> Self:
        return type(self)(self.each + other.each)

    @property
    def flags(self) -> Integer:
        """Every input's `NetworkFlag`s, (F,); or a single zero."""
        flags = np.array([one.errors.flags for one in self.each], dtype=np.int64)
        return np.asarray(np.bitwise_or.reduce(flags))

    @property
    def causes(self) -> dict[str, Cause]:
        """The inputs' errors, by their lines in a budget."""
        shared: dict[str, list[bool]] = {}
        for one in self._uncertain:
            own = 2 * one.errors.ports**2
            marks = [True] * (one.modes.shape[-1] - own) + [False] * own
            shared.setdefault(one.cause, []).extend(marks)
        return {name: Cause(len(marks), True, tuple(marks)) for name, marks in shared.items()}

    def unknown(self, cause: str) -> Boolean:
        """Where an input of this cause lacks the covariance that it has elsewhere; (F,) or one."""
        sizes = [one.errors.uncertainty for one in self._uncertain if one.cause == cause]
        return np.asarray(np.any([~np.isfinite(u).all(axis=(1, 2)) for u in sizes], axis=0))

    def change(self, name: str, stack: Complex, draws: Draws) -> Complex:
        """(B, C, F, ...), how B runs of the `causes` move the stack (C, F, ...) of this name."""
        runs = max(
            (len(draws[one.cause]) for one in self._uncertain if one.cause in draws), default=1
        )
        change = np.zeros((runs, *stack.shape), dtype=complex)
        taken = dict.fromkeys(draws, 0)
        for one in self._uncertain:
            if one.cause in draws:
                first = taken[one.cause]
                taken[one.cause] += one.modes.shape[-1]
                errors = draws[one.cause][:, first : taken[one.cause]].real
                for _, row, places in (use for use in one.uses if use.stack == name):
                    change[:, row] += np.moveaxis(one.modes[:, places] @ errors.T, -1, 0)
        return change

    def variance(self, name: str, stack: Complex) -> Real:
        """(C, F, ...), var re + var im that came with each value of the stack; else zero."""
        variance = np.zeros(stack.shape)
        for one in self._uncertain:
            for _, row, places in (use for use in one.uses if use.stack == name):
                variance[row] += (np.abs(one.modes[:, places]) ** 2).sum(axis=-1)
        return variance

    def on(self, frequency_hz: Real) -> Self:
        """At other frequencies, each with its nearest neighbour's errors and both ones' flags."""

        def moved(errors: SParameters) -> SParameters:
            flags = flags_on(errors.frequency_hz, errors.flags, frequency_hz)
            near = errors.at(nearest(errors.frequency_hz, frequency_hz))
            return replace(near, frequency_hz=frequency_hz, flags=flags)

        return type(self)(tuple(Input(moved(one.errors), one.uses) for one in self.each))

    @property
    def _uncertain(self) -> Iterator[Input]:
        return (one for one in self.each if one.uses and one.errors.covariance is not None)


@dataclass
class Stacker:
    """Builds the stacks of a calibration row by row, on one sweep, and gathers their `Inputs`."""

    frequency_hz: Real
    _rows: dict[str, list[Complex]] = field(default_factory=dict)
    _inputs: dict[tuple[int, str | None], Input] = field(default_factory=dict)

    @property
    def inputs(self) -> Inputs:
        """Those that had flags or a covariance."""
        return Inputs(tuple(self._inputs.values()))

    def stack(self, name: str) -> Complex:
        """(C, F, ...), the rows that were added under this name."""
        return np.array(self._rows.get(name, []))

    def reading(self, given: Any, name: str, ports: int | None = None) -> SParameters:
        """A raw reading on this sweep. `name` is what a message calls it."""
        return moved_to(as_sparameters(given, name, ports=ports, raw=True), self.frequency_hz, name)

    def add(
        self,
        stack: str,
        sweeps: Sequence[tuple[Any, SParameters]],
        arrange: Callable[..., Complex] = lambda s: s,
    ) -> Complex:
        """Add one row to a stack, and return it.

        Args:
            sweeps: each input as it was given, which identifies it, and as it is on this sweep.
            arrange: copies the entries of their S, each (F, m, m), to their places in the row.
        """
        rows = self._rows.setdefault(stack, [])
        rows.append(arrange(*(sweep.s for _, sweep in sweeps)))
        for identity, sweep in {id(given): sweep for given, sweep in sweeps}.items():
            if (errors := errors_of(sweep)).covariance is None and errors.trusted.all():
                continue
            numbers = 1 + np.arange(sweep.ports**2).reshape(1, sweep.ports, -1)
            marked = (numbers if id(g) == identity else np.zeros_like(s.s[:1]) for g, s in sweeps)
            use = Use(stack, len(rows) - 1, arrange(*marked)[0].real.astype(np.int64))
            key = identity, _CAUSE_OF_STACK.get(stack)
            self._inputs[key] = Input(errors, (*self._inputs.get(key, Input(errors)).uses, use))
        return rows[-1]

    def add_reading(
        self,
        stack: str,
        given: Any,
        name: str,
        ports: int,
        arrange: Callable[[Complex], Complex] = lambda s: s,
    ) -> None:
        """`add` for a row that is made of one raw reading."""
        self.add(stack, [(given, self.reading(given, name, ports))], arrange)


def errors_of(sweep: SParameters) -> SParameters:
    """A sweep's errors and flags alone. Whether a missing value matters is the solver's to say."""
    missing = NetworkFlag.UNSOLVED.where(~np.isfinite(sweep.s).all(axis=(1, 2)))
    known = sweep.covariance is not None and np.isfinite(sweep.uncertainty).any()
    return SParameters(
        sweep.frequency_hz,
        np.zeros_like(sweep.s),
        covariance=sweep.covariance if known else None,
        flags=sweep.flags & ~missing,
        shared=sweep.shared if known else None,
    )
