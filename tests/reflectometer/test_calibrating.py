"""The refined calibration: its accuracy, its refusals, and how it names a wrong standard."""

import numpy as np
import pytest

from sixport import (
    CalibrationError,
    Flag,
    InputError,
    Readings,
    SixportWarning,
    Standard,
    calibrate,
    measure,
)
from tests.reflectometer import synthetic as syn
from tests.reflectometer.peer import q_points_by_scipy

F = syn.sweep()
KIT = syn.good_kit(F)


@pytest.mark.parametrize("board", [syn.hybrid, syn.padded_line])
def test_it_is_as_accurate_as_scipy_started_from_the_truth(board):
    board = board(F, samples=8)
    standards, truth = board.standards(KIT), -board.n / board.m
    ours, theirs = calibrate(standards).q_points, q_points_by_scipy(board, standards)
    assert np.median(np.abs(1 / ours - 1 / theirs)) < 0.2 * np.median(
        np.abs(1 / theirs - 1 / truth)
    )


def test_noise_gain_matches_the_published_hybrid():
    angles = np.exp(2j * np.pi * np.arange(3) / 3)
    board = syn.SixPort(F[:1], np.array([[1e-4, 1, 1, 1]]), np.array([[1.8, *1.5 * angles]]), 1e-6)
    gain = calibrate(board.standards(syn.good_kit(F[:1]))).noise_gain
    assert gain == pytest.approx(1.8, abs=0.1)


def test_a_uniform_line_is_blind_where_its_taps_are_alike():
    f = np.array([1.5e9, 3e9, 4.5e9, 6e9])
    kit = dict(enumerate(syn.random_loads(np.random.default_rng(3), 8)))
    calibration = calibrate(syn.line(f).standards({str(k): gamma for k, gamma in kit.items()}))
    np.testing.assert_array_equal(calibration.trusted, [True, False, True, False])
    assert Flag.BLIND_FREQUENCY.raised(calibration.flags[3])


@pytest.mark.parametrize("wrong", ["short", "match", "pad_open"])
def test_a_wrong_standard_is_named(wrong):
    board = syn.hybrid(F)
    standards = [
        Standard(name, board.read(gamma + 0.05j * (name == wrong)), gamma)
        for name, gamma in KIT.items()
    ]
    calibration = calibrate(standards)
    assert calibration.suspects[0].startswith(f"standard {wrong!r} disagrees with the others;")
    assert Flag.STANDARDS_DISAGREE.raised(calibration.flags).all()


def test_one_spare_standard_is_enough_to_name_it():
    board, kit = syn.hybrid(F), {name: KIT[name] for name in KIT if name != "pad_open"}
    standards = board.standards(kit)
    standards[3] = Standard("offset_short", board.read(syn.delayed(F, -1, 55)), kit["offset_short"])
    assert calibrate(standards).suspects[0].startswith("standard 'offset_short' disagrees with")


@pytest.mark.parametrize("board", [syn.hybrid, syn.padded_line])
def test_swapped_standards_are_named(board):
    board = board(F)
    connected = KIT | {"open": KIT["offset_open"], "offset_open": KIT["open"]}
    calibration = calibrate([Standard(n, board.read(connected[n]), KIT[n]) for n in KIT])
    assert "'open' and 'offset_open' seem to be swapped" in calibration.suspects[0]
    flags = measure(calibration, board.read(0.3)).flags
    assert Flag.STANDARDS_DISAGREE.raised(flags).all()
    assert not Flag.NO_SIGNAL.raised(flags).any()


@pytest.mark.slow
@pytest.mark.parametrize("board", [syn.hybrid, syn.padded_line])
@pytest.mark.parametrize("size", [0.002, 0.005, 0.01, 0.03])
def test_standards_that_are_all_a_little_off_widen_the_bars_or_are_flagged(board, size):
    board, rng = board(F, noise=1e-4), np.random.default_rng(7)
    standards = [
        Standard(name, board.read(gamma + size * np.exp(1j * rng.uniform(0, 7))), gamma)
        for name, gamma in KIT.items()
    ]
    error, u, trusted = syn.errors(calibrate(standards), board, syn.random_loads(rng, 5))
    assert not np.any(trusted & (error > 5 * u))
    assert size > 0.002 or trusted.mean() > 0.9


def test_an_error_within_the_stated_uncertainty_blames_nobody():
    board = syn.hybrid(F)
    standards = [
        Standard(n, board.read(g + 0.01j * (n == "open")), g, 0.01) for n, g in KIT.items()
    ]
    calibration = calibrate(standards)
    assert calibration.trusted.all()
    assert calibration.suspects == ()


def test_a_frequency_with_no_signal_spoils_no_other():
    standards = syn.hybrid(F).standards(KIT)
    standards[2].readings.values[standards[2].readings.frequency_hz == F[4]] = 0
    calibration = calibrate(standards)
    assert calibration.flag_words == ["no signal" * (k == 4) for k in range(F.size)]


def test_a_standard_that_lacks_a_frequency_is_named():
    standards = syn.hybrid(F).standards(KIT)
    standards[1] = Standard("open", syn.hybrid(F[:-1]).read(1), 1)
    with pytest.warns(SixportWarning, match="'open' has no readings at 3 GHz"):
        np.testing.assert_array_equal(calibrate(standards).frequency_hz, F[:-1])


def with_values(standard, change, unit="W"):
    readings = Readings(standard.readings.frequency_hz, change(standard.readings.values), unit)
    return Standard(standard.name, readings, standard.gamma)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda s: s[:4], "at least 5 known standards"),
        (lambda s: [], "at least 5 known standards"),
        (lambda s: [*s[:4], s[0]], "'short' and 'short' coincide"),
        (
            lambda s: [with_values(x, lambda v: v * [1, 1, 0, 0]) for x in s],
            "detector 3 reads noth",
        ),
        (lambda s: [*s[1:], with_values(s[0], lambda v: 0 * v)], "'short' has no signal"),
        (lambda s: [with_values(x, lambda v: v, "V") for x in s], "needs the diode laws"),
    ],
)
def test_what_cannot_be_solved_is_refused_with_its_cause(spoil, words):
    with pytest.raises((CalibrationError, InputError), match=words):
        calibrate(spoil(syn.hybrid(F).standards(KIT)))


def test_five_shorts_are_refused():
    kit = {f"short_{ps}": syn.delayed(F, -1, ps) for ps in (0, 25, 50, 75, 100)}
    with pytest.raises(CalibrationError, match=r"one circle .* a match"):
        calibrate(syn.hybrid(F).standards(kit))


@pytest.mark.slow
@pytest.mark.parametrize("count", [6, 7])
def test_at_one_frequency_unrepeated_noise_is_not_blamed_on_a_standard(count):
    kit = dict(list(syn.good_kit(F[10:11]).items())[:count])
    for seed in range(6):
        board = syn.hybrid(F[10:11], noise=2e-3, samples=1, seed=seed)
        calibration = calibrate(board.standards(kit))
        assert (calibration.flag_words, calibration.suspects) == ([""], ())
    standards = board.standards(kit)
    standards[2] = Standard("match", board.read(0.3j), 0)
    assert "'match' disagrees" in calibrate(standards).suspects[0]


def test_no_swap_is_claimed_where_it_would_leave_a_large_misfit():
    board, kit = syn.hybrid(F), {name: KIT[name] for name in list(KIT)[:4]}
    wrong = Standard("sign", board.read(0.1 + 0.67j), 0.1 - 0.67j)
    calibration = calibrate([*board.standards(kit), wrong])
    assert Flag.STANDARDS_DISAGREE.raised(calibration.flags).all()
    assert calibration.suspects == ()


def test_frequencies_that_differ_only_by_rounding_are_the_same():
    exact = np.linspace(1e9, 2e9, 7)
    standards = syn.hybrid(exact).standards(syn.good_kit(exact))
    rounded = Readings(standards[1].readings.frequency_hz.round(-3), standards[1].readings.values)
    standards[1] = Standard("open", rounded, 1)
    np.testing.assert_array_equal(calibrate(standards).frequency_hz, exact)
