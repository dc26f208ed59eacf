"""Each converter's driver against its model, which raises Violation at a wrong sequence or time."""

from array import array

import numpy as np
import pytest

from sixport.reflectometer import Flag
from sixport_sim.chips import Violation
from tests.firmware.client import Refused
from tests.firmware.rig import Volts, firmware_module, started

# The error allowed in the mean of a few scans, in volts at the detectors.
TOLERANCE_V = {"ads131m04": 1e-5, "ads1115": 2e-5, "pico": 1e-4}
each_converter = pytest.mark.parametrize("converter", TOLERANCE_V)
multiplexed = pytest.mark.parametrize("converter", ["ads1115", "pico"])
LEVELS_V = (0.0, 0.0123, 0.0456, 0.15)


def flags(client, command="read"):
    return [sample.flags for sample in client.samples(command)]


@each_converter
@pytest.mark.parametrize("offsets", [(2e-4, 5e-4, 1e-4, 3e-4), (5e-4, 5e-5, -1e-4, 3e-5)])
def test_each_channel_reads_its_own_volts_less_the_offset(converter, offsets):
    _, client = started(Volts(LEVELS_V, offsets=offsets), converter=converter)
    (sample,) = client.samples("read average=8")
    assert sample.volts == pytest.approx(LEVELS_V, abs=TOLERANCE_V[converter])
    # No ADS131M04 has such an offset on all four inputs, and a transmitter gives just that.
    assert sample.flags == Flag.PICK_UP * (converter == "ads131m04" and min(offsets) > 0)


@each_converter
def test_a_reading_holds_nothing_from_before_it_was_asked_for(converter):
    board, client = started(converter=converter)
    client.samples("stream samples=3")
    board.run_for(0.01)
    board.bench.volts = LEVELS_V
    assert client.volts("read")[0] == pytest.approx(LEVELS_V, abs=3 * TOLERANCE_V[converter])


@each_converter
def test_samples_are_independent_so_averaging_lowers_the_noise_as_the_root(converter):
    _, client = started(converter=converter)
    single, nine = client.volts("read samples=100"), client.volts("read samples=25 average=9")
    centred = single - single.mean(axis=0)
    assert abs((centred[1:] * centred[:-1]).mean() / centred.var()) < 0.15
    assert np.sqrt(single.var(axis=0).sum() / nine.var(axis=0).sum()) == pytest.approx(3, rel=0.25)


@each_converter
def test_saturation_and_silence_are_flagged(converter):
    board, client = started(converter=converter)
    board.bench.volts = (0.01, 0.01, 3.5, 0.01)
    assert flags(client) == flags(client, "read filter=majority") == [Flag.SATURATION]
    board.bench.volts = (0, 0, 0, 0)
    assert flags(client) == flags(client, "read filter=majority") == [Flag.NO_SIGNAL]
    board.bench.volts = (0, 0, 0.002, 0)  # three detectors in a null are still a reading
    assert flags(client) == [0]


@each_converter
def test_one_clipped_scan_flags_the_whole_average(converter):
    board, client = started(converter=converter)
    client.samples("read")
    spike_s = board.time_s + (0.1 if converter == "ads1115" else 0.02)  # after the muted glance
    board.bench.volts = lambda t: (3.5 if 0 < t - spike_s < 0.012 else 0.01, 0.01, 0.01, 0.01)
    assert flags(client, "read average=40") == [Flag.SATURATION]


@multiplexed
@pytest.mark.parametrize("command", ["read samples=12", "stream samples=12"])
def test_a_linear_drift_of_the_source_cancels_in_the_ratios(converter, command):
    """The level rises by 1% in each conversion, so a scan in plain order would be 3% out."""
    board, client = started(converter=converter)
    client.samples("read")
    began_s, conversion_s = board.time_s, {"ads1115": 1.35e-3, "pico": 0.17e-3}[converter]
    board.bench.volts = lambda t: [0.06 * (1 + 0.01 * (t - began_s) / conversion_s)] * 4
    volts = client.volts(command)
    assert volts[-1].mean() > 1.3 * volts[0].mean()
    assert (volts / volts.mean(axis=1, keepdims=True)).mean(axis=0) == pytest.approx(1, abs=1e-3)


@each_converter
def test_the_majority_ignores_a_glitch_and_flags_a_wandering_channel(converter):
    board, client = started(converter=converter)
    first, second = client.samples("read samples=2 average=4")
    vote_s = (second.time_us - first.time_us) % 2**30 / 1e6
    steady, glitch_s = np.array(board.bench.volts), board.time_s + 3 * vote_s
    board.bench.volts = lambda t: steady * (3 if 0 < t - glitch_s < vote_s / 2 else 1)
    (filtered,) = client.samples("read filter=majority average=4")
    assert filtered.volts == pytest.approx(steady, abs=TOLERANCE_V[converter])
    assert filtered.flags == 0

    glitch_s = board.time_s + 3 * vote_s
    assert client.volts("read average=24")[0, 3] > 1.1 * steady[3]
    began_s = board.time_s
    board.bench.volts = lambda t: steady * (1, 1, 1 + 0.1 * (t - began_s) / vote_s, 1)
    assert flags(client, "read filter=majority average=4") == [Flag.UNSTEADY]


def test_the_zero_is_taken_with_the_source_off_and_again_after_a_minute_or_a_change():
    board, client = started(Volts(offsets=(1e-4, 0, 0, 0)))
    assert client.ask("zero")["zero_v"] == pytest.approx([1e-4, 0, 0, 0], abs=2e-6)
    assert board.hardware.synthesiser.frequency_hz == 1e9
    board.bench.offsets[0] = 1.04e-4  # too little for a glance to see
    client.samples("read")
    assert client.ask("status")["zero_v"][0] == pytest.approx(1e-4, abs=1.5e-6)
    board.run_for(61)
    client.samples("read")
    assert client.ask("status")["zero_v"][0] == pytest.approx(1.04e-4, abs=1.5e-6)
    board.bench.offsets[0] = 5e-4
    assert client.volts("read")[0, 0] == pytest.approx(0.0100, abs=2e-5)


def test_a_signal_is_never_taken_for_the_zero():
    _, client = started(source="manual")
    with pytest.raises(Refused, match="state: the detectors see a signal"):
        client.ask("zero")
    assert client.volts("read")[0] == pytest.approx([0.01, 0.02, 0.03, 0.04], abs=2e-5)


def test_the_ads1115_finds_a_range_for_each_channel_up_and_down():
    board, client = started(converter="ads1115")
    for volts in ([0.001, 0.4, 0.9, 3.0], [3.0, 0.001, 1.9, 0.2], [0.26, 0.25, 0.52, 0.001]):
        board.bench.volts = volts
        jumped, *_, settled = client.samples("read samples=3")
        assert (jumped.flags, settled.flags) == (0, 0)
        assert jumped.volts == pytest.approx(volts, abs=4e-4)
        assert settled.volts == pytest.approx(volts, rel=2e-4, abs=2e-5)


@pytest.mark.parametrize(("converter", "range_v"), [("ads1115", 0.256), ("ads131m04", 0.3)])
def test_a_fixed_range_keeps_its_scale_and_saturates(converter, range_v):
    board, client = started(Volts(LEVELS_V), converter=converter, settings={"range_v": range_v})
    assert client.ask("status")["full_scale_v"] == pytest.approx(range_v)
    assert client.volts("read")[0] == pytest.approx(LEVELS_V, abs=3e-5)
    board.bench.volts = (0.31, 0, 0, 0)
    assert flags(client) == [Flag.SATURATION]


@pytest.mark.parametrize("speed", [0.9, 1.1])
def test_the_ads1115s_oscillator_may_be_a_tenth_out(speed):
    board, client = started(Volts(LEVELS_V), converter="ads1115")
    board.hardware.converter.speed = speed
    assert client.volts("stream samples=6") - LEVELS_V == pytest.approx(0, abs=3e-5)


def test_a_delay_in_fetching_an_ads1115_result_never_swaps_channels():
    board, client = started(Volts(LEVELS_V), converter="ads1115")
    chip, writes = board.hardware.converter, iter(range(10**6))
    write = chip.write

    def held_up(data):  # as by a garbage collection
        write(data)
        board.hardware.clock.now_us += 12_000 * (next(writes) % 11 == 0)

    chip.write = held_up
    assert client.volts("stream samples=20") - LEVELS_V == pytest.approx(0, abs=3e-5)


def test_the_ads1115_is_found_at_the_address_in_the_settings():
    board, client = started(converter="ads1115")
    board.hardware.converter.address = 0x4A
    assert "address 72" in client.ask("status")["converter_fault"]
    client.ask("set i2c_address 74")
    assert client.ask("status")["converter_fault"] is None


def test_the_picos_gain_and_both_references_are_settings():
    built = {"gain": 10.0, "ref_low_v": 0.5, "ref_high_v": 2.5, "auto_zero": False}
    levels = (0.06, 0.1, 0.15, 0.24)
    board, client = started(Volts(levels), converter="pico", settings=built)
    (sample,) = client.samples("read")
    offset_v = 10 / 4095 * 2.0 / 10  # the converter's own, of ten codes
    assert sample.volts - offset_v == pytest.approx(levels, abs=1e-4)
    board.bench.volts = (0.04, *levels[1:])
    assert (sample.flags, flags(client)) == (0, [Flag.SATURATION])


def test_too_short_a_wait_for_the_multiplexer_is_caught_by_the_model():
    _, client = started(converter="pico", settings={"mux_settle_us": 0})
    with pytest.raises((Refused, Violation), match="before it settled"):
        client.samples("read")


def test_the_ads131m04s_crc_and_codes_are_those_of_a_worked_frame():
    decode, counts = firmware_module("chips.ads131m04")._decode, array("i", [0] * 4)
    frame = bytes.fromhex("050F00 000001 7FFFFF 800000 FFFFFF 8B5800")
    reset_seen = decode(frame, counts)
    assert list(counts) == [1, 2**23 - 1, -(2**23), -1]
    flipped = [(int.from_bytes(frame) ^ 1 << bit).to_bytes(18) for bit in range(8, 144)]
    (refusal,) = {decode(damaged, counts) for damaged in flipped}
    assert reset_seen != refusal < 0


def test_frames_that_fail_their_crc_are_counted_and_never_read():
    board, client = started(Volts(LEVELS_V))
    board.hardware.converter.fault = "noisy bus"
    assert client.volts("stream samples=200") - LEVELS_V == pytest.approx(0, abs=3e-5)
    assert client.ask("status")["converter_crc_errors"] > 10
    board.hardware.converter.fault = "broken bus"
    with pytest.raises(Refused, match=r"converter: .*CRC"):
        client.samples("read")


def test_an_ads131m04_that_resets_itself_is_noticed_and_set_up_again():
    board, client = started(Volts(LEVELS_V), settings={"range_v": 0.3})
    client.samples("read")
    board.hardware.converter.reset()
    with pytest.raises(Refused, match="has reset itself"):
        client.samples("read")
    assert client.volts("read")[0] == pytest.approx(LEVELS_V, abs=2e-5)


@pytest.mark.parametrize("oversampling", [128, 16384])
def test_oversampling_sets_the_rate(oversampling):
    _, client = started(settings={"oversampling": oversampling, "auto_zero": False})
    first, *_, last = client.samples("stream samples=4 average=10")  # so USB sets no limit
    period_us = (last.time_us - first.time_us) % 2**30 / 30
    assert period_us == pytest.approx((16 + 3 * oversampling) / 4.096, rel=0.25)


@pytest.mark.parametrize("converter", ["ads131m04", "ads1115"])
@pytest.mark.parametrize("fault", ["missing", "hung"])
def test_a_board_starts_without_its_converter_and_takes_it_when_it_comes(converter, fault):
    board, client = started(converter=converter)
    board.hardware.converter.fault = fault
    board.reset()
    began_s = board.time_s
    with pytest.raises(Refused, match=f"converter: .*{converter.upper()}"):
        client.samples("read")
    assert board.time_s - began_s < 1
    assert converter.upper() in client.ask("status")["converter_fault"]
    board.hardware.converter.fault = None
    assert flags(client) == [0]
