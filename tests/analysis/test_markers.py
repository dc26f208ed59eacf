import numpy as np
import pytest

from sixport import Flag, InputError, Measurement
from sixport.analysis import analyse
from sixport.analysis.markers import Markers

HZ = np.linspace(2e9, 3e9, 101)


def ohms(hz):
    return 42 * (1 + 6j * (hz / 2.45e9 - 2.45e9 / hz))


def measured(noise=1e-4, common=0.0, seed=0, flags=0):
    """A series RLC, with noise and with an offset in Re Γ that the whole sweep shares."""
    rng = np.random.default_rng(seed)
    gamma = (ohms(HZ) - 50) / (ohms(HZ) + 50) + common * rng.normal()
    gamma = gamma + noise * rng.normal(size=(101, 2)) @ [1, 1j]
    covariance = np.tile(np.diag([noise**2 + common**2, noise**2]), (101, 1, 1))
    shared = np.full((101, 1, 1, 1), common)
    return Measurement(HZ, gamma, covariance, np.zeros(101, int) | flags, shared=shared)


def test_a_marker_between_two_points_reads_the_circuit():
    marker, z = Markers(measured()).at(2.3456e9), ohms(2.3456e9)
    gamma = (z - 50) / (z + 50)
    true = {"r_ohm": z.real, "x_ohm": z.imag, "phase_deg": np.angle(gamma, deg=True)}
    true |= {"vswr": (1 + abs(gamma)) / (1 - abs(gamma))}
    for name, value in (true | {"return_loss_db": -20 * np.log10(abs(gamma))}).items():
        found = getattr(marker, name)
        assert abs(found - value) < 4 * found.uncertainty < 0.01 * abs(value)
    assert marker.summary().startswith("2.3456 GHz: VSWR 1.6")


def test_the_best_match_reads_as_analyse_gives_it():
    analysis = analyse(sweep := measured())
    marker = Markers(sweep, analysis.resonances).at(analysis.best_match.frequency_hz)
    assert marker.vswr.text() == analysis.best_match.vswr.text()


def test_a_shared_error_cancels_in_a_difference_as_it_does_in_trials():
    trials = [Markers(measured(common=3e-3, seed=seed)) for seed in range(60)]
    gaps = [markers.at(2.46e9) - markers.at(2.44e9) for markers in trials]
    assert gaps[0].frequency_hz == 2e7
    assert gaps[0].r_ohm.uncertainty == pytest.approx(np.std([g.r_ohm for g in gaps]), rel=0.3)
    assert gaps[0].r_ohm.uncertainty < trials[0].at(2.46e9).r_ohm.uncertainty / 10
    assert abs(gaps[0].phase_deg) < 45  # the two lie on either side of 180°


def test_flags_reach_a_marker_and_its_differences():
    markers = Markers(measured(flags=Flag.UNSTEADY.where(HZ > 2.8e9)))
    assert markers.at(2.4e9).flags == ""
    assert "unsteady" in (markers.at(2.4e9) - markers.at(2.9e9)).flags


def test_what_cannot_be_told_is_none():
    covariance, flags = np.tile(1e-8 * np.eye(2), (101, 1, 1)), np.zeros(101, int)
    open_end = Markers(Measurement(HZ, np.ones(101, complex), covariance, flags))
    gap = open_end.at(2.5e9) - open_end.at(2.4e9)
    assert (gap.vswr, gap.r_ohm, gap.phase_deg) == (None, None, 0)
    with pytest.raises(InputError, match="outside"):
        open_end.at(3.5e9)
