"""Renewing a calibration from fewer standards, and verifying one."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import sixport
from sixport import CalibrationError, Flag, InputError, Standard, measure, refresh, verify
from tests.reflectometer.field import WIDE, Board, antenna, figures
from tests.reflectometer.synthetic import delayed

OSL = {"open": 1.0, "short": -1.0, "match": 0.0}


@pytest.fixture(scope="module")
def calibration():
    return Board(rng=np.random.default_rng(1)).calibrated()


def lead(one_way_ps):
    """Puts a load behind a lossy cable with a poor connector."""

    def through(load):
        def reflection(frequency_hz):
            end = load(frequency_hz) if callable(load) else load
            seen = delayed(frequency_hz, end, one_way_ps) * np.exp(
                -0.1 * np.sqrt(frequency_hz / 1e9)
            )
            connector = 0.05j * frequency_hz / 4e9
            return (seen + connector) / (1 + connector.conj() * seen)

        return reflection

    return through


def read(board, loads, through=lambda load: load, hertz=WIDE, uncertainty=0.0):
    return [Standard(n, board.read(through(g), hertz), g, uncertainty) for n, g in loads.items()]


def assert_good(figures, within):
    error, u, trusted = figures
    assert trusted.all()
    assert np.quantile(error, 0.95) < within
    assert np.mean(error < 2 * u) > 0.9


def test_the_open_port_alone_renews_it_for_use_with_no_tracking(calibration):
    board = Board(warmer_k=10)
    renewed = refresh(calibration, read(board, {"open": 1}))
    assert renewed.drift.warmer_k == pytest.approx(10, abs=0.3)
    assert_good(figures(renewed, board, drift=False), 0.002)
    assert_good(figures(renewed, board, 2.2e9), 0.002)
    assert not measure(renewed, board.read(antenna)).drift.noticeable


def test_a_narrow_calibration_can_be_renewed_though_it_cannot_track():
    board, hertz = Board(), np.linspace(2.1e9, 2.3e9, 15)
    narrow, board.warmer_k = board.calibrated(hertz), 8
    assert not figures(narrow, board, hertz)[2].any()
    assert_good(figures(refresh(narrow, read(board, {"open": 1}, hertz=hertz)), board, hertz), 0.01)


def test_a_bare_port_serves_for_the_open(calibration):
    board = Board(warmer_k=6)
    bare = Standard("open", board.read(lambda f: delayed(f, 1, 3)), 1)
    assert_good(figures(refresh(calibration, [bare]), board, drift=False), 0.004)


@pytest.mark.parametrize("one_way_ps", [60, 2000])
def test_three_standards_move_it_to_the_end_of_a_cable(calibration, one_way_ps):
    board, through = Board(warmer_k=5), lead(one_way_ps)
    moved = refresh(calibration, read(board, OSL, through))
    assert_good(figures(moved, board, through=through), 0.002)
    assert [s.name for s in moved.standards] == list(OSL)
    assert moved.earlier == calibration.standards
    board.warmer_k = -3  # the cable must not be stretched along with the board
    assert_good(figures(moved, board, through=through), 0.006)


def test_the_error_bar_behind_a_cable_is_the_scatter_of_the_refresh():
    """Every frequency of a steady, constant junction is one trial."""
    board, hertz, rng = Board(), 2e9 + np.arange(500), np.random.default_rng(2)
    defined = {n: g + rng.normal(0, 0.001 / np.sqrt(2), (500, 2)) @ [1, 1j] for n, g in OSL.items()}
    standards = [
        Standard(name, board.read(lead(300)(defined[name]), hertz), gamma, 0.001)
        for name, gamma in OSL.items()
    ]
    moved = refresh(board.calibrated(hertz), standards)
    result = measure(moved, board.read(lead(300)(0.5j), hertz), drift=False)
    assert 0.9 < result.uncertainty.mean() / result.gamma.std() < 1.25


def test_a_long_cable_may_be_read_at_closer_frequencies(calibration):
    board, hertz = Board(), np.linspace(1e9, 1.2e9, 21)
    moved = refresh(calibration, read(board, OSL, lead(3000), hertz))
    assert_good(figures(moved, board, hertz[:-1] + 5e6, through=lead(3000)), 0.004)


def test_three_detectors_can_be_renewed_and_moved():
    board = Board(taps_ps=(100,) * 3, angles=(0, 2.1, 4.2), radii=(1.5,) * 3, volts_per_k=0.006)
    three, board.warmer_k = board.calibrated(), 8
    renewed = refresh(three, read(board, {"open": 1}))
    assert_good(figures(renewed, board), 0.001)
    moved = refresh(renewed, read(board, OSL, lead(100)))
    assert_good(figures(moved, board, through=lead(100)), 0.002)
    assert measure(three, board.read(1.0), drift=8).trusted.all()  # its slight gain is no mirror


def test_what_is_not_drift_is_refused_or_flagged(calibration):
    for board, load in (Board(), -1), (Board(), lead(60)(1)), (Board(harmonic=0.1), 1):
        with pytest.raises(CalibrationError, match="more than drift"):
            refresh(calibration, [Standard("open", board.read(load), 1)])
    swapped = read(Board(), OSL, lambda gamma: lead(60)({1: 0, 0: 1, -1: -1}[gamma]))
    left_on = read(Board(), OSL, lambda gamma: lead(60)(gamma and 1))
    spare = read(
        Board(), OSL | {"wrong": 0.5}, lambda gamma: lead(60)(0.45 if gamma == 0.5 else gamma)
    )
    for standards in swapped, left_on, spare:
        assert Flag.STANDARDS_DISAGREE.raised(refresh(calibration, standards).flags).all()
    with pytest.raises(CalibrationError, match="too alike"):
        refresh(calibration, read(Board(), {"a": 1, "b": 1, "c": -1}))


def test_bad_arguments(calibration):
    (one,) = read(Board(), {"open": 1})
    for standards, words in (one, "a list"), ([], "a list"), ([replace(one, known=False)], "known"):
        with pytest.raises(InputError, match=words):
            refresh(calibration, standards)
    with pytest.raises(InputError, match="'refined'"):
        refresh(replace(calibration, method="linear"), [one])
    with pytest.raises(CalibrationError, match="outside the calibration"):
        refresh(calibration, read(Board(), {"open": 1}, hertz=WIDE * 2))


def test_every_raw_reading_and_the_drift_survive_the_file(calibration, tmp_path):
    board, path = Board(warmer_k=4), tmp_path / "cal.json"
    twice = refresh(refresh(calibration, read(board, {"open": 1})), read(board, {"short": -1}))
    sixport.save_calibration(path, twice)
    back = sixport.load_calibration(path)
    assert [s.name for s in (*back.earlier, *back.refreshed_from)] == ["open", "short"]
    np.testing.assert_array_equal(back.earlier[0].readings.values, twice.earlier[0].readings.values)
    readings = board.read(antenna, 2e9)
    before, after = (measure(c, readings) for c in (twice, back))
    np.testing.assert_allclose(
        [after.gamma, after.uncertainty], [before.gamma, before.uncertainty], rtol=1e-4
    )

    document = json.loads(path.read_text())
    for part, key, value in (
        ("bend", "typical_w", [0] * 4),
        ("drift", "root", [[1]]),
        ("bend", "root", 3),
    ):
        path.write_text(json.dumps(document | {part: document[part] | {key: value}}))
        with pytest.raises(sixport.FileError):
            sixport.load_calibration(path)


def test_verify_passes_a_sound_board_and_fails_a_wrong_one(calibration):
    def verdict(board, gamma=0.5, uncertainty=0.0, **options):
        return verify(calibration, Standard("load", board.read(0.5), gamma, uncertainty), **options)

    for seed in range(5):
        assert verdict(Board(warmer_k=seed, rng=np.random.default_rng(seed))).passed
    assert str(verdict(Board())).startswith("PASS: 'load' is within")
    wrong = verdict(Board(), 0.505)
    assert str(wrong).startswith("FAIL")
    np.testing.assert_allclose(wrong.error, -0.005, atol=0.002)
    assert verdict(Board(), 0.505, 0.004).passed
    assert not verdict(Board(warmer_k=5), drift=False).passed
    assert not verdict(Board(harmonic=0.1)).passed
    assert not verdict(Board(), np.where(WIDE[7] == WIDE, 0.52, 0.5)).passed  # one point is enough


def test_a_refreshed_calibration_of_version_2_still_measures_its_open():
    sample = Path(__file__).parents[1] / "samples" / "sixport-calibration-v2-refreshed.json"
    stored = sixport.load_calibration(sample)
    result = measure(stored, stored.refreshed_from[0].readings, drift=False)
    assert result.trusted.all()
    np.testing.assert_allclose(result.gamma, 1, atol=0.002)
    assert (len(stored.standards), stored.drift.detectors) == (7, (1, 2, 3, 4))
