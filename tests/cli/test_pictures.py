"""`sixport plot` and `sixport live`, into files and in a real window."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sixport import save_calibration, save_measurement
from sixport.cli import live
from tests.instrument.boards import sim_calibration
from tests.views.results import measurement

LIVE = ("live", "--cal", "cal.json", "--port", "sim:0.5@90")


@pytest.fixture(autouse=True)
def files(cli):
    save_measurement("a.csv", measurement())
    save_calibration("cal.json", sim_calibration())


def test_plot_draws_every_panel_and_reports_the_flags(cli):
    run = cli("plot", "a.csv", "-o", "a.svg", "--title", r"$\oops$ 5$").succeeded()
    labels = ("Return loss", "VSWR", "Impedance", "circles at 2 GHz", "ellipses", r"$\oops$ 5$")
    assert all(label in Path("a.svg").read_text(encoding="utf-8") for label in labels)
    assert "blind frequency at 1 of 5 points (3 GHz)" in run.err


def test_plot_takes_any_one_port_and_claims_no_bands_for_it(cli):
    Path("$_$.s1p").write_text("# MHz S MA\n145 0.2 30\n")
    cli("plot", "$_$.s1p", "--show", "vswr", "--show", "smith", "-o", "a.svg").succeeded()
    picture = Path("a.svg").read_text(encoding="utf-8")
    assert ("$_$.s1p" in picture, "95%" in picture, "Impedance" in picture) == (True, False, False)
    cli("plot", "$_$.s1p", "--show", "circles", "-o", "a.svg").refused("only in the CSV")


def test_bad_input(cli):
    cli("plot", "a.csv", "--at", "9GHz", "-o", "a.png").refused("outside the sweep")
    cli("plot", "a.csv", "-o", "a.jpg").refused(".png")
    cli("plot", "cal.json", "-o", "a.png").refused("cal.json")
    cli("plot", "a.csv").refused("window", "-o PICTURE.png")
    cli(*LIVE).refused("window", "sixport monitor")
    cli(*LIVE, "--frequency", "3.01GHz").refused("outside the calibration")


def test_live_follows_the_arrow_keys_within_the_calibration(cli, monkeypatch):
    shown, keys = [], [["up"], ["up"] * 20, ["down"]]

    class Steered(live.LiveChart):
        def show(self, snapshot):
            super().show(snapshot)
            shown.append((snapshot.frequency_hz, snapshot.result.gamma.item()))
            if not keys:
                raise KeyboardInterrupt
            for key in keys.pop(0):
                self.press(key)

    monkeypatch.setattr(live, "LiveChart", Steered)
    cli(*LIVE, "--frequency", "2.21GHz", "--duration", 500, "-o", "a.svg").succeeded()
    hertz, gamma = zip(*shown, strict=True)
    assert hertz == pytest.approx([2.21e9, 2.3e9, 3e9, 2.9e9])
    assert gamma == pytest.approx([0.5j] * 4, abs=0.005)
    assert "2.9 GHz" in Path("a.svg").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("xvfb-run") or os.environ.get("CI")), reason="needs Xvfb")
def test_live_in_a_real_window():
    if not os.environ.get("CI"):
        pytest.importorskip("tkinter")
    command = [sys.executable, "-m", "sixport", *LIVE, "--duration", "1s"]
    done = subprocess.run(
        ["xvfb-run", "-a", *command],
        env=os.environ | {"MPLBACKEND": "TkAgg"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
