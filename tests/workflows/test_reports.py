"""Results as JSON, from Python and from the commands."""

import json

import numpy as np
import pytest

from sixport import Flag, Measurement, load_measurement, save_calibration
from sixport.workflows import measurement_report
from tests.instrument.boards import sim_calibration


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_what_has_no_value_is_null_and_flags_are_words():
    gamma, covariance = np.array([np.nan, 1 + 0j]), np.zeros((2, 2, 2))
    result = Measurement(np.array([1e9, 2e9]), gamma, covariance, Flag.NO_SIGNAL.where([1, 0]))
    report = strict(json.dumps(measurement_report(result)))
    silent, perfect_open = report["points"]
    assert (silent["gamma_re"], silent["flags"]) == (None, "no signal")
    assert (perfect_open["vswr"], perfect_open["flags"]) == (None, "")
    assert report["warnings"][0].startswith("no signal at 1 of 2")


def test_the_uncertainties_agree_with_monte_carlo():
    covariance = 1e-5 * np.array([[4.0, 1.5], [1.5, 1.0]])
    result = Measurement(np.array([1e9]), np.array([0.3 + 0.4j]), covariance[None], np.array([0]))
    (point,) = measurement_report(result)["points"]
    size = np.hypot(*np.random.default_rng(0).multivariate_normal([0.3, 0.4], covariance, 9999).T)
    assert point["u_vswr"] == pytest.approx(np.std((1 + size) / (1 - size)), rel=0.03)
    assert point["u_return_loss_db"] == pytest.approx(np.std(20 * np.log10(size)), rel=0.03)


def test_measure_prints_json_alone_with_the_numbers_of_its_file(cli):
    save_calibration("cal.json", sim_calibration())
    run = cli("measure", "--cal", "cal.json", "--port", "sim", "--json", "-o", "z.csv").succeeded()
    points, saved = strict(run.out)["points"], load_measurement("z.csv")
    assert [point["r_ohm"] for point in points] == pytest.approx(saved.impedance.real)
    assert [point["u_gamma"] for point in points] == pytest.approx(saved.uncertainty, rel=1e-3)
    assert "Wrote z.csv" in run.err


def test_a_guided_calibration_talks_on_stderr(cli):
    run = cli("calibrate", "--port=sim", "--sweep=2GHz:3GHz:3", "--json", "-y", "-o", "cal.json")
    report = strict(run.succeeded().out)
    assert (report["verdict"], len(report["points"])) == ("GOOD", 3)
    assert 0 < report["u_gamma_typical"] <= report["u_gamma_worst"] < 0.05
    assert "[7/7] pad_open" in run.err
