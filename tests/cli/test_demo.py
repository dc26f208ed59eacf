from pathlib import Path

import numpy as np

import sixport
from sixport_sim import Bench


def test_the_demo_recovers_the_antenna(cli):
    run = cli("demo", "--out", "new/folder").succeeded()
    assert run.err == ""
    assert "true R" in run.out
    assert "about 10 K warmer" in run.out
    network = sixport.read_network("new/folder/antenna.s1p")
    truth = Bench(load="antenna").true_reflection(network.f)
    assert np.abs(network.s[:, 0, 0] - truth).max() < 0.003
    assert Path("new/folder/antenna.png").read_bytes().startswith(b"\x89PNG")


def test_two_demos_at_once_are_refused(cli):
    cli("demo", "--two-port", "--material").refused("choose one")
