"""Solving 10,001 points for ε and μ, beside reading their Touchstone file."""

import sys
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import skrf

from sixport.files.formats.networks import read_network
from sixport.materials import Holder, extract
from tests.materials.samples import WR90, network, noisy

TARGET = 1.0


def seconds(work):
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=7))


def main():
    holder = Holder(WR90, 0.04, before_m=0.01, after_m=0.02)
    frequency_hz = np.linspace(8.2e9, 12.4e9, 10_001)
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for method in ("nrw", "nonmagnetic", "transmission", "reflection"):
            clean = network(holder, frequency_hz, 4.4 - 0.05j, on_metal=method == "reflection")
            data = noisy(clean, 1e-3, np.random.default_rng(0))
            path = Path(folder) / f"sample.s{data.nports}p"
            data.write_touchstone(str(path))
            solving = seconds(partial(extract, data, holder, method=method))
            ours, peer = (
                seconds(partial(read_network, path)),
                seconds(partial(skrf.Network, str(path))),
            )
            print(
                f"{method:13}{solving * 1e3:5.1f} ms: {solving / ours:.2f} of our reading time "
                f"(target under {TARGET:g}), {solving / peer:.2f} of scikit-rf's"
            )
            missed |= solving / ours >= TARGET
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
