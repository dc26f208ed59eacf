import numpy as np
import pytest

from sixport.files.formats.networks import read_network
from sixport_sim.dual import TWO_PORTS
from tests.cli.test_trl import table


@pytest.mark.slow
def test_two_firmwares_and_trl_recover_a_filter_and_a_transistor_within_0_01(cli):
    assert not cli("demo", "--two-port").succeeded().err
    kit = "--line 0mm=demo/raw/thru.s2p --line 22mm=demo/raw/line.s2p"
    kit += " --reflect short=demo/raw/short.s2p --eps-eff 3"
    for name in ("filter", "transistor"):
        result, columns = read_network(f"demo/{name}.s2p"), table(f"demo/{name}.csv")
        truth = TWO_PORTS[name][1](result.f)
        error, scale = np.abs(result.s - truth), np.maximum(np.abs(truth), 1)
        assert (error / scale).max() < 0.01
        bars = np.transpose([[columns[f"u_s{i}{j}"] for j in "12"] for i in "12"], (2, 0, 1))
        assert np.mean(error < 2 * bars) > 0.9
        assert np.mean(error > 0.3 * bars) > 0.5

        raw = f"demo/raw/{name}.s2p"
        assert np.abs(read_network(raw).s - truth).max() > 0.5  # the fixture is there to remove
        cli("trl", *kit.split(), "--dut", raw, "-o", "again.s2p").succeeded()
        assert (np.abs(read_network("again.s2p").s - truth) / scale).max() < 0.01
