"""The laws of all of a six-port's detectors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Real
from sixport.core.readings import DETECTOR_COUNTS
from sixport.errors import InputError
from sixport.reflectometer.detector.diode import DiodeLaw
from sixport.reflectometer.detector.logarithmic import LogLaw

__all__ = [
    "Detector",
    "DiodeLaw",
    "Law",
    "LogLaw",
    "knot_powers",
    "measured_range_w",
    "raised",
    "reshaped",
]

Law: TypeAlias = DiodeLaw | LogLaw
AnyLaw = TypeVar("AnyLaw", bound=Law)


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Detector:
    """The laws of a six-port's three to eight detectors.

    Attributes:
        laws: a `DiodeLaw` or a `LogLaw` for each channel.
        exponent_uncertainty: for laws found with no meter, the standard uncertainty of a power
            to which they may all need raising. `calibrate` settles it.
    """

    laws: tuple[Law, ...]
    exponent_uncertainty: float

    def __init__(self, laws: Sequence[Law], exponent_uncertainty: float = 0.0) -> None:
        if len(laws) not in DETECTOR_COUNTS:
            raise InputError(f"a detector has from 3 to 8 laws, not {len(laws)}")
        if not 0 <= exponent_uncertainty < 1:
            raise InputError("a detector's exponent uncertainty must be from 0 to below 1")
        vars(self).update(laws=tuple(laws), exponent_uncertainty=float(exponent_uncertainty))

    def __repr__(self) -> str:
        lines = [
            f"{number}: {law.summary}, known to {np.median(law.uncertainty):.2%}"
            for number, law in enumerate(self.laws, start=1)
        ]
        unsettled = f", exponent known to {self.exponent_uncertainty:.2g}"
        title = f"Detector: {len(lines)} laws{unsettled * bool(self.exponent_uncertainty)}"
        return "<" + "\n  ".join([title, *lines]) + ">"

    def watts(self, volts: ArrayLike) -> Real:
        """Powers (..., D) in watts from `volts` (..., D)."""
        v = _by_channel(volts, self.laws)
        return np.stack([law.watts(v[..., i]) for i, law in enumerate(self.laws)], axis=-1)

    def volts(self, watts: ArrayLike) -> Real:
        """Voltages (..., D) from `watts` (..., D)."""
        p = _by_channel(watts, self.laws)
        return np.stack([law.volts(p[..., i]) for i, law in enumerate(self.laws)], axis=-1)

    def of_detectors(self, chosen: ArrayLike) -> "Detector":
        """Only some of the laws: `chosen` are indices from 0, or a mask (D,)."""
        indices = np.arange(len(self.laws))[np.asarray(chosen)]
        return replace(self, laws=tuple(self.laws[i] for i in indices))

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


def _by_channel(values: ArrayLike, laws: Sequence[Law]) -> Real:
    array = np.asarray(values, dtype=float)
    if array.shape[-1:] != (len(laws),):
        raise InputError(
            f"the last axis must hold the {len(laws)} detectors, not shape {array.shape}"
        )
    return array


def knot_powers(law: Law) -> Real:
    """(S + 1,): the power in watts at each of a law's knots."""
    if isinstance(law, LogLaw):
        return law.knots_w
    return law.watts(law.pedestal_v + law.polarity * law.knots_v)


def measured_range_w(law: Law) -> tuple[float, float]:
    """The lowest and the highest power in watts of the table that a law came from."""
    powers = knot_powers(law)
    if isinstance(law, LogLaw):
        return powers[0], powers[-1]
    return float(law.watts(law.pedestal_v + law.polarity * law.foot_v)), powers[-1]


def reshaped(law: AnyLaw, factor: Real) -> AnyLaw:
    """The same kind of law, with the power at each knot multiplied by `factor` (S + 1,)."""
    if isinstance(law, LogLaw):
        return replace(law, knots_w=law.knots_w * factor)
    more = np.diff(np.log(factor)) / np.diff(np.log(law.knots_v))
    return replace(law, k=law.k * factor[:-1] / law.knots_v[:-1] ** more, n=law.n + more)


def raised(detector: Detector, exponent: float, u_p: float) -> Detector:
    """The laws with P → Pᵖ about a typical power, and p's uncertainty `u_p` added to theirs."""
    laws = []
    for law in detector.laws:
        at_knots = knot_powers(law)
        ratio = at_knots / (at_knots[-1] / 4)
        # The part that is alike in the standards' readings cancels; a third of it is kept.
        uncertainty = np.hypot(law.uncertainty, u_p / 3 * np.log(ratio))
        laws.append(replace(reshaped(law, ratio ** (exponent - 1)), uncertainty=uncertainty))
    return Detector(laws)
