"""Corrected S-parameters and their budgets, as Touchstone and CSV."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Integer, Real
from sixport.core.flags import NetworkFlag
from sixport.core.grid import nearest
from sixport.core.intake import as_sparameters
from sixport.core.sparameters import SParameters
from sixport.files.atomic import PathLike
from sixport.files.formats.contents import NetworkData, flag_comments
from sixport.files.formats.networks import read_sparameters
from sixport.files.formats.touchstone import write_touchstone
from sixport.files.text.decoding import read_text
from sixport.files.text.delimited import find_table, has_table
from sixport.files.text.headings import Heading
from sixport.files.text.table import write_csv
from sixport.network.budget import Budget

_FIRST = ("us11", "ugamma")  # the first uncertainty's heading; `measure` writes u_gamma


def save_sparameters(path: PathLike, result: SParameters, comments: Iterable[str] = ()) -> None:
    """Write a .csv with uncertainties and flags, or Touchstone with flagged points in comments."""
    if Path(path).suffix.lower() == ".csv":
        write_csv(path, result._columns())
        return
    flagged = flag_comments(result.frequency_hz, result.flag_words)
    write_touchstone(path, result.to_network(), [*comments, *flagged])


def load_sparameters(path: PathLike) -> SParameters:
    """Any file of S-parameters, with the flags and the uncertainties that sixport wrote in it.

    A .csv holds each value's uncertainty alone, so their errors are taken as independent.
    """
    data = read_sparameters(path)
    plain = as_sparameters(data.to_network(path), str(path))
    return replace(plain, flags=flags_in(data), covariance=_covariance_in(path, plain))


def flags_in(data: NetworkData) -> Integer:
    """(F,), the flags that a file names."""
    return np.array([NetworkFlag.from_words(words) for words in data.flag_words], dtype=np.int64)


def _covariance_in(path: PathLike, result: SParameters) -> Real | None:
    if Path(path).suffix.lower() != ".csv":
        return None
    text = read_text(path)
    if not has_table(text, _has_uncertainty):
        return None
    table = find_table(path, text, _has_uncertainty, "uncertainties")
    places = np.ndindex(result.ports, result.ports)
    columns = [table.column(f"us{i + 1}{j + 1}", *_FIRST * (i == j == 0)) for i, j in places]
    frequency_hz, rows = np.unique(table.frequencies(), return_index=True)
    rows = rows[nearest(frequency_hz, result.frequency_hz)]
    sizes = np.column_stack([table.numbers(column, gaps=True)[rows] for column in columns])
    covariance: Real = np.repeat(sizes**2 / 2, 2, axis=1)[:, :, None] * np.eye(2 * len(columns))
    return covariance


def _has_uncertainty(headings: Sequence[Heading]) -> bool:
    return any(heading.name in _FIRST for heading in headings)


def save_budget(path: PathLike, budget: Budget) -> None:
    """Write a CSV of each S-parameter's uncertainty: in all (`u_s21`), and from each cause."""
    result, by_cause = budget.result, budget.uncertainties
    columns: dict[str, ArrayLike | Sequence[str]] = {"frequency_hz": result.frequency_hz}
    for name, (i, j) in result.names.items():
        columns[f"u_{name.lower()}"] = result.uncertainty[:, i, j]
        for cause, uncertainty in by_cause.items():
            columns[f"u_{name.lower()}_{cause.replace(' ', '_')}"] = uncertainty[:, i, j]
    write_csv(path, columns | {"flags": result.flag_words})
