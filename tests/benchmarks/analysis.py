"""The answers: how often their intervals hold the truth, and how quickly they come."""

import sys

import numpy as np
import skrf

from sixport.analysis import analyse, match, tdr
from tests.analysis.circuits import line, rlc, sweep
from tests.analysis.monte_carlo import coverage
from tests.benchmarks.timing import timed

RUNS = 1000
MOST_TIMES_THE_PEER = 2.0


def speed():
    """Each answer with its error bars, over scikit-rf's fit of one Q with none."""
    hz = np.linspace(423e6, 443e6, 401)
    data = sweep(hz, line(hz, rlc(hz, 433e6, 35, 100), 0.1), 1e-3, stated=True)
    network = data.to_network()
    peer = timed(lambda: skrf.qfactor.Qfactor(network, "reflection").fit("NLQFIT7"))[1]
    works = {"analyse": analyse, "match": lambda data: match(data, 431.01e6), "tdr": tdr}
    ratios = []
    for name, work in works.items():
        time_s = timed(lambda work=work: work(data))[1]
        ratios.append(time_s / peer)
        print(f"{name:8} {1e3 * time_s:5.1f} ms, {ratios[-1]:.2f} times scikit-rf's Q fit")
    return max(ratios) < MOST_TIMES_THE_PEER


if __name__ == "__main__":
    quick, shares = speed(), coverage(RUNS, seed=1)
    for name, share in shares.items():
        print(f"{name:30} {share:.1%}")
    sys.exit(not (quick and all(0.92 <= share <= 0.98 for share in shares.values())))
