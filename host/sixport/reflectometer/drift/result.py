"""How far a board has drifted from its calibration, as one sweep shows it."""

from dataclasses import dataclass, replace

import numpy as np

from sixport.core.arrays import Integer, Real
from sixport.reflectometer.drift import line as lines
from sixport.reflectometer.drift import model
from sixport.reflectometer.drift.line import Course

_NOTICEABLE_K = 0.3  # less is not worth a sentence
_PLAIN = 3.0  # standard deviations
# How far boards differ in what a kelvin does: laminates by 15%, and diodes' circuits by a third.
_STRETCH_DOUBT, _KNEE_DOUBT = 0.15, 0.35
_OTHER_LINE = 0.25  # a line that stretches by less than this share of FR-4's is no thermometer
_GAINS_APART = 3.0  # times what even warming explains, for a detector to be called out


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Drift:
    """What has changed since the calibration. `str` gives it in words.

    Attributes:
        warmer_k: the change of temperature in kelvin that would explain it, for FR-4 and Schottky
            diodes. It is a description: the correction itself does not use it.
        uncertainty_k: its standard uncertainty, with that of the materials' coefficients.
        stretch: the share by which the junction's delays have grown.
        gains: (D,), the relative change of what each live detector reads, against the others.
        confirmed: whether spare equations have shown that this is drift, and no other fault. If
            not, a misfit keeps its flag.
        detectors: the numbers of the live detectors, from 1.
    """

    warmer_k: float
    uncertainty_k: float
    stretch: float
    gains: Real
    confirmed: bool
    detectors: tuple[int, ...]
    _mean: Real
    _root: Real
    _narrow: bool = False  # the sweep could not tell, and was told nothing

    @property
    def noticeable(self) -> bool:
        """Whether the drift is plain, and large enough to mention."""
        return self.confirmed and (self._warmed or self._odd_detector is not None)

    def __str__(self) -> str:
        if self._assumed:
            blind = "three detectors cannot show"
            if self._narrow:
                blind = "a narrow or short sweep may hide"
            return (
                f"{blind} drift; the error bars allow for {self.uncertainty_k:.2g} K of it. If it "
                "may be more, refresh the calibration or give --drift-within (Python: drift=kelvin)"
            )
        if not self.confirmed:
            return "no drift is confirmed: the sweep is too narrow, or its misfit has another cause"
        digits = 0 if self.uncertainty_k >= 0.95 else 1
        doubt = f"± {max(self.uncertainty_k, 0.1):.{digits}f} K"
        words = f"the board is as warm as at its calibration ({doubt})"
        if self._warmed:
            size = f"{abs(self.warmer_k):.{0 if abs(self.warmer_k) >= 2 else 1}f}"
            way = "warmer" if self.warmer_k > 0 else "colder"
            words = f"the board is about {size} K {way} than at its calibration ({doubt})"
        if (odd := self._odd_detector) is not None:
            way = "more" if self.gains[odd] > 0 else "less"
            number, change = self.detectors[odd], abs(self.gains[odd])
            words += f", and detector {number} reads {change:.1%} {way} than before"
        return words

    def __repr__(self) -> str:
        return f"<Drift: {self}>"

    @property
    def _assumed(self) -> bool:
        """Whether the error bars rest on a guess at the drift, of which the user must be told."""
        return not self.confirmed and (self._narrow or self.gains.size < 4)

    @property
    def _warmed(self) -> bool:
        return abs(self.warmer_k) > max(_NOTICEABLE_K, 2 * self.uncertainty_k)

    @property
    def _odd_detector(self) -> int | None:
        at, worst = model.gains_at(self.gains.size), int(np.abs(self.gains).argmax())
        even = _GAINS_APART * abs(self.warmer_k) * model.per_kelvin(self.gains.size)[at, at].max()
        rows = self._root[at]
        doubt = np.linalg.norm(rows[worst] - rows.mean(axis=0))
        least = max(even, _PLAIN * doubt, _NOTICEABLE_K * model.KNEE_PER_K)
        return worst if abs(self.gains[worst]) > least else None


def numbered(drift: Drift | None, live: Integer) -> Drift | None:
    """The drift of the detectors at the indices `live`, with their own numbers."""
    return drift and replace(drift, detectors=tuple((live + 1).tolist()))


def describe(line: Course, mean: Real, root: Real, *, confirmed: bool) -> Drift:
    """The drift whose numbers have this `mean` (K,) and `root` (K, K) of their covariance."""
    kelvin, scatter = model.in_kelvin(mean, root)
    variance = scatter**2 + (np.array([_STRETCH_DOUBT, _KNEE_DOUBT]) * kelvin) ** 2 + 1e-12
    plain = abs(kelvin[1]) > _PLAIN * scatter[1] + _NOTICEABLE_K
    other_line = not line.sampled or (plain and abs(kelvin[0] / kelvin[1]) < _OTHER_LINE)
    gains = np.expm1(mean[model.gains_at(line.rate.size)])
    return Drift(
        warmer_k=float(kelvin[int(other_line)]),
        uncertainty_k=float(np.sqrt(variance[int(other_line)])),
        stretch=float(mean[lines.STRETCH]),
        gains=gains - np.median(gains),
        confirmed=confirmed,
        detectors=tuple(range(1, gains.size + 1)),
        _mean=mean,
        _root=root,
    )
