"""Minimising the worst of many smooth functions, each evaluated for a batch of points at once."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from sixport.core.arrays import Real

_STEP = 1e-6  # for slopes: far above rounding, and far below any curvature


def minimise_worst(
    evaluate: Callable[[Real], tuple[Real, Real]],
    start: Real,
    low: Real,
    high: Real,
    steps: int = 60,
) -> Real:
    """The point near `start`, between the positive bounds, whose greatest cost is least.

    `evaluate` takes points (B, N) to costs (B, K) and to excesses (B, H), which must end up at or
    below zero. The search is over x = ln(point) and a ceiling t: minimise t with costs ≤ t.
    """
    from scipy.optimize import minimize

    start, free = np.clip(start, low, high), low < high
    count = int(free.sum())
    if count == 0:
        return start
    first_costs, first_excesses = evaluate(start[None])
    scale = max(abs(first_costs.max()), 1e-6)
    is_cost = np.repeat([1.0, 0.0], [first_costs.size, first_excesses.size])

    def points_at(x: Real) -> Real:
        points = np.tile(start, (len(x), 1))
        points[:, free] = np.exp(x)
        return points

    @lru_cache(maxsize=1)
    def linearised(x: tuple[float, ...]) -> tuple[Real, Real]:
        costs, excesses = evaluate(points_at(x + _STEP * np.eye(count + 1, count, k=-1)))
        values = np.hstack([costs / scale, excesses])
        return values[0], (values[1:] - values[0]).T / _STEP

    under_the_ceiling = {
        "type": "ineq",
        "fun": lambda xt: is_cost * xt[-1] - linearised(tuple(xt[:-1]))[0],
        "jac": lambda xt: np.column_stack([-linearised(tuple(xt[:-1]))[1], is_cost]),
    }
    found = minimize(
        lambda xt: xt[-1],
        np.append(np.log(start[free]), first_costs.max() / scale),
        jac=lambda xt: np.eye(count + 1)[-1],
        bounds=[*zip(np.log(low[free]), np.log(high[free]), strict=True), (None, None)],
        constraints=under_the_ceiling,
        method="SLSQP",
        options={"maxiter": steps, "ftol": 1e-5},
    )
    point = np.clip(points_at(found.x[None, :-1])[0], low, high)
    start_is_better = evaluate(point[None])[0].max() > first_costs.max()
    return start if start_is_better and np.all(first_excesses <= 0) else point
