"""Many rows of numbers as text, without a Python call for each number."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from sixport.core.arrays import Integer, Real

_LARGEST_WHOLE = 999_999  # with its sign and a space, it fills eight bytes
_LEAST_POWER = -99  # of ten, the last with two digits
_LEAST_PLAIN_POWER = -4  # below it, `%g` writes an exponent


def exact_rows(values: Real) -> list[str]:
    """Each row of `values` (R, C), parted by spaces, as `format_number` writes them."""
    line = "%r " * values.shape[1] + "\n"
    text: str = (line * len(values)) % tuple(values.ravel().tolist())
    return text.replace(".0 ", " ").split(" \n")[:-1]


def whole_rows(values: Integer) -> list[str]:
    """Each row of whole numbers (R, C) of up to six digits, with a space before each."""
    thousands, units = np.divmod(np.minimum(np.abs(values), _LARGEST_WHOLE), 1000)
    heads = [f" {sign}{n or ''}" for n in range(thousands.max(initial=0) + 1) for sign in ("", "-")]
    # Each number is two pieces of text that share eight bytes. The unused bytes are then dropped.
    head, tail = _as_cells(heads), _last_three_digits()
    cells = np.empty((len(values), values.shape[1] + 1), dtype=np.uint64)
    cells[:, :-1] = head[2 * thousands + (values < 0)] | tail[2 * units + (thousands > 0)]
    return _text_of(cells)


def rounded_rows(values: Real, figures: Sequence[int]) -> list[str]:
    """Each row of `values` (R, C) as ` %g` writes it, to each column's `figures`, at most eight.

    A value within rounding of a tie may go the other way.
    """
    sizes, count = np.abs(values), np.array(figures)
    usual = (sizes > 10.0**_LEAST_POWER) & (sizes < 9.5)
    sizes = np.where(usual, sizes, 1)
    power = np.floor(np.log10(sizes)).astype(int)
    tens = 10.0 ** np.arange(9 - _LEAST_POWER)
    digits = (np.rint(sizes * tens[count - 1 - power]) * tens[9 - count]).astype(int) * usual
    carried = digits >= 10**9
    digits[carried], power = 10**8, power + carried
    first, rest = np.divmod(digits, 10**8)
    high, low = np.divmod(rest, 10**4)
    zeros = np.where(power < _LEAST_PLAIN_POWER, 0, -power)
    heads, fours, exponents = _pieces()
    cells = np.empty((len(values), 3 * values.shape[1] + 1), dtype=np.uint64)
    cells[:, 0:-1:3] = heads[((10 * zeros + first) * 2 + (rest > 0)) * 2 + np.signbit(values)]
    halves = np.stack([fours[high + 10**4 * (low > 0)], fours[low]], axis=-1)
    cells[:, 1:-1:3], cells[:, 2:-1:3] = halves.view(np.uint64)[..., 0], exponents[-power]
    rows, line = _text_of(cells), "".join(f" %.{n}g" for n in figures)
    for row in np.flatnonzero((~usual & (values != 0)).any(axis=1)).tolist():
        rows[row] = line % tuple(values[row].tolist())
    return rows


@cache
def _pieces() -> tuple[NDArray[np.uint64], NDArray[np.uint32], NDArray[np.uint64]]:
    """Text up to the first figure; four figures without, then with, their last zeros; exponents."""
    heads = [
        f" {sign}0.{first:0{zeros}}" if zeros else f" {sign}{first}{point}"
        for zeros in range(1 - _LEAST_PLAIN_POWER)
        for first in range(10)
        for point in ("", ".")
        for sign in ("", "-")
    ]
    number, places = np.arange(10**4)[:, None], 10 ** np.arange(3, -1, -1)
    whole = (ord("0") + number // places % 10).astype(np.uint8)
    fours = np.vstack([whole * (number % (10 * places) > 0), whole]).view(np.uint32).ravel()
    exponents = [f"e-{n:02}" * (-n < _LEAST_PLAIN_POWER) for n in range(1 - _LEAST_POWER)]
    return _as_cells(heads), fours, _as_cells(exponents)


@cache
def _last_three_digits() -> NDArray[np.uint64]:
    return _as_cells(["\0" * 5 + form % n for n in range(1000) for form in ("%d", "%03d")])


def _as_cells(texts: list[str]) -> NDArray[np.uint64]:
    return np.array(texts, dtype="S8").view(np.uint64)


def _text_of(cells: NDArray[np.uint64]) -> list[str]:
    """Rows of eight-byte pieces of text, without their unused bytes. The last column is spare."""
    cells[:, -1] = ord("\n")
    return cells.tobytes().translate(None, b"\0").decode("ascii").split("\n")[:-1]
