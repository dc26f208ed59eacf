"""The time domain, gating and port extension, against scikit-rf and against known cables."""

from dataclasses import replace

import numpy as np
import pytest
import skrf

from sixport import InputError, Measurement, SixportWarning, SParameters
from sixport.analysis import Extension, analyse, gate, tdr
from sixport.analysis.windows import window_of
from sixport.core.flags import NetworkFlag
from tests.analysis.circuits import LIGHT, gamma_of, line, parallel, rlc, sweep, within

BOARD = np.linspace(0.3e9, 4.4e9, 401)
LOW = np.linspace(0, 900e6, 257)
PEERS = {"kaiser": ("kaiser", 6), "none": "boxcar"}


def faulty(hz, fault_ohm=200):
    return line(hz, parallel(fault_ohm, line(hz, 1e15, 1.8, db_per_m=0.5)), 1.2, db_per_m=0.5)


def stepped(hz):
    return line(hz, line(hz, 50, 2, 75), 1.5)


@pytest.mark.parametrize("window", ["kaiser", "hamming", "hann", "blackman", "none"])
def test_both_modes_agree_with_scikit_rf(window):
    peer, data = PEERS.get(window, window), sweep(BOARD, faulty(BOARD))
    ours = tdr(data, window=window)
    count = len(ours.impulse)
    time_s, impulse = data.to_network().impulse_response(peer, n=count, bandpass=True)
    scale = count / window_of(window, len(BOARD)).sum()
    theirs = np.interp(ours.round_trip_s, time_s, scale * abs(impulse), period=400 / 4.1e9)
    assert ours.impulse == pytest.approx(theirs, abs=1e-9)

    data = sweep(LOW, stepped(LOW))
    ours = tdr(data, window=window)
    _, step = data.to_network().step_response(peer, n=2048)
    time_s = (np.arange(2048) - 1024) / (2048 * LOW[1])  # scikit-rf's own is for an odd count
    assert ours.step == pytest.approx(np.interp(ours.round_trip_s, time_s, step), abs=1e-9)


@pytest.mark.parametrize(
    ("fault_ohm", "kind"), [(200, "lower impedance"), (1 / (1e-12j * BOARD), "capacitive")]
)
def test_a_fault_and_the_far_end_are_found(fault_ohm, kind):
    result = tdr(sweep(BOARD, faulty(BOARD, fault_ohm), 1e-3), threshold=0.002)
    fault, end, echo, *_ = result.reflections
    assert (fault.distance_m, end.distance_m) == pytest.approx((1.2, 3.0), abs=0.002)
    assert fault.round_trip_s == pytest.approx(2 * 1.2 / (0.66 * LIGHT), rel=0.002)
    assert (fault.kind, end.kind) == (kind, "higher impedance")
    assert (fault.multiple, end.multiple, echo.multiple) == (False, False, True)
    assert result.range_m == pytest.approx(0.66 * LIGHT / 2 / 10.25e6)


@pytest.mark.parametrize("window", ["kaiser", "hamming", "none"])
def test_sidelobes_and_noise_are_not_reflections(window):
    data = sweep(BOARD, line(BOARD, 0, 2, db_per_m=1), 0.01)
    (only,) = tdr(data, window=window, threshold=0).reflections
    assert within(only.distance_m, 2)
    assert tdr(sweep(BOARD, 50, 0.01), window=window, threshold=0).reflections == ()


def test_the_stated_resolution_parts_two_reflections():
    resolution_s = tdr(sweep(BOARD, 50)).resolution_m / (0.66 * LIGHT / 2)
    for phase in (1, 1j, -1):
        turns = np.exp(-2j * np.pi * np.outer(BOARD, [9e-9, 9e-9 + 1.3 * resolution_s]))
        pair = SParameters(BOARD, (turns @ [0.2, 0.2 * phase])[:, None, None])
        assert [one.magnitude for one in tdr(pair).reflections] == pytest.approx([0.2] * 2, 0.02)


def test_a_ringing_antenna_makes_no_reflection_larger_than_its_response():
    result = tdr(sweep(BOARD, rlc(BOARD, 2.45e9, 42, 6), 1e-3))
    assert max(one.magnitude for one in result.reflections) < 1.2 * result.impulse.max()


@pytest.mark.parametrize("start_hz", [50e3, 1e6, 3.5e6, 8e6])
def test_impedance_against_distance_without_dc(start_hz):
    hz = np.linspace(start_hz, 900e6, 257)
    result = tdr(sweep(hz, stepped(hz)))
    profile = np.interp([0.7, 2.5], result.distance_m, result.impedance_ohm)
    assert result.mode == "low-pass" and profile == pytest.approx([50, 75], abs=0.15)


def test_low_pass_is_refused_where_it_would_be_wrong():
    data = sweep(BOARD, faulty(BOARD))
    assert tdr(data).step is None and "no step response" in tdr(data).summary()
    with pytest.raises(InputError, match="start and its step"):
        tdr(data, mode="low-pass")


def test_aliasing_is_warned_of():
    assert "aliasing is likely" in tdr(sweep(BOARD, line(BOARD, 0, 9))).summary()
    assert "aliasing is likely" not in tdr(sweep(BOARD, line(BOARD, 0, 3))).summary()


@pytest.mark.parametrize("mode", ["band-pass", "low-pass"])
def test_the_responses_scatter_as_their_error_bars_say(mode):
    hz = LOW[1:61]
    shared = 2e-3 * gamma_of(stepped(hz))[:, None, None, None]
    data = sweep(hz, stepped(hz), 1e-3, stated=True)
    data = replace(
        data,
        shared=shared,
        covariance=SParameters(hz, data.s, shared=shared).covariance + data.covariance,
    )
    result = tdr(data, mode=mode)
    runs = [tdr(replace(data, s=s), mode=mode) for s in data.draws(60)]
    peak = np.abs(result.impulse).argmax()
    for name in ("impulse", "step")[: 1 + (mode == "low-pass")]:
        scatter = np.std([getattr(run, name)[peak] for run in runs])
        assert scatter == pytest.approx(getattr(result, f"u_{name}")[peak], rel=0.25)


def test_a_missing_point_is_flagged_and_widens_the_errors():
    data = sweep(BOARD, faulty(BOARD), 1e-4)
    whole = tdr(data).reflections[0]
    data.s[200] = np.nan
    fault = tdr(replace(data, s=data.s)).reflections[0]
    assert fault.flags == "unsolved" and within(fault.magnitude, whole.magnitude)


@pytest.mark.parametrize(
    ("hz", "words"), [(BOARD[:5], "needs 12 points"), (np.geomspace(1e6, 1e9, 99), "evenly spaced")]
)
def test_an_unfit_sweep_is_refused(hz, words):
    with pytest.raises(InputError, match=words):
        tdr(sweep(hz, 30))


def test_gating_agrees_with_scikit_rf_and_leaves_the_fault_alone():
    data = sweep(BOARD, faulty(BOARD), 1e-3, flags=NetworkFlag.WEAK_KIT.where(BOARD[200] == BOARD))
    centre_s = 2 * 1.2 / (0.66 * LIGHT)
    kept = gate(data, centre_s - 6e-9, centre_s + 6e-9)
    hz, inner = kept.frequency_hz, np.isin(BOARD, kept.frequency_hz)
    assert kept.s[:, 0, 0] == pytest.approx(
        gamma_of(line(hz, parallel(200, 50), 1.2, db_per_m=0.5)), abs=0.003
    )
    turn = np.exp(2j * np.pi * BOARD * centre_s)[:, None, None]
    centred = replace(data, s=data.s * turn).to_network()
    peer = skrf.time.time_gate(centred, -6e-9, 6e-9, window=("tukey", 0.5), t_unit="s")
    assert kept.s == pytest.approx((peer.s / turn)[inner], abs=1e-9)
    rest = gate(data, centre_s - 6e-9, centre_s + 6e-9, remove=True)
    assert kept.s + rest.s == pytest.approx(data.s[inner])
    assert np.median(kept.uncertainty) == pytest.approx(1e-3 * np.sqrt(0.69 * 12 / 97.6), rel=0.2)
    assert 10 < (~kept.trusted).sum() < 50
    with pytest.raises(InputError, match="must be from"):
        gate(data, 0, 1e-10)


HZ = np.linspace(380e6, 480e6, 101)
BARE = rlc(HZ, 433e6, 30, 20)


def test_an_extension_of_known_delay_and_loss_gives_the_bare_load():
    data = Measurement.of(sweep(HZ, line(HZ, BARE, 2, db_per_m=0.5), 1e-6, stated=True))
    moved = Extension.parse(f"{2 / (0.66 * LIGHT)}s,0.5dB@250MHz").remove(data)
    assert moved.gamma == pytest.approx(gamma_of(BARE), abs=1e-5)
    assert moved.uncertainty == pytest.approx(1e-6 * 10 ** (np.sqrt(HZ / 1e9) / 10))


@pytest.mark.parametrize("end_ohm", [1e15, 0])
def test_an_extension_found_from_the_far_end(end_ohm):
    extension = Extension.from_open(sweep(HZ, line(HZ, end_ohm, 5, db_per_m=0.5), 1e-3))
    moved = extension.remove(sweep(HZ, line(HZ, BARE, 5, db_per_m=0.5)))
    assert within(extension.delay_s, 5 / (0.66 * LIGHT))
    assert (abs(moved.s[:, 0, 0] - gamma_of(BARE)) < 4 * moved.uncertainty[:, 0, 0]).all()
    with pytest.raises(InputError, match="open or shorted"):
        Extension.from_open(sweep(HZ, line(HZ, BARE, 5), 1e-3))
    with pytest.raises(InputError, match="outside the sweep of the open line"):
        extension.remove(sweep(BOARD, 50))


def test_a_named_cables_tolerance_reaches_the_impedance_and_not_the_q():
    data = sweep(HZ, line(HZ, BARE, 0.5, db_per_m=0.65, speed=0.665), 1e-4)
    result = analyse(Extension.parse("rg-58:50cm").remove(data))
    assert within(result.best_match.x_ohm, 0, 2) and result.best_match.x_ohm.uncertainty > 1
    assert within(result.resonances[0].q_unloaded, 20, slack=0.01)
    assert result.resonances[0].q_unloaded.uncertainty < 0.05
    with pytest.warns(SixportWarning, match="too uncertain"):
        Extension.of_cable("RG58", 10).remove(data)


def test_an_extension_at_one_port_of_two():
    moved = Extension.of_delay(1e-9).remove(SParameters(HZ, np.ones((101, 2, 2))), port=2)
    turn = np.exp(2j * np.pi * HZ[0] * 1e-9)
    assert moved.s[0] == pytest.approx(np.array([[1, turn], [turn, turn**2]]))
