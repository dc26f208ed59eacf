"""Rows of numbers that are read and written in bulk, beside Python's own conversions."""

import numpy as np
import pytest

from sixport import load_sparameters
from sixport.errors import FileError
from sixport.files.text.rows import exact_rows, rounded_rows, whole_rows
from sixport.files.text.table import format_number


def test_whole_numbers():
    values = np.random.default_rng(0).integers(-999_999, 999_999, (50, 8)) // 10 ** np.arange(8)
    values[0] = [0, -1, 999, -1000, 1000, -999_999, 100_000, 10]
    assert whole_rows(values) == ["".join(f" {n}" for n in row) for row in values]


def test_rounded_numbers():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(3000, 4)) * 10.0 ** rng.integers(-9, 2, (3000, 4))
    edges = [0, -0.0, 1, -0.5, 0.1, 1e-4, 1e-5, 9.9999999999e-5, 0.99999999999, 1.0000001, 0.10002]
    edges += [9.49, 9.9999999999, 50, 2e-99, 1e-99, 1e-300, 1e300, np.nan, np.inf, -np.inf]
    values[: len(edges)] = np.array(edges)[:, None]
    figures = [1, 5, 7, 8]
    assert rounded_rows(values, figures) == [
        "".join(f" {value:.{n}g}" for value, n in zip(row, figures, strict=True)) for row in values
    ]


def test_doubles():
    values = np.array([[0.0, -0.0, 10.0, 1e16], [1.05, 1 / 3, -2e-300, 4.1e9]])
    assert exact_rows(values) == [" ".join(map(format_number, row)) for row in values.tolist()]


@pytest.mark.parametrize("between", ["", "\n", "  \n", "! a remark\n"])
def test_a_plain_table_and_a_broken_one_read_alike(tmp_path, between):
    path = tmp_path / "a.s1p"
    text = f"# GHz S RI R 50\n4.1 0.1 0\n4.2 0.2 0\n{between}4.3000000001 0.3 0\n"
    path.write_text(text)
    result = load_sparameters(path)
    assert result.frequency_hz.tolist() == [4.1e9, 4.2e9, 4300000000.1]
    assert result.s.ravel().tolist() == [0.1, 0.2, 0.3]
    path.write_text(text + "4.4 x 0\n")
    with pytest.raises(FileError, match=f"line {text.count(chr(10)) + 1}: 'x'"):
        load_sparameters(path)
