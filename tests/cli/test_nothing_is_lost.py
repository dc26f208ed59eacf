"""However a command ends, its sweeps are kept; and it destroys no input and no calibration."""

import errno
import io
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import sixport
from sixport.cli.main import main
from sixport.instrument import acquisition
from sixport.instrument.dual import Pair
from tests.instrument.boards import metered_laws, new_board, plug_in, sim_calibration, true_gamma
from tests.instrument.test_faults import damage

SAMPLES = Path(__file__).parents[1] / "samples"
MEASURE = ("measure", "--cal", "cal.json", "-o", "z.csv")
GUIDED = ("calibrate", "--port", "sim", "--sweep", "2GHz:3GHz:5", "--samples", 4, "--yes")
SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@pytest.fixture
def board(cli, monkeypatch):
    """A board behind a cable, with its calibration and an earlier result in the folder."""
    sixport.save("cal.json", sim_calibration())
    Path("z.csv").write_text("earlier")
    return plug_in(new_board(), monkeypatch)


@pytest.fixture
def after(monkeypatch):
    """`after(7, accident)` has the accident happen once, when seven points have been swept."""

    def arrange(count, accident):
        add, finished = acquisition._Points.add, []

        def counting(points, index, frame):
            before, added = points.done, add(points, index, frame)
            if points.done > before and points.count > 1:
                finished.append(index)
                if len(finished) == count:
                    accident()
            return added

        monkeypatch.setattr(acquisition._Points, "add", counting)

    return arrange


def disk_full(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def interrupt():
    raise KeyboardInterrupt


def assert_kept(name, fewest):
    kept = sixport.load(name)
    assert fewest <= len(kept.gamma) < 11
    np.testing.assert_allclose(kept.gamma, true_gamma(kept.frequency_hz), atol=0.02)
    assert Path("z.csv").read_text() == "earlier"


@pytest.mark.parametrize("accident", ["unplug", "reset"])
def test_a_board_that_is_lost_in_mid_sweep(cli, board, after, accident):
    after(4, getattr(board, accident))
    cli(*MEASURE, "-o", "z.s1p", "--raw", "raw.csv").refused("of 11 points")
    assert_kept("z.partial.csv", 4)
    assert_kept("z.partial.s1p", 4)
    assert len(sixport.load("raw.partial.csv").sweep_hz) >= 4


@pytest.mark.parametrize("number", SIGNALS)
def test_a_signal_in_mid_sweep_and_its_echo(cli, board, after, monkeypatch, number):
    fsync = os.fsync
    monkeypatch.setattr(os, "fsync", lambda file: (signal.raise_signal(number), fsync(file)))
    after(4, lambda: signal.raise_signal(number))
    usual = signal.signal(number, signal.default_int_handler)  # a test runner may ignore it
    try:
        assert cli(*MEASURE).status == 128 + number
        assert signal.getsignal(number) is signal.default_int_handler
    finally:
        signal.signal(number, usual)
    assert_kept("z.partial.csv", 4)


def test_a_later_step_that_fails_leaves_readings_that_can_be_corrected(cli, board, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("sixport.cli.measure.save_measurement", disk_full)
        run = cli(*MEASURE)
    run.refused("No space")
    assert "z.readings.partial.csv" in run.out
    cli(*MEASURE, "--readings", "z.readings.partial.csv").succeeded()
    result = sixport.load("z.csv")
    np.testing.assert_allclose(result.gamma, true_gamma(result.frequency_hz), atol=0.02)


class ClosedPipe(io.StringIO):
    def write(self, text):
        raise BrokenPipeError(errno.EPIPE, "Broken pipe")


def test_a_reader_that_leaves_stops_no_calibration_and_ends_a_log(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdout", ClosedPipe())
    assert main([*map(str, GUIDED), "-o", "cal.json"]) == 0
    assert sixport.load("cal.json").trusted.all()
    assert main(["monitor", "--port", "sim", "--frequency", "2.5GHz", "-o", "log.csv"]) == 0
    assert len(Path("log.csv").read_text().splitlines()) == 2


def test_a_board_that_falls_silent_is_given_up(cli, board, after, monkeypatch):
    monkeypatch.setenv("SIXPORT_TIMEOUT", "0.2")
    after(4, lambda: setattr(board, "corrupt", lambda data: b""))
    cli(*MEASURE).refused("of 11 points")
    assert_kept("z.partial.csv", 4)


def test_damaged_bytes_cost_no_point_and_make_none_wrong(cli, board):
    board.corrupt = damage("flipped", 3e-4)
    cli(*MEASURE).succeeded()
    result = sixport.load("z.csv")
    np.testing.assert_allclose(result.gamma, true_gamma(sim_calibration().frequency_hz), atol=0.02)


def test_a_disk_that_fills_leaves_the_old_file_and_no_half_of_a_new_one(cli, monkeypatch):
    Path("a.s1p").write_text("# GHz S RI R 50\n1 0.1 0\n")
    Path("b.csv").write_text("earlier")
    monkeypatch.setattr(os, "fsync", disk_full)
    cli("convert", "a.s1p", "-o", "b.csv").refused("cannot write b.csv: No space")
    assert sorted(os.listdir()) == ["a.s1p", "b.csv"]  # noqa: PTH208
    assert Path("b.csv").read_text() == "earlier"


def test_a_file_from_a_newer_release_or_one_cut_short_is_named(cli, board):
    text = Path("cal.json").read_text()
    Path("cal.json").write_text(text.replace('"version": ', '"version": 9', 1))
    cli(*MEASURE).refused("upgrade sixport")
    Path("cal.json").write_text(text[: len(text) // 2])
    cli(*MEASURE).refused("cut short")
    assert Path("z.csv").read_text() == "earlier"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGHUP")
def test_a_real_process_whose_terminal_closes(cli):
    sixport.save("cal.json", sim_calibration())
    near, far = os.openpty()
    words = [*MEASURE, "--port", "sim", "--sweep", "2GHz:3GHz:20001"]
    usual = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # under nohup the child would ignore it
    run = subprocess.Popen([sys.executable, "-m", "sixport", *words], stdout=far, stderr=far)
    signal.signal(signal.SIGHUP, usual)
    with run:
        os.close(far)
        shown, deadline = b"", time.monotonic() + 120
        while b" 9/20001" not in shown.replace(b"\x1b[32m", b"") and time.monotonic() < deadline:
            shown = shown[-100:] + os.read(near, 65536)
        os.close(near)
        run.send_signal(signal.SIGHUP)
        assert run.wait(120) == 128 + signal.SIGHUP
    assert len(sixport.load("z.partial.csv").gamma) >= 9


@pytest.mark.parametrize(
    ("words", "kept", "count"),
    [
        (GUIDED, "2 of 7 standards", 12),
        (("detector", "find", "--port", "sim", "--sweep", "1GHz:3GHz:9"), "2 of 12 steps", 20),
    ],
)
def test_a_job_of_many_sweeps_goes_on_where_it_was(cli, after, words, kept, count):
    after(count, interrupt)
    run = cli(*words, "-o", "job.json")
    assert (run.status, kept in run.out) == (130, True)
    assert len(sixport.load("job.readings.partial.csv").sweep_hz) == 2
    assert "Resuming" in cli(*words, "-o", "job.json").succeeded().out
    assert sixport.load("job.json")
    assert not Path("job.unfinished.json").exists()


@pytest.mark.slow
def test_a_pair_of_boards_keeps_its_standards_and_its_points(cli, monkeypatch):
    read, reads, fatal = Pair._read, [], [12]

    def counting(pair, *arguments):
        reads.append(arguments)
        if len(reads) == fatal[0]:
            pair.boards[1]._link.port.unplug()
        return read(pair, *arguments)

    monkeypatch.setattr(Pair, "_read", counting)
    ports = [
        "dual",
        "ports",
        "--port=sim",
        "--sweep=1.8GHz:2.2GHz:5",
        "-o",
        "1.json",
        "-o",
        "2.json",
    ]
    assert "2 of 7 steps" in cli(*ports).out
    reads.clear()
    fatal[0] = 0
    cli(*ports).succeeded()
    assert len(reads) == 5 * 5
    reads.clear()
    fatal[0] = 3 * 4 + 2
    run = cli("dual", "measure", "--port=sim", "--cal=1.json", "--cal=2.json", "-o", "s.s2p")
    assert (run.status, Path("s.s2p").exists()) == (2, False)
    assert sixport.load("s.partial.s2p").s.shape == (3, 2, 2)


@pytest.fixture
def from_files(cli):
    """`calibrate` with a file for each standard. `swapped` exchanges two of them."""
    standards = sim_calibration().standards
    sixport.save("laws.json", metered_laws())
    for k, standard in enumerate(standards):
        sixport.save(f"{k}.csv", standard.readings)
        gamma = standard.gamma[:, None, None]
        sixport.save(f"{k}.s1p", sixport.SParameters(standard.readings.sweep_hz, gamma))

    def run(out, swapped=False):
        order = [0, 2, 1, 3, 4, 5, 6] if swapped else range(7)
        pairs = [f"--standard={k}.s1p={i}.csv" for k, i in enumerate(order)]
        return cli("calibrate", "--detector", "laws.json", *pairs, "-o", out)

    return run


def test_a_bad_calibration_never_takes_the_place_of_a_sound_one(from_files):
    assert "BAD" in from_files("cal.json", swapped=True).succeeded().out
    from_files("cal.json", swapped=True).succeeded()
    from_files("cal.json").succeeded()
    from_files("cal.json").succeeded()
    good = Path("cal.json").read_bytes()
    run = from_files("cal.json", swapped=True)
    assert (run.status, "Verdict: BAD" in run.out) == (2, True)
    assert "cal.rejected.json" in run.err.splitlines()[-1]
    assert Path("cal.json").read_bytes() == good
    assert not sixport.load("cal.rejected.json").trusted.all()


def test_no_file_takes_the_place_of_a_stored_one_of_another_kind(cli, from_files):
    from_files("cal.json").succeeded()
    Path("kit.toml").write_bytes((SAMPLES / "sixport-kit-v1.toml").read_bytes())
    Path("odd.csv").write_bytes(Path("cal.json").read_bytes())
    before = {path: path.read_bytes() for path in Path().iterdir()}
    cli("detector", "fit", "table.csv", "-o", "cal.json").refused("holds a calibration")
    cli("convert", "0.s1p", "-o", "odd.csv").refused("holds a calibration")
    cli(*GUIDED, "-o", "laws.json").refused("holds diode laws")
    cli("design", "sampled-line", "--band=1GHz:2GHz", "-o", "kit.toml").refused("holds a kit")
    cli("correct", "one-port", "--standard=short=0.s1p", "--save", "cal.json").refused("holds")
    cli("demo", "--out", ".").refused("cal.json is not from a demo")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_command_that_declares_no_kind_is_held_to_the_same_rule(cli, monkeypatch):
    import click

    from sixport.cli import convert, options

    @click.command()
    @click.option("-o", "out", type=options.output(".json"))
    def command(out):
        sixport.save(out, metered_laws())

    monkeypatch.setattr(convert, "command", command)
    sixport.save("cal.json", sim_calibration())
    cli("convert", "-o", "cal.json").refused("holds a calibration", "cal.rejected.json")
    assert isinstance(sixport.load("cal.json"), sixport.Calibration)


def test_no_output_takes_the_place_of_a_file_that_is_read_in_passing(cli, from_files):
    from_files("cal.json").succeeded()
    Path("kit.toml").write_text('[[standard]]\nname = "short"\nfile = "0.s1p"\n')
    Path("link.s1p").hardlink_to("0.s1p")
    before = Path("0.s1p").read_bytes()
    for words in (
        ("measure", "--cal", "cal.json", "--port", "sim:0.s1p", "-o", "0.s1p"),
        ("measure", "--cal", "cal.json", "--readings", "1.csv", "-o", "0.s1p", "--extend", "0.s1p"),
        ("correct", "one-port", "--kit", "kit.toml", "--standard=short=1.s1p", "-o", "0.s1p"),
        ("convert", "0.s1p", "-o", "link.s1p"),
    ):
        cli(*words).refused("would be overwritten")
    assert Path("0.s1p").read_bytes() == before
