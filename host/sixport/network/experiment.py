"""A calibration and a device, measured again with errors: to first order, or by Monte Carlo.

A cause is a few independent errors of unit variance, and its tolerance gives them their size.
Linear propagation takes a small step in each of them; Monte Carlo draws them all (JCGM 102).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.covariance import as_parts, covariance_of_modes
from sixport.core.propagation import Draws, simulate, slopes_of
from sixport.core.sparameters import SParameters
from sixport.network.budget import Budget
from sixport.network.inputs import Cause, Inputs

_SHARE_KEPT = 0.998  # of the shared variance: the rest is under 5% of the uncertainty
_MOST_MODES = 24  # each is a column for every S-parameter in a file; kits seldom need more
_NEGLIGIBLE = 1e-3  # of the largest error at a frequency; slopes are good to 1e-4 of it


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

    def budget(self) -> Budget:
        """The corrected device, with its uncertainty by cause, by linear propagation."""
        covariances, shared = self.spread(self.result)
        with np.errstate(all="ignore"):
            s = self.result({})[0]
        flags = self.flags() | self.device.flags
        result = with_errors(
            self.device.frequency_hz, s, [*covariances.values()], shared, flags, self.z0
        )
        return Budget(result, covariances, self.omitted, self.assumed)

    def monte_carlo(self, runs: int, seed: int) -> Complex:
        """(runs, F, n, n), the corrected device with every error drawn afresh for each run."""
        return simulate(self.result, self.causes, len(self.device.s), runs, seed)

    def spread(self, response: Callable[[Draws], Complex]) -> tuple[dict[str, Real], list[Complex]]:
        """Each cause's covariance of a `response` (B, F, ...), and the shared modes (F, ..., K).

        The response to a complex error must be analytic, so that one step gives both its slopes.
        """

        def alone(name: str, errors: Complex) -> Complex:
            results = response({name: errors})
            return np.broadcast_to(results, (len(errors), *results.shape[1:]))

        covariances, shared = {}, []
        for name, cause in self.causes.items():
            modes = np.moveaxis(
                slopes_of(partial(alone, name), cause.count, len(self.device.s)), 0, -1
            )
            with np.errstate(all="ignore"):
                if not cause.real:
                    modes = np.concatenate([modes, 1j * modes], axis=-1) / np.sqrt(2)
                covariances[name] = covariance_of_modes(modes)
            covariances[name][self.inputs.unknown(name)] = np.nan
            shared.append(modes[..., np.resize(cause.shared, modes.shape[-1])])
        return covariances, shared


def with_errors(
    frequency_hz: Real,
    s: Complex,
    covariances: Sequence[Real],
    shared: Sequence[Complex],
    flags: Integer,
    z0: float,
) -> SParameters:
    """`s` with the sum of independent causes' covariances, and the main modes that they share."""
    if not covariances:
        return SParameters(frequency_hz, s, flags=flags, z0=z0)
    covariance = sum(covariances[1:], covariances[0])
    modes = principal_modes(np.concatenate(shared, axis=-1))
    return SParameters(frequency_hz, s, covariance=covariance, flags=flags, z0=z0, shared=modes)


def principal_modes(modes: Complex) -> Complex:
    """The few combinations of modes (F, ..., K) that hold nearly all of their variance.

    These are principal components. Each value at each frequency counts alike, so that neither a
    weak band nor an amplifier's S21 crowds out the rest.
    """
    modes = np.where(np.isfinite(modes), modes, 0)
    if not modes.any():
        return modes[..., :0]
    sizes = np.linalg.norm(modes, axis=-1, keepdims=True)
    # A value that hardly moves holds only the rounding of the slopes, and must not be magnified.
    floor = _NEGLIGIBLE * sizes.reshape(len(modes), -1).max(axis=1)
    sizes = np.maximum(sizes, floor.reshape(-1, *[1] * (modes.ndim - 1)))
    parts = as_parts(modes / np.where(sizes > 0, sizes, 1)).reshape(-1, modes.shape[-1])
    variances, axes = np.linalg.eigh(parts.T @ parts)
    count = 1 + np.searchsorted(np.cumsum(variances[::-1]), _SHARE_KEPT * variances.sum())
    return np.asarray(modes @ axes[:, ::-1][:, : min(int(count), _MOST_MODES)])
