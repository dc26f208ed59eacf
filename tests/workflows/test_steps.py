"""Zeroing, measuring and the pair's steps, with callbacks in place of a terminal."""

from contextlib import nullcontext

import pytest

from sixport import InputError, Pair, connect, load_kit
from sixport.instrument.dual_simulated import simulated_boards
from sixport.workflows import DualSteps, Operator, measure_at_board, zero_board
from tests.instrument.boards import new_board, sim_calibration


def test_a_manual_source_is_asked_off_and_on_only_once():
    asked, board = [], new_board(source="manual", converter="pico")

    def ask(request):
        asked.append(request.split()[-1])
        board.hardware.generator_hz = None if request.endswith("off") else 1e9

    with connect(board) as instrument:
        for _ in range(2):
            zero_board(instrument, Operator(ask=ask))
    assert asked == ["off", "again"]


def test_a_sweep_that_is_cut_short_keeps_its_points():
    board = new_board()

    def unplug_early(done, points):
        if done == 2:
            board.unplug()

    operator = Operator(progress=lambda label: nullcontext(unplug_early))
    done = measure_at_board(connect(board), sim_calibration(), samples=64, operator=operator)
    assert 2 <= done.result.frequency_hz.size == done.readings.sweep_hz.size < 11
    assert "of 11 points" in str(done.fault)


def test_a_flagged_sweep_of_a_pair_is_taken_again_if_the_operator_says_so():
    heard = []

    def retake(complaints):
        heard.append(complaints)
        return len(heard) < 2

    with Pair(*simulated_boards()) as pair:
        pair.bench.ports[1].detector_volts = lambda *_: (0.0,) * 4
        DualSteps(pair, [2e9], operator=Operator(retake=retake)).read("the thru", "thru")
    assert len(heard) == 2
    assert any(line.startswith("port 2: no signal") for line in heard[0])


def test_real_boards_with_no_operator_are_refused():
    with Pair(*simulated_boards()[:2]) as pair, pytest.raises(InputError, match="Connect short"):
        DualSteps(pair, [2e9]).calibrate_ports(load_kit("default"))
