"""A flag that the board raises for one sample reaches whatever is made from that sample."""

from dataclasses import replace

import numpy as np
import pytest

from sixport import Flag, Pair, Readings, connect
from sixport.core.flags import NetworkFlag
from sixport.instrument.correcting import corrected
from sixport.instrument.dual_simulated import simulated_boards
from sixport.instrument.monitoring import watch
from sixport.instrument.remote import Analyser
from sixport.views.readout import screen
from tests.instrument.boards import SWEEP_HZ, metered_laws, new_board, sim_calibration
from tests.instrument.remote.clients import Direct

CARRIED = Flag.adopt([NetworkFlag.SIGN_AMBIGUITY], NetworkFlag)[0]


def flagged_at(index, flag):
    flags = np.where(np.arange(len(SWEEP_HZ)) == index, flag, 0)
    return replace(sim_calibration(), flags=flags)


def flag_last_sample(instrument, flag):
    read = instrument.read

    def flagged(samples):
        readings = read(samples=samples)
        flags = flag.where(np.arange(samples) == samples - 1)
        return Readings(readings.frequency_hz, readings.values, "V", flags)

    instrument.read = flagged


def test_flags_survive_from_volts_to_watts():
    board = new_board()
    with connect(board) as instrument:
        instrument.upload(metered_laws())
        readings = instrument.sweep(SWEEP_HZ[:2], samples=2)
        readings = replace(readings, flags=Flag.SATURATION.where([0, 0, 0, 1]))
        result = corrected(instrument, replace(sim_calibration(), detector=None), readings)
    assert Flag.SATURATION.raised(result.flags).tolist() == [False, True]


def test_a_sweep_and_a_stream_both_carry_the_boards_flags():
    board = new_board()
    board.hardware.synthesiser.can_lock = False
    with connect(board) as instrument:
        assert Flag.SOURCE_UNLOCKED.raised(instrument.sweep([2e9]).flags).all()
        assert Flag.SOURCE_UNLOCKED in next(instrument.stream()).flags


def test_a_snapshot_has_the_flags_of_every_sample():
    with connect("sim") as instrument:
        flag_last_sample(instrument, Flag.SATURATION)
        snapshot = next(watch(instrument, None, 2e9, samples=4, interval_s=0))
    assert snapshot.flags == Flag.SATURATION


@pytest.mark.parametrize(
    ("flag", "words"), [(Flag.WEAK_KIT, "WEAK KIT: "), (CARRIED, "SIGN AMBIGUITY: ")]
)
def test_the_readout_names_the_calibrations_flags(flag, words):
    with connect("sim") as instrument:
        snapshot = next(watch(instrument, flagged_at(0, flag), 2e9, samples=4, interval_s=0))
    assert words in "\n".join(screen(snapshot))


def test_a_served_point_has_its_own_flags_and_is_not_taken_for_uncalibrated():
    reported = []
    options = {"samples": 4, "keep_flagged": False, "report": reported.append}
    analyser = Analyser(connect("sim"), flagged_at(3, Flag.DOUBTFUL_INPUT), **options)
    analyser.plan = replace(analyser.plan, start_hz=1.9e9, stop_hz=2.4e9, points=6)
    trace = analyser.sweep(Direct(lambda *_: None, analyser))
    assert trace.flag_words == ["not calibrated", "", "", "", "doubtful input", ""]
    assert reported[0].startswith("doubtful input at 1 of 6 points (2.3 GHz)")


def test_a_carried_cause_still_flags_the_point_on_the_board():
    with connect("sim") as instrument:
        instrument.upload(flagged_at(0, CARRIED))
        assert next(instrument.stream(2e9, data="gamma")).flags == Flag.DOUBTFUL_INPUT


def test_each_board_of_a_pair_keeps_its_own_flags():
    with Pair(*simulated_boards("thru")) as pair:
        flag_last_sample(pair.boards[1], Flag.SATURATION)
        readings = pair.sweep([2e9], states=1, samples=2)
    assert readings.port1[0].flags.tolist() == [0, 0]
    assert readings.port2[0].flags.tolist() == [0, Flag.SATURATION]
