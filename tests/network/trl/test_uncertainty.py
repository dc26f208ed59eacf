"""Error bars against kits that really are imperfect. Each frequency is a trial of its own."""

import numpy as np
import pytest

from sixport import save_propagation
from sixport.network import Line, Reflect, Tolerances, calibrate_trl
from tests.network.trl.setups import Analyser, cascade, gaussian, matrix

SWEEP = np.linspace(2e9, 5e9, 1500)
TWO, FOUR = (2e-3, 12e-3), (2e-3, 7e-3, 13e-3, 24e-3)
NONE = {"noise": 0.0, "repeatability": 0.0, "line_length_m": 0.0}
CAUSES = {
    "noise": 1e-3,
    "repeatability": 2e-3,
    "reflect_asymmetry": 0.01,
    "line_impedance": 0.004,
    "reference_impedance": 0.005,
    "line_length_m": 15e-6,
}


def imperfect(lengths_m, actual, stated, seed=1):
    """An analyser, its calibration and a raw amplifier, all with the errors of `actual`."""
    analyser = Analyser(SWEEP, switch=True, noise=actual.noise, seed=seed)
    rng, count = analyser.rng, len(SWEEP)

    def connector():  # a series impedance, then a shunt admittance, each over 2
        z, y = actual.repeatability * gaussian(rng, 2, count) / np.sqrt(2)
        return cascade(
            matrix(z, 1, 1, z) / (1 + z[:, None, None]),
            matrix(-y, 1, 1, -y) / (1 + y[:, None, None]),
        )

    def connected(s):
        return analyser.read(cascade(connector(), s, connector()))

    shared_ohms = 50 * (1 + actual.reference_impedance * rng.standard_normal(count))
    lines = []
    for length_m in lengths_m:
        ohms = shared_ohms + 50 * actual.line_impedance * rng.standard_normal(count)
        true_m = length_m + actual.line_length_m * rng.standard_normal(count)
        lines.append(Line(length_m, connected(analyser.mismatched(true_m, ohms))))
    half = actual.reflect_asymmetry * gaussian(rng, count) / 2
    short = Reflect(connected(analyser.one_ports(-1 - half, -1 + half)), -1, -lengths_m[0] / 2)
    switch_terms = [
        analyser.network(t.s + actual.noise * gaussian(rng, count, 1, 1))
        for t in analyser.switch_terms
    ]
    calibration = calibrate_trl(
        lines, short, eps_eff=4, switch_terms=switch_terms, plane="ends", tolerances=stated
    )
    return analyser, calibration, connected(analyser.amplifier())


def coverage(errors, covariance):
    """For each real or imaginary part, the share of its errors inside the 95% interval."""
    parts = np.ascontiguousarray(errors).reshape(-1, len(covariance), 4).view(float)
    return (np.abs(parts) < 1.96 * np.sqrt(np.einsum("fii->fi", covariance))).mean(axis=(0, 1))


@pytest.mark.parametrize("lengths_m", [TWO, FOUR])
def test_95_percent_intervals_cover_95_percent_of_real_errors(lengths_m):
    tolerances = Tolerances(**CAUSES)
    analyser, calibration, device = imperfect(lengths_m, tolerances, tolerances)
    result = calibration.apply(device)
    assert coverage(result.s - analyser.amplifier(), result.covariance) == pytest.approx(
        0.95, abs=0.02
    )
    true_eps_eff = -((analyser.gamma * 299_792_458 / (2 * np.pi * SWEEP)) ** 2).real
    for error, uncertainty in [
        (calibration.eps_eff.real - true_eps_eff, calibration.eps_eff_uncertainty),
        (
            calibration.loss_db_per_m - 8.686 * analyser.gamma.real,
            calibration.loss_uncertainty_db_per_m,
        ),
    ]:
        assert (np.abs(error) < 1.96 * uncertainty).mean() == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize("cause", CAUSES)
def test_each_cause_alone_predicts_its_own_error(cause):
    tolerances = Tolerances(**NONE | {cause: CAUSES[cause]})
    analyser, calibration, device = imperfect(TWO, tolerances, tolerances)
    budget = calibration.budget(device)
    assert all(name.startswith(cause[:4]) for name in budget.covariances)
    error = np.sqrt(np.mean(np.abs(budget.result.s - analyser.amplifier()) ** 2, axis=0))
    predicted = np.sqrt(sum(np.mean(u**2, axis=0) for u in budget.uncertainties.values()))
    assert predicted == pytest.approx(error, rel=0.07, abs=1e-5)


def test_monte_carlo_agrees_with_linear_propagation():
    analyser = Analyser(SWEEP[::300], switch=True)
    calibration = analyser.calibrate(
        *FOUR, tolerances=Tolerances(**CAUSES), capacitance_f_per_m=1.3e-10, plane=-2e-3
    )
    device = analyser.read(analyser.amplifier())
    result, runs = calibration.apply(device), calibration.monte_carlo(device, runs=2000, seed=3)
    assert coverage(runs - result.s, result.covariance) == pytest.approx(0.95, abs=0.02)
    assert runs.std(axis=0) == pytest.approx(result.uncertainty, rel=0.06)
    assert np.abs(runs).std(axis=0) == pytest.approx(result.magnitude_uncertainty, rel=0.06)
    phase_deg = np.angle(runs / result.s, deg=True)
    assert phase_deg.std(axis=0) == pytest.approx(result.phase_uncertainty_deg, rel=0.06)


@pytest.mark.parametrize("lengths_m", [TWO, FOUR])
def test_noise_is_found_from_the_lines_when_it_is_not_stated(lengths_m):
    analyser, calibration, device = imperfect(lengths_m, Tolerances(**NONE | {"noise": 1e-3}), None)
    result = calibration.apply(device)
    assert np.median(calibration.scatter.noise) == pytest.approx(1e-3, rel=0.08)
    assert coverage(result.s - analyser.amplifier(), result.covariance).mean() == pytest.approx(
        0.95, abs=0.02
    )


def test_a_line_lost_in_the_noise_still_shows_that_noise_but_no_propagation_constant():
    analyser = Analyser(SWEEP, loss_np_per_m=1000, noise=1e-3)
    calibration = analyser.calibrate(0, 10e-3)
    assert np.median(calibration.scatter.noise) == pytest.approx(1e-3, rel=0.1)
    assert calibration.flags.all()


def test_four_lines_tell_noise_from_connections_and_lengths():
    actual = Tolerances(noise=5e-4, repeatability=2e-3, line_length_m=50e-6)
    analyser, calibration, device = imperfect(FOUR, actual, None)
    for cause in NONE:
        found = np.median(getattr(calibration.scatter, cause))
        assert found == pytest.approx(getattr(actual, cause), rel=0.1)
    result = calibration.apply(device)
    assert coverage(result.s - analyser.amplifier(), result.covariance) == pytest.approx(
        0.95, abs=0.02
    )


def test_no_tolerance_at_all_gives_no_uncertainty():
    analyser = Analyser(SWEEP[:3])
    calibration = analyser.calibrate(*TWO, tolerances=Tolerances(**NONE))
    device = analyser.read(analyser.amplifier())
    assert not calibration.apply(device).uncertainty.any()
    assert calibration.monte_carlo(device, runs=2)[1] == pytest.approx(calibration.apply(device).s)


def test_connections_are_not_taken_for_wrong_lengths_too():
    _, calibration, _ = imperfect(FOUR, Tolerances(**NONE | {"repeatability": 2e-3}), Tolerances())
    in_radians = calibration.scatter.line_length_m * np.abs(calibration.gamma)
    assert np.sqrt(np.mean(in_radians**2)) < 1e-3  # the connections alone turn a line by 2.8e-3


def test_a_long_sweep_in_parts_has_the_budget_of_the_whole(monkeypatch):
    analyser = Analyser(np.linspace(1e9, 20e9, 401), switch=True, noise=1e-3)
    stated = Tolerances(repeatability=2e-3, reflect_asymmetry=0.01, reference_impedance=0.01)
    raw = analyser.read(analyser.amplifier())
    calibration = analyser.calibrate(0, 3e-3, 11e-3, tolerances=stated, plane=-1e-3)
    whole, of_eps = calibration.budget(raw), calibration.eps_eff_uncertainty
    monkeypatch.setattr("sixport.network.experiment._LONG_SWEEP", 100)
    monkeypatch.setattr("sixport.network.experiment._POINTS_IN_A_PART", 90)
    calibration = type(calibration)(calibration.kit)
    parts = calibration.budget(raw)
    assert not isinstance(parts.covariances, dict)
    assert parts.result.s == pytest.approx(whole.result.s, abs=1e-12)
    assert parts.result.covariance == pytest.approx(whole.result.covariance, abs=1e-10)
    assert calibration.eps_eff_uncertainty == pytest.approx(of_eps, rel=1e-5)
    for cause, covariance in whole.covariances.items():
        assert parts.covariances[cause] == pytest.approx(covariance, abs=1e-10)
        assert parts.uncertainties[cause] == pytest.approx(whole.uncertainties[cause], abs=1e-7)
    sizes = [np.linalg.norm(one.result.shared, axis=-1) for one in (parts, whole)]
    assert sizes[0] == pytest.approx(sizes[1], rel=0.03)


def test_the_lines_impedance_is_written_with_an_honest_uncertainty(tmp_path):
    analyser = Analyser(np.linspace(2e9, 20e9, 600), loss_np_per_m=10, noise=1e-3)
    stated = Tolerances(noise=1e-3, repeatability=0, line_length_m=0)
    assert analyser.calibrate(0, 3e-3).line_impedance_ohm is None
    calibration = analyser.calibrate(0, 3e-3, 11e-3, capacitance_f_per_m=140e-12, tolerances=stated)
    save_propagation(tmp_path / "lines.csv", calibration)
    table = np.genfromtxt(tmp_path / "lines.csv", delimiter=",", names=True)
    truth = analyser.gamma / (2j * np.pi * analyser.f * 140e-12)
    error = table["z_re_ohm"] + 1j * table["z_im_ohm"] - truth
    assert np.mean(np.abs(error / table["u_z_ohm"]) ** 2) == pytest.approx(1, abs=0.15)
