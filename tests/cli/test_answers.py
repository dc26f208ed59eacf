"""`analyse`, `match`, `tdr` and `calibrations`, and what they add to `measure` and `plot`."""

import csv
import json
import os
import time
from contextlib import redirect_stdout
from dataclasses import replace
from io import StringIO
from pathlib import Path

import numpy as np
import pytest

import sixport
from sixport.cli.main import main
from sixport.workflows import recall, remember, remembered
from tests.analysis.circuits import chebyshev, gamma_of, line, noisy, rlc, sweep

HZ = np.linspace(380e6, 480e6, 101)
BARE = rlc(HZ, 433e6, 30, 20)


@pytest.fixture(scope="module")
def cal(tmp_path_factory):
    path = tmp_path_factory.mktemp("answers") / "cal.json"
    with redirect_stdout(StringIO()):
        words = "calibrate --port sim --sweep 1.4GHz:3.4GHz:51 --samples 4 --yes -o"
        assert main([*words.split(), str(path)]) == 0
    return path


@pytest.fixture
def files(cli):
    for name, ohms in [("bare", BARE), ("fed", line(HZ, BARE, 2)), ("open", line(HZ, 1e15, 2))]:
        sixport.save(f"{name}.s1p", sweep(HZ, ohms, 1e-4))
    sixport.save("filter.s2p", sixport.SParameters(HZ, noisy(chebyshev(HZ, 430e6), 1e-4)))


def twins_are_there(document):
    return all(
        f"u_{key}" in document
        for key in document
        if key.endswith(("_hz", "loaded")) and key[:2] != "u_"
    )


@pytest.mark.parametrize("spelling", ["analyse", "analyze"])
def test_analyse_gives_the_promised_keys(cli, files, spelling):
    document = json.loads(cli(spelling, "fed.s1p", "--json").succeeded().out)
    (resonance,), (band,) = document["resonances"], document["bands"]
    found = [resonance[key] for key in ("frequency_hz", "q_loaded", "q_unloaded")]
    assert found == pytest.approx([433e6, 7.5, 20], rel=1e-3)
    assert band["low_hz"] < 433e6 < band["high_hz"]
    assert twins_are_there(resonance) and twins_are_there(band)
    assert "own scatter" in document["notes"][-1]


def test_a_target_may_be_a_band(cli, files):
    out = cli("analyse", "bare.s1p", "--target", "70cm", "--length", "170mm").succeeded().out
    assert "435 MHz, shorten the antenna by 0.4" in out and " mm)" in out


@pytest.mark.parametrize("extension", ["10.108ns", "RG58:2m", "open.s1p"])
def test_every_form_of_port_extension(cli, files, extension):
    run = cli("match", "fed.s1p", "--at", "433MHz", "--extend", extension, "--json").succeeded()
    document = json.loads(run.out)
    assert document["x_ohm"] == pytest.approx(0, abs=0.05)
    # The named cable has a loss that this one lacks.
    assert document["r_ohm"] == pytest.approx(30, abs=4 if "RG" in extension else 0.05)
    for network in document["networks"]:
        assert [{"kind", "value", "u_value", "e24"} < e.keys() for e in network["elements"]] == [
            True
        ] * 2


def test_a_fault_is_found_through_the_simulated_board(cli, cal):
    words = "--port", "sim:faulty_cable:0.45", "--cal", cal, "--samples", 4
    run = cli("tdr", *words, "--json", "-o", "t.csv", "--plot", "t.png").succeeded()
    fault, end, *_ = json.loads(run.out)["reflections"]
    for found, true_m in ((fault, 0.45), (end, 1.2)):
        assert abs(found["distance_m"] - true_m) < 2 * found["u_distance_m"] < 0.01
    assert fault["kind"] == "capacitive" and fault["round_trip_s"] == pytest.approx(4.55e-9, 0.01)
    assert fault["magnitude"] == pytest.approx(0.1, rel=0.1)
    with Path("t.csv").open() as table:
        assert next(csv.reader(table))[:4] == ["round_trip_s", "distance_m", "impulse", "u_impulse"]


def test_gating_by_distance(cli):
    hz = np.linspace(5e6, 1e9, 200)
    sixport.save("two.s1p", sweep(hz, line(hz, 25 + line(hz, 0, 4), 3), 1e-4))
    run = cli(
        "tdr", "two.s1p", "--gate", "1.5m:4.5m", "--gated", "g.s1p", "--json", "--plot", "g.png"
    )
    (only,) = json.loads(run.succeeded().out)["reflections"]
    assert only["distance_m"] == pytest.approx(3, abs=0.002)
    assert np.abs(sixport.load("g.s1p").s) == pytest.approx(gamma_of(75), abs=0.01)


@pytest.mark.parametrize(
    "words",
    [
        "analyse bare.s1p --plot a.svg",
        "analyse filter.s2p --plot a.svg",
        "match bare.s1p --at 410MHz --plot a.svg",
    ],
)
def test_the_pictures(cli, files, words):
    assert cli(*words.split()).succeeded().out.endswith("Wrote a.svg.\n")


def test_plot_shows_several_files_with_their_marks(cli, files, monkeypatch):
    figures = []
    monkeypatch.setattr("sixport.cli.plot.save_figure", lambda figure, _: figures.append(figure))
    marks = "--marker 420.5MHz --minimum --vswr 2 --bands 70cm --show vswr -o a.png"
    cli("plot", "bare.s1p", "fed.s1p", *marks.split()).succeeded()
    (axes,), (legend,) = figures[0].axes, figures[0].legends
    name, marker, best, other, *_ = (text.get_text() for text in legend.get_texts())
    size = abs(gamma_of(rlc(420.5e6, 433e6, 30, 20)))
    assert (name, other) == ("bare.s1p", "fed.s1p") and "VSWR 1.66" in best
    assert marker.startswith(f"1: 420.5 MHz: VSWR {(1 + size) / (1 - size):.4f}"[:-2])
    assert "70cm" in [text.get_text() for text in axes.texts]
    assert "VSWR 2" in axes.get_legend_handles_labels()[1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("analyse bare.s1p --port sim", "--port has no use"),
        ("analyse bare.s1p --extend 5", "1.2ns"),
        ("analyse bare.s1p --extend RG99:1m", "RG58"),
        ("analyse bare.s1p --extend fed.s1p", "open or shorted"),
        ("analyse bare.s1p --band 23cm", "no point"),
        ("analyse missing.s1p", "missing.s1p"),
        ("match bare.s1p --at 1GHz", "outside the sweep"),
        ("tdr bare.s1p --velocity-factor 66", "at most 1"),
        ("tdr bare.s1p --mode low-pass", "starts at 380 MHz"),
        ("tdr bare.s1p --remove", "without --gate"),
        ("plot bare.s1p filter.s2p -o a.png", "only one-ports"),
        ("plot bare.s1p --marker 1GHz -o a.png", "outside the sweep"),
        ("plot bare.s1p --bands 11m -o a.png", "70cm"),
        ("measure --readings r.csv", "--cal"),
        ("measure --port sim", "no calibration is remembered"),
        ("calibrations --forget nobody", "nobody"),
    ],
)
def test_bad_input(cli, files, words, cause):
    cli(*words.split()).refused(cause)


def test_a_load_with_gain_is_shown_no_vswr(cli, cal):
    words = "measure", "--cal", cal, "--port", "sim:amplifier", "--active", "--sweep", "2GHz:3GHz:8"
    out = cli(*words, "-o", "a.csv").succeeded().out
    assert out.count(" gain\n") == 8 and "The load is active" in out.splitlines()[-1]
    with Path("a.csv").open() as table:
        assert {row["vswr"] for row in csv.DictReader(table)} <= {"", "nan"}
    assert sixport.load("a.csv").vswr == pytest.approx(8.72, abs=0.05)
    cli("match", "a.csv", "--at", "2GHz").refused("active")


def test_tomorrow_a_bare_measure_uses_the_last_calibration(cli, data_folder, monkeypatch):
    monkeypatch.setenv("SIXPORT_PORT", "sim:antenna:1.02")
    assert "No calibration" in cli("calibrations").succeeded().out
    cli("calibrate", "--sweep", "2GHz:3GHz:11", "--samples", 2, "--yes", "-o", "c.json").succeeded()
    (path,) = data_folder.rglob("*.json")
    os.utime(path, (time.time() - 3 * 86400,) * 2)
    run = cli("measure", "--extend", "50ps").succeeded()
    assert "last calibration of simulated board" in run.err and "3 days old" in run.err
    assert "Best match: VSWR 1.1" in run.out.splitlines()[-1] and " at 2.40" in run.out
    (entry,) = json.loads(cli("calibrations", "--json").out)["calibrations"]
    assert entry["simulated"] and entry["path"] == str(path)
    cli("measure", "--port", "sim,preset=hybrid").refused("no calibration is remembered")
    path.write_text("{")
    assert "cannot be read" in cli("calibrations").succeeded().out
    assert "No calibration" in cli("calibrations", "--forget", entry["board"]).succeeded().out


def test_a_simulated_boards_calibration_is_never_taken_for_a_real_ones(cal):
    calibration = sixport.load_calibration(cal)
    with sixport.connect("sim") as instrument:
        assert remember(calibration, instrument).simulated

        class Real:  # with the very same serial number
            port, bench = "COM3", None
            identity = replace(instrument.identity, micropython="1.28.0")

        with pytest.raises(sixport.CalibrationError, match="COM3"):
            recall(Real)
        remember(calibration, Real)
        assert [one.simulated for one in remembered()] == [False, True]
        with pytest.raises(sixport.CalibrationError, match="was made on board"):
            remember(replace(calibration, board="another"), instrument)


def test_a_data_folder_that_cannot_be_written_costs_no_calibration(cli, tmp_path, monkeypatch):
    (tmp_path / "taken").write_text("")
    monkeypatch.setenv("SIXPORT_DATA", str(tmp_path / "taken"))
    run = cli("calibrate", "--port", "sim", "--sweep", "2GHz", "--yes", "-o", "c.json").succeeded()
    assert "not remembered" in run.err and (tmp_path / "c.json").exists()


def test_a_missing_option_is_explained(cli):
    cli("match", "antenna.csv").refused("Missing option '--at'. Where to match the load.")


def test_a_misspelt_command_draws_the_right_one(cli):
    cli("mesure").refused("Did you mean 'measure'?")
