"""Random samples on awkward sweeps: how often ε or μ is wrong without a flag."""

import sys
from collections import defaultdict

import numpy as np

from sixport.materials import Coax, Holder, extract
from sixport.materials.guides import propagation
from tests.materials.samples import WR90, network, noisy, random_law, rippled, wrong

SWEEPS, FIRST_SEED = 3000, 100_000
METHODS = ("nrw", "nonmagnetic", "transmission", "reflection")
MOST_SILENT = 0.005  # of the sweeps


def draw_sweep(rng, guide):
    """A kind of sweep, and its frequencies."""
    bands = [(8.2e9, 12.4e9)] if guide is WR90 else [(1e7, 3e9), (0.5e9, 18e9), (1.5e9, 2.5e9)]
    low, high = bands[rng.integers(len(bands))]
    kind = ["whole band", "0.5% to 5% wide", "1 to 5 points"][rng.integers(3)]
    if "%" in kind:
        high = rng.uniform(low + 0.2 * (high - low), high)
        low = high * (1 - rng.choice([0.005, 0.05]))
    points = rng.choice([1, 2, 3, 5] if "points" in kind else [11, 21, 51, 201, 801])
    return kind, [np.linspace, np.geomspace][rng.integers(2)](high, low, points)[::-1]


def trial(seed, method, hinted=False):
    """The kind of sweep, and which points are trusted and which wrong. A hint is up to 50% off."""
    rng = np.random.default_rng(seed)
    guide = [WR90, Coax()][rng.integers(2)]
    kind, frequency_hz = draw_sweep(rng, guide)
    while True:
        eps = random_law(rng, frequency_hz, *10 ** rng.uniform([0.03, -3.5], [1.8, -0.3]))
        mu = random_law(rng, frequency_hz, rng.uniform(1, 5), 10 ** rng.uniform(-2, -0.3))
        mu = mu if method == "nrw" and rng.random() < 0.6 else np.ones_like(mu)
        gamma = propagation(guide, frequency_hz, eps * mu)
        thickness_m = 10 ** rng.uniform(-1.7, 1.1) * 2 * np.pi / abs(gamma[-1])
        if abs(gamma.real).max() * thickness_m < 15:
            break
    before_m, after_m = rng.uniform(0, 0.03, 2)
    holder = Holder(guide, thickness_m, before_m=before_m, after_m=after_m)
    data = network(holder, frequency_hz, eps, mu, on_metal=method == "reflection")
    data = noisy(rippled(data, 0.005, rng), rng.choice([3e-4, 2e-3, 5e-3]), rng)
    estimate = np.median(abs((eps * mu).real)) * rng.uniform(0.5, 1.5) if hinted else None
    material = extract(data, holder, method=method, estimate=estimate)
    return kind, material.trusted, wrong(material, eps, mu)


def main():
    counts = defaultdict(lambda: np.zeros(3, dtype=int))
    for number in range(SWEEPS):
        method = METHODS[number % len(METHODS)]
        kind, trusted, mistaken = trial(FIRST_SEED + number, method)
        counts[kind, method] += [1, trusted.mean() > 0.5, (trusted & mistaken).mean() > 0.03]
    print(f"{'Sweep':17}{'Method':14}Sweeps  Mostly trusted  Wrong, unflagged")
    for (kind, method), (sweeps, trusted, silent) in sorted(counts.items(), reverse=True):
        print(f"{kind:17}{method:14}{sweeps:6}{trusted / sweeps:16.0%}{silent:18}")
    silent = sum(row[2] for row in counts.values())
    print(f"{silent} of {SWEEPS} sweeps are wrong, unflagged (target: {MOST_SILENT:.1%} at most)")
    return int(silent > MOST_SILENT * SWEEPS)


if __name__ == "__main__":
    sys.exit(main())
