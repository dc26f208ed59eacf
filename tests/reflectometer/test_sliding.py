"""Calibration with a sliding short and a sliding load, whose positions are not known."""

import numpy as np
import pytest

import sixport
from sixport import CalibrationError, Flag, calibrate, measure, sliding_load, sliding_short
from tests.reflectometer import synthetic as syn

F = syn.sweep(6, 2e9, 2.5e9)
SHORT_PS, LOAD_PS = (10, 38, 71, 99, 133, 160), (0, 45, 95, 140)
DUTS = syn.random_loads(np.random.default_rng(5), 8)


def five_port(frequency_hz, **options):
    q = syn.delayed(frequency_hz[:, None], 1.5 * np.exp(2j * np.pi * np.arange(3) / 3), -100)
    return syn.SixPort(frequency_hz, np.ones_like(q), -q, **options)


def seven_taps(frequency_hz, **options):
    return syn.line(frequency_hz, np.linspace(40, 380, 7), np.geomspace(1.2, 7, 7), **options)


def kit(board, known, shorts=SHORT_PS, loads=LOAD_PS, load=0.04j, magnitude=1.0, **options):
    f = board.frequency_hz
    standards = board.standards({name: syn.good_kit(f)[name] for name in known.split()})
    readings = [board.read(syn.delayed(f, -magnitude, ps)) for ps in shorts]
    standards += sliding_short(readings, magnitude=magnitude)
    return standards + sliding_load(
        [board.read(syn.delayed(f, load, ps)) for ps in loads], **options
    )


def assert_honest(calibration, board):
    error, u, trusted = syn.errors(calibration, board, DUTS)
    assert trusted.all()
    assert np.median(error) < 0.001
    assert np.all(error < 4 * u)
    assert np.median(error / u) > 0.4


@pytest.mark.parametrize(
    ("junction", "known", "options"),
    [
        (syn.hybrid, "short", {}),
        (syn.padded_line, "offset_short", {"magnitude": 0.97, "load": 0.3}),
        (seven_taps, "short", {}),
        (syn.hybrid, "short match", {"loads": ()}),
        (syn.padded_line, "short open offset_short offset_open", {"shorts": ()}),
        (five_port, "short open match pad_open", {"loads": ()}),
        (five_port, "short open match pad_open pad_short", {}),
    ],
)
def test_slides_make_up_for_known_standards(junction, known, options):
    board = junction(F, noise=3e-4)
    assert_honest(calibrate(kit(board, known, **options)), board)


def test_the_positions_are_found_and_stored(tmp_path):
    sixport.save(tmp_path / "cal.json", calibrate(kit(syn.hybrid(F, noise=3e-4), "short")))
    stored = sixport.load(tmp_path / "cal.json")
    truth = np.hstack(
        [syn.delayed(F[:, None], g, np.array(ps)) for g, ps in ((-1, SHORT_PS), (0.04j, LOAD_PS))]
    )
    for calibration in stored, calibrate(stored.standards):
        np.testing.assert_allclose(calibration.reflections[:, 1:], truth, atol=0.002)


def test_the_order_settles_one_frequency_and_the_sweep_settles_any_order():
    board = syn.hybrid(F[:1], noise=3e-4)
    assert_honest(calibrate(kit(board, "short")), board)
    board, shuffled = syn.hybrid(F, noise=3e-4), [SHORT_PS[k] for k in (2, 0, 4, 1, 5, 3)]
    assert_honest(calibrate(kit(board, "short", shuffled)), board)


@pytest.mark.parametrize(
    ("sweep", "order"), [(F, (5, 4, 3, 2, 1, 0)), (F[:1], (2, 0, 4, 1, 5, 3))], ids=["back", "none"]
)
def test_an_order_that_contradicts_the_sweep_or_says_nothing_is_flagged(sweep, order):
    standards = kit(syn.hybrid(sweep, noise=3e-4), "short", [SHORT_PS[k] for k in order])
    assert Flag.MIRROR_AMBIGUITY.raised(calibrate(standards).flags).all()


def test_steps_that_pass_half_a_turn_at_the_top_of_a_coarse_sweep_are_not_believed():
    board = syn.hybrid(np.array([1e9, 3.4e9, 5.8e9]), noise=3e-4)
    calibration = calibrate(kit(board, "short", np.arange(6) * 60 + 10, (0, 105, 200, 310)))
    error, u, trusted = syn.errors(calibration, board, DUTS)
    assert trusted[:, 0].all()
    assert np.all((error < 5 * u)[trusted])


def test_a_load_that_hardly_moves_shows_no_centre():
    board = syn.hybrid(F, noise=3e-4)
    assert not calibrate(kit(board, "short", loads=(0, 0.1, 0.2, 0.3))).trusted.any()


def test_the_stated_uncertainty_of_the_centre_does_not_average_out():
    board = syn.hybrid(F, noise=3e-4)
    calibration = calibrate(kit(board, "short", loads=range(0, 200, 25), uncertainty=0.005))
    assert np.all(measure(calibration, board.read(0)).uncertainty > 0.005)


@pytest.mark.parametrize(
    ("known", "options", "words"),
    [
        ("", {}, "no reference plane"),
        ("short", {"loads": ()}, "a match or a sliding load"),
        ("short", {"shorts": SHORT_PS[:4]}, "at 5 positions or more"),
        ("short", {"loads": LOAD_PS[:2]}, "'sliding_load' needs at least 3 positions"),
        ("short open", {"shorts": ()}, "stands for a match alone"),
        ("short open match", {"shorts": SHORT_PS[:3], "loads": ()}, "more position"),
    ],
)
def test_too_little_is_refused_with_what_to_add(known, options, words):
    with pytest.raises(CalibrationError, match=words):
        calibrate(kit((five_port if words == "more position" else syn.hybrid)(F), known, **options))
