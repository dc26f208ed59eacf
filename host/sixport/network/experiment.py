"""A calibration and a device, measured again with errors: to first order, or by Monte Carlo.

A cause is a few independent errors of unit variance, and its tolerance gives them their size.
Linear propagation takes a small step in each of them; Monte Carlo draws them all (JCGM 102).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Self

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.least_squares import blocks
from sixport.core.propagation import Draws, simulate, slopes_of
from sixport.core.sparameters import SParameters
from sixport.network.budget import Budget, PackedCovariances
from sixport.network.inputs import Cause, Inputs
from sixport.network.shared_errors import Slopes

_LONG_SWEEP = (
    12_000  # points: a longer one is taken in parts, so that its slopes are never all held
)
_POINTS_IN_A_PART = 2_000  # whose slopes take some 25 MB for a kit of six lines


class Experiment(ABC):
    """The part of an error budget that every calibration has in common.

    Attributes:
        device: the raw reading, on whose frequencies everything here is.
        inputs: the flags and errors that came with the standards and with the device.
    """

    device: SParameters
    inputs: Inputs

    @property
    @abstractmethod
    def causes(self) -> Mapping[str, Cause]:
        """The errors of each cause that is not zero."""

    @abstractmethod
    def result(self, draws: Draws) -> Complex:
        """(B, F, n, n), the corrected device for B runs of each named cause's errors."""

    @property
    @abstractmethod
    def z0(self) -> float:
        """The result's reference impedance in ohms."""

    @abstractmethod
    def flags(self) -> Integer:
        """(F,), the calibration's flags that bear on a device."""

    @property
    @abstractmethod
    def omitted(self) -> tuple[str, ...]:
        """The causes that were not stated, and that the standards cannot reveal."""

    @property
    def assumed(self) -> tuple[str, ...]:
        """Sentences on the inputs that had no uncertainty, and were given one."""
        return ()

    def part(self, points: Integer) -> Self | None:
        """The same experiment at some of its points, if it can be cut."""
        return None

    def parts(self) -> Iterator[tuple[slice, Self]]:
        """A long experiment in pieces, each with its place in the sweep; a short one whole."""
        points = np.arange(len(self.device.s))
        if len(points) <= _LONG_SWEEP or self.part(points[:1]) is None:
            yield slice(None), self
            return
        for at in blocks(len(points), _POINTS_IN_A_PART):
            yield at, self.part(points[at]) or self

    def budget(self) -> Budget:
        """The corrected device, with its uncertainty by cause, by linear propagation."""
        hz, flags = self.device.frequency_hz, self.flags() | self.device.flags
        stride = len(hz) // _POINTS_IN_A_PART
        long = len(hz) > _LONG_SWEEP and bool(self.causes)
        if long and (sample := self.part(np.arange(0, len(hz), stride))):
            axes = Slopes.joined(sample.spread(sample.result)[1]).principal_axes()
            del sample  # with all that it has worked out
            return self._long_budget(axes, flags)
        covariances, shared = self.spread(self.result)
        result = with_errors(hz, self._nominal(), [*covariances.values()], shared, flags, self.z0)
        return Budget(result, covariances, self.omitted, self.assumed)

    def _long_budget(self, axes: Complex, flags: Integer) -> Budget:
        """`budget` part by part, with the principal `axes` that a sample of the points gave."""
        shape, size = self.device.s.shape, 2 * self.device.ports**2
        s, modes = np.empty(shape, complex), np.empty((*shape, axes.shape[1]), complex)
        total, each = np.empty((len(s), size, size)), PackedCovariances(self.causes, len(s), size)
        for at, part in self.parts():
            covariances, shared = part.spread(part.result)
            s[at], modes[at] = part._nominal(), Slopes.joined(shared).modes(axes)
            total[at] = sum(covariances.values())
            each.fill(at, covariances)
        hz = self.device.frequency_hz
        result = SParameters(hz, s, covariance=total, flags=flags, z0=self.z0, shared=modes)
        return Budget(result, each, self.omitted, self.assumed)

    def _nominal(self) -> Complex:
        with np.errstate(all="ignore"):
            return np.asarray(self.result({})[0])

    def monte_carlo(self, runs: int, seed: int) -> Complex:
        """(runs, F, n, n), the corrected device with every error drawn afresh for each run."""
        return simulate(self.result, self.causes, len(self.device.s), runs, seed)

    def spread(self, response: Callable[[Draws], Complex]) -> tuple[dict[str, Real], list[Slopes]]:
        """Each cause's covariance of a `response` (B, F, ...), and the slopes of what is shared.

        The response to a complex error must be analytic, so that one step gives both its slopes.
        """

        def alone(name: str, errors: Complex) -> Complex:
            results = response({name: errors})
            return np.broadcast_to(results, (len(errors), *results.shape[1:]))

        covariances, shared = {}, []
        for name, cause in self.causes.items():
            slopes = slopes_of(partial(alone, name), cause.count, len(self.device.s))
            covariances[name] = _covariance(slopes, circular=not cause.real)
            covariances[name][self.inputs.unknown(name)] = np.nan
            common = (
                slopes if cause.shared is True else slopes[np.resize(cause.shared, cause.count)]
            )
            shared.append(Slopes(common, np.full(len(common), not cause.real)))
        return covariances, shared


def _covariance(slopes: Complex, *, circular: bool) -> Real:
    """(F, 2M, 2M), from the `slopes` (K, F, ...) of M values by real or by circular errors."""
    parts = np.ascontiguousarray(slopes).reshape(*slopes.shape[:2], -1).view(float).swapaxes(0, 1)
    with np.errstate(all="ignore"):
        covariance = parts.mT @ parts
        if circular:  # half of each error is a quarter turn from the other half
            re, im = slice(0, None, 2), slice(1, None, 2)
            alike = (covariance[:, re, re] + covariance[:, im, im]) / 2
            across = (covariance[:, re, im] - covariance[:, im, re]) / 2
            covariance[:, re, re] = covariance[:, im, im] = alike
            covariance[:, re, im], covariance[:, im, re] = across, -across
    return np.asarray(covariance)


def with_errors(
    frequency_hz: Real,
    s: Complex,
    covariances: Sequence[Real],
    shared: Sequence[Slopes],
    flags: Integer,
    z0: float,
) -> SParameters:
    """`s` with the sum of independent causes' covariances, and the main modes that they share."""
    if not covariances:
        return SParameters(frequency_hz, s, flags=flags, z0=z0)
    covariance = sum(covariances[1:], covariances[0])
    modes = Slopes.joined(shared).principal_modes()
    return SParameters(frequency_hz, s, covariance=covariance, flags=flags, z0=z0, shared=modes)
