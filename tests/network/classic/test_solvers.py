"""The batched solvers beside scikit-rf's, on noisy readings with standards to spare."""

import numpy as np
import pytest
from skrf import calibration as peer

from sixport.network import Tolerances, calibrate_classic
from tests.network.classic.analyser import bench_for, random_s

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SPARE = [("short",), ("open",), ("match",), ("offset",)]
THRU = ("thru",)


@pytest.mark.parametrize(
    ("method", "kind", "names", "options"),
    [
        ("one-port", peer.OnePort, SPARE, {}),
        ("solt", peer.SOLT, [*SPARE, THRU, THRU], {"n_thrus": 2}),
        ("one-path", peer.TwoPortOnePath, [*SPARE, THRU], {"n_thrus": 1}),
        ("tom", peer.EightTerm, [*SPARE, THRU], {}),
        ("unknown-thru", peer.UnknownThru, [*SPARE, THRU], {}),
        ("leakage", peer.SixteenTerm, [*SPARE, ("open", "match"), THRU], {}),
    ],
)
def test_a_device_is_corrected_as_scikit_rf_corrects_it(method, kind, names, options):
    bench = bench_for(method, noise=3e-3)
    analyser, connections = bench.analyser, [bench.connect(*each) for each in names]
    measured = [one.reading for one in connections]
    for one, each in zip(measured, names, strict=True):
        if each != THRU and method != "leakage":  # what a reflect seems to transmit is not used
            one.s = one.s * np.eye(analyser.ports)
    ideals = [
        analyser.network(one.defined(analyser.frequency_hz, analyser.ports, 50))
        for one in connections
    ]
    switch = {}
    if method in ("tom", "unknown-thru", "leakage"):
        switch = {"switch_terms": analyser.switch_terms}
    if method == "unknown-thru":
        connections[-1] = type(connections[-1])(measured[-1], ideals[-1], known=False)
    ours = calibrate_classic(method, connections, **switch)
    raw = analyser.read(random_s(np.random.default_rng(0), analyser.ports))
    turned = {"turned": raw} if method == "one-path" else {}
    theirs = kind(measured, ideals, **options, **switch).apply_cal((raw, raw) if turned else raw)
    assert ours.apply(raw, **turned).s == pytest.approx(theirs.s, abs=1e-11)


def test_a_stated_noise_is_that_of_the_switch_terms_too():
    """Against calibrations that are solved afresh, with only their switch terms noisy."""
    bench, rng = bench_for("tom", frequency_hz=np.array([2e9])), np.random.default_rng(0)
    analyser, connections = bench.analyser, bench.connections("tom")
    raw = analyser.read([[0.1, 0.3], [4.0, 0.7]])
    stated = {"tolerances": Tolerances(noise=1e-3)}

    def corrected(terms):
        return calibrate_classic("tom", connections, switch_terms=terms).apply(raw).s

    exact, variance = corrected(analyser.switch_terms), 0
    for moved in np.eye(2) * 1e-3 * np.exp(6j * rng.random()):
        terms = [
            analyser.network(t.s + e) for t, e in zip(analyser.switch_terms, moved, strict=True)
        ]
        variance += np.abs(corrected(terms) - exact) ** 2
    calibration = calibrate_classic(
        "tom", connections, switch_terms=analyser.switch_terms, **stated
    )
    experiment = calibration._experiment(raw)
    count = experiment.causes["noise in the standards"].count
    moves = experiment.result({"noise in the standards": np.eye(count, dtype=complex)[-2:]}) - exact
    assert variance.max() > 1e-6
    assert (np.abs(moves) ** 2).sum(axis=0) == pytest.approx(variance, rel=0.02)
