"""The simulated dual six-port's errors: both firmwares, TRL through a fixture, and fresh noise."""

import sys

import numpy as np

from sixport.instrument.dual_simulated import BAND_HZ
from sixport.workflows.simulated import SimulatedSession
from sixport_sim.dual import TWO_PORTS, Fixture

SWEEP_HZ = np.linspace(*BAND_HZ, 11)
SEEDS, SAMPLES = range(1, 6), 16
MOST_ERROR, LEAST_COVERAGE = 0.01, 0.93


def measured(seed):
    session = SimulatedSession(SWEEP_HZ, Fixture(), samples=SAMPLES, seed=seed)
    with session.pair:
        calibration = session.calibrate((0, 0.022))
        return {n: calibration.apply(session.read(n, n)) for n in ("filter", "transistor")}


def main():
    runs, met = [measured(seed) for seed in SEEDS], True
    for name in runs[0]:
        truth, results = TWO_PORTS[name][1](SWEEP_HZ), [run[name] for run in runs]
        errors = np.array([result.s - truth for result in results])
        relative = np.abs(errors) / np.maximum(np.abs(truth), 1)
        bars = np.sqrt([np.einsum("fii->fi", result.covariance) for result in results])
        coverage = np.mean(np.abs(errors.view(float).reshape(bars.shape)) < 1.96 * bars)
        flagged = sum(np.count_nonzero(result.flags) for result in results)
        print(
            f"{name}: error median {np.median(relative):.4f}, worst {relative.max():.4f} (at most "
            f"{MOST_ERROR}); 95% intervals cover {coverage:.1%}; {flagged} points flagged"
        )
        met &= relative.max() <= MOST_ERROR and coverage >= LEAST_COVERAGE and not flagged
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
