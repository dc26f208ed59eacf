import numpy as np
import pytest
import skrf

from sixport.errors import InputError, SixportWarning
from sixport.network import (
    Connection,
    NetworkFlag,
    SParameters,
    Tolerances,
    assemble_three_port,
    calibrate_classic,
    deembed,
    find_fixture,
)
from tests.network.classic.analyser import SWEEP_HZ, Analyser, bench_for, delayed, network, random_s

LONG_HZ = np.linspace(1e9, 6e9, 600)


def fixture(frequency_hz=SWEEP_HZ):
    s = np.array([[0.1, 0.8], [0.8, -0.2j]]) * delayed(4e-10, frequency_hz)[:, None, None]
    return network(s, frequency_hz)


def uncertain(clean, rng):
    """`clean` with errors that are correlated and not circular, and their covariance."""
    size = 2 * clean.nports**2
    mixing = rng.normal(size=(size, size)) * 3e-4
    errors = (rng.normal(size=(len(clean), size)) @ mixing.T).view(complex).reshape(clean.s.shape)
    return SParameters(clean.f, clean.s + errors, covariance=mixing @ mixing.T)


def assert_honest(result, truth):
    ratio = abs(result.s - truth) ** 2 / result.uncertainty**2
    assert ratio.mean(axis=0) == pytest.approx(1, abs=0.2)


def test_deembedding_carries_the_covariance():
    rng, left = np.random.default_rng(0), fixture(LONG_HZ)
    device, right = network(random_s(rng, 2, 0.6, LONG_HZ), LONG_HZ), left.flipped()
    whole = uncertain(left**device**right, rng)
    assert_honest(deembed(whole, left=uncertain(left, rng), right=uncertain(right, rng)), device.s)


def test_a_one_port_or_an_opaque_device_behind_a_fixture():
    load, opaque = network([[0.4j]]), network(np.diag([0.4j, -1]))
    assert deembed(fixture() ** load, left=fixture()).s == pytest.approx(load.s)
    assert deembed(opaque ** fixture(), right=fixture()).s == pytest.approx(opaque.s)


def test_a_fixture_that_blocks_is_flagged_or_refused():
    blocking = fixture()
    blocking.s[3, 1, 0] = 0
    with pytest.warns(SixportWarning, match="loses over 20 dB at 1.375 GHz"):
        result = deembed(fixture(), left=blocking)
    assert np.flatnonzero(result.flags & NetworkFlag.UNSOLVED).tolist() == [3]
    with pytest.raises(InputError, match="transmits nothing"):
        deembed(fixture(), left=network(np.eye(2)))
    blocking.z0 = 75
    with pytest.raises(InputError, match="not 50 ohm"):
        deembed(fixture(), left=blocking)


def tiers(frequency_hz, noise=0.0):
    analyser = Analyser(1, noise=noise, frequency_hz=frequency_hz)
    for behind in (lambda load: load, lambda load: fixture(frequency_hz) ** load):
        readings = {g: analyser.read(behind(analyser.network([[g]])).s) for g in (-1, 1, 0)}
        connections = [Connection(raw, gamma) for gamma, raw in readings.items()]
        yield calibrate_classic("one-port", connections, tolerances=Tolerances(noise=noise))


def test_two_tiers_give_the_fixture_with_its_sign_and_uncertainty():
    found = find_fixture(*tiers(LONG_HZ, 1e-3))
    assert found.trusted.all()
    assert_honest(found, fixture(LONG_HZ).s)


def test_two_tiers_in_the_wrong_order_are_named():
    near, far = tiers(SWEEP_HZ)
    with pytest.warns(SixportWarning, match="nearer the analyser first"):
        find_fixture(far, near)


@pytest.mark.parametrize("port", [1, 2])
def test_a_fixture_between_solt_at_the_cables_and_trl_on_the_board(port):
    sweep_hz = np.linspace(1e9, 6e9, 300)
    bench = bench_for("solt", noise=1e-4, frequency_hz=sweep_hz)
    first, read = bench.calibrate("solt"), bench.analyser.read
    delay = delayed(1e-10, sweep_hz)[:, None, None]
    halves = [network(np.array([[r, 0.9], [0.9, 0.1j]]) * delay, sweep_hz) for r in (0.2, -0.1)]
    bench.analyser.read = lambda s: read(
        (halves[0] ** network(s, sweep_hz) ** halves[1].flipped()).s
    )
    found = find_fixture(first, bench.calibrate("trl"), port=port)
    deviations = np.abs(found.s - halves[port - 1].s) / found.uncertainty
    assert found.trusted.all()
    assert np.sqrt(np.mean(deviations**2, axis=0)) == pytest.approx(1, abs=0.15)


def test_one_frequency_tells_the_sign_only_by_a_delay_too_short_to_mislead():
    spot_hz = np.array([3e8])
    assert find_fixture(*tiers(spot_hz)).flag_words == ["sign ambiguity"]
    found = find_fixture(*tiers(spot_hz), delay_s=3.8e-10)
    assert found.s == pytest.approx(fixture(spot_hz).s) and found.trusted.all()
    found = find_fixture(*tiers(spot_hz := np.array([4e9])), delay_s=3.8e-10)
    assert found.s == pytest.approx(fixture(spot_hz).s) and found.flag_words == ["sign ambiguity"]


def sweeps_of(device, loads):
    idle = {(1, 2): 2, (1, 3): 1, (2, 3): 0}
    return {
        pair: skrf.network.connect(device, port, network([[loads[port]]], device.f), 0)
        for pair, port in idle.items()
    }


def test_matched_sweeps_assemble_as_in_scikit_rf():
    sweeps = sweeps_of(network(random_s(np.random.default_rng(0), 3)), [0, 0, 0])
    for (i, j), sweep in sweeps.items():
        sweep.name = f"p{i}{j}"
    peer = skrf.network.n_twoports_2_nport(list(sweeps.values()), 3)
    assert assemble_three_port(sweeps).s == pytest.approx(peer.s)


@pytest.mark.parametrize("loads", [[0.1, -0.2j, 0.05], [1, -1, 1]])
def test_any_known_terminations_serve(loads):
    rng = np.random.default_rng(1)
    device = network(random_s(rng, 3, 0.4, LONG_HZ), LONG_HZ)
    sweeps = {pair: uncertain(sweep, rng) for pair, sweep in sweeps_of(device, loads).items()}
    result = assemble_three_port(sweeps, terminations=loads)
    assert result.trusted.all()
    assert_honest(result, device.s)


def test_a_sweep_taken_the_wrong_way_round_is_flagged():
    sweeps = sweeps_of(network(random_s(np.random.default_rng(0), 3)), [0, 0, 0])
    sweeps[1, 3] = sweeps[1, 3].flipped()
    with pytest.warns(SixportWarning, match="two sweeps of port [13] disagree"):
        assert not assemble_three_port(sweeps).trusted.any()
