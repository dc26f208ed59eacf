"""The errors of S-parameters in the columns of a CSV, which a spreadsheet may have altered."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.covariance import as_parts
from sixport.core.swept import Columns
from sixport.files.atomic import PathLike
from sixport.files.formats.contents import NetworkData
from sixport.files.formats.error_records import decode, encode
from sixport.files.text.columns import Table
from sixport.files.text.decoding import warn_of

_SAME_SIZE = 0.06  # relative: an uncertainty that is rounded to two figures moves by up to 5%
_LARGEST = 1e150  # an uncertainty whose square is still a number


def error_columns(path: PathLike, data: NetworkData) -> Columns:
    """The last columns of a CSV: `u_shared` for people, and the `error_record` of each point."""
    columns: Columns = {}
    if data.shared is not None:
        columns["u_shared"] = np.linalg.norm(as_parts(data.shared), axis=(1, 2))
    return columns if data.covariance is None else columns | {"error_record": encode(path, data)}


def with_errors(table: Table, data: NetworkData, names: Sequence[str]) -> NetworkData:
    """`data` with the errors in a table's columns. Whatever is assumed draws a warning.

    Args:
        table: with any of `error_record`, a one-port's `var_re` and its like, and `u_` columns.
        data: the values in its rows.
        names: the `u_` column of each S-parameter, row by row.
    """
    path, s = table.path, data.s
    sizes = np.column_stack([optional(table, name) for name in names]).clip(-_LARGEST, _LARGEST)
    stated, column = _stated_covariance(table, s), table.find(["errorrecord"])
    if column is None and stated is None and np.isnan(sizes).all():
        return data
    records = [""] * len(s) if column is None else table.texts(column)
    covariance, shared, sound = decode(records, data)
    # A one-port's table may well hold no more than its u_ column, unless it shows that it had.
    had_more = column is not None or table.find(["ushared"]) is not None
    lost = data.valued & ~sound & (had_more or data.ports > 1)
    if stated is not None:
        covariance = stated  # to every digit
        assumed = "their errors are taken as independent from point to point"
    else:
        covariance[~sound] = _circular(sizes[~sound] ** 2)
        assumed = "only the u_ columns count there, as independent errors"
    if lost.any():
        count = f"{lost.sum()} of {lost.size} rows"
        warn_of(path, f"{count} have no error_record that fits their values; {assumed}")
    if column is not None and table.find(["flags"]) is None:
        warn_of(path, "its flags column is gone, so every point will look trustworthy")
    return replace(data, covariance=_at_least(table, covariance, sizes), shared=shared)


def optional(table: Table, name: str) -> Real:
    """(F,), a column that may have gaps, or be missing, which makes it NaN."""
    index = table.find([name])
    return np.full(len(table.rows), np.nan) if index is None else table.numbers(index, gaps=True)


def _stated_covariance(table: Table, s: Complex) -> Real | None:
    """(F, 2, 2) from the three columns of a measurement's CSV, if all are there."""
    names = ("varre", "covreim", "covreim", "varim")
    missing = [table.find([name]) is None for name in names]
    if s.shape[1] != 1 or any(missing):
        if not all(missing):
            warn_of(table.path, "var_re, var_im and cov_re_im count only if all three are there")
        return None
    entries = np.column_stack([optional(table, name) for name in names])
    if (negative := (entries[:, ::3] < 0).any(axis=1)).any():
        raise table.fault(int(negative.argmax()), "a variance is negative")
    return entries.reshape(-1, 2, 2)


def _circular(variances: Real) -> Real:
    """(F, 2M, 2M) for M independent values, with half of each variance (F, M) in either part."""
    halves = np.repeat(variances / 2, 2, axis=1)
    return np.where(np.eye(halves.shape[1], dtype=bool), halves[:, :, None], 0.0)


def _at_least(table: Table, covariance: Real, sizes: Real) -> Real:
    """`covariance`, widened where somebody has raised the uncertainties (F, M) that people read."""
    variances = np.diagonal(covariance, axis1=1, axis2=2).reshape(*sizes.shape, 2).sum(axis=2)
    edited = np.isfinite(variances) & (np.abs(sizes - np.sqrt(variances)) > _SAME_SIZE * sizes)
    if not edited.any():
        return covariance
    line = table.lines[int(edited.any(axis=1).argmax())]
    warn_of(
        table.path, f"a u_ column disagrees with the covariance (line {line}); the larger is taken"
    )
    return covariance + _circular(np.where(edited, sizes**2 - variances, 0).clip(0))
