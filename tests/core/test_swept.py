"""What every result offers a notebook, and what survives on the way from one kind to another."""

import importlib
import pickle
from dataclasses import replace

import numpy as np
import pytest
import skrf

from sixport import Flag, InputError, Measurement, SParameters, as_sparameters
from sixport.core.carrying import carried
from sixport.core.covariance import covariance_of_modes
from sixport.materials import MaterialFlag
from sixport.moved import MOVED
from sixport.network import NetworkFlag, deembed

HZ = np.linspace(1e9, 2e9, 11)


def measured():
    flags = Flag.SATURATION.where(np.arange(11) == 3)
    shared = np.full((11, 1, 1, 1), 0.03j)
    covariance = 0.01**2 * np.eye(2) + covariance_of_modes(shared)
    return Measurement(HZ, 0.5 * np.exp(-1j * HZ / 1e9), covariance, flags, shared=shared)


@pytest.mark.parametrize("result", [measured(), as_sparameters(measured())])
@pytest.mark.parametrize(
    ("pick", "points"),
    [
        (lambda r: r.at(1.31e9), [3]),
        (lambda r: r.at("1.3GHz"), [3]),
        (lambda r: r.at(1_300_000_000), [3]),
        (lambda r: r.at([1e9, 2e9]), [0, 10]),
        (lambda r: r.at([3, -1]), [3, 10]),
        (lambda r: r.at(~r.trusted), [3]),
        (lambda r: r["1.2GHz":"1.4GHz"], [2, 3, 4]),
        (lambda r: r[1.85e9:], [9, 10]),
        (lambda r: r[2:4], [2, 3]),
    ],
)
def test_points_and_bands_keep_their_errors_and_flags(result, pick, points):
    part = pick(result)
    assert type(part) is type(result)
    for name in ("frequency_hz", "s", "covariance", "flags", "shared"):
        np.testing.assert_array_equal(getattr(part, name), getattr(result, name)[points])


def test_a_frequency_outside_the_sweep_is_refused():
    with pytest.raises(InputError, match="3 GHz is outside the sweep"):
        measured().at(3e9)
    with pytest.raises(InputError, match="no point lies in that band"):
        measured()[3e9:4e9]


def test_a_result_shows_itself_briefly():
    result = measured()
    assert len(repr(result).splitlines()) == 3
    assert "1 flagged (1.3 GHz): saturation" in repr(result)
    assert "saturation" in result._repr_html_()
    assert result.to_dataframe().u_gamma.tolist() == result.uncertainty.tolist()
    assert result.plot(title="Antenna").get_suptitle() == "Antenna"


@pytest.mark.parametrize("flag", [*Flag, *NetworkFlag])
@pytest.mark.parametrize("other", [Flag, NetworkFlag, MaterialFlag])
def test_a_cause_survives_every_other_kind_of_result(flag, other):
    kind = type(flag)
    there = other.adopt([0, flag], kind)
    assert there[0] == 0
    assert flag.text in other.words(there)[1]
    assert flag.raised(kind.adopt(there, other)).tolist() == [False, True]


def test_a_measurement_comes_back_from_plain_sparameters_and_from_its_network():
    result = measured()
    for way in (as_sparameters(result), result.to_network()):
        back = Measurement.of(way)
        for name in ("gamma", "covariance", "flags", "shared"):
            np.testing.assert_array_equal(getattr(back, name), getattr(result, name))


def test_a_changed_network_no_longer_claims_the_old_errors():
    network = measured().to_network()
    network.s = network.s / 2
    assert as_sparameters(network).covariance is None


def test_ports_of_unequal_impedance_are_renormalised():
    # A plain wire from 50 to 75 ohm reflects 0.2. Between two ports of 50 ohm it is a perfect thru.
    through = 2 * np.sqrt(50 * 75) / 125
    s = np.tile([[0.2, through], [through, -0.2]], (11, 1, 1))
    result = SParameters.from_network(skrf.Network(f=HZ, f_unit="Hz", s=s, z0=[50, 75]))
    assert result.z0 == 50
    np.testing.assert_allclose(result.s[0], [[0, 1], [1, 0]], atol=1e-6)


def test_both_kinds_renormalise_alike():
    one, other = measured().renormalised(75), as_sparameters(measured()).renormalised(75)
    for name in ("s", "covariance", "shared"):
        np.testing.assert_allclose(getattr(one, name), getattr(other, name), rtol=1e-3, atol=1e-9)


def test_a_shared_error_does_not_average_away():
    means = measured().draws(4000)[:, :, 0, 0].mean(axis=1)
    assert means.real.std() == pytest.approx(0.01 / np.sqrt(11), rel=0.05)
    assert means.imag.std() == pytest.approx(np.hypot(0.03, 0.01 / np.sqrt(11)), rel=0.05)


def test_a_fixture_comes_off_a_measurement():
    pad = SParameters(HZ, np.tile([[0, 0.5], [0.5, 0]], (11, 1, 1)))
    result = deembed(measured(), left=pad)
    np.testing.assert_allclose(result.uncertainty[:, 0, 0], 4 * measured().uncertainty, rtol=1e-6)
    np.testing.assert_allclose(result.shared, 4 * measured().shared, rtol=1e-6)
    assert "saturation" in result.flag_words[3]


def test_an_unknown_error_is_not_carried_as_none():
    covariance = measured().covariance.copy()
    covariance[5] = np.nan
    result = carried(lambda s: 2 * s, [replace(measured(), covariance=covariance)])
    assert np.flatnonzero(np.isnan(result.uncertainty)).tolist() == [5]


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_module_that_moved_answers_to_its_old_name(old, new):
    assert importlib.import_module(f"sixport.{old}") is importlib.import_module(f"sixport.{new}")


def test_a_result_can_be_pickled():
    assert pickle.loads(pickle.dumps(measured())).flag_words == measured().flag_words
