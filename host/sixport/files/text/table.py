"""Writing columns of numbers and words as CSV."""

import csv
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from sixport.errors import InputError
from sixport.files.atomic import PathLike, replacing
from sixport.files.text.printing import printable as printable


def format_number(value: float) -> str:
    """The shortest text that reads back as exactly `value`."""
    return repr(value).removesuffix(".0")


def _as_text(words: str) -> str:
    """A cell that no spreadsheet takes for a formula."""
    words = printable(words)
    return f"'{words}" if words.lstrip().startswith(("=", "+", "-", "@")) else words


def _cells(name: str, column: ArrayLike | Sequence[str]) -> list[str]:
    if isinstance(column, list) and all(isinstance(cell, str) for cell in column):
        return list(map(_as_text, column))  # an array would pad each to the longest
    values = np.atleast_1d(np.asarray(column))
    if values.ndim != 1 or values.dtype.kind == "c":
        raise InputError(f"column {name!r} must be one row of real numbers or of words")
    if values.dtype == np.float32:
        return [f"{value:.7g}" for value in values.tolist()]
    if values.dtype.kind in "fiu":
        return [format_number(value) for value in values.tolist()]
    return [_as_text(str(value)) for value in values.tolist()]


def write_csv(path: PathLike, columns: Mapping[str, ArrayLike | Sequence[str]]) -> None:
    """Write equally long columns under their names. Doubles keep every digit; words stay text."""
    cells = [_cells(name, column) for name, column in columns.items()]
    if len({len(column) for column in cells}) > 1:
        raise InputError(f"the columns for {path} differ in length")
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_as_text, columns))
        writer.writerows(zip(*cells, strict=True))
