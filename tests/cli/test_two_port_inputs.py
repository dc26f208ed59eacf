"""Flags and errors in the files that the two-port commands read come out in those they write."""

from dataclasses import replace

import numpy as np
import pytest

from sixport import load_sparameters, save_sparameters
from tests.network.test_inputs import MARK, THRU, calibrate, correct, inputs, sweep, uncertain

TRL = (
    "trl --line 0mm=thru.s2p --line 19.5mm=line.csv --reflect short=short.s2p --eps-eff 1 "
    "--reflect open=open1.s1p,open2.s1p --switch-terms switch.s2p"
)
TOM = (
    "correct tom --thru definedthru.s2p=thru.s2p --standard definedopen.s1p=open1.s1p,open2.s1p "
    "--standard match=match.s2p --switch-terms forward.s1p,reverse.s1p --isolation isolation.s2p"
)


def write(given):
    for name, one in given.items():
        suffix = ".csv" if name == "line" else f".s{one.ports}p"
        save_sparameters(name.replace(" ", "") + suffix, one)
    forward, reverse = given["forward"], given["reverse"]
    covariance = np.zeros((len(MARK), 8, 8))
    covariance[:, 4:6, 4:6] = 0 if forward.covariance is None else forward.covariance
    both = forward.s * np.eye(2, k=-1) + reverse.s * np.eye(2, k=1)
    save_sparameters("switch.s2p", sweep(both, covariance=covariance, flags=forward.flags))


@pytest.mark.parametrize(
    ("method", "name"),
    [
        *(("trl", name) for name in ("line", "open 2", "forward", "device")),
        *(("tom", name) for name in ("isolation", "defined open", "defined thru")),
    ],
)
def test_a_file_s_flags_and_errors_reach_the_result_of_a_saved_calibration(cli, method, name):
    given = inputs()
    given[name] = uncertain(given[name], 0.02, flags=MARK)
    write(given)
    cli(*{"trl": TRL, "tom": TOM}[method].split(), "--noise", "0", "--save", "c.json").succeeded()
    done = cli(
        *["correct", "apply", "--cal", "c.json", "--dut", "device.s2p", "-o", "out.s2p"]
    ).succeeded()
    assert "saturation at 1 of 6 points" in done.err
    result, expected = load_sparameters("out.s2p"), correct(calibrate(method, given), given)
    assert result.flags.tolist() == MARK.tolist()
    assert result.uncertainty == pytest.approx(expected.uncertainty, rel=0.01, abs=1e-6)
    assert result.uncertainty.max() > 1e-3


def test_an_uncertainty_that_is_assumed_is_said_to_be(cli):
    given = inputs(noise=1e-3)
    write(given)
    done = cli(*TRL.split(), "--dut", "device.s2p").succeeded()
    assert "No uncertainty came with the standards or the device" in done.out
    save_sparameters("known.s2p", uncertain(replace(given["thru"], s=sweep(THRU).s), 0.01))
    done = cli(*["correct", "deembed", "device.s2p", "--left", "known.s2p"]).succeeded()
    assert "No uncertainty came with device.s2p," in done.out
