"""What doing without a power meter or a full kit costs, and how often an error goes unflagged."""

import sys

import numpy as np

from sixport import calibrate, find_detector, fit_detector
from sixport_sim import Bench
from tests.reflectometer import field, simulated
from tests.reflectometer import synthetic as syn

MOST_COST, CASES, FIELD_CASES = 2, 500, 250


def costs(preset):
    bench = Bench(preset, noise_v=3e-6)
    metered, kit = fit_detector(*bench.diode_table()), simulated.read_kit(bench)

    def quantiles(standards, detector):
        error, _, trusted = simulated.errors(calibrate(standards, detector), bench)
        return np.quantile(error, [0.5, 0.9]), 1 - trusted.mean()

    best, _ = quantiles(kit, metered)
    print(f"{preset}: |ΔΓ| median {best[0]:.5f}, 90th percentile {best[1]:.5f}")
    worst = 0
    for label, standards, detector in (
        ("no meter", kit, find_detector(simulated.stepped_loads(bench))),
        ("open, short, load", simulated.read_kit(bench, "sol"), metered),
    ):
        error, flagged = quantiles(standards, detector)
        median, p90 = error / best
        print(f"  {label}: {median:.2f} and {p90:.2f} times that, {flagged:.0%} flagged")
        worst = max(worst, median, p90)
    return worst <= MOST_COST


def honesty():
    figures = []
    for seed in range(10_000, 10_000 + CASES):  # none of these is among the tests
        board, kit, loads = syn.random_case(seed)
        figures.append(syn.errors(calibrate(board.standards(kit)), board, loads))
    return count(f"{CASES} random six-ports", figures)


def honesty_in_the_field():
    """With drift, bend and any number of detectors. Strong harmonics are only counted."""
    kinds = {"filtered": [], "harmonic": [], "harmonic three": []}
    for seed in range(10_000, 10_000 + FIELD_CASES):
        kind, figures = field.random_field(seed)
        kinds[kind].append(figures)
    met = {kind: count(f"In the field, {len(some)} {kind}", some) for kind, some in kinds.items()}
    return met["filtered"]


def count(label, figures):
    error, u, trusted = (np.concatenate(part, axis=None) for part in zip(*figures, strict=True))
    silent = np.sum(trusted & ~(error <= np.maximum(0.02, 5 * u)))
    print(
        f"{label}, {error.size:,} points: {1 - trusted.mean():.0%} flagged; of "
        f"the rest {np.mean((error < 2 * u)[trusted]):.1%} within 2u, and {silent} silently wrong"
    )
    return not silent


if __name__ == "__main__":
    sys.exit(not all([costs("reference"), costs("hybrid"), honesty(), honesty_in_the_field()]))
