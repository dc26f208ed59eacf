"""Whole two-port commands, from start-up to the written file, beside scikit-rf.

Each command is a process of its own, so its imports count. So does the covariance that it writes.
"""

import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import skrf

from tests.benchmarks.timing import timed
from tests.network.trl.setups import Analyser

CLASSIC_POINTS, TRL_POINTS, LONG_POINTS = 10_001, 6_001, 100_001
LEAST_CLASSIC, LEAST_TRL, MOST_BYTES = 1, 6, 600e6
LENGTHS_MM = (0, 1.5, 4, 9, 16, 22)
IDEAL = {"short": -1, "open": 1, "match": 0}
TOLERANCES = (
    "--noise 0.002 --repeatability 0.003 --reflect-asymmetry 1% --length-uncertainty 10um "
    "--line-impedance-uncertainty 0.5% --reference-impedance-uncertainty 1%"
)
SCRIPT = """
import sys, numpy as np, skrf
kind, ending = sys.argv[1:]
names = ["short", "open", "match"] + ["thru"] * (ending == "s2p")
measured = [skrf.Network(f"{name}.{ending}") for name in names]
ideals = [one.copy() for one in measured]
for ideal, gamma in zip(ideals, (-1, 1, 0, None)):
    own = np.eye(ideal.nports)
    ideal.s = np.broadcast_to(1 - own if gamma is None else gamma * own, ideal.s.shape).copy()
device = skrf.Network(f"dut.{ending}")
if kind == "TwoPortOnePath":
    device = device, skrf.Network("turned.s2p")
getattr(skrf.calibration, kind)(measured, ideals).apply_cal(device).write_touchstone("peer")
"""
CLASSIC = {
    "one-port": ("OnePort", "s1p", ""),
    "solt": ("SOLT", "s2p", "--thru thru.s2p"),
    "one-path": ("TwoPortOnePath", "s2p", "--thru thru.s2p --turned turned.s2p"),
    "unknown-thru": ("UnknownThru", "s2p", "--thru thru.s2p"),
}


def write(path, frequency_hz, s):
    """As an analyser writes it, to ten figures."""
    parts = np.ascontiguousarray(s.transpose(0, 2, 1)).reshape(len(s), -1).view(float)
    rows = np.column_stack([frequency_hz, parts])
    np.savetxt(path, rows, "%.10g", header="Hz S RI R 50")


def run(folder, *words, repeats=4):
    """The least processor time of a Python process, and its peak memory in bytes."""
    # An installed package is compiled already. The first run does that, outside the source tree.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder)}
    costs = []
    for _ in range(repeats):
        command = [sys.executable, "-W", "ignore", *words]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, cwd=folder, env=environment, **quiet) as process:
            _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, command
        scale = 1 if sys.platform == "darwin" else 1024
        costs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss * scale))
    return min(costs)


def classic_files(folder):
    analyser = Analyser(np.linspace(1e9, 20e9, CLASSIC_POINTS), noise=1e-4)
    parts = {name: analyser.one_ports(gamma) for name, gamma in IDEAL.items()}
    parts |= {"thru": analyser.matched(0), "dut": analyser.amplifier()}
    for name, s in (parts | {"turned": analyser.amplifier()[:, ::-1, ::-1]}).items():
        raw = analyser.read(s).s
        write(folder / f"{name}.s2p", analyser.f, raw)
        write(folder / f"{name}.s1p", analyser.f, raw[:, :1, :1])


def classic(folder):
    classic_files(folder)
    met = True
    for method, (kind, ending, more) in CLASSIC.items():
        standards = " ".join(f"--standard {name}={name}.{ending}" for name in IDEAL)
        words = f"{method} {standards} {more} --noise 1e-4 --dut dut.{ending} -o ours.{ending}"
        commands = ["-m", "sixport", "correct", *words.split()], ["-c", SCRIPT, kind, ending]
        turns = [[run(folder, *one, repeats=1)[0] for one in commands] for _ in range(5)]
        seconds, peer_seconds = np.min(turns, axis=0)
        ours, theirs = (skrf.Network(folder / f"{name}.{ending}").s for name in ("ours", "peer"))
        print(
            f"correct {method} --noise, {CLASSIC_POINTS:,} points: {seconds:.2f} s, "
            f"{peer_seconds / seconds:.1f} times the speed of a scikit-rf script with no error "
            f"bars (at least {LEAST_CLASSIC}); they differ by {np.abs(ours - theirs).max():.0e}"
        )
        met &= peer_seconds / seconds >= LEAST_CLASSIC and np.allclose(ours, theirs, atol=1e-6)
    return met


def trl_files(folder, points):
    """The words of a command for six lines, and their readings with the short's second."""
    analyser = Analyser(np.linspace(1e9, 40e9, points), loss_np_per_m=20, noise=2e-3)
    parts = {f"{mm}mm": analyser.matched(mm / 1e3) for mm in LENGTHS_MM}
    parts |= {"short": analyser.one_ports(-0.98), "dut": analyser.amplifier()}
    readings = {name: analyser.read(s) for name, s in parts.items()}
    for name, reading in readings.items():
        write(folder / f"{name}.s2p", analyser.f, reading.s)
    lines = " ".join(f"--line {mm}mm={mm}mm.s2p" for mm in LENGTHS_MM)
    words = f"-m sixport trl {lines} --reflect short=short.s2p --eps-eff 4 --dut dut.s2p -o out.s2p"
    return words.split(), readings


def trl(folder):
    words, readings = trl_files(folder, TRL_POINTS)
    thru, *lines, short, _ = readings.values()
    lengths_m = [mm / 1e3 for mm in LENGTHS_MM]

    def nist():
        kind = skrf.calibration.NISTMultilineTRL
        kind([thru, short, *lines], [-1], lengths_m, er_est=4).run()

    def tug():
        reflect = {"reflect_meas": [short], "reflect_est": [-1]}
        skrf.calibration.TUGMultilineTRL([thru, *lines], lengths_m, er_est=4, **reflect).run()

    with warnings.catch_warnings(action="ignore"):
        peer_seconds = min(timed(peer, 1)[1] for peer in (nist, tug))
    seconds, _ = run(folder, *words)
    print(
        f"trl, six lines, {TRL_POINTS:,} points: {seconds:.2f} s, {peer_seconds / seconds:.1f} "
        f"times the speed of scikit-rf's quicker solve alone (at least {LEAST_TRL})"
    )
    return peer_seconds / seconds >= LEAST_TRL


def long_trl(folder):
    words = trl_files(folder, LONG_POINTS)[0]
    seconds, peak = run(folder, *words, *TOLERANCES.split(), repeats=1)
    print(
        f"trl with every tolerance, {LONG_POINTS:,} points: {seconds:.0f} s and {peak / 1e6:.0f} "
        f"MB (at most {MOST_BYTES / 1e6:.0f})"
    )
    return peak <= MOST_BYTES


def main():
    with tempfile.TemporaryDirectory() as folder:
        return int(not all([part(Path(folder)) for part in (classic, trl, long_trl)]))  # noqa: C419


if __name__ == "__main__":
    sys.exit(main())
