"""Monte Carlo yield: how many boards pass, how far they stray, and why."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Boolean, Real
from sixport.design.checks import check_count, check_range, summary
from sixport.design.dividers.builds import (
    Builds,
    BuildTolerances,
    causes_of,
    draw_builds,
    predict_builds,
)
from sixport.design.dividers.divider import Divider
from sixport.design.dividers.limits import (
    FIGURES,
    Decibels,
    checked_limits,
    figure_curves_db,
    strain,
    worst_of,
)
from sixport.errors import InputError

POINTS = 61
_BATCH = 64  # trials at a time, so that the arrays stay in the processor's cache
_CAUSE_TRIALS = 64  # enough to rank the causes, which is all that they are for


@dataclass(frozen=True)
class YieldCause:
    """One cause acting alone: its share of the harm, and the worst figures that it brought."""

    name: str
    share: float
    worst_db: Decibels


@dataclass(frozen=True, eq=False)
class Yield:
    """The outcome of the trials. Each mapping is by figure: "S11", "S21", "S22" and "S32".

    Attributes:
        worst_db: each trial's worst value in band, (T,).
        nominal_db: the perfect board, without connectors, (F,).
        envelope_db: the least and the greatest of all trials, (2, F).
        causes: the most harmful first.
    """

    divider: Divider
    limits_db: Decibels
    frequency_hz: Real
    worst_db: Mapping[str, Real]
    nominal_db: Mapping[str, Real]
    envelope_db: Mapping[str, Real]
    causes: tuple[YieldCause, ...]

    @property
    def passes(self) -> dict[str, Boolean]:
        """For each limit, which trials meet it."""
        limits = self.limits_db.items()
        return {name: strain(name, self.worst_db[name], limit) <= 1 for name, limit in limits}

    @property
    def trials(self) -> int:
        return self.worst_db["S11"].size

    @property
    def share(self) -> float:
        """The share of the trials that meet every limit."""
        return float(np.all(list(self.passes.values()), axis=0).mean())

    def limits_passed_by(self, share: float) -> dict[str, float]:
        """For each figure alone, the limit in dB that `share` (0 to 1) of the trials would meet."""
        check_range("the share", share, 0, 1)
        return {
            name: float(np.quantile(values, 1 - share if name == "S21" else share))
            for name, values in self.worst_db.items()
        }

    @property
    def interval(self) -> tuple[float, float]:
        """Where the true share lies, with 95% confidence (Wilson's score interval)."""
        p, k = self.share, 1.96**2 / self.trials
        half = (k * p * (1 - p) + k**2 / 4) ** 0.5
        return max((p + k / 2 - half) / (1 + k), 0.0), min((p + k / 2 + half) / (1 + k), 1.0)

    def __repr__(self) -> str:
        low, high = self.interval
        passed = f"{self.share:.1%} of {self.trials} trials pass ({low:.1%} to {high:.1%})"
        causes = [f"most harmful: {cause.name}" for cause in self.causes[:1]]
        return summary(self, passed, str(self.divider), *causes)


def estimate_yield(
    divider: Divider,
    tolerances: BuildTolerances | None = None,
    *,
    trials: int = 1000,
    seed: int = 0,
    limits_db: Decibels | None = None,
) -> Yield:
    """Monte Carlo: build copies of a microstrip divider, and test each at 61 frequencies in band.

    Args:
        divider: a result of `design_divider`.
        tolerances: how far a build strays; by default `BuildTolerances()`.
        trials: how many copies are built.
        seed: of the random numbers.
        limits_db: replaces some or all of the limits that the divider was designed to.

    Returns:
        The share that passes, with its 95% interval (Wilson 1927), each trial's worst figures in
        dB, and the causes of failure, ranked.
    """
    if divider.substrate is None:
        raise InputError("yield varies the widths of real lines; design the divider on a substrate")
    check_count("the number of trials", trials, 1, 100_000)
    check_count("the seed", seed, 0, 2**64)
    tolerances = tolerances or BuildTolerances()
    limits = {**divider.limits_db, **checked_limits(limits_db or {}, divider.ways)}
    frequency = np.linspace(*divider.band_hz, POINTS)
    nominal = figure_curves_db(divider.s(frequency))

    worst: dict[str, list[Real]] = {name: [] for name in FIGURES}
    envelope = {name: np.array([[np.inf], [-np.inf]]) for name in FIGURES}
    for curves in _curves(divider, draw_builds(divider, tolerances, trials, seed), frequency):
        for name, curve in curves.items():
            worst[name].append(worst_of(name, curve))
            low, high = envelope[name]
            envelope[name] = np.array(
                [np.minimum(low, curve.min(0)), np.maximum(high, curve.max(0))]
            )
    worst_db = {name: np.concatenate(batches) for name, batches in worst.items()}
    causes = _rank_causes(divider, tolerances, limits, seed)
    return Yield(divider, limits, frequency, worst_db, nominal, envelope, causes)


def _curves(divider: Divider, builds: Builds, frequency_hz: Real) -> Iterator[dict[str, Real]]:
    """The four figures (batch, F), a batch of builds at a time."""
    for first in range(0, len(builds.gain), _BATCH):
        batch = builds[first : first + _BATCH]
        yield figure_curves_db(predict_builds(divider, batch, frequency_hz))


def _rank_causes(
    divider: Divider, tolerances: BuildTolerances, limits_db: Decibels, seed: int
) -> tuple[YieldCause, ...]:
    """A cause's harm is the mean square by which it alone raises the strain on the limits."""
    frequency = np.linspace(*divider.band_hz, POINTS)[::3]
    nominal = figure_curves_db(divider.s(frequency))
    harms, extremes = {}, {}
    for cause in filter(None, dict.fromkeys(causes_of(divider, tolerances))):
        builds = draw_builds(divider, tolerances, _CAUSE_TRIALS, seed, only=cause)
        curves = figure_curves_db(predict_builds(divider, builds, frequency))
        rises = [
            strain(name, curves[name], limit).max(-1) - strain(name, nominal[name], limit).max()
            for name, limit in limits_db.items()
        ]
        harms[cause] = float(np.mean(np.maximum(rises, 0) ** 2))
        extremes[cause] = {name: float(worst_of(name, c.ravel())) for name, c in curves.items()}
    total = sum(harms.values()) or 1.0
    ranked = sorted(harms, key=lambda cause: -harms[cause])
    return tuple(YieldCause(cause, harms[cause] / total, extremes[cause]) for cause in ranked)
