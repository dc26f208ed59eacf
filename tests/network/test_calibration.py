"""What every two-port calibration can do as a result: be shown, cut, drawn and kept."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from sixport.errors import InputError
from sixport.files.stored.correction import load_correction, save_correction
from sixport.files.stored.dual import load_dual_calibration, save_dual_calibration
from sixport.network import DualReadings, NetworkFlag, Tolerances, measure_reciprocal
from sixport.network.dual import reflections
from sixport.network.dual.reflections import readings_at
from sixport.reflectometer import Flag, measure
from sixport_sim.dual import band_pass, transistor
from tests.network.dual.pairs import Meters
from tests.network.test_inputs import calibrate, inputs, uncertain

HZ = np.linspace(1.5e9, 2.5e9, 11)


@pytest.fixture(scope="module")
def meters():
    return Meters(HZ)


@pytest.fixture(scope="module")
def pair(meters):
    return meters.calibrate(tolerances=Tolerances(reference_impedance=0.002))


@pytest.fixture(scope="module", params=["trl", "tom", "dual"])
def both(request, meters, pair):
    if request.param == "dual":
        return pair, meters.read(transistor)
    given = inputs(HZ, noise=1e-3)
    given["thru"] = uncertain(given["thru"], 1e-3, flags=np.arange(11) == 4)
    return calibrate(request.param, given, Tolerances(repeatability=1e-3)), given["device"]


def test_it_is_shown_in_a_few_lines_and_as_a_table_and_a_figure(both):
    calibration, device = both
    kept = getattr(calibration, "kit", None) or calibration.standards
    for thing in (calibration, calibration.budget(device), kept):
        assert len(repr(thing).splitlines()) <= 9 and len(repr(thing)) < 800
    assert "11 points, 1.5 GHz to 2.5 GHz" in repr(calibration)
    assert "merit" in calibration._repr_html_()
    assert calibration.to_dataframe()["flags"].tolist() == calibration.flag_words
    assert calibration.plot().axes and calibration.budget(device).plot().axes


def test_a_part_corrects_as_the_whole_does_and_is_kept_so(both, tmp_path, monkeypatch):
    calibration, device = both
    whole, dual = calibration.apply(device), calibration.method == "dual"
    calibration.to_dataframe()  # what it has worked out for the whole must not stay with the part
    part = calibration["1.7GHz":"2.2GHz"].at([1, 2])
    assert part.to_dataframe().equals(calibration.to_dataframe()[3:5].reset_index(drop=True))
    (save_dual_calibration if dual else save_correction)(tmp_path / "cal.json", part)
    kept = (load_dual_calibration if dual else load_correction)(tmp_path / "cal.json")
    assert part.frequency_hz.tolist() == kept.frequency_hz.tolist() == HZ[3:5].tolist()
    read = readings_at(device, HZ[3:5]) if dual else device[3:5]
    assert kept.apply(read).s == pytest.approx(part.apply(read).s, abs=1e-5)
    if dual:  # a board's drift is fitted to all the points that it read, so fewer give another
        tracked = part.apply(read)
        assert np.all(np.abs(tracked.s - whole.s[3:5]) < tracked.uncertainty)
        assert np.log2(tracked.uncertainty / whole.uncertainty[3:5]) == pytest.approx(
            0.35, abs=0.65
        )
        assert tracked.flags.tolist() == whole.flags[3:5].tolist()
        monkeypatch.setattr(reflections, "measure", partial(measure, drift=False))
        whole = calibration.apply(device)
    for one in (part, kept):
        result = one.apply(read)
        assert result.s == pytest.approx(whole.s[3:5], abs=1e-5)
        assert result.uncertainty == pytest.approx(whole.uncertainty[3:5], rel=1e-3)
        assert result.flags.tolist() == whole.flags[3:5].tolist()
    with pytest.raises(InputError, match="at least one point"):
        calibration.at([])


def test_a_budget_is_cut_and_tabulated_too(both):
    budget = both[0].budget(both[1])
    row = budget.at("2GHz").to_dataframe().iloc[0]
    shares = [row[f"u_s21_{cause.replace(' ', '_')}"] for cause in budget.covariances]
    assert (
        row["u_s21"] == budget.result.uncertainty[5, 1, 0] == pytest.approx(np.linalg.norm(shares))
    )


def saturated(readings):
    first = readings.port2[1]
    marked = replace(first, flags=Flag.SATURATION.where(first.frequency_hz == HZ[3]))
    return DualReadings(readings.port1, [readings.port2[0], marked, *readings.port2[2:]])


def test_a_pair_names_why_a_reading_is_doubtful(meters, pair):
    readings = saturated(meters.read(band_pass()))
    for result in (
        pair.apply(readings),
        pair.uncorrected(readings),
        measure_reciprocal(meters.ports, readings, delay_s=0),
    ):
        assert np.flatnonzero(NetworkFlag.DOUBTFUL_READING.raised(result.flags)).tolist() == [3]
        assert "saturation" in result.flag_words[3]


def test_a_flagged_standard_stays_with_a_pair_s_calibration(meters, tmp_path, monkeypatch):
    device, read = meters.read(transistor), meters.read
    monkeypatch.setattr(meters, "read", lambda part: saturated(read(part)))
    save_dual_calibration(tmp_path / "cal.json", meters.calibrate())
    result = load_dual_calibration(tmp_path / "cal.json").apply(device)
    assert [i for i, words in enumerate(result.flag_words) if "saturation" in words] == [3]


def test_phase_states_that_fit_badly_widen_a_pair_s_error_bars(meters, pair):
    steady, other = meters.read(transistor), meters.read(lambda hz: 0.97 * transistor(hz))
    moved = DualReadings([*steady.port1[:3], other.port1[3]], [*steady.port2[:3], other.port2[3]])
    before, after = (pair.budget(one).uncertainties["the six-ports"] for one in (steady, moved))
    assert np.median(after / before) > 2


def test_a_pair_s_monte_carlo_agrees_and_its_kit_s_errors_are_shared(meters, pair):
    device = meters.read(transistor)
    budget = pair.budget(device)
    runs = pair.monte_carlo(device, runs=400)
    assert runs.std(axis=0) == pytest.approx(budget.result.uncertainty, rel=0.15)
    kit = replace(pair.trl.kit, tolerances=replace(pair.trl.kit.tolerances, reference_impedance=0))
    of_boards = replace(pair, trl=replace(pair.trl, kit=kit)).apply(device).shared
    both, boards = (np.linalg.norm(modes, axis=-1) for modes in (budget.result.shared, of_boards))
    shared = np.sqrt(both**2 - boards**2)
    assert shared == pytest.approx(budget.uncertainties["reference impedance"], rel=0.01)
    assert shared[:, 0, 0].min() > 1e-4
