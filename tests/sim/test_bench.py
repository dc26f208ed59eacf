"""The bench: its readings, its source, and what stays the same from run to run."""

from dataclasses import replace

import numpy as np
import pytest

from sixport.reflectometer import Readings, Standard, calibrate, fit_detector, measure
from sixport_sim import PRESETS, Bench, LowPassBank, Source, behind

STILL = Source(drift_db=0.0)
HZ = np.array([0.4e9, 1.3e9, 2.2e9, 4.1e9])


@pytest.mark.parametrize("preset", PRESETS)
def test_one_reading_follows_the_sweep_and_the_drift(preset):
    bench = Bench(preset, load="antenna", noise_v=0, offset_v=0, source=Source(drift_db=0.2))
    drift_db = bench.source.drift(12.0, bench._drift_phase)
    assert abs(drift_db) > 0.01
    expected = bench.clean_volts(HZ, 2 + drift_db)
    assert np.array([bench.detector_volts(f, 2, 12.0) for f in HZ]) == pytest.approx(
        expected, rel=1e-4
    )


def test_a_reading_follows_every_change_to_the_bench():
    bench = Bench(noise_v=0, source=STILL)
    seen = {bench.detector_volts(1e9)}
    bench.connect("short")
    seen.add(bench.detector_volts(1e9))
    bench.temperature_c = 30
    seen.add(bench.detector_volts(1e9))
    bench.source = replace(STILL, mismatch=0.0)
    seen |= {
        bench.detector_volts(1e9),
        bench.detector_volts(1e9, -4),
        bench.detector_volts(1e9, 5, 0, 0),
    }
    assert len(seen) == 6


def test_the_seed_chooses_the_noise_and_the_unit_the_hardware():
    first, again, other = Bench(seed=1), Bench(seed=1), Bench(seed=2)
    assert first.detector_volts(1e9) == again.detector_volts(1e9) != other.detector_volts(1e9)
    assert (first.junction, first.offsets_v) == (other.junction, other.offsets_v)
    assert Bench(unit=1).junction != first.junction
    assert len({detector.diode for detector in first.junction.detectors}) == 4
    assert len({detector.diode for detector in Bench(unit=None).junction.detectors}) == 1


def test_stored_calibrations_keep_their_board():
    """Users keep calibrations of the simulated board, so its diodes must never be drawn anew."""
    saturation_a = [detector.diode.saturation_a for detector in Bench().junction.detectors]
    assert saturation_a == pytest.approx([6.2016e-06, 5.7668e-06, 4.6052e-06, 4.5934e-06], rel=1e-4)


def test_with_the_source_off_there_is_only_noise_and_offset():
    bench = Bench(noise_v=2e-6, offset_v=50e-6)
    volts = np.array([bench.detector_volts(None) for _ in range(2000)])
    assert volts.mean(axis=0) == pytest.approx(bench.offsets_v, abs=0.2e-6)
    assert volts.std(axis=0) == pytest.approx(2e-6, rel=0.06)


def test_sweeps_have_the_noise_that_they_state():
    bench = Bench(load="open", noise_v=5e-6, source=STILL)
    hz, volts = bench.sweep_volts(HZ, samples=1000)
    assert hz.tolist() == np.repeat(HZ, 1000).tolist()
    assert (volts - bench.clean_volts(hz)).std() == pytest.approx(5e-6, rel=0.03)
    power = bench.sweep_watts(1e9, samples=4000, noise=0.01)[1]
    mean = power.mean(axis=0)
    assert power.std(axis=0) == pytest.approx(0.01 * np.hypot(mean, 0.1 * mean.mean()), rel=0.05)


def test_the_drift_has_the_size_that_it_states():
    drift_db = [Source(drift_db=0.1).drift(time_s, 1.0) for time_s in range(5000)]
    assert np.std(drift_db) == pytest.approx(0.1, rel=0.05)


def test_source_mismatch_scales_all_four_powers_alike():
    matched, mismatched = (
        Bench("1990", load="short", source=replace(STILL, mismatch=m)).sweep_watts(HZ, noise=0)[1]
        for m in (0.0, 0.5)
    )
    ratio = mismatched / matched
    assert np.ptp(ratio, axis=1) == pytest.approx(0, abs=1e-9)
    assert np.ptp(ratio[:, 0]) > 0.3


@pytest.mark.parametrize("preset", PRESETS)
def test_the_diode_table_covers_every_passive_load(preset):
    bench = Bench(preset)
    power_w, table = bench.diode_table()
    assert (np.diff(table, axis=0) > 0).all() and (np.diff(power_w) > 0).all()
    for load in "cable_open", "short":
        bench.connect(load)
        assert (bench.clean_volts(np.linspace(0.3e9, 4.4e9, 200)) < table[-1]).all()


@pytest.mark.parametrize("preset", ["reference", "hybrid"])
def test_the_solver_finds_the_load_on_another_run_of_the_board(preset):
    bench = Bench(preset, seed=1, source=Source(harmonics=False))
    standards = []
    for name in (
        "short",
        "open",
        "match",
        "offset_short",
        "offset_open",
        "padded_short",
        "cable_open",
    ):
        bench.connect(name)
        readings = Readings(*bench.sweep_volts(HZ, samples=4), "V")
        standards.append(Standard(name, readings, bench.true_reflection(HZ)))
    calibration = calibrate(standards, fit_detector(*bench.diode_table()))
    later = Bench(preset, seed=2, load=behind("antenna", delay_s=0.2e-9))
    result = measure(calibration, Readings(*later.sweep_volts(HZ, samples=4), "V"))
    assert np.abs(result.gamma - later.true_reflection(HZ)).max() < 0.003


def test_the_divided_output_is_a_square_wave():
    hz, power = Source(filters=None).tones(np.array([1e9, 3e9]))
    assert hz[0].tolist() == [1e9, 2e9, 3e9, 5e9]
    spectrum = np.abs(np.fft.rfft(np.repeat([1.0, -1.0], 500))) ** 2
    assert power[0, 2:] / power[0, 0] == pytest.approx(spectrum[[3, 5]] / spectrum[1], rel=0.02)
    assert power[1, 2] / power[1, 0] < 0.06


def test_the_right_filter_passes_the_tone_and_stops_its_harmonics():
    bank, hz = LowPassBank(), np.arange(300e6, 4401e6, 1e6)
    gain_db = 10 * np.log10(bank.gain(hz))
    assert gain_db[:, 0].min() > -1.11
    assert (gain_db[:, 1:] - gain_db[:, :1]).max() < -30
    assert bank.gain(np.array(1e9), 0)[0] < 1e-3  # too low a filter
    assert bank.gain(np.array(1e9), 5)[2] > 0.7  # too high a filter
    assert bank.gain(np.array(1e9), 7) == pytest.approx(10**-0.1)  # none


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: Bench("referense"), "use reference, weekend, 1990, hybrid"),
        (lambda: Bench(1990), "a preset's name"),
        (lambda: Bench(noise_v=-1), "noise_v"),
        (lambda: Bench().detector_volts(0), "above zero"),
        (lambda: Bench().clean_volts([1e9, np.nan]), "above zero"),
        (lambda: Bench().sweep_volts(1e9, samples=0), "samples"),
        (lambda: Bench(temperature_c=300).clean_volts(1e9), "-40 to 85"),
        (lambda: Source(mismatch=1.0), "below 1"),
    ],
)
def test_mistakes_are_named(mistake, words):
    with pytest.raises(ValueError, match=words):
        mistake()


def test_warming_moves_the_whole_board_or_one_diode():
    bench, warm = Bench(noise_v=0), Bench(noise_v=0, temperature_c=37)
    cold = np.array(bench.detector_volts(1e9))
    bench.warm(1, detector=2)
    change = np.array(bench.detector_volts(1e9)) / cold - 1
    assert -0.01 < change[1] < -0.003
    assert not change[[0, 2, 3]].any()
    bench.warm(-1, detector=2)
    bench.warm(10)
    assert bench.detector_volts(1e9) == warm.detector_volts(1e9)
    for kelvin, detector in (60, None), (np.nan, None), (60, 1), (1, 5):
        with pytest.raises(ValueError, match=r"temperature|detectors"):
            bench.warm(kelvin, detector)
    assert bench.detector_volts(1e9) == warm.detector_volts(1e9)
