"""A standard that is defined by a measurement brings that measurement's errors and flags."""

import numpy as np
import pytest

from sixport import Flag, InputError, Measurement, Standard, calibrate, measure
from sixport.core.flags import NetworkFlag
from sixport.core.sparameters import SParameters
from sixport.reflectometer import Definition
from tests.reflectometer import synthetic as syn

F = syn.sweep()
GAMMA = syn.delayed(F, 0.5, 130)
COVARIANCE = np.tile(np.eye(2) * 0.003**2 / 2, (F.size, 1, 1))
ONE_PORT = SParameters(
    F, GAMMA[:, None, None], covariance=COVARIANCE, flags=NetworkFlag.WEAK_REFLECT.where(F[3] == F)
)
WAYS = {
    "standard": lambda readings, given: Standard("pad_open", readings, given),
    "definition": lambda readings, given: Definition("pad_open", given).measured(readings),
}


def calibrated(way, given, **options):
    *others, last = syn.hybrid(F, noise=1e-4).standards(syn.good_kit(F))
    return calibrate([*others[:3], others[4], WAYS[way](last.readings, given)], **options)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("given", [ONE_PORT, Measurement.of(ONE_PORT), ONE_PORT.to_network()])
def test_its_flags_and_uncertainty_reach_the_result(way, given):
    calibration, readings = calibrated(way, given), syn.hybrid(F, noise=1e-4).read(0.4j)
    np.testing.assert_allclose(calibration.standards[-1].uncertainty, 0.003)
    result = measure(calibration, readings)
    assert np.flatnonzero(result.flags).tolist() == [3]
    assert "weak reflect" in result.flag_words[3]
    exact = measure(calibrated("standard", GAMMA), readings)
    assert np.all(result.uncertainty > 1.02 * exact.uncertainty)


@pytest.mark.parametrize("way", WAYS)
def test_a_point_with_no_value_is_flagged_and_spoils_no_other(way):
    gamma, flags = np.where(F[3] == F, np.nan, GAMMA), Flag.NO_SIGNAL.where(F[3] == F)
    calibration = calibrated(way, Measurement(F, gamma, COVARIANCE, flags))
    assert np.flatnonzero(calibration.flags).tolist() == [3]


def test_another_impedance_is_renormalised_or_refused():
    at_75 = ONE_PORT.renormalised(75)
    np.testing.assert_allclose(Definition("pad", at_75).reflection(F), GAMMA)
    with pytest.raises(InputError, match="defined in 75 ohm"):
        calibrated("standard", at_75)


@pytest.mark.parametrize("way", WAYS)
def test_a_two_port_is_refused(way):
    with pytest.raises(InputError, match="must be a 1-port"):
        calibrated(way, SParameters(F, np.zeros((F.size, 2, 2))))
