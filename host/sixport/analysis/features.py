"""The dips of a noisy level, and the spans in which it lies below a limit."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sixport.core.arrays import Real


@dataclass(frozen=True)
class Dip:
    """The indices of a minimum and of the crest on each side, and its depth below the lower."""

    left: int
    bottom: int
    right: int
    depth: float


def margin_of(noise: Real) -> Real:
    """(F,): more than the noise of any one of F points is likely to reach, along one axis."""
    return np.asarray(noise / math.sqrt(2) * (math.sqrt(2 * math.log(len(noise) + 1)) + 1))


def dips_of(level: Real, margin: Real) -> list[Dip]:
    """Every minimum from which `level` (F,) rises on both sides by more than the `margin`s (F,)."""
    lows, highs = (level - margin).tolist(), (level + margin).tolist()
    bottoms: list[int] = []
    crest, bottom, falling = 0, 0, False
    for i, (low, high) in enumerate(zip(lows, highs, strict=True)):
        if falling and low > highs[bottom]:
            bottoms.append(bottom)
            crest, falling = i, False
        elif falling:
            bottom = i if high < highs[bottom] else bottom
        elif high < lows[crest]:
            bottom, falling = i, True
        elif low > lows[crest]:
            crest = i
    return dips_at(bottoms, level, margin)


def dips_at(bottoms: list[int], level: Real, margin: Real | float = 0.0) -> list[Dip]:
    """The dips with these `bottoms`, each reaching to the highest point before the next."""
    ends, lows = [0, *bottoms, len(level) - 1], level - margin
    crests = [a + int(np.argmax(lows[a : b + 1])) for a, b in pairwise(ends)]
    return [
        Dip(left, bottom, right, float(min(level[left], level[right]) - level[bottom]))
        for left, bottom, right in zip(crests, bottoms, crests[1:], strict=False)
    ]


Span = tuple[float, float]


def spans_below(frequency_hz: Real, excess: Real, margin: Real) -> list[tuple[Span | None, ...]]:
    """For each band where `excess` (F,) is negative, the spans that hold its two edges.

    Noise within the `margin` (F,) neither makes a band nor splits one. An edge that lies beyond
    the sweep is None.
    """
    sure = np.abs(excess) > margin
    if not sure.any():
        return [(None, None)] if np.median(excess) < 0 else []
    sure[[0, -1]] = True
    where = np.flatnonzero(sure)
    below = excess[where] < 0
    edges: list[Span | None] = [None] * bool(below[0])
    for i in np.flatnonzero(np.diff(below)):
        edges.append((float(frequency_hz[where[i]]), float(frequency_hz[where[i + 1]])))
    edges += [None] * bool(below[-1])
    return list(zip(edges[::2], edges[1::2], strict=True))
