"""Error bars and flags: what a sweep shares is not averaged away, and a flag reaches its answer."""

from dataclasses import replace

import numpy as np
import pytest

from sixport import SParameters
from sixport.analysis import analyse, match, tdr
from sixport.core.flags import NetworkFlag
from tests.analysis.circuits import line, rlc, sweep
from tests.analysis.monte_carlo import coverage

HZ = np.linspace(380e6, 480e6, 101)
OHMS = line(HZ, rlc(HZ, 433e6, 35, 30), 1)


def numbers(data):
    result, matching = analyse(data), match(data, 425.3e6)
    (resonance,), (band,) = result.resonances, result.bands
    network = min(matching.networks, key=lambda network: network.elements[0].kind)
    found = [resonance.frequency_hz, resonance.q_loaded, resonance.q_unloaded, band.width_hz]
    found += [result.best_match.vswr, network.elements[0].value, network.vswr]
    return [*found, matching.stubs[0].distance_m]


def test_a_shared_error_moves_each_answer_by_its_error_bar():
    clean = sweep(HZ, OHMS, 1e-7, stated=True)
    mode = (2e-4 + 1e-4j) * (1 + clean.s**2 * np.linspace(0, 1, len(HZ))[:, None, None])
    only_shared = SParameters(HZ, clean.s, shared=mode[..., None])
    stated = numbers(replace(only_shared, covariance=only_shared.covariance + clean.covariance))
    moved = numbers(replace(clean, s=clean.s + mode))
    for before, after in zip(stated[3:], moved[3:], strict=True):
        assert abs(after - before) == pytest.approx(before.uncertainty, rel=0.05)
    for before, after in zip(stated[:3], moved[:3], strict=True):
        assert abs(after - before) == pytest.approx(before.uncertainty, rel=0.3)


def test_a_stated_error_that_does_not_scatter_is_not_averaged_away():
    smooth = replace(sweep(HZ, OHMS, 1e-4), covariance=np.eye(2) * 0.01**2 / 2)
    rough = sweep(HZ, OHMS, 0.01, stated=True)
    kept, averaged = (analyse(one).best_match.magnitude.uncertainty for one in (smooth, rough))
    assert kept == pytest.approx(0.01 / np.sqrt(2), rel=0.1) and averaged < kept / 1.8


def test_the_scatter_gives_the_noise_of_a_file_that_states_none():
    assumed, stated = (numbers(sweep(HZ, OHMS, 2e-3, stated=flag)) for flag in (False, True))
    ratios = [a.uncertainty / b.uncertainty for a, b in zip(assumed, stated, strict=True)]
    assert ratios == pytest.approx([1] * len(ratios), rel=0.25)
    assert analyse(sweep(HZ, OHMS, 2e-3, stated=True)).notes == ()


def test_a_smooth_misfit_widens_the_error_bar_of_q():
    data = sweep(HZ, OHMS, 1e-4, stated=True)
    rippled = replace(data, s=data.s + 3e-3 * np.exp(-2j * np.pi * HZ * 60e-9)[:, None, None])
    q = analyse(rippled).resonances[0].q_unloaded
    assert 20 * analyse(data).resonances[0].q_unloaded.uncertainty < q.uncertainty
    assert abs(q - 30) < 3 * q.uncertainty


def flagged(low_hz, high_hz):
    flags = NetworkFlag.WEAK_KIT.where((low_hz <= HZ) & (high_hz >= HZ))
    return sweep(HZ, OHMS, 1e-3, stated=True, flags=flags)


def test_answers_that_rest_on_flagged_points_say_so():
    data = flagged(428e6, 436e6)
    result = analyse(data, target_hz=440e6)
    parts = [result.resonances[0], result.best_match, result.bands[0], result.trim]
    for answer in (*parts, match(data, 430e6), tdr(data)):
        assert "weak kit" in answer.to_json()["flags"]
        assert "rests on flagged points (weak kit)" in answer.summary()
    assert "flagged" in result.headline


def test_wrong_flagged_points_elsewhere_change_nothing():
    data = flagged(400e6, 401e6)
    data.s[~data.trusted] = 0
    data.s[-5] = np.nan
    result = analyse(replace(data, s=data.s))
    assert [one.flags for one in (*result.resonances, *result.bands)] == ["", ""]
    assert result.resonances[0].q_unloaded == pytest.approx(30, rel=0.005)


@pytest.mark.slow
def test_every_interval_covers_through_the_simulated_six_port():
    """With 400 runs, chance moves one share by 1.1%, so the benchmark's 1,000 judge each alone."""
    shares = coverage(runs=400)
    assert {name: share for name, share in shares.items() if not 0.90 <= share <= 0.99} == {}
    for answer in ("resonance", "best match", "band", "component", "cable", "match", "tdr", "two"):
        assert 0.92 <= np.mean([v for k, v in shares.items() if k.startswith(answer)]) <= 0.98
