"""Propagating independent errors to a result: to first order (JCGM 102), or by Monte Carlo."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Complex
from sixport.errors import InputError

# Takes B draws of K independent errors, (B, K), to results, (B, F, M).
Response = Callable[[Complex], Complex]
Draws = Mapping[str, Complex]  # those of several causes, by name

_STEP = 1e-4  # of a standard deviation
_POINTS_AT_ONCE = 8_000  # few enough to stay in the processor's cache


@dataclass(frozen=True)
class Errors:
    """So many independent errors of rms size one: real ones, or complex with a uniform phase."""

    count: int
    real: bool = False

    def draw(self, rng: "np.random.Generator", runs: int) -> Complex:
        """(runs, count), Gaussian."""
        re, im = rng.standard_normal((2, runs, self.count))
        errors: Complex = re + 0j if self.real else (re + 1j * im) / np.sqrt(2)
        return errors


def _in_batches(response: Response, draws: Complex, points: int) -> Complex:
    """`response(draws)` for a sweep of so many `points`, a few draws at a time."""
    size = max(_POINTS_AT_ONCE // points, 1)
    with np.errstate(all="ignore"):
        return np.concatenate([response(draws[i : i + size]) for i in range(0, len(draws), size)])


def simulate(
    response: Callable[[Draws], Complex],
    causes: Mapping[str, Errors],
    points: int,
    runs: int,
    seed: int,
) -> Complex:
    """(runs, F, M), the results of Monte Carlo runs that each draw every cause's errors afresh."""
    if runs < 1:
        raise InputError(f"Monte Carlo needs at least one run, not {runs}")
    rng = np.random.default_rng(seed)
    draws = [np.empty((runs, 0), complex), *(errors.draw(rng, runs) for errors in causes.values())]
    starts = np.cumsum([errors.count for errors in causes.values()], dtype=int)[:-1]

    def of_all(z: Complex) -> Complex:
        results = response(dict(zip(causes, np.split(z, starts, axis=1), strict=False)))
        return np.broadcast_to(results, (len(z), *results.shape[1:]))

    return _in_batches(of_all, np.hstack(draws), points)


def slopes_of(response: Response, count: int, points: int) -> Complex:
    """(K, F, ...), the change in the results for one standard deviation of each of K errors."""
    steps = (_STEP * np.eye(count + 1, count, k=-1)).astype(complex)  # first, none
    results = _in_batches(response, steps, points)
    with np.errstate(all="ignore"):
        slopes = results[1:]
        slopes -= results[0]
        slopes *= 1 / _STEP
    return np.asarray(slopes)
