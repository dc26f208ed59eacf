"""Frequencies that no filter serves are flagged before any cable is touched, and 2 m works."""

import json
from pathlib import Path

import numpy as np
import pytest

from sixport import Flag, InputError, SixportWarning, connect, load, load_kit
from sixport.workflows import GuidedCalibration
from sixport_sim import Bench

TWO_METRES = ("--sweep", "144MHz:148MHz:3", "--yes", "-o", "cal.json")
MHZ = np.array([100, 135, 136, 146, 161, 295, 297, 300, 470, 471, 1000, 4400])


@pytest.mark.parametrize(
    ("options", "served_mhz"),
    [
        ("", MHZ[6:]),
        (",filters=board", MHZ[2:]),
        (",bands_hz=160MHz,470MHz", [135, 136, 146, 297, 300, 470]),
        (",filters=none", []),
        (",filters=external", MHZ),
        (",source=manual", MHZ),
        (",source=manual,filters=none", MHZ),
    ],
)
def test_the_board_and_the_host_flag_the_same_frequencies(options, served_mhz):
    with connect("sim" + options) as instrument:
        flags = instrument.sweep(MHZ * 1e6, samples=1).flags
        assert MHZ[~Flag.UNFILTERED.raised(flags)].tolist() == list(served_mhz)
        assert MHZ[~instrument.unfiltered(MHZ * 1e6)].tolist() == list(served_mhz)


def test_harmonics_are_small_where_a_filter_is_said_to_serve_and_not_far_below():
    bench = Bench()
    power = bench.source.tones(np.array([297e6, 200e6, 146e6]))[1]
    share = power[:, 1:].sum(axis=1) / power[:, 0]
    assert share[0] < 1e-3 < 5e-3 < share[1] < share[2]


def test_a_sweep_that_no_filter_serves_is_refused_before_the_first_standard(cli):
    run = cli("calibrate", "--port", "sim", *TWO_METRES)
    run.refused("no filter serves 144 MHz to 148 MHz", "filters=board")
    assert "Connect" not in run.out


def test_a_sweep_that_is_served_in_part_draws_a_warning_at_once(tmp_path):
    with connect("sim") as instrument, pytest.warns(SixportWarning, match="serves 250 MHz"):
        guide = GuidedCalibration(
            instrument, load_kit("default"), [250e6, 4e8], tmp_path / "c.json"
        )
        for name in guide.pending:
            guide.connect_simulated(name)
            assert not guide.take(name).complaints
        assert Flag.UNFILTERED.raised(guide.solve().flags).tolist() == [True, False]


@pytest.mark.parametrize("filters", ["filters=board", "bands_hz=160MHz"])
def test_two_metres_works_with_a_filter_for_it(cli, filters):
    cli("calibrate", "--port", f"sim,{filters}", "--kit", "vhf", *TWO_METRES).succeeded()
    words = ("measure", "--cal", "cal.json", "-o", "z.csv", "--port")
    cli(*words, f"sim:25-j40ohm,{filters}").succeeded()
    result = load("z.csv")
    assert result.trusted.all()
    assert result.impedance == pytest.approx(25 - 40j, abs=0.15)
    assert "unfiltered at 3 of 3" in cli(*words, "sim:25-j40ohm").succeeded().err


def test_a_board_with_no_filters_is_told_how_to_declare_a_clean_source(cli):
    words = ("--port", "sim,filters=external", "--sweep", "2GHz:3GHz:3", "--yes", "-o", "cal.json")
    cli("calibrate", *words).succeeded()
    words = ("measure", "--cal", "cal.json", "-o", "z.csv", "--port")
    assert "filters=external" in cli(*words, "sim:25-j40ohm,filters=none").succeeded().err
    cli(*words, "sim:25-j40ohm,filters=external").succeeded()
    assert load("z.csv").trusted.all()
    assert load("z.csv").impedance == pytest.approx(25 - 40j, abs=0.15)


def test_the_kit_command_offers_a_kit_for_two_metres(cli):
    assert "'vhf'" in cli("kit", "--sweep", "144MHz:148MHz:5").succeeded().out
    assert "good over 140 MHz to 470 MHz" in cli("kit", "vhf").succeeded().out


def test_an_old_calibration_from_below_the_usual_filters_draws_a_warning(tmp_path):
    sample = Path(__file__).parents[1] / "samples" / "sixport-calibration-v1.json"
    document = json.loads(sample.read_text()) | {"frequency_hz": [146e6, 1e9]}
    (tmp_path / "files.json").write_text(json.dumps(document))
    (tmp_path / "board.json").write_text(json.dumps(document | {"board": "a4dec7833ed6c77e"}))
    load(tmp_path / "files.json")  # anyone's source, so nothing is known against it
    with pytest.warns(SixportWarning, match="usual filters do not serve 146 MHz"):
        load(tmp_path / "board.json")


@pytest.fixture
def first_firmware():
    """A board that greets as firmware 0.1 did, and that raises no flag of its own for a filter."""
    with connect("sim") as instrument:
        instrument._options, sweep = [], instrument._link.measure

        def measure(command):
            for frame in sweep(command):
                vars(frame)["flags"] &= ~int(Flag.UNFILTERED)
                yield frame

        instrument._link.measure = measure
        yield instrument


def test_the_host_flags_for_firmware_that_does_not(first_firmware):
    assert first_firmware.sweep([146e6, 1e9], samples=1).flags.tolist() == [Flag.UNFILTERED, 0]
    assert next(first_firmware.stream(146e6)).flags == Flag.UNFILTERED
    with pytest.raises(InputError, match="too old to know the filter board; run `sixport flash`"):
        first_firmware.configure(filters="board")
