"""The diode law, P = k·Vⁿ in segments, and the four of them that make up a board's detector."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Boolean, Integer, Real
from sixport.core.units import format_quantity
from sixport.errors import InputError

MAX_SEGMENTS = 128  # bounds the table that a board must hold
# A diode's exponent drifts by about this much for each e-fold of voltage.
_CURVATURE = 0.2
# A law is trusted this far past its table's top, and below its foot if it is square law there.
_HEADROOM = 1.1
_SQUARE_LAW = 0.1


@dataclass(frozen=True, init=False, eq=False, repr=False)
class DiodeLaw:
    """Power from one detector's voltage: P = k·Vⁿ between each pair of knots.

    Below the first knot the law is a straight line through zero, as a square-law diode is, so
    a null of the standing wave and the noise around it stay data. The last segment has no end.

    Attributes:
        knots_v: (S + 1,), rising. The last is the top of the measured range.
        k, n: (S,), for watts and volts.
        uncertainty: (S + 1,), the relative standard uncertainty of P at each knot.
        foot_v: the lowest voltage that was measured; by default the first knot.
    """

    knots_v: Real
    k: Real
    n: Real
    uncertainty: Real
    foot_v: float

    def __init__(
        self,
        knots_v: ArrayLike,
        k: ArrayLike,
        n: ArrayLike,
        uncertainty: ArrayLike = 0.0,
        foot_v: float | None = None,
    ) -> None:
        knots, scale, power, relative = (
            np.atleast_1d(np.asarray(x, dtype=float)) for x in (knots_v, k, n, uncertainty)
        )
        count = knots.size - 1
        if knots.ndim != 1 or not (scale.shape == power.shape == (count,)):
            raise InputError("a diode law needs one k and one n between each pair of knots")
        if not 1 <= count <= MAX_SEGMENTS:
            raise InputError(f"a diode law has from 1 to {MAX_SEGMENTS} segments, not {count}")
        positive = np.concatenate([np.diff(knots, prepend=0), scale, power])
        if not np.all(np.isfinite(positive) & (positive > 0)):
            raise InputError("a diode law needs rising knots above 0 V, and k and n above zero")
        if relative.shape not in ((1,), knots.shape) or not np.all(
            np.isfinite(relative) & (relative >= 0)
        ):
            raise InputError("a diode law's uncertainty is one value, or one a knot, from zero up")
        relative = np.broadcast_to(relative, knots.shape)
        foot = float(knots[0] if foot_v is None else foot_v)
        if not knots[0] <= foot < knots[-1]:
            raise InputError("a diode law's foot must lie among its knots")
        vars(self).update(knots_v=knots, k=scale, n=power, uncertainty=relative, foot_v=foot)

    def __repr__(self) -> str:
        return f"<DiodeLaw: {self._summary()}>"

    def _summary(self) -> str:
        span = " to ".join(format_quantity(v, "V", 3) for v in (self.foot_v, self.knots_v[-1]))
        return (
            f"{self.n.size} segment{'s' * (self.n.size > 1)}, {span}, exponent {self.n[0]:.2f} to "
            f"{self.n[-1]:.2f}, known to {np.median(self.uncertainty):.2%}"
        )

    def _segment(self, volts: Real) -> Integer:
        return np.searchsorted(self.knots_v[1:-1], volts)

    def watts(self, volts: ArrayLike) -> Real:
        """The power in watts for each of `volts`, in the same shape."""
        v = np.asarray(volts, dtype=float)
        i, above = self._segment(v), np.maximum(v, self.knots_v[0])
        return np.asarray(self.k[i] * above ** self.n[i] * (v / above))

    def volts(self, watts: ArrayLike) -> Real:
        """The voltage for each of `watts`, in the same shape: the inverse of the law."""
        p, at_knots = np.asarray(watts, dtype=float), self.watts(self.knots_v)
        i, above = np.searchsorted(at_knots[1:-1], p), np.maximum(p, at_knots[0])
        return np.asarray((above / self.k[i]) ** (1 / self.n[i]) * (p / above))

    def slope(self, volts: Real) -> Real:
        """dP/dV at each of `volts`, in watts per volt."""
        above = np.maximum(volts, self.knots_v[0])
        exponent = np.where(volts < above, 1.0, self.n[self._segment(volts)])
        return np.asarray(exponent * self.watts(above) / above)

    def uncertainty_w(self, volts: Real) -> Real:
        """The standard uncertainty in watts that the law itself adds, at each of `volts`."""
        top = self.knots_v[-1]
        power = self.watts(volts)
        within = np.interp(volts, self.knots_v, self.uncertainty) * power
        over = np.log(np.maximum(volts, top) / top)
        beyond = (0.5 * _CURVATURE * over**2 + self.uncertainty[-1] * over) * power
        # Below its foot the law is a guess, as bad as the foot is far from square law.
        below = abs(self.n[0] - 1) * np.clip(1 - volts / self.foot_v, 0, 1) * power
        return np.asarray(np.sqrt(within**2 + beyond**2 + below**2))

    def outside(self, volts: Real) -> Boolean:
        """True for each of `volts` at which the law is extrapolated too far to be trusted."""
        guessed = (volts < self.foot_v / _HEADROOM) & (abs(self.n[0] - 1) > _SQUARE_LAW)
        return np.asarray(guessed | (volts > _HEADROOM * self.knots_v[-1]))


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Detector:
    """The diode laws of a board's four channels.

    Attributes:
        laws: one for each channel.
        exponent_uncertainty: for laws found with no meter, the standard uncertainty of a power
            to which all four may need raising. `calibrate` settles it.
    """

    laws: tuple[DiodeLaw, ...]
    exponent_uncertainty: float

    def __init__(self, laws: Sequence[DiodeLaw], exponent_uncertainty: float = 0.0) -> None:
        if len(laws) != 4:
            raise InputError(f"a detector has four diode laws, not {len(laws)}")
        if not 0 <= exponent_uncertainty < 1:
            raise InputError("a detector's exponent uncertainty must be from 0 to below 1")
        vars(self).update(laws=tuple(laws), exponent_uncertainty=float(exponent_uncertainty))

    def __repr__(self) -> str:
        lines = [f"{number}: {law._summary()}" for number, law in enumerate(self.laws, start=1)]
        unsettled = f", exponent known to {self.exponent_uncertainty:.2g}"
        title = f"Detector: {len(lines)} laws{unsettled * bool(self.exponent_uncertainty)}"
        return "<" + "\n  ".join([title, *lines]) + ">"

    def watts(self, volts: ArrayLike) -> Real:
        """Powers (..., 4) in watts from `volts` (..., 4)."""
        v = _four_channels(volts)
        return np.stack([law.watts(v[..., i]) for i, law in enumerate(self.laws)], axis=-1)

    def volts(self, watts: ArrayLike) -> Real:
        """Voltages (..., 4) from `watts` (..., 4)."""
        p = _four_channels(watts)
        return np.stack([law.volts(p[..., i]) for i, law in enumerate(self.laws)], axis=-1)

    @classmethod
    def preset(cls, name: str) -> "Detector":
        """A published detector. "1990" is Giraudo and Souza's, with its jump of 9% at 0.148 V."""
        if name != "1990":
            raise InputError(f"there is no detector preset {name!r}; the only one is '1990'")
        law = DiodeLaw(
            knots_v=[0.001, 0.148, 0.432, 0.784],
            k=[1.89125e-4, 3.79666e-4, 4.90247e-4],
            n=[0.70, 1.11, 1.42],
            uncertainty=[0.03, 0.04, 0.02, 0.02],  # one curve served four diodes
            foot_v=0.054,
        )
        return cls([law] * 4)


def raised(detector: Detector, exponent: float, u_p: float) -> Detector:
    """The laws with P → Pᵖ about a typical power, and p's uncertainty `u_p` added to theirs."""
    laws = []
    for law in detector.laws:
        at_knots = law.watts(law.knots_v)
        typical = at_knots[-1] / 4
        k = typical * (law.k / typical) ** exponent
        # The part that is alike in the standards' readings cancels; a third of it is kept.
        uncertainty = np.hypot(law.uncertainty, u_p / 3 * np.log(at_knots / typical))
        laws.append(DiodeLaw(law.knots_v, k, law.n * exponent, uncertainty, law.foot_v))
    return Detector(laws)


def _four_channels(values: ArrayLike) -> Real:
    array = np.asarray(values, dtype=float)
    if array.shape[-1:] != (4,):
        raise InputError(f"the last axis must hold the four detectors, not shape {array.shape}")
    return array
