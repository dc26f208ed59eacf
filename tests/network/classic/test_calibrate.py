import re
from dataclasses import replace

import numpy as np
import pytest
import skrf

from sixport.errors import CalibrationError, InputError
from sixport.network import (
    Connection,
    NetworkFlag,
    Tolerances,
    calibrate_classic,
    measure_repeatability,
)
from sixport.standards.kit import Circuit, Definition, Offset, Thru
from tests.network.classic.analyser import SWEEP_HZ, Analyser, bench_for, delayed, network, random_s

DEVICE = random_s(np.random.default_rng(5), 2)


def switched(method, bench, connections, **options):
    return calibrate_classic(
        method, connections, switch_terms=bench.analyser.switch_terms, **options
    )


def test_ideal_names_one_file_for_each_port_and_isolation():
    analyser, leak = Analyser(2), random_s(np.random.default_rng(1), 2, 0.01) * (1 - np.eye(2))

    def read(s):
        return network(analyser.read(s).s + leak)

    short, opened, match = (read(gamma * np.eye(2)) for gamma in (-1, 1, 0))
    connections = [
        Connection([short.s11, short.s22], "short"),
        Connection([opened, opened], 1),
        Connection(match, "load"),
        Connection(read(1 - np.eye(2)), "thru"),
    ]
    calibration = calibrate_classic("solt", connections, isolation=match)
    assert calibration.apply(read(DEVICE)).s == pytest.approx(DEVICE)
    assert calibration.apply(read(DEVICE)).covariance is None
    assert calibration.merit == pytest.approx(1)


def test_three_ports_agree_with_scikit_rfs_multiport_solt():
    bench = bench_for("three-port", noise=1e-4)
    connections = bench.connections("three-port")[3:] + [
        bench.connect(n) for n in ("short", "open", "match")
    ]
    ideals = [network(one.defined(SWEEP_HZ, 3, 50)) for one in connections]
    peer = skrf.calibration.MultiportSOLT(
        skrf.calibration.SOLT, [one.reading for one in connections], ideals
    )
    raw = bench.analyser.read(random_s(np.random.default_rng(0), 3))
    ours = calibrate_classic("three-port", connections).apply(raw)
    assert ours.s == pytest.approx(peer.apply_cal(raw).s, abs=2e-3)


def test_the_unknown_standards_are_found():
    bench = bench_for("tna")
    solved = bench.calibrate("tna").solved
    assert solved[1, :, 0, 1] == pytest.approx(0.3j * delayed(90e-12))
    assert solved[2, :, 1, 0] == pytest.approx(0.3 * delayed(2e-10))
    assert bench.calibrate("trm").solved[2, :, 1, 1] == pytest.approx(-0.95 * delayed(90e-12))


def test_a_long_thru_on_a_coarse_sweep_is_flagged_until_its_delay_is_given():
    bench = bench_for("unknown-thru")
    thru, each = bench.unknown(1 - np.eye(2), "thru", 3e-9), bench.connections("solt")[1:]
    unaided = switched("unknown-thru", bench, [thru, *each])
    assert np.all(unaided.flags & NetworkFlag.SIGN_AMBIGUITY)
    assert not bench.correct(unaided, DEVICE, slice(3, 9)).trusted.any()
    aided = replace(thru, definition=Thru(Offset(delay_s=2.9e-9)))
    result = bench.correct(switched("unknown-thru", bench, [aided, *each]), DEVICE)
    assert result.s == pytest.approx(DEVICE) and result.trusted.all()


@pytest.mark.parametrize(
    ("method", "unknown"),
    [("trm", -0.02 * np.eye(2)), ("tna", [[0, 0.99], [0.99, 0]])],
    ids=["a reflect that is nearly a match", "an attenuator that is nearly the thru"],
)
def test_a_useless_unknown_standard_is_a_weak_kit(method, unknown):
    bench = bench_for(method)
    connections = bench.connections(method)
    connections[2] = bench.unknown(unknown, connections[2].definition, 25e-12)
    assert np.all(switched(method, bench, connections).flags & NetworkFlag.WEAK_KIT)


def test_leakage_needs_an_unlike_pair():
    bench = bench_for("leakage")
    connections = [*bench.connections("leakage")[:4], bench.connect("offset")]
    connections[0] = Connection(bench.analyser.read(1 - np.eye(2)), "thru")
    with pytest.raises(CalibrationError, match="an unlike pair"):
        switched("leakage", bench, connections)


def test_exchanged_or_wrong_standards_are_flagged():
    bench = bench_for("one-port")
    short, opened, match, offset = bench.connections("one-port")
    exchanged = [
        replace(short, reading=match.reading),
        opened,
        replace(match, reading=short.reading),
    ]
    assert np.all(calibrate_classic("one-port", exchanged).flags & NetworkFlag.STANDARDS_DISAGREE)
    wrong = [
        short,
        opened,
        match,
        replace(offset, definition=network(offset.definition[0].s + 0.05)),
    ]
    stated = [replace(one, uncertainty=0.002) for one in wrong]
    assert np.all(calibrate_classic("one-port", stated).flags & NetworkFlag.STANDARDS_DISAGREE)


@pytest.mark.parametrize("method", ["solt", "three-port"])
def test_a_thru_taken_for_flush_is_flagged_and_its_delay_is_named(method):
    bench = bench_for(method)
    ports, connections = bench.analyser.ports, bench.connections(method)
    at = 0 if method == "solt" else 3
    parts = connections[at].parts(ports)
    connections[at] = replace(connections[at], definition=["thru", "thru", *parts[2:]])
    calibration = calibrate_classic(method, connections)
    assert NetworkFlag.STANDARDS_DISAGREE.raised(calibration.flags).all()
    (doubt,) = calibration.doubts
    assert float(re.search(r"1 and 2 reads (.*) ps longer", doubt)[1]) == pytest.approx(25, abs=2)


@pytest.mark.parametrize(
    ("method", "pair"), [("solt", (0, 3)), ("one-path", (2, 3)), ("three-port", (3, 4))]
)
def test_a_thru_s_file_in_another_s_place_is_refused(method, pair):
    connections = bench_for(method, noise=1e-4).connections(method)
    one, other = (connections[i] for i in pair)
    connections[pair[0]] = replace(one, reading=other.reading)
    connections[pair[1]] = replace(other, reading=one.reading)
    with pytest.raises(CalibrationError, match="which file is which"):
        calibrate_classic(method, connections)


@pytest.mark.parametrize("method", ["tom", "leakage"])
def test_exchanged_or_missing_switch_terms_are_named(method):
    bench = bench_for(method, noise=1e-4, seed=1)
    terms = bench.analyser.switch_terms[::-1]
    calibration = calibrate_classic(method, bench.connections(method), switch_terms=terms)
    assert NetworkFlag.STANDARDS_DISAGREE.raised(calibration.flags).all()
    assert "opposite order" in calibration.doubts[-1]
    assert "may be needed" in calibrate_classic(method, bench.connections(method)).doubts[-1]


def test_repeatability_means_what_repeated_connections_show():
    analyser, rng = Analyser(1, frequency_hz=np.linspace(1e9, 6e9, 1500)), np.random.default_rng(0)

    def connected(gamma):  # through a small series impedance and shunt admittance
        z, y = 2e-3 * (rng.normal(size=(2, 1500, 2)) @ [1, 1j])
        ohms = 1 / (1 / ((1 + gamma) / (1 - gamma) + z) + y)
        return analyser.read(((ohms - 1) / (ohms + 1))[:, None, None])

    connections = [Connection(connected(gamma), gamma) for gamma in (-0.99, 0.99, 0)]
    plain = calibrate_classic("one-port", connections)
    found = measure_repeatability([plain.apply(connected(-0.99)) for _ in range(4)]).overall
    stated = calibrate_classic("one-port", connections, tolerances=Tolerances(repeatability=found))
    result = stated.apply(connected(0.6j))
    assert result.uncertainty.mean() == pytest.approx(np.std(result.s), rel=0.05)


def test_scatter_that_was_not_stated_widens_the_uncertainty():
    bench = bench_for("one-port", uncertainty=0.01, frequency_hz=np.linspace(1e9, 6e9, 400))
    understated = [replace(one, uncertainty=1e-4) for one in bench.connections("one-port")]
    result = calibrate_classic("one-port", understated).apply(bench.analyser.read([[0.3]]))
    assert 1 < result.uncertainty.mean() / np.std(result.s) < 2.5


def test_a_device_between_the_calibrated_frequencies():
    between = (SWEEP_HZ[1:] + SWEEP_HZ[:-1]) / 2
    raw = Analyser(2, frequency_hz=between).read(DEVICE[0])
    result = bench_for("solt").calibrate("solt").apply(raw)
    assert abs(result.s - DEVICE[0]).max() < 1e-4


def test_a_definition_in_another_impedance_is_renormalised():
    analyser, load = Analyser(1), network([[0]])
    load.z0 = 75
    pairs = [(-1, "short"), (1, "open"), (0.2, load)]
    connections = [Connection(analyser.read([[gamma]]), name) for gamma, name in pairs]
    assert calibrate_classic("one-port", connections).apply(
        analyser.read([[0.5j]])
    ).s == pytest.approx(0.5j)


def test_bad_input_is_refused():
    thru, short, opened, match = bench_for("solt").connections("solt")
    forward = network(thru.reading.s * [[1, 0], [1, 0]])
    unknown = Definition("cap", Circuit("short"), known=False)
    cases = {
        "not a classic method": ("sort", [thru]),
        "list of Connection": ("solt", [thru.reading]),
        "and a known thru, but was given": ("solt", [short, opened, match]),
        "must be one 2-port": ("solt", [replace(thru, reading=thru.reading.s11), short]),
        "has no S12": ("solt", [replace(thru, reading=forward), short, opened, match]),
        "on 1 of the 2 ports": ("solt", [replace(thru, definition=["thru", "open"])]),
        "marks 'cap' as unknown": ("solt", [replace(short, definition=unknown)]),
        "not a definition": ("solt", [replace(short, definition="shrot")]),
        "must be a scikit-rf Network": ("solt", [Connection("short.s2p", "short")]),
        "covers 1 GHz to 2 GHz": ("solt", [thru, replace(short, reading=short.reading[:9])]),
    }
    for words, arguments in cases.items():
        with pytest.raises((InputError, CalibrationError), match=words):
            calibrate_classic(*arguments)
