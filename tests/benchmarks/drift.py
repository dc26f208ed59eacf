"""`measure` with drift tracking on 401 points, beside the same call with none.

The aim is a tenth of the second that the board's fast sweep of those points takes.
"""

import sys

import numpy as np

from sixport import calibrate, fit_detector, measure
from sixport_sim import Bench
from tests.benchmarks.timing import timed
from tests.reflectometer import simulated

POINTS, MOST_S, MOST_RATIO = 401, 0.1, 2.0


def main():
    bench, wide = Bench(noise_v=3.8e-6), np.linspace(0.3e9, 4.4e9, POINTS)
    laws, met = fit_detector(*bench.diode_table()), []
    fine, coarse = (
        calibrate(simulated.read_kit(bench, sweep_hz=f), laws) for f in (wide, wide[::4])
    )
    bench.warm(10)
    readings = simulated.read(bench, "antenna", sweep_hz=wide)
    for name, calibration in ("at the calibrated frequencies", fine), ("between them", coarse):
        (result, seconds), (_, plain) = (
            timed(lambda c=calibration, d=drift: measure(c, readings, drift=d), 7)
            for drift in (True, False)
        )
        print(
            f"{POINTS} points {name}, {result.drift.warmer_k:.1f} K warmer: {seconds * 1e3:.0f} ms "
            f"(under {MOST_S * 1e3:.0f}), {seconds / plain:.1f} times the time with no tracking "
            f"(at most {MOST_RATIO})"
        )
        met.append(seconds < MOST_S and seconds / plain <= MOST_RATIO and result.trusted.all())
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
