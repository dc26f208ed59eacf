"""What boards that people buy do: slow oscillators, full queues, lesser chips, and USB's habits."""

import numpy as np
import pytest

import sixport_fw
from sixport import Flag, connect
from sixport_sim import Bench
from tests.firmware.rig import Terminal, Volts, calibrated, started

BANNER = f"sixport firmware {sixport_fw.VERSION}. Type help.".encode()


@pytest.mark.parametrize(("wake_us", "writes"), [(1500, 6), (15_000, 12)])
def test_an_oscillator_that_wakes_slowly_gets_a_wait_and_one_retry(wake_us, writes):
    board, client = started()
    chip = board.hardware.synthesiser
    chip.wake_us = wake_us
    client.ask("source off")
    before = chip.writes
    assert client.ask("freq 2000000000")["locked"]
    assert chip.writes - before == writes


def test_a_stream_slower_than_the_converter_takes_its_newest_result():
    board, client = calibrated(settings={"auto_zero": False})
    board.bench.volts = lambda time_s: [time_s / 10] * 4  # so a reading tells when it was made
    write, sent_s = board._console.write, []

    def slowly(data):
        sent_s.append(board.time_s)
        board.hardware.clock.now_us += 2300  # as the solver's floating point does
        return write(data)

    board._console.write = slowly
    made_s = 10 * client.volts("stream data=gamma samples=30").mean(axis=1)
    age_in_periods = (np.array(sent_s[:30]) - made_s) / 754e-6
    assert 1 < age_in_periods.min() < age_in_periods.max() < 2.3  # it is the mean of two


@pytest.mark.parametrize(("range_v", "offset_v"), [(0.256, 0.05e-3), (1.024, 1.7e-3)])
def test_the_ads1115s_inputs_put_an_offset_on_the_detectors(range_v, offset_v):
    bench = Bench("weekend", unit=None)
    _, client = started(bench, converter="ads1115", settings={"range_v": range_v})
    assert client.ask("zero")["zero_v"] == pytest.approx([offset_v] * 4, rel=0.3)
    assert client.samples("read")[0].flags == 0


@pytest.mark.parametrize("speed", [0.9, 1.1])
def test_an_ads1015_is_told_from_an_ads1115(speed):
    board, client = started(converter="ads1115")
    board.hardware.converter.speed = speed
    assert client.ask("status")["converter_impostor"] == ""
    board.hardware.fit_ads1015()
    board.hardware.converter.speed = speed
    board.reset()
    assert "ADS1015" in client.ask("status")["converter_impostor"]
    assert "WARNING: the ADS1115 is really" in Terminal(board).run("status")


def test_negative_detectors_read_positive_with_the_polarity_set():
    bench = Volts((-0.01, -0.02, -0.03, -0.04), offsets=(3e-4, 0, 0, 0))
    _, client = started(bench, settings={"polarity": "negative"})
    for options in ("", "chop=on"):
        (sample,) = client.samples(f"read average=4 {options}")
        assert sample.volts == pytest.approx([0.01, 0.02, 0.03, 0.04], abs=1e-5)
        assert sample.flags == 0


def test_a_stream_ends_when_its_host_has_gone_and_not_before():
    board, _ = started(settings={"oversampling": 16384})
    chip = board.hardware.converter
    with connect(board) as instrument:
        stream = instrument.stream()
        times_s = [next(stream).time_s for _ in range(600)]
        assert times_s[-1] > 7
        assert np.diff(times_s).max() < 0.02  # it was never stopped and started again
        board.dtr = False
        board.run_for(6)
        count = chip.conversions_read
        board.run_for(1)
        assert chip.conversions_read == count


@pytest.mark.parametrize("echo", [BANNER + b"\r\n\r\n", BANNER + b"^M\r\n", BANNER[:11]])
def test_an_echo_of_the_banner_is_not_a_command(echo):
    board, _ = started()
    assert board.take_output() == BANNER + b"\r\n"
    board.write(echo)
    board.run_for(0.2)
    assert board.take_output() == b""
    assert "error" not in Terminal(board).greeting


def test_a_first_command_that_starts_like_the_banner_is_obeyed():
    board, _ = started()
    board.write(b"source\r")
    board.run_for(0.2)
    assert b"source\r\nThe source is on." in board.take_output()


def test_a_quick_sweep_gives_a_filter_switch_the_stored_wait():
    _, client = started(settings={"settle_us": 20_000, "auto_zero": False})
    samples = client.samples("sweep 700000000 760000000 3 settle=200")  # a band ends at 740 MHz
    gaps_us = np.diff([sample.time_us for sample in samples]) % 2**30
    assert gaps_us[0] < 5000 < 20_000 < gaps_us[1]


def test_a_sweep_that_finds_the_source_off_is_chopped_all_the_same():
    with connect("sim:antenna,pickup=-20dBm") as instrument:
        instrument.set_source(False)
        assert not instrument.sweep([1e9], chop=True).flags.any()


def test_external_filters_need_no_pins_and_raise_no_flag():
    board, client = started(settings={"filters": "none"})
    assert "'set filters external'" in " ".join(Terminal(board).run("read").split())
    client.ask("set filters external")
    assert not any(sample.flags for sample in client.samples("sweep 100000000 4000000000 3"))
    assert board.hardware.filter_band == 0


def test_a_board_that_stored_no_filters_serves_a_first_client_as_it_did():
    _, client = started(settings={"filters": "none"})
    assert client.samples("read")[0].flags == 0
    assert client.samples("read strict=on")[0].flags == Flag.UNFILTERED
