"""`--method linear` and the textbook five-standard solve."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sixport import CalibrationError, Flag, InputError, calibrate, measure
from sixport.reflectometer import closed_form_reflection
from sixport.reflectometer.calibration.closed_form import five_standard_matrix
from tests.reflectometer import synthetic as syn

F = syn.sweep(9)
FIVE = {"short": -1, "open": 1, "match": 0, "a": 0.3 + 0.8j, "b": -0.2 - 0.5j}
EXACT = {"noise": 0.0, "samples": 1}


@pytest.mark.parametrize(
    ("board", "kit", "method"),
    [
        (syn.hybrid, FIVE, "five-standard"),
        (syn.hybrid, FIVE, "linear"),
        (syn.hybrid, syn.good_kit(F), "linear"),
        (syn.hybrid, syn.four_shorts(F), "linear"),
        (syn.padded_line, syn.four_shorts(F), "linear"),
        (lambda f, **k: syn.line(f, (40, 75, 130, 160), **k), syn.good_kit(F), "linear"),
    ],
    ids=["textbook", "five", "seven", "four shorts", "four shorts on a line", "singular C"],
)
def test_exact_readings_give_the_exact_junction(board, kit, method):
    board = board(F, **EXACT)
    calibration = calibrate(board.standards(kit), method=method)
    np.testing.assert_allclose(calibration.q_points, -board.n / board.m, rtol=1e-4)
    assert np.abs(calibration.error[:, 1:]).max() < 1e-4
    result = measure(calibration, board.read(0.4 - 0.3j))
    np.testing.assert_allclose(result.gamma, 0.4 - 0.3j, atol=1e-6)


def test_an_ideal_line_is_reported_as_singular():
    calibrations = [
        calibrate(board.standards(syn.good_kit(F)), method="linear")
        for board in (syn.line(F, (40, 75, 130, 160), **EXACT), syn.hybrid(F, **EXACT))
    ]
    assert calibrations[0].condition.min() > 1e6
    assert calibrations[1].condition.max() < 20


@given(st.permutations(range(5)))
def test_the_order_of_the_standards_does_not_matter(order):
    standards = syn.hybrid(F[:2]).standards(syn.four_shorts(F[:2]))
    first = calibrate(standards, method="linear")
    second = calibrate([standards[k] for k in order], method="linear")
    np.testing.assert_allclose(second.q_points, first.q_points, rtol=1e-6)


def test_four_shorts_ruin_the_textbook_solve_and_not_ours():
    board, kit = syn.hybrid(F, samples=1), syn.four_shorts(F)
    standards = board.standards(kit)
    textbook = five_standard_matrix(
        np.column_stack([s.gamma for s in standards]),
        np.stack([s.readings.values for s in standards], axis=1),
    )
    ours = calibrate(standards, method="linear").matrix
    power = board.power(0.5j)
    assert np.median(np.abs(closed_form_reflection(textbook, power) - 0.5j)) > 0.1
    assert np.median(np.abs(closed_form_reflection(ours, power) - 0.5j)) < 0.005
    with pytest.raises(CalibrationError, match=r"'short_0', .* lie on one circle"):
        calibrate(standards, method="five-standard")


def test_the_error_grows_with_noise():
    def error(noise):
        standards = syn.hybrid(F, noise=noise).standards(syn.good_kit(F))
        return np.median(np.abs(calibrate(standards, method="linear").error[:, 1:]))

    assert 5 < error(1e-2) / error(1e-3) < 20


def test_one_bad_frequency_is_flagged_and_named():
    kit = FIVE | {"a": np.where(F == 2e9, -1, FIVE["a"])}
    board = syn.hybrid(F)
    calibration = calibrate(board.standards(kit), method="linear")
    assert calibration.causes == (
        "standards 'short' and 'a' coincide at 2 GHz; add one of another length",
    )
    result = measure(calibration, board.read(0.5j))
    np.testing.assert_array_equal(Flag.WEAK_KIT.raised(result.flags), F == 2e9)
    np.testing.assert_allclose(result.gamma[F != 2e9], 0.5j, atol=0.01)


def test_the_bare_formula_takes_one_matrix_for_many_readings():
    board = syn.hybrid(np.full(20_000, 1e9))
    matrix = calibrate(syn.hybrid(F[:1], **EXACT).standards(FIVE), method="linear").matrix[0]
    gamma = syn.random_loads(np.random.default_rng(0), 20_000, radius=3)
    np.testing.assert_allclose(closed_form_reflection(matrix, board.power(gamma)), gamma, atol=1e-6)
    with pytest.raises(InputError, match="rows of D powers"):
        closed_form_reflection(matrix, [1, 2, 3])
