"""The minimax search: the least t for which every figure's strain is at most t, across the band."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from sixport.core.arrays import Real
from sixport.core.e24 import VALUES
from sixport.design.checks import Band
from sixport.design.dividers.limits import Decibels, decibels, figure_terms, strain
from sixport.design.dividers.space import Space
from sixport.design.minimax import minimise_worst

_POINTS = 41  # in band: a divider has only a few ripples
_SCOUTS = 48  # random starts, in case the textbook's lies in a poor valley
_HELD_STRAIN = 0.995  # leaves room for a peak between two of the search's frequencies


@dataclass(frozen=True)
class Goal:
    """The `held` limits must be met. The search gives the others as much margin as it can."""

    band_hz: Band
    limits_db: Decibels
    held: Collection[str] = ()


def _strains(space: Space, goal: Goal, points: Real) -> tuple[Real, Real]:
    """The strains (B, K) to minimise, and the excesses (B, H) that must not be positive."""
    s = space.model.solve(space.values(points), np.linspace(*goal.band_hz, _POINTS)).s
    terms = figure_terms(s[..., :3, :3])  # further outputs are copies of these
    strains = {
        name: strain(name, decibels(terms[name]), limit).reshape(len(points), -1)
        for name, limit in goal.limits_db.items()
    }
    held = [strains[name] - _HELD_STRAIN for name in goal.held]
    soft = [value for name, value in strains.items() if name not in goal.held]
    return np.hstack(soft), np.hstack([np.empty((len(points), 0)), *held])


def _rank(space: Space, goal: Goal, point: Real) -> float:
    """The worst strain. A point that misses a held limit comes after all that do not."""
    soft, excess = _strains(space, goal, point[None])
    miss = excess.max(initial=0)
    return float(soft.max() if miss < (1 - _HELD_STRAIN) / 2 else 1e15 * (1 + miss))


def _descend(space: Space, goal: Goal, start: Real) -> Real:
    return minimise_worst(
        lambda points: _strains(space, goal, points), start, space.low, space.high
    )


def best_point(space: Space, goal: Goal) -> Real:
    """The best point found from the textbook design and from a scouted one, with a stock R."""
    if np.all(space.low == space.high):
        return space.start
    shares = np.random.default_rng(0).uniform(size=(_SCOUTS, space.start.size))
    scouts = space.low * (space.high / space.low) ** shares
    lengths = slice(len(space.names), -1)
    scouts[:, lengths] = space.start[lengths]
    scout = scouts[_strains(space, replace(goal, held=()), scouts)[0].max(axis=-1).argmin()]
    point = _preferring(space, goal, *(_descend(space, goal, at) for at in (space.start, scout)))
    if space.low[-1] == space.high[-1]:
        return point
    nearer, further = (
        _descend(space.holding_resistance(resistance), goal, point)
        for resistance in _stock_around(point[-1], space.start[-1])
    )
    return _preferring(space, goal, nearer, further)


def _preferring(space: Space, goal: Goal, usual: Real, other: Real) -> Real:
    """The `usual` point, unless the other is clearly better."""
    return other if _rank(space, goal, other) < _rank(space, goal, usual) / 1.005 else usual


def _stock_around(resistance: float, textbook: float) -> list[float]:
    """The stock values either side, the nearer first: E24, and the textbook value, such as 50 Ω."""
    stock = np.union1d(VALUES, [textbook])
    above = np.searchsorted(stock, resistance)
    return sorted(stock[above - 1 : above + 1].tolist(), key=lambda ohms: abs(ohms - resistance))
