import shlex
from pathlib import Path

import numpy as np
import pytest

from tests.cli.test_material import table


@pytest.mark.slow
def test_two_firmwares_and_trl_find_ptfe_within_its_uncertainty_and_one_percent(cli, monkeypatch):
    run = cli("demo", "--material").succeeded()
    assert not run.err and Path("demo/ptfe.png").stat().st_size > 10_000
    found = table("demo/ptfe.csv")
    assert not any(found["flags"])
    assert np.all(abs(found["eps_re"] - 2.04) < found["u_eps_re"])
    assert np.all(found["u_eps_re"] < 0.01 * 2.04)
    assert np.all(abs(found["tan_delta"] - 0.0003) < 2 * found["u_tan_delta"])

    monkeypatch.chdir("demo")
    _, *suggested = shlex.split(run.out.splitlines()[-1])
    assert not cli(*suggested, "-o", "again.csv").succeeded().err
    assert table("again.csv")["eps_re"] == pytest.approx(2.04, rel=0.01)
    assert table("again.csv")["mu_re"] == pytest.approx(1, rel=0.01)
