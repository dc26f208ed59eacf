"""The search for a start with unknown loads, and the frequencies that a dense sweep spares it."""

import numpy as np
import pytest

from sixport import fit_detector
from sixport.reflectometer.calibration import reduction
from sixport.reflectometer.calibration.misfit import solve_with_excess
from sixport.reflectometer.calibration.refine import keep_best
from sixport.reflectometer.calibration.weighing import weigh_standards
from sixport_sim import Bench
from tests.reflectometer import simulated


def evidence_at(frequency_hz):
    bench = Bench("reference", noise_v=3e-6)
    standards = simulated.read_kit(bench, "sol", frequency_hz)
    return weigh_standards(standards, fit_detector(*bench.diode_table()), frequency_hz)[0]


def searched(evidence):
    return keep_best(*reduction.search(evidence))


def test_a_start_that_is_slow_to_arrive_is_no_rival(monkeypatch):
    evidence = evidence_at(np.linspace(3.04e9, 3.1e9, 12))[:5]  # beside a frequency that is loose
    fit = searched(evidence)
    monkeypatch.setattr(reduction, "run_out", lambda *_: None)
    stopped = searched(evidence)
    assert stopped.ambiguous.any()
    assert not fit.ambiguous.any()
    assert fit.chi2 == pytest.approx(stopped.chi2, abs=0.01)


def test_a_dense_sweep_is_fitted_as_if_every_frequency_were_searched(monkeypatch):
    evidence, counts = evidence_at(np.linspace(2.3e9, 3.3e9, 700)), []
    at = np.arange(1, len(evidence), 7)
    alone, search = searched(evidence[at]), reduction.search
    monkeypatch.setattr(reduction, "search", lambda few: counts.append(len(few)) or search(few))
    fit = solve_with_excess(evidence, noise_known=True)[0][at]
    assert sum(counts) < len(evidence) / 2

    assert alone.ambiguous.any()
    np.testing.assert_array_equal(fit.ambiguous, alone.ambiguous)
    assert fit.chi2 == pytest.approx(alone.chi2, abs=0.01)
    images = np.stack([fit.gamma, fit.gamma.conj()])  # either fits an open, a short and a load
    apart = np.abs(images - alone.gamma)[..., 3:] / alone.uncertainty[:, 3:]
    assert apart.max(axis=2).min(axis=0).max() < 0.05
