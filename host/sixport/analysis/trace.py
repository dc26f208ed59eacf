"""One S-parameter over a sweep, with its errors split into each point's own and the shared."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sixport.analysis.scatter import FEWEST_POINTS, scatter_ratio
from sixport.analysis.uncertain import Uncertain
from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.covariance import covariance_of_modes, square_root
from sixport.core.flags import NetworkFlag, describe_spans
from sixport.core.grid import SAME_FREQUENCY, nearest
from sixport.core.sparameters import SParameters
from sixport.core.units import format_quantity, format_span
from sixport.errors import InputError

_ROUNDING = 1e-9  # the least noise that any value is given
_QUIETEST = 1e-6  # the least that is assumed: a file's sixth decimal, and −120 dB
_LONGEST_BRIDGED = 2  # flagged points in a row that their neighbours can stand in for
_CHANCE = 8.0  # over √F: four standard deviations of the logarithm of the scatter's variance
_SLIGHT_GAIN = 0.03  # an ordinary calibration can read an open or a short this far above 1
_DRAWS = 128  # that stand for the noise of a whole sweep; they give its size to 6%


@dataclass(frozen=True, eq=False)
class NoisyTrace:
    """The usable points of one S-parameter.

    Attributes:
        frequency_hz, values: (F,).
        own: (F, 2), the change in each value for each of two errors that are that point's alone.
        shared: (F, K), the same for the errors that the sweep shares.
        flagged: (F,), true at a flagged point that had to be kept.
        source: the whole sweep, with the points that were left out.
        notes: what was assumed about the errors.
    """

    frequency_hz: Real
    values: Complex
    own: Complex
    shared: Complex
    flagged: Boolean
    source: SParameters
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, sweep: SParameters, row: int = 0, column: int = 0, bridge: bool = True
    ) -> "NoisyTrace":
        """One entry of `sweep`. With `bridge`, DC and lone flagged points are left out."""
        values = sweep.s[:, row, column]
        keep = np.isfinite(values)
        keep &= (sweep.frequency_hz > 0) | (not bridge)
        if bridge and (sound := keep & ~_isolated(~sweep.trusted)).sum() >= FEWEST_POINTS:
            keep = sound
        shared = np.zeros((keep.sum(), 0), complex)
        if sweep.shared is not None:
            shared = np.nan_to_num(sweep.shared[keep, row, column], posinf=0, neginf=0)
        covariance = np.full((keep.sum(), 2, 2), np.nan)
        if sweep.covariance is not None:
            at = 2 * (row * sweep.ports + column)
            covariance = sweep.covariance[keep, at : at + 2, at : at + 2]
        root = square_root(covariance - covariance_of_modes(shared[:, None]))
        own = root[:, 0] + 1j * root[:, 1]
        trace = cls(
            sweep.frequency_hz[keep], values[keep], own, shared, ~sweep.trusted[keep], sweep
        )
        return trace._checked_against_scatter()

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def noise(self) -> Real:
        """(F,), the standard uncertainty √(var re + var im) that is each point's own."""
        return np.asarray(np.linalg.norm(self.own, axis=1))

    @property
    def uncertainty(self) -> Real:
        """(F,), the whole standard uncertainty."""
        return np.asarray(np.hypot(self.noise, np.linalg.norm(self.shared, axis=1)))

    @property
    def magnitude_uncertainty(self) -> Real:
        """(F,), the standard uncertainty of each value's size."""
        along = np.hstack([self.own, self.shared]) * np.exp(-1j * np.angle(self.values))[:, None]
        return np.asarray(np.linalg.norm(along.real, axis=1))

    def linear(self, value: Real, gradient: Complex, points: Integer) -> Uncertain:
        """Numbers (P,) that move by Re(gradient·δ), for a `gradient` (P, n) at these `points`."""
        own = np.zeros((len(value), len(self), 2))
        own[:, points] = (gradient[..., None] * self.own[points]).real
        modes = np.hstack([own.reshape(len(value), -1), (gradient @ self.shared[points]).real])
        return Uncertain(value, modes, np.zeros((len(value), 0)))

    def error_sweeps(self) -> Complex:
        """(M, F): changes of the whole sweep whose effects, added in squares, are its errors."""
        if 2 * len(self) <= _DRAWS:
            own = (np.eye(len(self))[:, None] * self.own.T).reshape(-1, len(self))
        else:
            signs = np.random.default_rng(0).choice([-1.0, 1.0], (2, _DRAWS, len(self)))
            own = (signs[0] * self.own[:, 0] + signs[1] * self.own[:, 1]) / np.sqrt(_DRAWS)
        return np.vstack([own, self.shared.T])

    def flags_between(self, low_hz: float, high_hz: float) -> str:
        """In words, the flags of the whole sweep's points in this span."""
        inside = (self.source.frequency_hz >= low_hz) & (self.source.frequency_hz <= high_hz)
        return NetworkFlag(int(np.bitwise_or.reduce(self.source.flags[inside]))).text

    def check_inside(self, at_hz: float, name: str = "the sweep") -> None:
        """Refuse a frequency that would need extrapolation."""
        low_hz, high_hz = self.frequency_hz[[0, -1]]
        if not low_hz * (1 - SAME_FREQUENCY) <= at_hz <= high_hz * (1 + SAME_FREQUENCY):
            at, band = format_quantity(at_hz, "Hz"), format_span(low_hz, high_hz)
            raise InputError(f"{at} is outside {name}, which is {band}")

    def gain(self) -> str:
        """In words, where |Γ| is plainly above 1; empty for a passive load."""
        size = np.abs(self.values)
        above = size - 1 > _SLIGHT_GAIN + 4 * np.nan_to_num(self.magnitude_uncertainty)
        above &= ~self.flagged | self.flagged.all()
        if above.sum() <= _LONGEST_BRIDGED:  # no more than a glitch
            return ""
        return f"|Γ| reaches {size[above].max():.3g} ({describe_spans(self.frequency_hz, above)})"

    def for_whole_fit(self) -> tuple[Integer, str]:
        """The points for a fit to the whole sweep, trusted ones if most are, and their flags."""
        trusted = np.flatnonzero(~self.flagged)
        if len(trusted) >= max(len(self) / 2, FEWEST_POINTS):
            return trusted, ""
        return np.arange(len(self)), self.flags_between(0, np.inf)

    def without_gaps(self) -> "NoisyTrace":
        """With a zero at each point that has no value, and an error as large as its neighbours."""
        frequency_hz = self.source.frequency_hz
        if len(frequency_hz) == len(self):
            return self
        near = nearest(self.frequency_hz, frequency_hz)
        known = (self.frequency_hz[near] == frequency_hz)[:, None]
        guess = np.abs(self.values[near, None]) * np.array([1, 1j]) / np.sqrt(2)
        values, own = self.values[near] * known[:, 0], np.where(known, self.own[near], guess)
        shared, flagged = self.shared[near] * known, ~self.source.trusted
        return NoisyTrace(frequency_hz, values, own, shared, flagged, self.source, self.notes)

    def _checked_against_scatter(self) -> "NoisyTrace":
        """Noise that is not stated is estimated. A stated error that does not scatter is shared."""
        unknown = self.noise <= _ROUNDING + 1e-6 * self.uncertainty
        if len(self) < FEWEST_POINTS:
            return self._filled(unknown, np.nan)
        if unknown.any():
            variance = scatter_ratio(self.frequency_hz, self.values, np.ones(len(self)))
            return self._filled(unknown, max(np.sqrt(variance), _QUIETEST))
        share = scatter_ratio(self.frequency_hz, self.values, self.noise**2)
        if share > np.exp(-_CHANCE / np.sqrt(len(self))):
            return self
        # An analyser's residual errors are directivity, tracking and match: a + b·S + c·S².
        shapes = self.values[:, None] ** np.arange(3)
        shapes *= (self.noise * np.sqrt((1 - share) / 2) / np.linalg.norm(shapes, axis=1))[:, None]
        kept = np.maximum(np.sqrt(share), _ROUNDING / self.noise)
        shared = np.hstack([self.shared, shapes, 1j * shapes])
        return replace(self, own=self.own * kept[:, None], shared=shared)

    def _filled(self, unknown: Boolean, noise: float) -> "NoisyTrace":
        own = np.where(unknown[:, None], noise * np.array([1, 1j]) / np.sqrt(2), self.own)
        note = (
            f"The input states no noise, so {noise:.2g} was assumed from its own scatter. That "
            "leaves out the errors of the analyser's calibration, which are usually larger."
        )
        if np.isnan(noise):
            note = "The input states no uncertainty, and has too few points to show its scatter."
        matters = (unknown & ~self.flagged & ~(noise < self.uncertainty / 10)).any()
        return replace(self, own=own, notes=(note,) * bool(matters or self.flagged.all()))


def runs_of(chosen: Boolean) -> Integer:
    """(R, 2): the first index of each run of true values, and the index after its last."""
    return np.flatnonzero(np.diff(np.concatenate([[0], chosen, [0]]))).reshape(-1, 2)


def _isolated(flagged: Boolean) -> Boolean:
    isolated = np.zeros_like(flagged)
    for first, after in runs_of(flagged):
        isolated[first:after] = after - first <= _LONGEST_BRIDGED
    return isolated
