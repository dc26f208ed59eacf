"""`detector find`, and `calibrate` with unknown loads, on 1,001 points beside the first release.

Both run as whole commands on the same files. The release is taken from the repository's history.
It stops some of its fits early and takes them for rivals, so its `calibrate` is run once more,
untimed, with steps enough for all to converge. The results are held to both.
"""

import contextlib
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

import sixport
from sixport_sim import Bench
from tests.reflectometer import simulated

RELEASE, ROOT = "f98c996", Path(__file__).resolve().parents[2]
SWEEP_HZ = np.linspace(0.3e9, 4.4e9, 1001)
LEAST_SPEED_UP = {"detector": 5, "calibrate": 3}
MOST_CHANGE = 0.05  # of the uncertainty: the fits stop within a thirtieth of it
CONVERGED = (
    "import runpy, sixport.reflectometer.refine as refine; refine._LAPS += (1000,); "
    "runpy.run_module('sixport', run_name='__main__')"
)


def commands(bench):
    """Write the readings into the present folder, and give the commands that take them."""
    find, calibrate = ["detector", "find"], ["calibrate", "--kit", "sol", "--detector", "laws.json"]
    for load in ("short", "open", "cable_open"):
        names = {level: f"{load}{level}.csv" for level in (5, 2, -1, -4)}
        for level, name in names.items():
            sixport.save_readings(name, simulated.read(bench, load, level, SWEEP_HZ))
        find += ["--load", ",".join(names.values())]
    for standard in simulated.read_kit(bench, "sol", SWEEP_HZ):
        sixport.save_readings(f"{standard.name}.csv", standard.readings)
        calibrate += ["--standard", f"{standard.name}={standard.name}.csv"]
    return find, calibrate


def seconds(tree, words, program=("-m", "sixport")):
    """The processor time of the command with the code of `tree`, compiled once as if installed."""
    path = os.pathsep.join(str(tree / part) for part in ("host", "sim", "firmware"))
    environment = os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}
    environment |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(Path.cwd() / "pyc")}
    before, command = sum(os.times()[2:4]), [sys.executable, *program, *words]
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return sum(os.times()[2:4]) - before


def change(bench, old, new):
    """(F,): how far a load's Γ or its uncertainty differs, over that uncertainty."""
    readings = simulated.read(bench, 0.5j, sweep_hz=SWEEP_HZ)
    before, now = (sixport.measure(calibration, readings) for calibration in (old, new))
    apart = np.maximum(abs(now.gamma - before.gamma), abs(now.uncertainty - before.uncertainty))
    return np.where(old.trusted == new.trusted, apart / before.uncertainty, np.inf)


def in_words(moved):
    return (
        f"results differ by {np.median(moved):.4f} of their uncertainty, and by over {MOST_CHANGE} "
        f"at {np.sum(moved > MOST_CHANGE)} points ({moved.max():.3f} at most)"
    )


def main():
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True)
    if archive.returncode:
        print(f"not run: this copy's history lacks the release, {RELEASE}")
        return 0
    bench, met = Bench("reference", noise_v=3e-6), []
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall("release", filter="data")
        release, known = Path("release").resolve(), simulated.read_kit(bench, sweep_hz=SWEEP_HZ)
        for words in commands(bench):
            old, new = f"old_{words[0]}.json", f"new_{words[0]}.json"
            pairs = [(release, [*words, "-o", old]), (ROOT, [*words, "-o", new])]
            before, now = np.min([[seconds(*pair) for pair in pairs] for _ in range(2)], axis=0)
            if words[0] == "detector":
                results = [sixport.calibrate(known, sixport.load_detector(x)) for x in (old, new)]
                Path(old).rename("laws.json")
            else:
                results = [sixport.load_calibration(x) for x in (old, new)]
            moved, least = change(bench, *results), LEAST_SPEED_UP[words[0]]
            print(
                f"{words[0]}: {now:.1f} s, {before / now:.1f} times faster than the release (at "
                f"least {least}); {in_words(moved)}"
            )
            met.append(before / now >= least and moved.max() < MOST_CHANGE)
        seconds(release, [*words, "-o", "converged.json"], ("-c", CONVERGED))
        moved = change(bench, sixport.load_calibration("converged.json"), results[1])
        print(f"calibrate, beside the release run to convergence: {in_words(moved)}")
        met.append(moved.max() < MOST_CHANGE)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
