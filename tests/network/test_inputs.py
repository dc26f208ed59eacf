"""Flags and errors that come with any input of a calibration reach its results, and its file."""

from dataclasses import replace

import numpy as np
import pytest

from sixport.core.covariance import covariance_of_modes
from sixport.core.intake import as_sparameters
from sixport.files.stored.correction import load_correction, save_correction
from sixport.network import (
    Connection,
    Line,
    NetworkFlag,
    Reflect,
    SParameters,
    Tolerances,
    assemble_three_port,
    calibrate_classic,
    calibrate_trl,
    deembed,
    find_fixture,
    flipped,
    with_repeats,
)
from sixport.reflectometer import Flag, Measurement
from sixport.standards.kit import Definition
from tests.network.classic.analyser import Analyser, delayed, random_s

HZ = np.linspace(1.5e9, 5e9, 6)
MARK = NetworkFlag.adopt(Flag.SATURATION.where(np.arange(len(HZ)) == 2), Flag)
THRU, DEVICE = 1 - np.eye(2), np.array([[0.3, 0.1j], [2.0, -0.4j]])
EXACT = Tolerances(noise=0.0)


def sweep(s, hz=HZ, **errors):
    s = np.asarray(s, dtype=complex)
    return SParameters(hz, np.broadcast_to(s, (len(hz), *s.shape[-2:])), **errors)


def inputs(hz=HZ, **options):
    analyser = Analyser(2, frequency_hz=hz, **options)
    line = delayed(65e-12, hz)[:, None, None] * THRU
    read = {"thru": THRU, "line": line, "short": -np.eye(2), "open": np.eye(2)}
    read |= {
        "match": 0 * THRU,
        "isolation": 0 * THRU,
        "device": DEVICE,
        "turned": DEVICE[::-1, ::-1],
    }
    given = {name: analyser.read(s) for name, s in read.items()}
    given |= dict(zip(("forward", "reverse"), analyser.switch_terms, strict=True))
    given = {name: as_sparameters(one) for name, one in given.items()}
    given |= {"open 1": sweep(given["open"].s[:, :1, :1], hz)}
    given |= {"open 2": sweep(given["open"].s[:, 1:, 1:], hz)}
    return given | {"defined open": sweep([[1]], hz), "defined thru": sweep(THRU, hz)}


def calibrate(method, given, tolerances=None):
    switch, opens = [given["forward"], given["reverse"]], [given["open 1"], given["open 2"]]
    if method == "trl":
        lines = [Line(0, given["thru"]), Line(0.0195, given["line"])]
        reflects = [Reflect(given["short"]), Reflect(opens, 1)]
        return calibrate_trl(
            lines, reflects, eps_eff=1, switch_terms=switch, tolerances=tolerances or EXACT
        )
    connections = [
        Connection(given["thru"], given["defined thru"]),
        Connection(
            opens,
            Definition("open", given["defined open"])
            if method == "one-path"
            else given["defined open"],
        ),
        Connection(given["match"], "match"),
    ]
    if method == "one-path":
        connections[1] = replace(connections[1], reading=opens[0])
    if method != "tom":
        connections.append(Connection(given["short"], "short"))
    switch = switch if method == "tom" else None
    return calibrate_classic(
        method,
        connections,
        switch_terms=switch,
        isolation=given["isolation"],
        tolerances=tolerances,
    )


def correct(calibration, given):
    turned = {"turned": given["turned"]} if calibration.method == "one-path" else {}
    return calibration.apply(given["device"], **turned)


USED = {
    "trl": ["thru", "line", "short", "open 2", "forward", "reverse", "device"],
    "tom": ["thru", "open 2", "forward", "reverse", "isolation", "defined thru", "device"],
    "solt": ["match", "open 1", "isolation", "defined open"],
    "one-path": ["isolation", "device", "turned"],
}


@pytest.mark.parametrize(("method", "name"), [(m, name) for m in USED for name in USED[m]])
def test_an_input_s_flags_and_errors_reach_the_result_through_a_file(method, name, tmp_path):
    """The errors expected are what calibrating again with the input moved does to the result."""
    given, rng = inputs(), np.random.default_rng(1)
    clean, one = correct(calibrate(method, given), given), given[name]
    own, shared = 1e-4 * rng.normal(size=(2, *one.s.shape, 2)) @ [1, 1j]
    changes = []
    for mode in (own, shared):
        moved = given | {name: sweep(one.s + mode)}
        changes.append(correct(calibrate(method, moved), moved).s - clean.s)
    covariance = covariance_of_modes(np.stack([own, shared], axis=-1))
    given[name] = sweep(one.s, covariance=covariance, shared=shared[..., None], flags=MARK)
    save_correction(tmp_path / "cal.json", calibrate(method, given))
    result = correct(load_correction(tmp_path / "cal.json"), given)

    assert result.flags.tolist() == MARK.tolist()
    assert "saturation" in result.flag_words[2]
    expected = covariance_of_modes(np.stack(changes, axis=-1))
    near = {"abs": 0.005 * expected.max()}
    assert expected.max() > 1e-10
    assert result.covariance == pytest.approx(expected, **near)
    assert covariance_of_modes(result.shared) == pytest.approx(
        covariance_of_modes(changes[1][..., None]), **near
    )


def uncertain(one, size, **more):
    return replace(one, covariance=np.eye(2 * one.ports**2) * size**2 / 2, **more)


def test_a_kit_s_table_brings_its_flags_and_errors():
    given = inputs()
    given["defined open"] = uncertain(given["defined open"], 0.01, flags=MARK)
    budget = calibrate("one-path", given).budget(given["open"], turned=given["open"])
    assert budget.result.flags.tolist() == MARK.tolist()
    assert budget.uncertainties["tabulated definitions"][:, 0, 0] == pytest.approx(0.01, rel=0.01)


def test_a_six_port_s_measurements_calibrate_and_are_corrected():
    def measured(gamma, flags=0):
        covariance = np.tile(np.eye(2) * 1e-6 / 2, (len(HZ), 1, 1))
        return Measurement.of(sweep([[gamma]], covariance=covariance, flags=flags))

    standards = {"short": measured(-1, MARK), "open": measured(1), "match": measured(0)}
    calibration = calibrate_classic("one-port", [Connection(m, n) for n, m in standards.items()])
    budget = calibration.budget(measured(0, MARK[::-1]))
    assert budget.result.flags.tolist() == (MARK | MARK[::-1]).tolist()
    assert budget.result.uncertainty == pytest.approx(np.sqrt(2) * 1e-3, rel=1e-3)
    assert "noise" not in budget.omitted
    assert "noise" in calibration.budget(sweep([[0]])).omitted


def test_a_reading_that_is_used_twice_has_one_error():
    given = inputs()
    given["match"] = uncertain(given["match"], 1e-3)
    given["device"] = given["turned"] = uncertain(given["match"], 1e-3)
    given["isolation"] = given["match"]
    assert len(calibrate("solt", given).standards.inputs.each) == 1
    result = correct(calibrate("one-path", given), given)
    assert result.covariance[:, 0, 6] == pytest.approx(result.covariance[:, 0, 0])


@pytest.mark.parametrize("method", ["trl", "tom"])
def test_between_its_points_a_calibration_has_both_neighbours_flags(method):
    hz = np.linspace(1.5e9, 5e9, 61)
    given = inputs(hz)
    given["thru"] = uncertain(given["thru"], 1e-3, flags=np.arange(61) == 30)
    calibration = calibrate(method, given)
    between = calibration.apply(inputs((hz[1:] + hz[:-1]) / 2)["device"])
    assert np.flatnonzero(between.flags).tolist() == [29, 30]
    assert between.uncertainty == pytest.approx(
        correct(calibration, given).uncertainty[1:], rel=0.1
    )


def test_an_uncertainty_that_is_unknown_at_one_point_stays_unknown():
    given = inputs()
    sizes = np.where(MARK, np.nan, 1e-6)[:, None, None]
    given["line"] = replace(given["line"], covariance=sizes * np.eye(8))
    result = correct(calibrate("trl", given), given)
    assert np.isnan(result.uncertainty[:, 0, 0]).tolist() == (MARK != 0).tolist()


@pytest.mark.parametrize("method", ["trl", "tom"])
def test_noise_that_the_inputs_state_is_not_counted_again(method):
    given = inputs(np.linspace(1.5e9, 5e9, 300), noise=1e-3)
    reference = correct(calibrate(method, given, Tolerances(noise=1e-3)), given)
    given = {n: one if "defined" in n else uncertain(one, 1e-3) for n, one in given.items()}
    budget = calibrate(method, given, Tolerances()).budget(given["device"])
    ratio = np.median(budget.result.uncertainty / reference.uncertainty, axis=0)
    assert ratio == pytest.approx(1, abs=0.1 if method == "trl" else 0.2)
    assert budget.result.trusted.all() and not budget.assumed
    assert "unexplained scatter" not in budget.covariances


def test_a_line_that_states_nothing_is_given_its_full_noise():
    given = inputs(np.linspace(1.5e9, 5e9, 600), noise=1e-3)
    given["thru"] = uncertain(given["thru"], 1e-3)
    noise = calibrate("trl", given, Tolerances()).scatter.noise
    assert np.median(noise) == pytest.approx(1e-3, rel=0.12)


def test_a_device_s_own_connection_counts_beside_the_standards():
    """A match is corrected by the match standard alone, so two connections are all its error."""
    ideal = {"short": -1, "open": 1, "match": 0}
    connections = [Connection(sweep([[gamma]]), name) for name, gamma in ideal.items()]
    stated = Tolerances(repeatability=1e-3)
    result = calibrate_classic("one-port", connections, tolerances=stated).apply(sweep([[0]]))
    assert result.uncertainty == pytest.approx(np.sqrt(2) * 1e-3, rel=1e-3)


def test_one_noisy_line_that_says_so_is_not_laid_to_the_kit():
    hz = np.linspace(1.5e9, 5e9, 400)
    analyser = Analyser(2, frequency_hz=hz)
    lines = []
    for delay_s, noise in ((0, 1e-4), (40e-12, 3e-3), (75e-12, 1e-4)):
        analyser.noise = noise
        reading = as_sparameters(analyser.read(delayed(delay_s, hz)[:, None, None] * THRU))
        lines.append(Line(delay_s * 3e8, uncertain(reading, noise)))
    short = Reflect(analyser.read(-np.eye(2)))
    calibration = calibrate_trl(lines, short, eps_eff=1, switch_terms=analyser.switch_terms)
    assert np.median(calibration.scatter.noise) < 8e-4
    assert np.median(calibration.scatter.repeatability) < 8e-4
    (sentence,) = calibration.budget(analyser.read(DEVICE)).assumed
    assert "some standards or the device" in sentence


def test_a_stated_noise_is_in_the_switch_terms_too():
    given = inputs()
    names = ("thru", "line", "short", "open 1", "open 2", "forward", "reverse", "device")
    each = given | {name: uncertain(given[name], 1e-3) for name in names}
    stated = correct(calibrate("trl", given, Tolerances(noise=1e-3)), given)
    assert stated.uncertainty == pytest.approx(
        correct(calibrate("trl", each), each).uncertainty, rel=1e-3
    )
    both = correct(calibrate("trl", each, Tolerances(noise=1e-3)), each)
    assert both.uncertainty == pytest.approx(np.sqrt(2) * stated.uncertainty, rel=1e-3)


def test_the_isolation_s_noise_is_in_every_transmission():
    """A perfect analyser reads a device that passes nothing as one noisy reading less another."""
    ideal = {"short": -np.eye(2), "open": np.eye(2), "match": 0 * THRU, "thru": THRU}
    connections = [Connection(sweep(s), name) for name, s in ideal.items()]
    calibration = calibrate_classic(
        "solt", connections, isolation=sweep(0 * THRU), tolerances=Tolerances(noise=1e-3)
    )
    result = calibration.apply(sweep(0 * THRU))
    assert result.uncertainty[:, 1, 0] == pytest.approx(np.sqrt(2) * 1e-3, rel=1e-3)


def test_the_uncertainty_of_eps_eff_in_a_lossy_line():
    """ε_eff = (β² − α²)/k², so errors in α and β that go together partly cancel."""
    given, gamma = inputs(), (0.7 + 1j) * 2 * np.pi * HZ / 299_792_458

    def with_line(length_m, **errors):
        passed = np.exp(-gamma * length_m)[:, None, None] * THRU
        return replace(as_sparameters(Analyser(2, frequency_hz=HZ).read(passed)), **errors)

    nominal, longer = (calibrate("trl", given | {"line": with_line(m)}) for m in (0.0195, 0.01951))
    mode = with_line(0.01951).s - with_line(0.0195).s
    stated = calibrate("trl", given | {"line": with_line(0.0195, shared=mode[..., None])})
    change = np.abs(longer.eps_eff.real - nominal.eps_eff.real)
    assert stated.eps_eff_uncertainty == pytest.approx(change, rel=0.01)
    change = np.abs(longer.loss_db_per_m - nominal.loss_db_per_m)
    assert stated.loss_uncertainty_db_per_m == pytest.approx(change, rel=0.01)


SYSTEMATIC = ["repeatability", "reflect_asymmetry", "line_impedance", "reference_impedance"]


@pytest.mark.parametrize(
    ("method", "cause"), [*(("trl", cause) for cause in SYSTEMATIC), ("solt", "repeatability")]
)
def test_a_tolerance_is_shared_by_the_sweep_and_noise_is_not(method, cause):
    given = inputs()
    alone = correct(calibrate(method, given, Tolerances(noise=0.0, **{cause: 0.003})), given)
    noisy = correct(calibrate(method, given, Tolerances(noise=0.003, **{cause: 0.003})), given)
    assert covariance_of_modes(noisy.shared) == pytest.approx(
        alone.covariance, abs=0.02 * alone.covariance.max()
    )
    assert noisy.shared.shape[-1] <= 24


def test_a_line_s_length_and_a_definition_are_shared_too():
    given = inputs()
    lines = [Line(0, given["thru"]), Line(0.0195, given["line"])]
    stated = Tolerances(noise=0.0, line_length_m=2e-5)
    trl = calibrate_trl(lines, Reflect(given["short"]), eps_eff=1, plane=-0.01, tolerances=stated)
    ideal = {"short": -1, "open": 1, "match": 0}
    one_port = calibrate_classic(
        "one-port", [Connection(sweep([[g]]), name, uncertainty=0.01) for name, g in ideal.items()]
    )
    for result, modes in ((trl.apply(given["device"]), 1), (one_port.apply(sweep([[0.5]])), 2)):
        assert result.shared.shape[-1] == modes
        assert covariance_of_modes(result.shared) == pytest.approx(result.covariance, abs=1e-9)


@pytest.mark.parametrize("method", ["trl", "tom"])
def test_monte_carlo_draws_the_inputs_errors(method):
    given = inputs(HZ[:2])
    for name in ("thru", "forward", "isolation", "device"):
        given[name] = uncertain(given[name], 2e-3)
    calibration = calibrate(method, given)
    runs = calibration.monte_carlo(given["device"], runs=600)
    assert runs.std(axis=0) == pytest.approx(correct(calibration, given).uncertainty, rel=0.1)


def test_repeats_bring_their_flags_and_keep_their_noise_to_themselves():
    hz = np.linspace(1.5e9, 5e9, 200)
    analyser = Analyser(2, frequency_hz=hz, noise=1e-3)
    calibration = calibrate("trl", inputs(hz))
    repeats = [as_sparameters(analyser.read(THRU)) for _ in range(4)]
    plain = with_repeats(calibration, repeats).kit.tolerances.repeatability
    assert plain > 5e-4
    drifting = [replace(one, shared=np.full((200, 2, 2, 1), 0.01)) for one in repeats]
    assert with_repeats(calibration, drifting).kit.tolerances.repeatability == pytest.approx(plain)
    repeats = [uncertain(one, 1e-3) for one in repeats]
    repeats[2] = replace(repeats[2], flags=np.arange(200) == 7)
    again = with_repeats(calibration, repeats)
    assert again.kit.tolerances.repeatability < plain / 4
    assert np.flatnonzero(again.apply(repeats[0]).flags).tolist() == [7]


@pytest.mark.parametrize("name", ["measured", "left", "right"])
def test_each_side_s_flags_come_through_de_embedding(name):
    given = {"measured": sweep(DEVICE), "left": sweep(THRU), "right": sweep(THRU)}
    given[name] = replace(given[name], flags=MARK)
    assert deembed(**given).flags.tolist() == MARK.tolist()


def test_a_flipped_network_keeps_each_error_with_its_value():
    sizes = np.array([[1, 2], [3, 4]]) * 1e-3
    turned = flipped(
        sweep(DEVICE, flags=MARK, shared=np.tile(sizes[..., None], (len(HZ), 1, 1, 1)))
    )
    assert turned.s[0].tolist() == DEVICE[::-1, ::-1].tolist()
    assert turned.uncertainty[0] == pytest.approx(sizes[::-1, ::-1])
    assert turned.shared[0, ..., 0] == pytest.approx(sizes[::-1, ::-1])
    assert turned.flags.tolist() == MARK.tolist()


@pytest.mark.parametrize("tier", [0, 1])
def test_either_tier_s_inputs_reach_the_fixture(tier):
    given = [inputs(), inputs()]
    given[tier]["thru"] = sweep(
        given[tier]["thru"].s, flags=MARK, shared=np.full((6, 2, 2, 1), 1e-3)
    )
    found = find_fixture(calibrate("trl", given[0]), calibrate("tom", given[1]), delay_s=0)
    assert found.flags.tolist() == MARK.tolist()
    assert found.uncertainty.max() > 5e-4
    assert covariance_of_modes(found.shared) == pytest.approx(found.covariance, abs=1e-9)


def test_a_measured_termination_s_errors_reach_the_three_port():
    s = random_s(np.random.default_rng(0), 3, frequency_hz=HZ)
    pairs = [(1, 2), (1, 3), (2, 3)]
    sweeps = {p: sweep(s[:, np.array(p)[:, None] - 1, np.array(p) - 1]) for p in pairs}
    load = sweep([[0]], flags=MARK, shared=np.full((6, 1, 1, 1), 1e-4j))
    result = assemble_three_port(sweeps, terminations=load)
    change = assemble_three_port(sweeps, terminations=1e-4j).s - s
    assert result.flags.tolist() == MARK.tolist()
    assert result.uncertainty == pytest.approx(np.abs(change), rel=0.01)
    assert result.shared[..., 0] == pytest.approx(change, rel=0.01)
