"""The sign of a square root over a sweep: from the readings if they tell, and else from a hint.

A real standard drifts from its estimate as the frequency rises, and a choice made point by point
flips where the drift passes 90°. So the drift is followed, which leaves one sign for the sweep. A
wrong delay or length does no harm at 0 Hz, so the drift's course towards 0 Hz settles that sign.
Failing that, the estimate settles it at the lowest frequency, if a wrong length could not mislead.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.hints import LONGEST, SHORTEST
from sixport.network.origins import beta_in, extrapolate, half_turns_at_zero, half_turns_in_a_guide
from sixport.network.trends import FEWEST_POINTS, follow_phase, wrap

_CLEAR = np.radians(70)  # a root further than this from its estimate could have either sign
_UNSURE = 0.1  # scales an agreement to below cos 70°, and keeps its sign
_CLOSE = np.radians(30)  # how far a standard's phase strays for other causes than its length
_COARSEST_STEP = np.pi / 3  # between neighbours: the square then turns by 120°, and may alias
_MOST_ADVANCE = 0.02  # rad between neighbours: a delay's phase rises only by its noise
_LOW_OCTAVES = 2  # of a sweep are extrapolated: higher up, dispersion bends the phase
_LOW_SHARE = 0.1  # of the points, if that is more: a sweep from near 0 Hz has few in two octaves
_STRAY = 6  # median deviations from the trend: four standard ones, so a bad point and not noise
_HIGH_PASS = 1.5  # a transmission that grows by 3.5 dB is a filter's, with no path at 0 Hz


@dataclass(frozen=True, eq=False)
class RootEstimate:
    """What a root is expected to be.

    Attributes:
        value: (F,).
        lag: (F,), the radians of its phase that come from a rough delay or length.
        kind: a "line" transmits +1 at 0 Hz, and "any line" is one of which nothing was said. A
            "termination" is a short or an open, perhaps behind an offset. A "value" says nothing
            of 0 Hz, and holds at the lowest frequency.
        exact: it is a definition, and is believed only if the readings follow it closely.
    """

    value: Complex
    lag: Real
    kind: Literal["line", "any line", "termination", "value"]
    exact: bool = False

    @classmethod
    def of_delay(
        cls, frequency_hz: Real, delay_s: float | None, cutoff_hz: float | None = None
    ) -> "RootEstimate":
        """A line's transmission, from its rough delay if there is one: in a guide, length/c."""
        beta = beta_in(frequency_hz, cutoff_hz)
        lag = 2 * np.pi * (frequency_hz if beta is None else beta) * (delay_s or 0.0)
        return cls(np.exp(-1j * lag), lag, "any line" if delay_s is None else "line")


class Sign(NamedTuple):
    """A choice between two roots.

    Attributes:
        agreement: (F,), from 1 where the root has the right sign to −1 where it has the wrong one.
        overruled: the readings settled it, and found the estimate over a quarter turn out.
    """

    agreement: Real
    overruled: bool = False

    @property
    def factor(self) -> Real:
        """(F,), ±1."""
        return np.where(self.agreement < 0, -1.0, 1.0)

    @property
    def ambiguous(self) -> Boolean:
        """(F,), where nothing settles it."""
        return np.asarray(np.abs(self.agreement) < np.cos(_CLEAR))


def describe_overruled(what: str) -> str:
    """The warning that `what`, such as "the thru's delay", disagrees with the readings."""
    return (
        f"the estimate of {what} is over 90° from the readings at the lowest frequency; the sign "
        "is taken from the course of their phase towards 0 Hz"
    )


def choose_sign(
    x: Real,
    root: Complex,
    estimate: RootEstimate,
    usable: Boolean | None = None,
    *,
    beta: Real | None = None,
) -> Sign:
    """Which of ±`root` (F,) is the true one.

    Args:
        x: (F,), the frequency, or anything else that rises smoothly along the sweep.
        root: (F,), of any sign at each point.
        estimate: what was said of it.
        usable: (F,), the points to judge by. By default, all that have a value.
        beta: (F,), in proportion to the medium's β, where the medium is known.
    """
    present = np.isfinite(root) & (root != 0)
    usable = present if usable is None else usable & present
    angle = np.where(present, np.angle(root * estimate.value.conj()), np.nan)
    doubled = _follow(x, 2 * angle, usable)
    if doubled is None:
        off = np.abs(wrap(2 * angle)) / 2
        sure = _vouches(estimate, off, np.abs(estimate.lag)) | (estimate.exact & (off < _CLOSE))
        return Sign(np.cos(angle) * np.where(sure, 1.0, _UNSURE))

    points = np.flatnonzero(usable)
    octaves = int(np.searchsorted(x[points], 2**_LOW_OCTAVES * x[points[0]]))
    low = points[: max(octaves, int(_LOW_SHARE * len(points)), FEWEST_POINTS)]
    noise = wrap(2 * angle - doubled)[low]
    noise[np.abs(noise) > _STRAY * np.median(np.abs(noise))] = 0
    drift, along = (doubled[low] + noise) / 2, (x if beta is None else beta)[low]

    start = doubled[low[0]] / 2
    hinted = round(start / np.pi)
    off = abs(start - np.pi * hinted)
    end, doubt = extrapolate(along, drift)
    lacking = max(abs(end - start) - doubt, 0)  # the lag that the estimate plainly lacks
    defined = estimate.exact and max(np.abs(drift - np.pi * hinted).max(), lacking) < _CLOSE
    followed = defined or not _may_alias(x[points], doubled[points] / 2, estimate, points)
    found = _by_course(along, drift, estimate, low, np.abs(root[low]), beta is not None)
    stated = abs(estimate.lag[low[0]])
    if found is None:
        reach = 0.0 if estimate.kind == "value" else max(stated, lacking)
        turns, sure = hinted, defined or bool(_vouches(estimate, off, reach))
    elif estimate.kind == "termination" and not estimate.lag.any() and off < _CLEAR:
        # A "short" that drifts from an open's Γ has an unstated offset, or is an offset open.
        turns, sure = hinted, (found - hinted) % 2 == 0
    else:
        turns, sure = found, True
    agreement = np.cos(angle - doubled / 2 + np.pi * turns)
    # A kit's thru that is not half as long as the one that was read is simply another part.
    meant = estimate.kind != "any line" and not (estimate.exact and lacking > stated)
    overruled = followed and meant and turns != hinted
    return Sign(agreement * (1.0 if sure and followed else _UNSURE), overruled)


def _vouches(estimate: RootEstimate, off: Real | float, reach: Real | float) -> Boolean:
    """Whether a root that is `off` its estimate is the only one that an error of `reach` allows."""
    alone = (off < _CLEAR) & (np.pi - off > (LONGEST - 1) * reach + _CLOSE)
    return np.asarray(alone & (estimate.kind != "any line" and not estimate.exact))


def _by_course(
    x: Real, drift: Real, estimate: RootEstimate, points: Integer, size: Real, medium_known: bool
) -> int | None:
    """The half turns on which the `drift` ends at 0 Hz, if it has a course that can be believed."""
    relative = size / np.abs(estimate.value[points])
    first, last = np.median(relative[:FEWEST_POINTS]), np.median(relative[-FEWEST_POINTS:])
    if estimate.kind == "value" or last > _HIGH_PASS * first:
        return None
    found = half_turns_at_zero(x, drift, medium_known=medium_known)
    if found is None and not medium_known:  # the estimate may have been of a guide, or of coax
        found = half_turns_in_a_guide(x, drift - estimate.lag[points])
        found = half_turns_in_a_guide(x, drift) if found is None else found
    return found


def _may_alias(x: Real, drift: Real, estimate: RootEstimate, points: Integer) -> bool:
    """Whether another delay, with half a turn more or less at each step, is as likely."""
    steps = np.diff(x)
    finest = steps <= 2 * np.quantile(steps, _LOW_SHARE)
    stated, strayed = (np.median(np.diff(y)[finest]) for y in (estimate.lag[points], drift))
    rivals = (stated - strayed + np.array([-np.pi, np.pi])) / stated if stated else np.zeros(2)
    advances = "line" in estimate.kind and stated - strayed < -_MOST_ADVANCE
    rivalled = ((rivals > SHORTEST) & (rivals < LONGEST)).any()
    return bool(abs(strayed) > _COARSEST_STEP or advances or rivalled)


def _follow(x: Real, phase: Real, usable: Boolean) -> Real | None:
    """`follow_phase`, with the slope found from the finest steps first, as a log sweep needs."""
    widths, turns, slope = np.diff(x[usable]), np.diff(phase[usable]), 0.0
    octaves = np.floor(np.log2(widths / widths.min(initial=np.inf)))
    for octave in np.unique(octaves):
        if (alike := octaves == octave).sum() >= FEWEST_POINTS:
            slope += np.median(wrap(turns - slope * widths)[alike] / widths[alike])
    rest = follow_phase(x, phase - slope * x, usable)
    return None if rest is None else rest + slope * x
