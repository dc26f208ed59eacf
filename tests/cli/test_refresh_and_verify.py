"""Drift, `calibrate --refresh` and `verify`, from files and at a simulated board."""

import json
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import sixport
from sixport.instrument import drifting
from sixport.instrument.monitoring import watch
from sixport.workflows import guided_refresh, verify_at_board
from sixport_sim import Bench, behind
from tests.instrument.boards import metered_laws, true_gamma
from tests.reflectometer import simulated

SWEEP_HZ = np.linspace(1e9, 4e9, 31)


@pytest.fixture(scope="module")
def calibration():
    return sixport.calibrate(
        simulated.read_kit(Bench(noise_v=3e-6, seed=1), sweep_hz=SWEEP_HZ), metered_laws()
    )


@pytest.fixture
def warm(cli, calibration):
    """Writes cal.json, and gives what writes the readings of a load on a board 8 K warmer."""
    sixport.save_calibration("cal.json", calibration)
    bench = Bench(noise_v=3e-6, temperature_c=35)

    def write(name, load):
        sixport.save_readings(f"{name}.csv", simulated.read(bench, load, sweep_hz=SWEEP_HZ))
        return f"{name}.csv"

    return write


def worst_error(path, load="antenna"):
    result = sixport.load_measurement(path)
    assert result.trusted.all()
    return np.abs(result.gamma - true_gamma(result.frequency_hz, load)).max()


def test_measure_reports_the_drift_and_can_leave_it_in(cli, warm):
    words = ("measure", "--cal", "cal.json", "--readings", warm("antenna", "antenna"))
    assert "the board is about 8 K warmer" in cli(*words, "-o", "out.csv").succeeded().err
    assert worst_error("out.csv") < 0.004
    assert json.loads(cli(*words, "--json").out)["drift"]["warmer_k"] == pytest.approx(8, abs=0.7)
    assert "does not fit calibration at 31 of 31" in cli(*words, "--no-drift").succeeded().err
    cli(*words, "--no-drift", "--drift-within", "3K").refused("not both")
    cli(*words, "--drift-within", "300").refused("kelvin")


def test_one_frequency_at_a_board_takes_a_quick_sweep_of_its_own(cli, warm):
    words = ("--cal", "cal.json", "--port", "sim,warmer=8")
    assert "8 K warmer" in cli("measure", *words, "--sweep", "2GHz:2.1GHz:2", "-o", "out.csv").err
    assert worst_error("out.csv") < 0.003
    assert "8 K warmer" in cli("monitor", *words, "--count", 1).succeeded().err
    assert "does not fit" in cli("monitor", *words, "--count", 1, "--no-drift").succeeded().err


def test_the_last_sweeps_drift_serves_until_it_is_old_or_stops_fitting(calibration, monkeypatch):
    with sixport.connect("sim,warmer=8") as board:
        swept, sweep = [], board.sweep
        monkeypatch.setattr(
            board, "sweep", lambda hz, **o: swept.append(np.size(hz)) or sweep(hz, **o)
        )
        board.measure(calibration)
        assert board.measure(calibration, 2e9).drift.warmer_k == pytest.approx(8, abs=0.7)
        assert swept == [31, 1]

        monkeypatch.setattr(drifting, "_SOONEST_S", 0)
        with closing(watch(board, calibration, 2e9, samples=8, interval_s=0)) as snapshots:
            board.bench.warm(-12)
            sudden, followed = next(snapshots), next(snapshots)
        assert sixport.Flag.DOES_NOT_FIT_CALIBRATION in sudden.flags
        assert (followed.frequency_hz, followed.flags) == (2e9, 0)
        assert abs(followed.result.gamma - true_gamma(2e9)) < 0.002

        swept.clear()
        drifting._MEMORIES[board].at_s -= 60
        board.measure(calibration, 2e9)
        assert swept == [31, 1]


def test_a_board_that_would_ask_for_filters_is_not_swept_unasked(calibration):
    asked = []
    with sixport.connect("sim,filters=ask", ask=asked.append) as board:
        board.measure(calibration, 2e9)
    assert len(asked) == 1


def test_a_refresh_from_files(cli, warm):
    bare = f"open={warm('open', 1)}"
    run = cli(
        "calibrate", "--refresh", "cal.json", "--standard", bare, "-o", "new.json"
    ).succeeded()
    assert "The refresh found that the board is about 8 K warmer" in run.out
    antenna = warm("antenna", "antenna")
    cli(
        "measure", "--cal", "new.json", "--readings", antenna, "--no-drift", "-o", "out.csv"
    ).succeeded()
    assert worst_error("out.csv") < 0.004

    ends = {"open": 1, "short": -1, "match": 0}
    three = [f"--standard={n}={warm(n, behind(g, delay_s=1e-9))}" for n, g in ends.items()]
    cli("calibrate", "--refresh", "--cal", "cal.json", *three, "-o", "cable.json").succeeded()
    antenna = warm("antenna", behind("antenna", delay_s=1e-9))
    cli("measure", "--cal", "cable.json", "--readings", antenna, "-o", "out.csv").succeeded()
    assert worst_error("out.csv") < 0.002

    words = ("calibrate", "-o", "other.json", "--standard", "open=open.csv")
    cli(*words, "--refresh", "cal.json").refused("more than drift")  # that open is behind the cable
    cli(*words, "--refresh").refused("--refresh FILE")
    cli(*words, "--refresh", "cal.json", "--cable").refused("three standards")
    cli(*words, "--refresh", "cal.json", "--method", "linear").refused("--method")
    cli(*words, "--cable").refused("without --refresh")


@pytest.mark.parametrize("cable", [(), ("--cable",)])
def test_a_refresh_at_a_board_is_remembered_and_verifies(cli, warm, cable):
    port = ("--port", "sim,warmer=8")
    assert (
        cli("verify", "--cal", "cal.json", *port, "--standard", "short", "--no-drift").status == 1
    )
    run = cli("calibrate", "--refresh", "cal.json", *cable, *port, "-o", "new.json").succeeded()
    assert f"[1/{3 if cable else 1}] open" in run.out
    assert (
        cli("verify", *port, "--standard", "pad_short", "--kit", "default", "--no-drift").status
        == 0
    )


def test_the_board_itself_is_right_again_after_a_refresh_is_uploaded(calibration, tmp_path):
    def on_board():
        with closing(board.stream(2e9, data="gamma", average=16)) as stream:
            return abs(next(stream).gamma - true_gamma(2e9))

    with sixport.connect("sim,warmer=10") as board:
        board.upload(calibration)
        assert on_board() > 0.015
        guide = guided_refresh(board, calibration, tmp_path / "new.json")
        guide.connect_simulated("open")
        guide.take(guide.state()["next"])
        renewed = guide.save()
        board.upload(renewed)
        board.bench.connect("antenna")
        assert on_board() < 0.003
        assert not verify_at_board(board, renewed, sixport.load_kit()["match"]).passed


def test_verify_from_files(cli, warm):
    words, load = ("verify", "--cal", "cal.json"), warm("load", 0.5j)
    assert cli(*words, "--standard", f"0.5@90={load}").succeeded().out.startswith("PASS")
    wrong = cli(*words, "--standard", "0.5@92", "--readings", load)
    assert (wrong.status, wrong.out[:4]) == (1, "FAIL")
    loose = ("--standard", f"0.5@92={load}", "--standard-uncertainty", "0.02", "--json")
    report = json.loads(cli(*words, *loose).succeeded().out)
    assert report["passed"]
    assert len(report["points"]) == 31
    cli("verify", "--readings", load).refused("--cal")
    cli(*words, "--readings", load, "--port", "sim").refused("--port")
    cli(*words, "--readings", load, "--standard", "nonsense").refused("nonsense")


@pytest.mark.parametrize(("gamma", "note"), [(1, "or just the bare"), (1j, "not the bare port")])
def test_the_bare_port_stands_in_only_for_an_ideal_open(calibration, tmp_path, gamma, note):
    standards = [replace(s, gamma=gamma) if s.name == "open" else s for s in calibration.standards]
    with sixport.connect("sim") as instrument:
        old = replace(calibration, standards=tuple(standards))
        assert note in guided_refresh(instrument, old, tmp_path / "new.json").kit["open"].note
